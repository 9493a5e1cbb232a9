//! HITECO: four generations of a language for translators, each compiled to TECO by itself.
//!
//! ```
//! use mps::hiteco::{Compiler, Generation};
//! use mps::{Input, Source, teco::Options};
//!
//! let text = r#"DECLARE main . PROCEDURE main = REP "ping" GEN "pong~" ."#;
//! let compiler = Compiler::new(Generation::Four, &Options::new())?;
//! let program = compiler.compile(&Source::new("pong.hit", text))?;
//! let mut output = Vec::new();
//! program.run(Input::new("game", "pingping".as_bytes()), &mut output)?;
//! assert_eq!(output, b"pong\npong\n");
//! # Ok::<(), mps::Error>(())
//! ```

mod bootstrap;
mod driver;
mod generation;

use std::io::Write;

pub(crate) use bootstrap::build_stages;
pub use generation::Generation;

use crate::source::{Input, Result, Source};
use crate::teco::{Macro, Options, Outcome};

/// A compiler from HITECO to TECO, itself a TECO macro.
#[derive(Clone, Debug)]
pub struct Compiler {
    target: Macro,
    generation: Option<Generation>,
}

impl Compiler {
    /// Derives this project's compiler of a generation from the first.
    ///
    /// The options bound each compilation, and each run of what is compiled.
    pub fn new(generation: Generation, options: &Options) -> Result<Self> {
        Self::from_target(&bootstrap::derive(generation)?, Some(generation), options)
    }

    /// Takes the target of any compiler. With no generation given, the way to drive it and
    /// its programs is told from the registers that each loads.
    pub fn from_target(
        target: &Source,
        generation: Option<Generation>,
        options: &Options,
    ) -> Result<Self> {
        let target = Macro::new(target, options)?;
        Ok(Self { target, generation })
    }

    /// Compiles a program. The first syntax error ends the compilation.
    pub fn compile(&self, source: &Source) -> Result<Program> {
        let input = Input::new(source.name(), source.bytes());
        let (text, outcome) = driver::compile(&self.target, self.generation, input)?;
        let text = Source::verbatim(format!("the target of {}", source.name()), text);
        Ok(Program {
            target: Macro::new(&text, self.target.options())?,
            text,
            generation: self.generation,
            compiling_commands: outcome.commands(),
        })
    }
}

/// A compiled program, which can be run many times and from many threads.
#[derive(Clone, Debug)]
pub struct Program {
    text: Source,
    target: Macro,
    generation: Option<Generation>,
    compiling_commands: u64,
}

impl Program {
    /// The TECO macro that loads the program's procedures into their registers.
    pub fn target(&self) -> &[u8] {
        self.text.bytes()
    }

    /// Runs the program on `input`, and writes what it types and then what it has generated.
    ///
    /// Both are written after a syntax error too, which is [`Refused`](crate::ErrorKind::Refused).
    pub fn run(&self, input: Input<'_>, output: impl Write) -> Result<Outcome> {
        self.run_with_keyboard(input, None, output)
    }

    /// Does as [`run`](Self::run), and gives `^T` the bytes of `keyboard`.
    pub(crate) fn run_with_keyboard(
        &self,
        input: Input<'_>,
        keyboard: Option<Input<'_>>,
        mut output: impl Write,
    ) -> Result<Outcome> {
        driver::translate(&self.target, self.generation, input, keyboard, &mut output)
    }

    /// How many TECO commands the compiler executed to make it.
    pub(crate) fn compiling_commands(&self) -> u64 {
        self.compiling_commands
    }
}
