//! The choice of engine, and the limits of a run.

use super::word::WordSize;
use crate::source::{Limits, Result};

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
#[derive(Clone, Debug, Default)]
pub struct Options {
    pub(super) engine: Engine,
    word_bits: Option<u32>,
    memory: Option<usize>,
    steps: Option<u64>,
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
        self.memory = Some(words);
        self
    }

    /// Ends a run with an error after so many statements. Only the interpreter counts them.
    #[must_use]
    pub fn step_limit(mut self, statements: u64) -> Self {
        self.steps = Some(statements);
        self
    }

    /// Gives VAL and PTR so many bits, from 16 to 64, as a small host has. The memory must then
    /// have fewer than 2<sup>`bits` - 1</sup> words, and by default has at most half as many.
    #[must_use]
    pub fn word_bits(mut self, bits: u32) -> Self {
        self.word_bits = Some(bits);
        self
    }

    /// Fails if the memory does not go with the size of a word.
    pub(super) fn resolve(&self) -> Result<(WordSize, Limits)> {
        let size = WordSize::new(self.word_bits.unwrap_or(64))?;
        let words = self.memory.unwrap_or(size.default_memory());
        size.check_memory(words)?;
        // FLUB has no call stack, so there is no depth to limit.
        let mut limits = Limits::new(words, usize::MAX);
        limits.steps = self.steps;
        Ok((size, limits))
    }
}
