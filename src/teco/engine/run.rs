//! The entry points that drive a run.

use std::rc::Rc;
use std::sync::Arc;

use super::state::{Engine, FrameKind, Halt};
use crate::source::{Error, Input, Location, Report, Result};
use crate::teco::code::{Code, Loaded};
use crate::teco::name::Name;
use crate::teco::newline::{self, Newlines, Reader};
use crate::teco::outcome::Outcome;

impl Engine<'_> {
    /// Makes the whole of `input` the buffer, with the pointer at 0.
    pub(crate) fn load(&mut self, input: Input<'_>) -> Result<()> {
        self.empty_buffer();
        self.buffer_name = input.name().into();
        let mut reader = Reader::new(input.decoded(), Newlines::Converted);
        while let piece @ [_, ..] = reader.peek()? {
            let count = piece.len();
            let inserted = self.buffer.insert(self.buffer.len(), piece);
            inserted.map_err(|fault| {
                Error::from(fault).note(format!("reading {}", self.buffer_name))
            })?;
            reader.consume(count);
        }
        Ok(())
    }

    pub(in crate::teco) fn run(&mut self, code: &Arc<Code>) -> Result<Halt> {
        self.start(
            Loaded::new(Arc::clone(code), &self.memory)?,
            FrameKind::Main,
        )
    }

    /// Runs the text of a register.
    pub(crate) fn call(&mut self, name: Name) -> Result<Halt> {
        let code = self.registers.code(name)?;
        self.start(code, FrameKind::Register)
    }

    fn start(&mut self, code: Rc<Loaded>, kind: FrameKind) -> Result<Halt> {
        self.pending.clear();
        self.enter(code, kind, true)?;
        self.resume()
    }

    pub(crate) fn resume(&mut self) -> Result<Halt> {
        self.dispatch().map_err(|fault| self.place(fault))
    }

    /// Makes each call of a register a [`Halt::Breakpoint`].
    pub(crate) fn break_on(&mut self, name: Name) {
        self.breakpoint = Some(name);
    }

    pub(crate) fn pointer(&self) -> usize {
        self.pointer
    }

    /// The byte after the pointer.
    #[inline]
    pub(crate) fn next_byte(&self) -> Option<u8> {
        self.buffer.get(self.pointer)
    }

    /// The place of the pointer in the buffer as it is now.
    pub(crate) fn locate_pointer(&self) -> Location {
        let text = self.buffer.halves(0..self.buffer.len()).concat();
        newline::locate(&self.buffer_name, text, self.pointer)
    }

    pub(crate) fn has_text(&self, name: Name) -> bool {
        self.registers.get(name).text().len() > 0
    }

    /// Empties a register's text, keeping its number.
    pub(crate) fn clear_text(&mut self, name: Name) -> Result<()> {
        Ok(self.registers.clear_text(name)?)
    }

    /// Empties a register's text and returns it, with newlines as LF.
    pub(crate) fn take_text(&mut self, name: Name) -> Result<Vec<u8>> {
        let mut text = self.registers.get(name).text().bytes().into_owned();
        self.clear_text(name)?;
        newline::drop_cr(&mut text);
        Ok(text)
    }

    /// Types the text of a register.
    pub(crate) fn type_text(&mut self, name: Name) -> Result<()> {
        self.terminal
            .write(&self.registers.get(name).text().bytes())
    }

    /// Ends a run that has had this result. What was typed stands, even after an error.
    pub(crate) fn finish(self, result: Result<()>) -> Result<Outcome> {
        let flushed = self.terminal.finish();
        let mut warnings = self.warnings.into_diagnostics();
        if let Err(error) = result.and(flushed) {
            warnings.extend_from_slice(error.diagnostics());
            return Err(Error::of(error.kind(), warnings));
        }
        warnings.extend(self.files.left_open());
        let mut buffer = self.buffer.into_text();
        newline::drop_cr(&mut buffer);
        let report = Report {
            warnings,
            ..Report::of_steps(self.steps)
        };
        Ok(Outcome { buffer, report })
    }
}
