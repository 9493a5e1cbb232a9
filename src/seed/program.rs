//! SEEDGOL and machine text.

use std::io::Write;
use std::sync::OnceLock;

use super::language::Language;
use super::machine::{self, Code, Machine, Runnable};
use super::options::Options;
use super::outcome::Outcome;
use super::refusal::{refusal, translate};
use crate::grammar::text::{Spacing, Text};
use crate::grammar::{DEFAULT_LIMITS, Executable, Method};
use crate::source::{Error, ErrorKind, Input, Limits, Report, Result, Source};

/// A program for M0 or M1, ready to run any number of times and from any thread.
///
/// ```
/// use mps::seed::{Options, Program};
/// use mps::{Input, Source};
///
/// let text = "(TRUE, OUTPUT(OUTPUT(OP, FIRST(IP)), FIRST(GP))); END";
/// let program = Program::new(&Source::new("firsts.gol1", text), &Options::new())?;
///
/// let mut output = Vec::new();
/// program.run(&Source::new("g", "KM"), Input::new("text", &b"ON"[..]), &mut output)?;
/// assert_eq!(output, b"OK\n");
/// # Ok::<(), mps::Error>(())
/// ```
pub struct Program {
    name: String,
    runnable: Runnable,
    limits: Limits,
}

impl Program {
    /// Loads SEEDGOL or machine text, and compiles it if the engine does. Where machine code
    /// cannot run, the error is [`ErrorKind::NoNativeCode`] and the interpreter will serve.
    pub fn new(source: &Source, options: &Options) -> Result<Self> {
        let compiles = options.compiles()?;
        Ok(Self {
            name: source.name().into(),
            runnable: Runnable::new(load(source, options)?.0, compiles)?,
            limits: options.settings.limits,
        })
    }

    /// Runs the program with `object` as its G string, and writes its translation and a
    /// newline. Any verdict but TRUE writes nothing, and is [`ErrorKind::Refused`].
    pub fn run(
        &self,
        object: &Source,
        input: Input<'_>,
        mut output: impl Write,
    ) -> Result<Outcome> {
        let string = Text::new(object.clone(), Spacing::WithinLines);
        let text = Text::new(Source::read(input)?, Spacing::LoneBlanks);
        let verdict = self
            .runnable
            .run(string.bytes(), &text, &self.limits, &mut output)?;
        if verdict.is_accepted {
            return Outcome::finish(Report::of_steps(verdict.steps), "\n", output);
        }
        let words = format!("the verdict of {} is not TRUE", self.name);
        Err(match self.as_object_grammar(object, &text) {
            Some(refusal) => refusal.note(words),
            None => Error::new(
                ErrorKind::Refused,
                format!("{} is refused: {words}", text.name()),
            ),
        })
    }

    /// A verdict has no reason. But most programs interpret their G string as an object
    /// grammar, and if it is one that refuses the input, it can say where.
    fn as_object_grammar(&self, object: &Source, text: &Text) -> Option<Error> {
        let checked = Options::new()
            .language(Language::Object)
            .read_grammar(object)
            .ok()?;
        let grammar = Executable::new(checked.grammar, Method::Optimized).ok()?;
        refusal(&grammar, text, &self.limits).ok()
    }
}

/// A program's code, and its machine text.
pub(super) fn load(source: &Source, options: &Options) -> Result<(Code, Vec<u8>)> {
    let (machine, machine_text, seedgol) = match options.language_of(source)? {
        Language::MachineText(machine) => (machine, source.clone(), None),
        Language::Seedgol(machine) => {
            options.check_length(source)?;
            let seedgol = Text::new(source.clone(), Spacing::None);
            let compiled = compile_seedgol(&seedgol, machine)?;
            (
                machine,
                Source::verbatim(source.name(), compiled),
                Some(seedgol),
            )
        }
        _ => {
            let message = format!("{} is a grammar, not a program", source.name());
            return Err(Error::new(ErrorKind::Usage, message).note("`mps seed run` runs grammars"));
        }
    };
    let text = Text::new(machine_text, Spacing::WithinLines);
    let bytes = text.bytes().to_vec();
    Ok((machine::load(text, machine, seedgol)?, bytes))
}

pub(super) fn load_interpreter(machine: Machine) -> Result<Code> {
    load(&machine.interpreter().made.source(), &Options::new()).map(|(code, _)| code)
}

fn compile_seedgol(text: &Text, machine: Machine) -> Result<Vec<u8>> {
    static COMPILERS: [OnceLock<Result<Executable>>; 2] = [const { OnceLock::new() }; 2];
    let compiler = COMPILERS[machine as usize].get_or_init(|| {
        // Unlike its object form, the grammar knows whole keywords, which make better messages.
        let checked = Options::new().read_grammar(&machine.compiler().written.source())?;
        Executable::new(checked.grammar, Method::Optimized)
    });
    let compiler = compiler.as_ref().map_err(Clone::clone)?;
    let mut machine_text = Vec::new();
    match translate(compiler, text, &DEFAULT_LIMITS, &mut machine_text) {
        Err(error) if error.kind() == ErrorKind::Refused => {
            Err(Error::of(ErrorKind::Invalid, error.diagnostics().to_vec()))
        }
        ending => ending.map(|()| machine_text),
    }
}
