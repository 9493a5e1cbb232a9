//! A grammar on one of the three engines.

use std::io::Write;

use super::language::Language;
use super::machine::Runnable;
use super::notation::object;
use super::options::{Engine, Options};
use super::outcome::Outcome;
use super::program::load_interpreter;
use super::refusal::refusal;
use crate::grammar::stream::{self, Listener, Settings, Window};
use crate::grammar::text::{Spacing, Text};
use crate::grammar::{Executable, Method, Observer};
use crate::source::{Diagnostic, Error, ErrorKind, Input, Report, Result, Source};

/// A grammar ready to run, any number of times and from any thread.
pub struct Translator {
    executable: Executable,
    /// The report's way: a grammar interpreter on M0 or M1, and the object grammar for it.
    /// The executable then only explains refusals.
    on_machine: Option<(Runnable, Vec<u8>)>,
    is_classic: bool,
    is_text: bool,
    settings: Settings,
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
            Engine::Direct => {
                let jobs = options.settings.jobs;
                (Method::Direct { jobs }, None)
            }
            _ if is_classic => {
                let interpreter = Runnable::new(load_interpreter(options.machine)?, compiles)?;
                (
                    Method::Reference,
                    Some((interpreter, object::write(&checked))),
                )
            }
            _ => (Method::Reference, None),
        };
        let is_text = checked.grammar.is_text;
        let executable = Executable::new(checked.grammar, method)?;
        Ok(Self {
            warnings: checked
                .warnings
                .into_iter()
                .chain(executable.warning())
                .collect(),
            executable,
            on_machine,
            is_classic,
            is_text,
            settings: options.settings,
        })
    }

    /// What is doubtful in the grammar.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }

    /// Translates the whole of `input`. If it is refused, the error is [`ErrorKind::Refused`],
    /// and nothing has been written but what `%each` had completed.
    ///
    /// A `.seed` grammar reads and writes byte for byte. A classic grammar sees no white
    /// space but lone blanks, and a newline follows its output.
    ///
    /// Messages about the input are the [warnings](Outcome::warnings) of the outcome, or else
    /// the first diagnostics of the error.
    pub fn translate(&self, input: Input<'_>, output: impl Write) -> Result<Outcome> {
        let mut messages = Vec::new();
        match self.translate_with(input, output, |message| messages.push(message)) {
            Ok(mut outcome) => {
                outcome.report.warnings = messages;
                Ok(outcome)
            }
            Err(error) => {
                messages.extend_from_slice(error.diagnostics());
                Err(Error::of(error.kind(), messages))
            }
        }
    }

    /// As [`translate`](Self::translate), but gives each message about the input to `on_message`
    /// as soon as it is final. Reading, writing and `on_message` all happen on this thread.
    pub fn translate_with(
        &self,
        input: Input<'_>,
        output: impl Write,
        on_message: impl FnMut(Diagnostic),
    ) -> Result<Outcome> {
        self.observe(input, output, on_message, None)
    }

    /// An observer needs [`Engine::Interp`], and sees the rules even of a classic grammar.
    pub(crate) fn observe(
        &self,
        input: Input<'_>,
        mut output: impl Write,
        mut on_message: impl FnMut(Diagnostic),
        observer: Option<&mut (dyn Observer + Send)>,
    ) -> Result<Outcome> {
        let text;
        let window = if self.is_classic {
            text = Text::new(Source::read(input)?, Spacing::LoneBlanks);
            if let (Some((interpreter, object)), None) = (&self.on_machine, &observer) {
                let verdict = interpreter.run(object, &text, &self.settings.limits, &mut output)?;
                if verdict.is_accepted {
                    return Outcome::finish(Report::of_steps(verdict.steps), "\n", output);
                }
                return Err(refusal(&self.executable, &text, &self.settings.limits)
                    .unwrap_or_else(|unplaced| unplaced));
            }
            Window::of_text(&text)?
        } else {
            Window::new(if self.is_text { input.text() } else { input })?
        };
        let observer = observer.map(|observer| observer as &mut (dyn Observer + Send));
        let listener = Listener {
            output: &mut output,
            messages: &mut on_message,
            observer,
        };
        let report = stream::translate(&self.executable, window, &self.settings, listener)?;
        Outcome::finish(report, if self.is_classic { "\n" } else { "" }, output)
    }
}
