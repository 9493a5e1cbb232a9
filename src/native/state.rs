//! The words through which compiled grammars, and compiled M0 and M1 programs, meet their host.
//!
//! Compiled code calls nothing outside itself. It is entered as `stop = entry(state)`, and
//! works in buffers of fixed size. A run has no effect until it is over, so when a buffer
//! fills the code just stops, and is run again from the start with a larger one.

use super::memory::SLACK;

/// The 64-bit words at the start of a [`State`].
#[derive(Clone, Copy, Debug)]
pub(crate) enum Field {
    /// How many calls may be in progress.
    Depth,
    /// How much stack the entry may use, and then the lowest address that it may.
    Stack,
    /// Where the output starts. An accepting grammar leaves here where it ends.
    Output,
    /// How far the output may reach.
    OutputLimit,
    /// Where the input starts: an address for a grammar, an item for a machine.
    Input,
    InputEnd,
    /// The table of a grammar's memoized results, or the items of a machine's stack.
    Table,
    /// The bytes of that table: for each memoized rule, or in all.
    TableBytes,
    /// Why the code is returning early.
    Stop,
    /// Where in the input the depth ran out, or which fault a machine met.
    Detail,
    /// Grammars: the array in which unmet expectations are noted.
    Unmet,
    /// Grammars: how many labels have been taken.
    Labels,
    /// Grammars: the farthest position at which a rule has been called.
    Farthest,
    /// Grammars: how many more calls may be made without getting farther.
    Credit,
    /// Machines: the two items at the bottom of the stack when the program ends.
    /// If the depth runs out instead, the first is the IP of that call.
    Verdict,
    Translation,
}

/// Why compiled code has returned.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Stop {
    Finished,
    Refused,
    TooDeep,
    StackFull,
    OutputFull,
    TableFull,
    /// This input needs the slower, more general form of the code.
    Deoptimize,
    Fault,
}

impl Stop {
    pub const ALL: [Self; 8] = [
        Self::Finished,
        Self::Refused,
        Self::TooDeep,
        Self::StackFull,
        Self::OutputFull,
        Self::TableFull,
        Self::Deoptimize,
        Self::Fault,
    ];
}

/// The fields, followed by data that the code reads but never changes.
pub(crate) struct State(pub(super) Vec<u64>);

impl State {
    pub const FIELDS: usize = Field::Translation as usize + 1;

    /// The offset of the data, in bytes.
    pub const DATA: i32 = Self::FIELDS as i32 * 8;

    pub fn new(data: impl IntoIterator<Item = u8>) -> Self {
        let mut words = vec![0; Self::FIELDS];
        let mut data = data.into_iter().peekable();
        while data.peek().is_some() {
            words.push(u64::from_ne_bytes(
                [(); 8].map(|()| data.next().unwrap_or(0)),
            ));
        }
        words.extend([0; SLACK / 8]);
        Self(words)
    }

    pub fn get(&self, field: Field) -> u64 {
        self.0[field as usize]
    }

    pub fn set(&mut self, field: Field, value: u64) {
        self.0[field as usize] = value;
    }

    pub fn set_address<T>(&mut self, field: Field, address: *const T) {
        self.set(field, address.expose_provenance() as u64);
    }
}
