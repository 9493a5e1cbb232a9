//! The FLUB machine, the small abstract computer that STAGE2 is written for.
//!
//! ```
//! use mps::flub::{Machine, Options, Program};
//! use mps::{Channels, Input, Source};
//!
//! let copy = "LOC GO.\nREAD NEXT 1.\nTO NO IF FLG 1 NE 0.\nWRITE NEXT 3.\nTO GO.\nLOC NO.\nEND PROGRAM.";
//! let machine = Machine::new(Program::parse(&Source::new("copy.flub", copy))?, &Options::new())?;
//!
//! let mut output = Vec::new();
//! machine.run(&mut Channels::new(&mut output).input(Input::new("text", &b"a\nb"[..])))?;
//! assert_eq!(output, b"a\nb\n");
//! # Ok::<(), mps::Error>(())
//! ```

mod compile;
mod fault;
mod interp;
mod program;
mod statement;
mod syntax;

pub(crate) use compile::{cranelift_ir, object};
pub use program::Program;

use crate::channels::Channels;
use crate::source::{Error, ErrorKind, Result};

/// The words of memory that a program has unless told otherwise.
pub(crate) const DEFAULT_MEMORY: usize = 1 << 25;

/// Keeps every size in bytes far from overflow. No system grants this much.
const MOST_MEMORY: usize = usize::MAX >> 8;

/// A way to run a FLUB program. All give the same output and the same errors.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Engine {
    /// Machine code, compiled by Cranelift.
    #[default]
    Jit,
    /// The reference interpreter.
    Interp,
}

/// How to run a program.
#[derive(Clone, Debug)]
pub struct Options {
    engine: Engine,
    memory: usize,
    step_limit: Option<u64>,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            engine: Engine::default(),
            memory: DEFAULT_MEMORY,
            step_limit: None,
        }
    }
}

impl Options {
    /// The JIT, with 2<sup>25</sup> words of memory.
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
        self.memory = words;
        self
    }

    /// Ends a run with an error after so many statements. Only the interpreter counts them.
    #[must_use]
    pub fn step_limit(mut self, statements: u64) -> Self {
        self.step_limit = Some(statements);
        self
    }
}

/// A program ready to run, any number of times and from any thread.
pub struct Machine {
    program: Program,
    options: Options,
    code: Option<compile::Compiled>,
}

impl Machine {
    /// Compiles the program, if the engine does. Where machine code cannot run, the error
    /// is [`ErrorKind::NoNativeCode`] and [`Engine::Interp`] will serve.
    pub fn new(program: Program, options: &Options) -> Result<Self> {
        check_memory(options.memory)?;
        let code = match (options.engine, options.step_limit) {
            (Engine::Interp, _) => None,
            (Engine::Jit, None) => Some(compile::Compiled::new(&program, options.memory)?),
            (Engine::Jit, Some(_)) => {
                return Err(Error::new(
                    ErrorKind::Usage,
                    "a step limit needs the interpreter",
                ));
            }
        };
        Ok(Self {
            program,
            options: options.clone(),
            code,
        })
    }

    /// Runs the program from its first statement, with fresh registers and memory.
    pub fn run(&self, channels: &mut Channels) -> Result<Outcome> {
        let statements = match &self.code {
            Some(code) => code.run(&self.program, channels).map(|()| None),
            None => {
                let limit = self.options.step_limit.unwrap_or(u64::MAX);
                interp::run(&self.program, self.options.memory, limit, channels).map(Some)
            }
        };
        let flushed = channels.flush();
        let statements = statements?;
        flushed.map(|()| Outcome { statements })
    }
}

fn check_memory(words: usize) -> Result<()> {
    if (1..=MOST_MEMORY).contains(&words) {
        return Ok(());
    }
    Err(Error::new(
        ErrorKind::Limit,
        format!("a memory of {words} words is not possible"),
    ))
}

/// What a finished run has to tell.
#[derive(Clone, Debug)]
pub struct Outcome {
    statements: Option<u64>,
}

impl Outcome {
    /// How many statements were executed, if the engine counts them.
    pub fn statements(&self) -> Option<u64> {
        self.statements
    }
}
