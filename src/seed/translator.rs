//! A grammar on one of the three engines.

use std::io::Write;

use super::language::Language;
use super::machine::Runnable;
use super::notation::object;
use super::options::{Engine, Options};
use super::outcome::Outcome;
use super::program::load_interpreter;
use crate::grammar::text::{Spacing, Text};
use crate::grammar::{Executable, Method};
use crate::source::{Diagnostic, Error, ErrorKind, Input, Limits, Report, Result, Source};

/// A grammar ready to run, any number of times and from any thread.
pub struct Translator {
    parser: Executable,
    /// The report's way: a grammar interpreter on M0 or M1, and the object grammar for it.
    /// The parser then only explains refusals.
    on_machine: Option<(Runnable, Vec<u8>)>,
    is_classic: bool,
    limits: Limits,
    warnings: Vec<Diagnostic>,
}

impl Translator {
    /// Reads and checks a grammar, and compiles it if the engine does. Where machine code
    /// cannot run, the error is [`ErrorKind::NoNativeCode`] and [`Engine::Interp`] will serve.
    pub fn new(source: &Source, options: &Options) -> Result<Self> {
        let is_classic = options.language_of(source)? != Language::Extended;
        let compiles = options.compiles()?;
        if options.engine == Engine::Jit && !is_classic {
            let message =
                "a `.seed` grammar does not run on M0 or M1; its engines are `direct` and `interp`";
            return Err(Error::new(ErrorKind::Usage, message));
        }
        let checked = options.read_grammar(source)?;
        let (method, on_machine) = match options.engine {
            Engine::Direct => (Method::Direct, None),
            _ if is_classic => {
                let interpreter = Runnable::new(load_interpreter(options.machine)?, compiles)?;
                (
                    Method::Reference,
                    Some((interpreter, object::write(&checked))),
                )
            }
            _ => (Method::Reference, None),
        };
        let parser = Executable::new(checked.grammar, method)?;
        Ok(Self {
            warnings: checked
                .warnings
                .into_iter()
                .chain(parser.warning())
                .collect(),
            parser,
            on_machine,
            is_classic,
            limits: options.limits,
        })
    }

    /// What is doubtful in the grammar.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }

    /// Translates the whole of `input`. If it is refused, nothing is written and the error
    /// is [`ErrorKind::Refused`].
    ///
    /// A `.seed` grammar reads and writes byte for byte. A classic grammar sees no white
    /// space but lone blanks, and a newline follows its output.
    pub fn translate(&self, input: Input<'_>, mut output: impl Write) -> Result<Outcome> {
        let text = match self.is_classic {
            true => Text::new(Source::read(input)?, Spacing::LoneBlanks),
            false => Text::exact(input)?,
        };
        let verdict = match &self.on_machine {
            Some((interpreter, object)) => {
                interpreter.run(object, &text, &self.limits, &mut output)?
            }
            None => self.parser.run(&text, &self.limits, &mut output)?,
        };
        if !verdict.is_accepted {
            return Err(self.parser.refusal(&text, &self.limits));
        }
        let ending = if self.is_classic { "\n" } else { "" };
        Outcome::finish(Report::of_steps(verdict.steps), ending, output)
    }
}
