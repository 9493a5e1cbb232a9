//! The limits of a compiler.

use crate::source::{Error, ErrorKind};

/// Symbols and cells are numbered in 32 bits, which is ample for this much memory.
const MOST_MEMORY: usize = u32::MAX as usize;

/// A byte of definitions can become this many bytes of tables.
const DEFINITION_GROWTH: usize = 32;

/// Limits on depth, size and work.
#[derive(Clone, Copy, Debug)]
pub struct Options {
    pub(super) max_nesting: usize,
    pub(super) max_calls: usize,
    pub(super) memory: usize,
    pub(super) max_steps: i64,
}

impl Options {
    pub(crate) const DEFAULT_NESTING: usize = 500_000;
    pub(crate) const DEFAULT_CALLS: usize = 10_000;
    pub(crate) const DEFAULT_MEMORY: usize = 256 << 20;

    /// The defaults that each method states.
    pub fn new() -> Self {
        Self {
            max_nesting: Self::DEFAULT_NESTING,
            max_calls: Self::DEFAULT_CALLS,
            memory: Self::DEFAULT_MEMORY,
            max_steps: i64::MAX,
        }
    }

    /// How deep phrases may lie within phrases; 500,000 by default.
    /// The members of an `[X*]` all count as equally deep.
    #[must_use]
    pub fn max_nesting(mut self, classes: usize) -> Self {
        self.max_nesting = classes;
        self
    }

    /// How many calls of routines may be active at once; 10,000 by default.
    #[must_use]
    pub fn max_calls(mut self, calls: usize) -> Self {
        self.max_calls = calls;
        self
    }

    /// The bytes allowed for each of: the records of one statement, the parameters and A
    /// registers, one text, the store, the B registers, the dictionary with the keys, and the
    /// classes. The definitions may be 1/32 as long. The default is 256 MiB, and anything over
    /// 4 GiB counts as 4 GiB.
    #[must_use]
    pub fn memory(mut self, bytes: usize) -> Self {
        self.memory = bytes.min(MOST_MEMORY);
        self
    }

    /// Ends a translation with an error after so many instructions; no limit by default.
    #[must_use]
    pub fn max_steps(mut self, instructions: u64) -> Self {
        self.max_steps = instructions.try_into().unwrap_or(i64::MAX);
        self
    }

    pub(super) fn definition_bytes(&self) -> usize {
        self.memory / DEFINITION_GROWTH
    }
}

impl Default for Options {
    fn default() -> Self {
        Self::new()
    }
}

/// `what` has outgrown [`Options::memory`].
#[cold]
pub(super) fn out_of_memory(what: &str) -> Error {
    let message = format!("no room for {what}; --memory raises the limit");
    Error::new(ErrorKind::Limit, message)
}
