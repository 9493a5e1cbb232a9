//! The state of a run, and the entry points that drive it.
//!
//! Calls and loops live on stacks of their own, so no macro can overflow the machine's.

mod control;
mod dispatch;
mod edit;
mod files;
mod report;
mod search;
mod shortcut;

use std::io::Write;
use std::rc::Rc;
use std::sync::Arc;

use control::{Frame, Loop};
use files::Files;
use report::Warnings;
use search::LastSearch;

use super::buffer::Buffer;
use super::code::Loaded;
use super::fault::Step;
use super::memory::Memory;
use super::newline::{self, Reader, Writer};
use super::registers::{Name, Registers};
use super::value::{Pending, Radix};
use super::{Macro, Options, Outcome};
use crate::source::{Error, Input, Location, Result};

/// Why the engine has stopped without an error.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Halt {
    /// The macro has come to its end.
    Finished,
    /// `^C` or `EX` has ended the run.
    Stopped,
    /// The watched register has just been called. [`Engine::resume`] goes on with it.
    Watched,
}

pub(crate) struct Engine<'a> {
    options: Options,
    memory: Memory,
    buffer: Buffer,
    /// What diagnostics call the buffer.
    buffer_name: String,
    pointer: usize,
    registers: Registers,
    pending: Pending,
    /// The expressions that wait for a `)` or for the result of a macro.
    outer: Vec<Pending>,
    /// The active macros, with the running one last.
    frames: Vec<Frame>,
    loops: Vec<Loop>,
    /// Where the running macro's loops start.
    first_loop: usize,
    radix: Radix,
    /// `^X`
    case_flag: i64,
    /// The length of the text last found or inserted.
    last_length: usize,
    last_search: LastSearch,
    type_out: Writer<&'a mut dyn Write>,
    files: Files,
    steps: u64,
    watched: Option<Name>,
    warnings: Warnings,
}

impl<'a> Engine<'a> {
    pub(crate) fn new(options: &Options, type_out: &'a mut dyn Write) -> Self {
        let memory = Memory::new(options.memory);
        Self {
            options: options.clone(),
            buffer: Buffer::new(memory.clone()),
            buffer_name: String::new(),
            pointer: 0,
            registers: Registers::new(memory.clone()),
            pending: Pending::default(),
            outer: Vec::new(),
            frames: Vec::new(),
            loops: Vec::new(),
            first_loop: 0,
            radix: Radix::Decimal,
            case_flag: 0,
            last_length: 0,
            last_search: LastSearch::None,
            type_out: Writer::new(type_out),
            files: Files::default(),
            steps: 0,
            watched: None,
            warnings: Warnings::default(),
            memory,
        }
    }

    /// Makes the whole of `input` the buffer, with the pointer at 0.
    pub(crate) fn load(&mut self, input: Input<'_>) -> Result<()> {
        self.empty_buffer();
        self.buffer_name = input.name().into();
        let mut reader = Reader::new(input);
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

    pub(crate) fn run(&mut self, program: &Macro) -> Result<Halt> {
        self.start(Loaded::new(Arc::clone(&program.code), &self.memory)?)
    }

    /// Runs the text of a register.
    pub(crate) fn call(&mut self, name: Name) -> Result<Halt> {
        let code = self.registers.code(name)?;
        self.start(code)
    }

    fn start(&mut self, code: Rc<Loaded>) -> Result<Halt> {
        self.pending.clear();
        self.enter(code, true)?;
        self.resume()
    }

    pub(crate) fn resume(&mut self) -> Result<Halt> {
        self.dispatch().map_err(|fault| self.place(fault))
    }

    /// Makes each call of a register a [`Halt::Watched`].
    pub(crate) fn watch(&mut self, name: Name) {
        self.watched = Some(name);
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
        !self.registers.get(name).text().is_empty()
    }

    /// Empties a register's text, keeping its number.
    pub(crate) fn clear_text(&mut self, name: Name) -> Result<()> {
        Ok(self.registers.take_text(name).map(drop)?)
    }

    /// Empties a register's text and returns it, with newlines as LF.
    pub(crate) fn take_text(&mut self, name: Name) -> Result<Vec<u8>> {
        let mut text = self.registers.take_text(name)?;
        newline::drop_cr(&mut text);
        Ok(text)
    }

    /// Types the text of a register.
    pub(crate) fn type_text(&mut self, name: Name) -> Result<()> {
        self.type_out.write(self.registers.get(name).text())
    }

    /// Ends a run that has had this result. What was typed stands, even after an error.
    pub(crate) fn finish(mut self, result: Result<()>) -> Result<Outcome> {
        let flushed = self.type_out.flush();
        let mut warnings = self.warnings.into_diagnostics();
        if let Err(error) = result.and(flushed) {
            warnings.extend_from_slice(error.diagnostics());
            return Err(Error::of(error.kind(), warnings));
        }
        warnings.extend(self.files.left_open());
        let mut buffer = self.buffer.into_text();
        newline::drop_cr(&mut buffer);
        Ok(Outcome {
            buffer,
            commands: self.steps,
            warnings,
        })
    }

    fn empty_buffer(&mut self) {
        self.buffer.delete(0..self.buffer.len());
        self.pointer = 0;
    }

    /// Inserts at the pointer, which ends after the text.
    fn insert(&mut self, text: &[u8]) -> Step {
        self.buffer.insert(self.pointer, text)?;
        self.pass_inserted(text.len());
        Ok(())
    }

    fn pass_inserted(&mut self, length: usize) {
        self.pointer += length;
        self.last_length = length;
    }
}
