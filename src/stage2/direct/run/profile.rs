//! What the interpreter counts, so that the hot code can be compiled.

use la_arena::Idx;

use crate::stage2::direct::code::{Address, Entry, Position, Program, TOP_LEVEL};

/// The calls of one entry.
#[derive(Clone, Copy)]
pub(in crate::stage2::direct) struct Counter {
    pub calls: u64,
    /// The interpreter pauses at each call from this one on.
    pub pause_at: u64,
}

/// Where the interpreter has paused: at the start of a call, or of a turn of a loop.
#[derive(Clone, Copy)]
pub(in crate::stage2::direct) struct Sample {
    pub address: Address,
    pub called: Option<Idx<Entry>>,
}

pub(in crate::stage2::direct) struct Profile {
    /// One for each entry.
    pub counters: Vec<Counter>,
    /// For each address, whether a skip or a failed guard has led to it.
    pub reached: Vec<bool>,
    /// The interpreter pauses after so many more turns of any loop.
    pub turns_left: u64,
    pub sample: Sample,
}

impl Profile {
    /// A profile that never pauses the interpreter.
    pub fn new(program: &Program) -> Self {
        let counter = Counter {
            calls: 0,
            pause_at: u64::MAX,
        };
        Self {
            counters: vec![counter; program.entries.len()],
            reached: vec![false; program.code.len()],
            turns_left: u64::MAX,
            sample: Sample {
                address: TOP_LEVEL,
                called: None,
            },
        }
    }

    /// Counts a call, and says whether to pause at it.
    #[inline(always)]
    pub fn count(&mut self, entry: Idx<Entry>) -> bool {
        let counter = &mut self.counters[entry.index()];
        counter.calls += 1;
        counter.calls >= counter.pause_at
    }
}
