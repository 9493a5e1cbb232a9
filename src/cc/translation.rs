//! The master sequence: read a line, recognise it, run its routine.

use std::borrow::Cow;

use super::definitions::Language;
use super::ids::ClassId;
use super::machine::{Machine, Output, Stop};
use super::notation::{invalid, is_blank};
use super::options::Options;
use super::recogniser::Recogniser;
use super::record::Records;
use super::routine::Routine;
use crate::source::{Error, ErrorKind, Input, LineReader, Location, Result};

pub(super) struct Translation<'a> {
    /// The compiler's own, until a DEFINE block adds to it.
    language: Cow<'a, Language>,
    options: &'a Options,
    machine: Machine,
    output: Output<'a>,
    statements: u64,
    has_started: bool,
}

impl<'a> Translation<'a> {
    pub(super) fn new(
        language: &'a Language,
        constants: Records,
        options: &'a Options,
        output: Output<'a>,
    ) -> Self {
        Self {
            language: Cow::Borrowed(language),
            options,
            machine: Machine::new(constants, options.limits),
            output,
            statements: 0,
            has_started: false,
        }
    }

    pub(super) fn run<'i>(
        mut self,
        inputs: impl IntoIterator<Item = Input<'i>>,
    ) -> Result<Outcome> {
        let ended = self
            .start()
            .and_then(|()| inputs.into_iter().try_for_each(|input| self.source(input)))
            .and_then(|()| self.run_routine(self.language.library.finish));
        // What was translated before a fatal error is still written.
        ended.and(self.output.flush())?;
        Ok(Outcome {
            statements: self.statements,
            instructions: self.machine.steps(),
            errors: self.output.errors,
        })
    }

    /// Runs START as soon as there is one, unless the first statement has passed.
    fn start(&mut self) -> Result<()> {
        let due = self
            .language
            .library
            .start
            .filter(|_| !self.has_started && self.statements == 0);
        self.has_started |= due.is_some();
        self.run_routine(due)
    }

    fn run_routine(&mut self, routine: Option<Routine>) -> Result<()> {
        let Some(routine) = routine else {
            return Ok(());
        };
        let heading = &self.language.library.info(routine.id).heading;
        let file = std::mem::replace(&mut self.output.file, heading.file().to_owned());
        self.output.line = heading.line();
        let mark = self.machine.records.mark();
        let outcome = self.machine.run(&self.language, routine, &mut self.output);
        self.machine.records.release(mark);
        self.recover(outcome)?;
        self.output.file = file;
        Ok(())
    }

    fn source(&mut self, input: Input) -> Result<()> {
        let mut lines = LineReader::new(input);
        lines.name().clone_into(&mut self.output.file);
        while self.advance(&mut lines)? {
            if spells(lines.line(), "DEFINE") {
                self.definitions(&mut lines)?;
            } else if !spells(lines.line(), "") {
                self.statements += 1;
                let mark = self.machine.records.mark();
                let outcome = self.statement(&lines);
                self.machine.records.release(mark);
                self.recover(outcome)?;
            }
        }
        Ok(())
    }

    fn advance(&mut self, lines: &mut LineReader) -> Result<bool> {
        self.output.line = lines.number() + 1;
        if lines.advance_in_buffer() {
            return Ok(true);
        }
        // Whoever types the input must see each answer before the next question.
        self.output.flush()?;
        lines
            .advance_by_reading()
            .map_err(|error| error.at(self.output.location()))
    }

    fn statement(&mut self, lines: &LineReader) -> Result<(), Stop> {
        let records = &mut self.machine.records;
        let line = records
            .spell_line(lines.line(), self.options.limits.memory)
            .map_err(|error| match error.kind() {
                ErrorKind::Limit => Stop::Statement(error),
                _ => Stop::Translation(error.at(self.output.location())),
            })?;
        let grammar = &self.language.grammar;
        let recogniser = Recogniser {
            grammar,
            options: self.options,
            line,
        };
        match recogniser
            .recognise(ClassId::SS, records)
            .map_err(Stop::Statement)?
        {
            Some(statement) => self
                .machine
                .obey(&self.language, statement, &mut self.output),
            None => {
                let (offset, reason) = recogniser
                    .explain(&[ClassId::SS], records)
                    .in_line(&String::from_utf8_lossy(lines.line()));
                let error = Error::new(
                    ErrorKind::Refused,
                    format!("unrecognised statement: {reason}"),
                );
                Err(Stop::Statement(error.at(lines.locate(offset))))
            }
        }
    }

    /// Reads the block that the current line opens, and puts it in force.
    fn definitions(&mut self, lines: &mut LineReader) -> Result<()> {
        let opening = Location::of_line(lines.name(), lines.number());
        let mut block = self.language.block(lines.name());
        while self.advance(lines)? {
            if spells(lines.line(), "ENDDEFINE") {
                let constants = &mut self.machine.records;
                self.language
                    .to_mut()
                    .define(&block, constants, self.options)?;
                return self.start();
            }
            block.push(lines.number(), lines.line(), self.options)?;
        }
        Err(invalid("this DEFINE has no END DEFINE").at(opening))
    }

    /// Reports what abandoned a statement, and passes on what ends the translation.
    fn recover(&mut self, outcome: Result<(), Stop>) -> Result<()> {
        match outcome {
            Ok(()) => Ok(()),
            Err(Stop::Translation(error)) => Err(error),
            Err(Stop::Statement(error)) if error.kind() == ErrorKind::Refused => {
                self.output.report(&error)
            }
            Err(Stop::Statement(error)) => self.output.report(&error.at(self.output.location())),
        }
    }
}

/// Whether a line is `word` and blanks.
fn spells(line: &[u8], word: &str) -> bool {
    let symbols = line.iter().filter(|&&byte| !is_blank(byte.into()));
    symbols.eq(word.as_bytes())
}

/// What a translation did.
// It is `Copy` in the public interface, so it cannot hold a `Report`.
#[derive(Clone, Copy, Debug)]
#[must_use = "a translation goes on after an error in a statement, and counts it here"]
pub struct Outcome {
    statements: u64,
    instructions: u64,
    errors: u64,
}

impl Outcome {
    /// How many statements were read, recognised or not.
    pub fn statements(&self) -> u64 {
        self.statements
    }

    /// How many instructions of routines were executed.
    pub fn instructions(&self) -> u64 {
        self.instructions
    }

    /// How many errors were reported.
    pub fn errors(&self) -> u64 {
        self.errors
    }
}
