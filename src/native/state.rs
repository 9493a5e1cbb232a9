//! The words through which compiled grammars, and compiled M0 and M1 programs, meet their host.
//!
//! Compiled code calls nothing outside itself. It is entered as `stop = entry(state)`, and
//! works in buffers of fixed size. When one fills, the code just stops, and what it had not
//! completed is run again with a larger one.

use super::memory::SLACK;

/// The name of one of the 64-bit words at the start of a [`State`].
pub(crate) trait Word: Copy {
    fn index(self) -> usize;
}

/// The words that all compiled code has. A back end numbers its own from `COUNT`.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Field {
    /// How many calls may be in progress.
    Depth,
    /// How much stack the entry may use, and then the lowest address that it may.
    Stack,
    /// Where the output starts. A grammar leaves here where it ends.
    Output,
    /// How far the output may reach.
    OutputLimit,
    /// Where the input starts: an address for a grammar, an item for a machine.
    Input,
    InputEnd,
    /// Why the code is returning early.
    Stop,
    /// Where in the input the depth ran out, or which fault a machine met.
    Detail,
}

impl Field {
    pub const COUNT: usize = Self::Detail as usize + 1;
}

impl Word for Field {
    fn index(self) -> usize {
        self as usize
    }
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
    MessagesFull,
    /// It has done as much as was asked.
    Paused,
    /// It needs input that is not at hand.
    Starved,
}

impl Stop {
    pub const ALL: [Self; 11] = [
        Self::Finished,
        Self::Refused,
        Self::TooDeep,
        Self::StackFull,
        Self::OutputFull,
        Self::TableFull,
        Self::Deoptimize,
        Self::Fault,
        Self::MessagesFull,
        Self::Paused,
        Self::Starved,
    ];
}

/// The fields, followed by data that the code reads but never changes.
pub(crate) struct State(pub(super) Vec<u64>);

impl State {
    pub const FIELDS: usize = 40;

    /// The offset of the data, in bytes.
    pub const DATA: i32 = Self::FIELDS as i32 * 8;

    pub fn new(data: &[u8]) -> Self {
        let (whole, rest) = data.as_chunks();
        let last = std::array::from_fn(|index| rest.get(index).copied().unwrap_or(0));
        let mut words = vec![0; Self::FIELDS];
        words.extend(
            whole
                .iter()
                .chain([&last])
                .map(|&bytes| u64::from_ne_bytes(bytes)),
        );
        words.extend([0; SLACK / 8]);
        Self(words)
    }

    pub fn get<W: Word>(&self, field: W) -> u64 {
        self.0[field.index()]
    }

    pub fn set(&mut self, field: impl Word, value: u64) {
        self.0[field.index()] = value;
    }

    pub fn set_address<T>(&mut self, field: impl Word, address: *const T) {
        self.set(field, address.expose_provenance() as u64);
    }
}
