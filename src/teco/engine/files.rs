//! The commands that open files, and move pages between them and the buffer.

use std::ops::Range;
use std::path::PathBuf;

use super::state::{Engine, Halt};
use crate::source::{Input, OutputFile};
use crate::teco::build::build;
use crate::teco::class::FORM_FEED;
use crate::teco::code::{Code, FileCommand, Span};
use crate::teco::fault::{ErrorCode, Step, quoted};
use crate::teco::newline::{Reader, Writer};

/// No system has longer paths, and a message should not repeat a longer one.
const LONGEST_NAME: usize = 4096;

impl Engine<'_> {
    /// Returns a halt for `EX`.
    #[inline(never)]
    pub(super) fn file_command(
        &mut self,
        code: &Code,
        command: &FileCommand,
        colon: bool,
    ) -> Step<Option<Halt>> {
        let success = match *command {
            FileCommand::AtFormFeed => {
                return self.pending.status(self.files.at_form_feed).map(|()| None);
            }
            FileCommand::AtEnd => return self.pending.status(self.files.at_end).map(|()| None),
            _ => self.transfer(code, command, colon)?,
        };
        if colon {
            self.pending.status(success)?;
        }
        Ok(matches!(command, FileCommand::Exit).then_some(Halt::Stopped))
    }

    /// Does a command that is no operand, and returns the status that a colon asks for.
    fn transfer(&mut self, code: &Code, command: &FileCommand, colon: bool) -> Step<bool> {
        let (m, n) = self.arguments_for(colon)?;
        match *command {
            FileCommand::Read(name) | FileCommand::Write(name) | FileCommand::Both(name) => {
                return self.open(code, name, command, colon);
            }
            FileCommand::Yank => return self.yank(),
            FileCommand::Page | FileCommand::WritePage if m.is_some() => {
                self.write(self.range((m, n))?, false)?;
            }
            FileCommand::Page => {
                for _ in 0..n.unwrap_or(1) {
                    if !self.turn_page()? {
                        return Ok(false);
                    }
                }
            }
            FileCommand::WritePage => {
                for _ in 0..n.unwrap_or(1) {
                    self.check_steps()?;
                    self.steps += 1;
                    self.write(0..self.buffer.len(), true)?;
                }
            }
            FileCommand::Close => self.files.close_output()?,
            FileCommand::Abandon => self.files.output = None,
            FileCommand::Exit if self.files.output.is_none() && self.buffer.len() > 0 => {
                return Err(ErrorCode::Nfo
                    .saying("EX would lose the buffer, for no file is open for output"));
            }
            FileCommand::Finish | FileCommand::Exit => self.finish_files()?,
            FileCommand::AtFormFeed | FileCommand::AtEnd => {}
        }
        Ok(true)
    }

    /// `ER`, `EW` and `EB`. If one fails, the files stay as they were.
    fn open(&mut self, code: &Code, name: Span, command: &FileCommand, colon: bool) -> Step<bool> {
        let reads = !matches!(command, FileCommand::Write(_));
        let writes = !matches!(command, FileCommand::Read(_));
        if writes && self.files.output.is_some() {
            return Err(ErrorCode::Ofo.into());
        }
        let name = build(code.text(name), Some(&self.registers), &self.memory)?;
        let opened = self
            .path(
                &name,
                if reads {
                    ErrorCode::Fnf
                } else {
                    ErrorCode::Ufo
                },
            )
            .and_then(|path| {
                let input = reads.then(|| Input::open(&path)).transpose();
                let input = input.map_err(|error| ErrorCode::Fnf.saying(error))?;
                let output = writes.then(|| OutputFile::create(&path)).transpose();
                let output = output.map_err(|error| ErrorCode::Ufo.saying(error))?;
                Ok((input, output.map(|file| (path, Writer::new(file)))))
            });
        let (input, output) = match opened {
            Err(_) if colon => return Ok(false),
            opened => opened?,
        };
        if let Some(input) = input {
            self.files.input = Some(Reader::new(input));
            self.files.at_end = false;
        }
        if writes {
            self.files.output = output;
        }
        Ok(true)
    }

    fn path(&self, name: &[u8], error: ErrorCode) -> Step<PathBuf> {
        let cause = match str::from_utf8(name) {
            _ if !self.options.files => "this run has no access to files",
            Ok(name) if (1..=LONGEST_NAME).contains(&name.len()) => return Ok(name.into()),
            _ => "it is not a file name",
        };
        Err(error.saying(format_args!("cannot open {}: {cause}", quoted(name))))
    }

    /// Appends a page to the buffer. False means that the input had ended already.
    fn read_page(&mut self) -> Step<bool> {
        let reader = self.files.input.as_mut().ok_or(ErrorCode::Nfi)?;
        let had_more = !self.files.at_end;
        self.files.at_form_feed = false;
        while !self.files.at_end && !self.files.at_form_feed {
            let piece = reader.peek()?;
            let form_feed = memchr::memchr(FORM_FEED, piece);
            let length = form_feed.unwrap_or(piece.len());
            self.buffer.insert(self.buffer.len(), &piece[..length])?;
            self.files.at_end = piece.is_empty();
            self.files.at_form_feed = form_feed.is_some();
            reader.consume(length + usize::from(form_feed.is_some()));
        }
        Ok(had_more)
    }

    /// `A` without a value
    #[inline(never)]
    pub(super) fn append_page(&mut self, colon: bool) -> Step {
        self.arguments_for(colon)?;
        let had_more = self.read_page()?;
        if colon {
            self.pending.status(had_more)
        } else {
            Ok(())
        }
    }

    /// `Y`
    pub(super) fn yank(&mut self) -> Step<bool> {
        if self.files.output.is_some() && self.buffer.len() > 0 {
            return Err(ErrorCode::Yca.into());
        }
        self.empty_buffer();
        self.read_page()
    }

    /// `P`
    pub(super) fn turn_page(&mut self) -> Step<bool> {
        self.write_out_buffer()?;
        self.read_page()
    }

    fn write_out_buffer(&mut self) -> Step {
        self.write(0..self.buffer.len(), self.files.at_form_feed)?;
        self.empty_buffer();
        Ok(())
    }

    fn write(&mut self, range: Range<usize>, with_form_feed: bool) -> Step {
        let writer = self.files.writer()?;
        let [front, back] = self.buffer.halves(range);
        let end: &[u8] = if with_form_feed { &[FORM_FEED] } else { &[] };
        Ok([front, back, end]
            .into_iter()
            .try_for_each(|piece| writer.write(piece))?)
    }

    /// `EC`
    fn finish_files(&mut self) -> Step {
        if self.files.output.is_some() {
            self.write_out_buffer()?;
            if let Some(mut reader) = self.files.input.take().filter(|_| !self.files.at_end) {
                while let piece @ [_, ..] = reader.peek()? {
                    let count = piece.len();
                    self.files.writer()?.write(piece)?;
                    reader.consume(count);
                }
                self.files.at_end = true;
            }
        }
        self.empty_buffer();
        self.files.input = None;
        self.files.at_form_feed = false;
        self.files.close_output()
    }
}
