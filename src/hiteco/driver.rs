//! Running a target on a text, and telling a syntax error from a good run.
//!
//! A HITECO program has no exit status: it calls its error procedure and types a message.
//! So the driver sets a breakpoint on that register, and reads the message from the call.

use std::io::Write;

use super::generation::Generation;
use crate::source::{Diagnostic, Error, ErrorKind, Input, Result};
use crate::teco::{Engine, Halt, Macro, Name, Outcome};

const RESULT: Name = Name::of('9');
/// The statement of generations 1 and 2, and the first declared name of 3 and 4.
const STATEMENT: Name = Name::of('A');
const PROGRAM: Name = Name::of('E');
/// Run-time support: of generations 1 to 3, and of 4.
const SCANNER: Name = Name::of('6');
const EARLY_ERROR: Name = Name::of('5');
const ERROR: Name = Name::of('O');

/// A program that carries on after errors is told of this many.
const MOST_ERRORS: usize = 20;
const LONGEST_MESSAGE: usize = 200;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Role {
    /// Any complaint ends the run, for the target that would come of it is worthless.
    Compiler,
    /// The program goes on as it pleases, so that its output is complete.
    Translator,
}

/// Runs a compiler on a source and returns the new target.
pub(super) fn compile(
    target: &Macro,
    generation: Option<Generation>,
    source: Input<'_>,
) -> Result<(Vec<u8>, Outcome)> {
    let mut type_out = std::io::sink();
    let mut driver = Driver::new(target, Role::Compiler, None, &mut type_out);
    let mut text = Vec::new();
    let result = driver.drive(target, generation, source).and_then(|()| {
        text = driver.engine.take_text(RESULT)?;
        Ok(())
    });
    driver.finish(result).map(|outcome| (text, outcome))
}

/// Runs a program, and writes its type-out and then its result, even after a syntax error.
pub(super) fn translate(
    target: &Macro,
    generation: Option<Generation>,
    input: Input<'_>,
    keyboard: Option<Input<'_>>,
    output: &mut dyn Write,
) -> Result<Outcome> {
    let mut driver = Driver::new(target, Role::Translator, keyboard, output);
    let result = driver
        .drive(target, generation, input)
        .and_then(|()| driver.engine.type_text(RESULT));
    driver.finish(result)
}

struct Driver<'a> {
    engine: Engine<'a>,
    role: Role,
    syntax_errors: Vec<Diagnostic>,
}

impl<'a> Driver<'a> {
    fn new(
        target: &Macro,
        role: Role,
        keyboard: Option<Input<'a>>,
        type_out: &'a mut dyn Write,
    ) -> Self {
        let engine = Engine::new(target.options(), keyboard, type_out);
        Self {
            engine,
            role,
            syntax_errors: Vec::new(),
        }
    }

    fn drive(
        &mut self,
        target: &Macro,
        generation: Option<Generation>,
        input: Input<'_>,
    ) -> Result<()> {
        if target.run_on(&mut self.engine)? == Halt::Stopped {
            let message = format!(
                "{} stops the run before its procedures can be called",
                target.name()
            );
            return Err(Error::new(ErrorKind::Invalid, message));
        }
        let generation = generation.unwrap_or_else(|| self.apparent_generation());
        let entry = if generation >= Generation::Three {
            PROGRAM
        } else {
            STATEMENT
        };
        if !self.engine.has_text(entry) {
            let message = format!(
                "{} leaves register {entry} empty, so there is nothing to run",
                target.name()
            );
            let advice = match generation >= Generation::Three {
                true => {
                    "a program starts with the procedure of its first declared name, in register E"
                }
                false => "a program of generation 1 or 2 starts with the procedure of LET A",
            };
            return Err(Error::new(ErrorKind::Invalid, message).note(advice));
        }
        self.engine.clear_text(RESULT)?;
        self.engine.load(input)?;
        self.engine.break_on(if generation == Generation::Four {
            ERROR
        } else {
            EARLY_ERROR
        });
        if generation >= Generation::Three {
            return self.call(entry, generation).map(drop);
        }
        let mut halt = self.call(SCANNER, generation)?;
        while halt == Halt::Finished {
            let start = self.engine.pointer();
            halt = self.call(entry, generation)?;
            if matches!(self.engine.next_byte(), None | Some(b'.'))
                || self.engine.pointer() == start
            {
                break;
            }
        }
        Ok(())
    }

    /// The generation that the loaded registers suggest. 1 and 2 are driven alike.
    fn apparent_generation(&self) -> Generation {
        let has = |name| self.engine.has_text(name);
        match (has(SCANNER), has(STATEMENT), has(PROGRAM)) {
            (true, true, _) | (false, true, false) => Generation::Two,
            (true, false, true) => Generation::Three,
            _ => Generation::Four,
        }
    }

    /// Runs a procedure until it ends, the run stops, or a compiler complains.
    fn call(&mut self, procedure: Name, generation: Generation) -> Result<Halt> {
        let mut halt = self.engine.call(procedure);
        loop {
            match halt.map_err(|error| self.at_pointer(error))? {
                Halt::Breakpoint => self.note_call_of_error_procedure(generation),
                Halt::Stopped if self.role == Role::Compiler => {
                    self.note("the compiler has stopped here")
                }
                other => return Ok(other),
            }
            if self.role == Role::Compiler {
                return Ok(Halt::Stopped);
            }
            halt = self.engine.resume();
        }
    }

    fn note_call_of_error_procedure(&mut self, generation: Generation) {
        let Some(site) = self.engine.call_site() else {
            return;
        };
        // In generation 4 the register may be just the 11th procedure of a program, so the
        // call must be that of a required symbol or LASTWISH, which stop, or of a CHECK.
        let is_certain = generation != Generation::Four || self.role == Role::Compiler;
        if is_certain || site.stops() || site.text_before().ends_with(b"\n|") {
            let typed: Vec<_> = site
                .messages()
                .flatten()
                .copied()
                .take(LONGEST_MESSAGE)
                .collect();
            let typed = String::from_utf8_lossy(&typed);
            self.note(&typed.split_whitespace().collect::<Vec<_>>().join(" "));
        }
    }

    fn note(&mut self, message: &str) {
        if self.syntax_errors.len() < MOST_ERRORS {
            let colon = if message.is_empty() { "" } else { ": " };
            let error = Diagnostic::error(format!("syntax error{colon}{message}"));
            self.syntax_errors
                .push(error.at(self.engine.locate_pointer()));
        }
    }

    /// Moves a TECO error to the place in the input, which says more than that in the target.
    fn at_pointer(&self, error: Error) -> Error {
        match error.diagnostics().last().and_then(Diagnostic::location) {
            Some(place) => {
                // `the target of x.hit:3:7` would read as a place in the source.
                let (line, column, file) = (place.line(), place.column(), place.file());
                let note =
                    format!("the failed command is in line {line}, column {column} of {file}");
                let cause = &error.diagnostics()[0];
                let moved = Error::new(error.kind(), cause.message())
                    .at(self.engine.locate_pointer())
                    .note(note);
                match cause.setting() {
                    Some(setting) => moved.about(setting),
                    None => moved,
                }
            }
            None => error,
        }
    }

    fn finish(self, result: Result<()>) -> Result<Outcome> {
        let mut diagnostics = self.syntax_errors;
        let kind = match (result, self.role) {
            (Ok(()), _) if diagnostics.is_empty() => return self.engine.finish(Ok(())),
            (Ok(()), Role::Compiler) => ErrorKind::Invalid,
            (Ok(()), Role::Translator) => ErrorKind::Refused,
            (Err(error), _) => {
                diagnostics.extend_from_slice(error.diagnostics());
                error.kind()
            }
        };
        self.engine.finish(Err(Error::of(kind, diagnostics)))
    }
}
