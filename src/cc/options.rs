//! The limits of a compiler.

use crate::source::{Error, Limits, Setting};

/// Symbols and cells are numbered in 32 bits, which is ample for this much memory.
const MOST_MEMORY: usize = u32::MAX as usize;

/// A byte of definitions can become this many bytes of tables.
const DEFINITION_GROWTH: usize = 32;

/// Limits on depth, size and work.
#[derive(Clone, Copy, Debug)]
pub struct Options {
    pub(super) nesting_limit: usize,
    pub(super) limits: Limits,
}

impl Options {
    pub(crate) const DEFAULT_NESTING: usize = 500_000;
    pub(crate) const DEFAULT_DEPTH: usize = 10_000;
    pub(crate) const DEFAULT_MEMORY: usize = 256 << 20;

    /// The defaults that each method states.
    pub fn new() -> Self {
        Self {
            nesting_limit: Self::DEFAULT_NESTING,
            limits: Limits::new(Self::DEFAULT_MEMORY, Self::DEFAULT_DEPTH),
        }
    }

    /// How deep phrases may lie within phrases; 500,000 by default.
    /// The members of an `[X*]` all count as equally deep.
    #[must_use]
    pub fn nesting_limit(mut self, classes: usize) -> Self {
        self.nesting_limit = classes;
        self
    }

    /// How many calls of routines may be active at once; 10,000 by default.
    #[must_use]
    pub fn depth_limit(mut self, calls: usize) -> Self {
        self.limits.depth = calls;
        self
    }

    /// The bytes allowed for each of: the records of one statement, the parameters and A
    /// registers, one text, the store, the B registers, the dictionary with the keys, and the
    /// classes. The definitions may be 1/32 as long. The default is 256 MiB, and anything over
    /// 4 GiB counts as 4 GiB.
    #[must_use]
    pub fn memory(mut self, bytes: usize) -> Self {
        self.limits.memory = bytes.min(MOST_MEMORY);
        self
    }

    /// Ends a translation with an error after so many instructions; no limit by default.
    #[must_use]
    pub fn step_limit(mut self, instructions: u64) -> Self {
        self.limits.steps = Some(instructions);
        self
    }

    pub(super) fn definition_bytes(&self) -> usize {
        self.limits.memory / DEFINITION_GROWTH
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
    Error::limit(Setting::Memory, format!("no room for {what}"))
}
