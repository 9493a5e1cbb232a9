//! A batch TECO: the editor's command language, run on a text with no terminal.
//!
//! ```
//! use mps::teco::{Macro, Options};
//! use mps::{Input, Source};
//!
//! let source = Source::new("count.tec", "<@FS/cat/dog/; %N^[> QN=");
//! let count = Macro::new(&source, &Options::new())?;
//! let mut typed = Vec::new();
//! let outcome = count.run(Input::new("pets", "cat and Cat\n".as_bytes()), &mut typed)?;
//! assert_eq!(typed, b"2\n");
//! assert_eq!(outcome.buffer(), b"dog and dog\n");
//! # Ok::<(), mps::Error>(())
//! ```

mod buffer;
mod build;
mod class;
mod code;
mod engine;
mod fault;
mod memory;
mod newline;
mod pattern;
mod registers;
mod value;

use std::io::Write;
use std::sync::Arc;

use code::{Code, Script};
pub(crate) use engine::{Engine, Halt};
use memory::Memory;
pub(crate) use registers::Name;

use crate::source::{Diagnostic, Error, Input, Result, Source};

/// What a run may do, and how much of it.
#[derive(Clone, Debug)]
pub struct Options {
    files: bool,
    memory: usize,
    depth_limit: usize,
    step_limit: u64,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            files: false,
            memory: 512 << 20,
            depth_limit: 1 << 20,
            step_limit: u64::MAX,
        }
    }
}

impl Options {
    /// No access to files, 512 MiB of memory, a depth of 2<sup>20</sup>, and no limit on steps.
    pub fn new() -> Self {
        Self::default()
    }

    /// Lets `ER`, `EW` and `EB` open any file that the process can. Otherwise they fail.
    #[must_use]
    pub fn files(mut self, allowed: bool) -> Self {
        self.files = allowed;
        self
    }

    /// Bounds the buffer, the registers, the decoded macros and the stacks together (`?MEM`).
    #[must_use]
    pub fn memory(mut self, bytes: usize) -> Self {
        self.memory = bytes;
        self
    }

    /// Bounds the nesting of calls, of expressions, and of pushed registers (`?PDO`).
    #[must_use]
    pub fn depth_limit(mut self, depth: usize) -> Self {
        self.depth_limit = depth;
        self
    }

    /// Ends a run at the first call or repetition after so many commands (`?XAB`).
    #[must_use]
    pub fn step_limit(mut self, commands: u64) -> Self {
        self.step_limit = commands;
        self
    }
}

/// A decoded macro, which can be run many times and from many threads.
#[derive(Clone, Debug)]
pub struct Macro {
    code: Arc<Code>,
    options: Options,
}

impl Macro {
    /// Decodes a macro. This fails only if it exceeds the memory limit, for in TECO a
    /// malformed command is an error when it is executed, not before.
    pub fn new(source: &Source, options: &Options) -> Result<Self> {
        let memory = Memory::new(options.memory);
        let code = Script::of_file(source).and_then(|script| Code::decode(script, &memory));
        let code =
            code.map_err(|fault| Error::from(fault).note(format!("decoding {}", source.name())))?;
        Ok(Self {
            code: code.into(),
            options: options.clone(),
        })
    }

    /// Runs the macro in a fresh editor whose buffer is the whole of `input`.
    ///
    /// The message of an error starts with `?` and TECO's code. What was typed before it stands.
    pub fn run(&self, input: Input<'_>, mut type_out: impl Write) -> Result<Outcome> {
        let mut engine = Engine::new(&self.options, &mut type_out);
        let result = engine.load(input).and_then(|()| engine.run(self));
        engine.finish(result.map(drop))
    }

    pub(crate) fn name(&self) -> &str {
        self.code.script.name()
    }

    pub(crate) fn options(&self) -> &Options {
        &self.options
    }
}

/// What a run has left.
#[derive(Clone, Debug)]
pub struct Outcome {
    buffer: Vec<u8>,
    commands: u64,
    warnings: Vec<Diagnostic>,
}

impl Outcome {
    /// The text of the buffer, with newlines as LF.
    pub fn buffer(&self) -> &[u8] {
        &self.buffer
    }

    /// How many commands were executed. Numbers and operators count as commands.
    pub fn commands(&self) -> u64 {
        self.commands
    }

    /// Searches whose failure left a loop, and an output file that was never closed.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }
}
