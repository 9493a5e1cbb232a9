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
mod clock;
mod code;
mod engine;
mod fault;
mod flags;
mod memory;
mod name;
mod newline;
mod options;
mod outcome;
mod pattern;
mod registers;
mod terminal;
mod text;
mod value;
mod wildcard;

use std::io::Write;
use std::sync::Arc;

use code::{Code, Script, decode};
pub(crate) use engine::{Engine, Halt};
use memory::Memory;
pub(crate) use name::Name;
pub use options::Options;
pub use outcome::Outcome;

use crate::source::{Error, Input, Result, Source};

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
        let memory = Memory::new(options.limits.memory);
        let code = Script::of_file(source).and_then(|script| decode(&script, &memory));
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
    pub fn run(&self, input: Input<'_>, type_out: impl Write) -> Result<Outcome> {
        self.run_with_keyboard(input, None, type_out)
    }

    /// Does as [`run`](Self::run), and gives `^T` the bytes of `keyboard`, which is read on demand.
    pub fn run_with_keyboard(
        &self,
        input: Input<'_>,
        keyboard: Option<Input<'_>>,
        mut type_out: impl Write,
    ) -> Result<Outcome> {
        let mut engine = Engine::new(&self.options, keyboard, &mut type_out);
        let result = engine.load(input).and_then(|()| self.run_on(&mut engine));
        engine.finish(result.map(drop))
    }

    /// Runs the macro in an editor that the caller keeps.
    pub(crate) fn run_on(&self, engine: &mut Engine<'_>) -> Result<Halt> {
        engine.run(&self.code)
    }

    pub(crate) fn name(&self) -> &str {
        self.code.script.name()
    }

    pub(crate) fn options(&self) -> &Options {
        &self.options
    }
}
