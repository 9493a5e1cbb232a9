//! The choice of engine, and the limits of a run.

use crate::source::{Error, ErrorKind, Limits, Result};

/// The words of memory that a program has unless told otherwise.
pub(crate) const DEFAULT_MEMORY: usize = 1 << 25;

/// Keeps every size in bytes far from overflow. No system grants this much.
const MOST_MEMORY: usize = usize::MAX >> 8;

/// A way to run a FLUB program. All give the same output and the same errors.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Engine {
    /// Machine code, compiled by Cranelift. It is the default, and needs the feature
    /// `cranelift`.
    #[cfg_attr(feature = "cranelift", default)]
    Jit,
    /// The reference interpreter, which is the default without that feature.
    #[cfg_attr(not(feature = "cranelift"), default)]
    Interp,
}

/// How to run a program.
#[derive(Clone, Debug)]
pub struct Options {
    pub(super) engine: Engine,
    pub(super) limits: Limits,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            engine: Engine::default(),
            // FLUB has no call stack, so there is no depth to limit.
            limits: Limits::new(DEFAULT_MEMORY, usize::MAX),
        }
    }
}

impl Options {
    /// The default [`Engine`], with 2<sup>25</sup> words of memory.
    pub fn new() -> Self {
        Self::default()
    }

    /// Chooses the engine.
    #[must_use]
    pub fn engine(mut self, engine: Engine) -> Self {
        self.engine = engine;
        self
    }

    /// Sets the number of words of memory, which cost nothing until they are touched.
    #[must_use]
    pub fn memory(mut self, words: usize) -> Self {
        self.limits.memory = words;
        self
    }

    /// Ends a run with an error after so many statements. Only the interpreter counts them.
    #[must_use]
    pub fn step_limit(mut self, statements: u64) -> Self {
        self.limits.steps = Some(statements);
        self
    }
}

pub(super) fn check_memory(words: usize) -> Result<()> {
    if (1..=MOST_MEMORY).contains(&words) {
        return Ok(());
    }
    Err(Error::new(
        ErrorKind::Limit,
        format!("a memory of {words} words is not possible"),
    ))
}
