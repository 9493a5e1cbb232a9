//! How a macro set is run.

use crate::flub;
use crate::source::{Error, ErrorKind, Limits, Result, Setting};

/// Each active call is allowed this many words of the memory, on every engine.
const WORDS_PER_CALL: usize = 128;

/// A FLUB word holds this many bytes, so the direct engine allows itself as many.
const BYTES_PER_WORD: usize = 16;

/// Keeps every place in a text within 32 bits.
const MOST_STORAGE: usize = (1 << 31) - (1 << 16);

/// Keeps the parameters of all active calls countable in 32 bits.
const MOST_CALLS: usize = 1 << 27;

pub(crate) const DEFAULT_ERROR_LIMIT: usize = 100;

fn depth_for(words: usize) -> usize {
    (words / WORDS_PER_CALL).min(MOST_CALLS)
}

/// A way to run a macro set. All give the same bytes on every channel.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Engine {
    /// The macro set itself, analysed and compiled once.
    #[default]
    Direct,
    /// STAGE2 as a FLUB program, compiled to machine code.
    Jit,
    /// STAGE2 as a FLUB program, on the reference interpreter.
    Interp,
}

/// When the direct engine compiles a macro set to machine code. The results are the same.
///
/// The bytecode runs instead without the feature `cranelift`, where executable memory is refused,
/// in a strict run, and under a limit on steps.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Native {
    /// The macros that are hot, once a run has been long enough to repay the compiling.
    #[default]
    Auto,
    /// All macros, when the macro set is made.
    Always,
    /// Only the bytecode runs.
    Never,
    /// The macros that have been called, after about so many calls and turns of loops.
    After(u64),
}

/// The engine, its limits and its departures from the usual rules.
#[derive(Clone, Debug)]
pub struct Options {
    pub(super) engine: Engine,
    pub(super) native: Native,
    pub(super) limits: Limits,
    pub(super) word_bits: Option<u32>,
    pub(super) strict: bool,
    pub(super) error_limit: usize,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            engine: Engine::default(),
            native: Native::default(),
            limits: Limits::new(flub::DEFAULT_MEMORY, depth_for(flub::DEFAULT_MEMORY)),
            word_bits: None,
            strict: false,
            error_limit: DEFAULT_ERROR_LIMIT,
        }
    }
}

impl Options {
    /// The direct engine, with 2<sup>25</sup> words of memory.
    pub fn new() -> Self {
        Self::default()
    }

    /// Chooses the engine.
    #[must_use]
    pub fn engine(mut self, engine: Engine) -> Self {
        self.engine = engine;
        self
    }

    /// Chooses when the direct engine uses machine code. The other engines ignore this.
    #[must_use]
    pub fn native(mut self, when: Native) -> Self {
        self.native = when;
        self
    }

    /// Sets the size of the memory, which costs nothing until it is used.
    /// Every 128 words allow one more active call.
    #[must_use]
    pub fn memory(mut self, words: usize) -> Self {
        self.limits.memory = words;
        self.limits.depth = depth_for(words);
        self
    }

    /// Makes expressions wrap at 2 to 64 bits instead of overflowing. Direct engine only.
    #[must_use]
    pub fn word_bits(mut self, bits: u32) -> Self {
        self.word_bits = Some(bits);
        self
    }

    /// Makes it an error for an input line to match no template, or for a constructed line
    /// to miss one by a single blank. Direct engine only.
    #[must_use]
    pub fn strict(mut self, strict: bool) -> Self {
        self.strict = strict;
        self
    }

    /// Explains only so many of the errors that do not end a run, and counts the rest.
    /// The default is 100. Channel 4 has them all.
    #[must_use]
    pub fn error_limit(mut self, count: usize) -> Self {
        self.error_limit = count;
        self
    }

    /// Ends a run with an error after so many steps: calls and turns of loops on the direct
    /// engine, FLUB statements on the interpreter. The JIT cannot count.
    #[must_use]
    pub fn step_limit(mut self, steps: u64) -> Self {
        self.limits.steps = Some(steps);
        self
    }

    /// How many calls may be active.
    pub(super) fn depth(&self) -> usize {
        self.limits.depth
    }

    /// How many bytes the definitions may take; and the lines in use; and the stored strings.
    pub(super) fn storage(&self) -> usize {
        self.limits
            .memory
            .saturating_mul(BYTES_PER_WORD)
            .min(MOST_STORAGE)
    }

    pub(super) fn validate(&self) -> Result<()> {
        let (setting, complaint) = match (self.engine, self.word_bits) {
            (_, Some(0 | 1 | 65..)) => (Setting::WordBits, "a word has from 2 to 64 bits"),
            (Engine::Direct, _) => return Ok(()),
            (_, Some(_)) => (Setting::WordBits, "a word size needs the direct engine"),
            _ if self.strict => (Setting::Strict, "a strict run needs the direct engine"),
            _ => return Ok(()),
        };
        Err(Error::new(ErrorKind::Usage, complaint).about(setting))
    }
}
