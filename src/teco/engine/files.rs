//! The commands that name files. Every way to a file leads through [`Engine::path`].

use std::path::Path;

use super::state::{Engine, FrameKind};
use super::streams::{InputStream, Output, Stream, peek};
use crate::source::Input;
use crate::teco::code::{Code, FileCommand, Loaded, Script, Span, decode};
use crate::teco::fault::{ErrorCode, Step, quoted};
use crate::teco::flags::Bit;
use crate::teco::name::Name;
use crate::teco::newline::{Newlines, Reader};
use crate::teco::wildcard::{self, path_of, size_of_name};

/// No system has longer paths, and a message should not repeat a longer one.
const LONGEST_NAME: usize = 4096;

impl Engine<'_> {
    #[inline(never)]
    pub(super) fn file_command(&mut self, code: &Code, command: &FileCommand, colon: bool) -> Step {
        let (m, n) = self.arguments_for(colon)?;
        // Absent for the forms that return no value even with a colon.
        let success = match *command {
            FileCommand::Read(name) => match self.name_file(code, name)? {
                true => Some(attempt(self.open(true, false), colon)?),
                false => self.select_input(Stream::Primary),
            },
            FileCommand::Write(name) => match self.name_file(code, name)? {
                true => Some(self.open_for_output(false, colon)?),
                false => self.select_output(Stream::Primary),
            },
            FileCommand::Both(name) => {
                self.name_file(code, name)?;
                Some(self.open_for_output(true, colon)?)
            }
            FileCommand::SecondaryInput => self.select_input(Stream::Secondary),
            FileCommand::SecondaryOutput => self.select_output(Stream::Secondary),
            FileCommand::ReadRegister(register, name) => {
                self.name_file(code, name)?;
                Some(attempt(self.read_register(register), colon)?)
            }
            FileCommand::WriteRegister(register, name) => {
                self.name_file(code, name)?;
                Some(attempt(self.write_register(register), colon)?)
            }
            FileCommand::List(pattern) => match self.name_file(code, pattern)? {
                true => self.list().map(|()| None)?,
                false => Some(attempt(self.take_listed(), colon)?),
            },
            FileCommand::Append => Some(match n {
                Some(lines) => self.append_lines(lines)?,
                None => self.append_page()?,
            }),
            FileCommand::Yank { is_protected } => Some(self.yank(is_protected)?),
            FileCommand::Page => Some(self.page((m, n))?),
            FileCommand::WritePage => Some(self.write_pages((m, n)).map(|()| true)?),
            FileCommand::Close => self
                .files
                .output()
                .take()
                .map_or(Ok(()), Output::close)
                .map(|()| None)?,
            FileCommand::Abandon => {
                *self.files.output() = None;
                None
            }
            FileCommand::Exit if self.files.output().is_none() && self.buffer.len() > 0 => {
                return Err(ErrorCode::Nfo
                    .saying("EX would lose the buffer, for no file is open for output"));
            }
            FileCommand::Finish | FileCommand::Exit => self.finish_files().map(|()| None)?,
        };
        match success {
            Some(success) if colon => self.pending.status(success),
            _ => Ok(()),
        }
    }

    /// `EI`. If the file can be read, it becomes the running macro.
    #[inline(never)]
    pub(super) fn include(&mut self, code: &Code, name: Span, colon: bool) -> Step {
        let text = match self.name_file(code, name)? {
            true => self.read_macro(),
            false => Ok(Vec::new()),
        };
        let text = match text {
            Err(fault) if colon && fault.is_io() => {
                self.pending.setting();
                return self.pending.status(false);
            }
            text => text?,
        };
        let script =
            Script::of_converted_file(&String::from_utf8_lossy(&self.files.last_name), text)?;
        let code = Loaded::new(decode(&script, &self.memory)?.into(), &self.memory)?;
        self.enter(code, FrameKind::Included { colon }, true)
    }

    /// Builds the last file name, on which the methods below act. False means that it is empty.
    fn name_file(&mut self, code: &Code, name: Span) -> Step<bool> {
        self.files.last_name = self.build(code.text(name))?.into_owned();
        Ok(!self.files.last_name.is_empty())
    }

    fn path(&self, error: ErrorCode) -> Step<&Path> {
        let name = &self.files.last_name;
        let cause = match path_of(name) {
            _ if !self.options.files => "this run has no access to files",
            Some(path) if (1..=LONGEST_NAME).contains(&name.len()) => return Ok(path),
            _ => "it is not a file name",
        };
        Err(error.saying(format_args!("cannot open {}: {cause}", quoted(name))))
    }

    fn newlines(&self) -> Newlines {
        match self.flags.has(Bit::BINARY_FILES) {
            true => Newlines::Kept,
            false => Newlines::Converted,
        }
    }

    fn reader(&self) -> Step<Reader<'static>> {
        let input = Input::open(self.path(ErrorCode::Fnf)?)
            .map_err(|error| ErrorCode::Fnf.saying(error))?;
        Ok(match self.newlines() {
            Newlines::Converted => Reader::new(input.decoded(), Newlines::Converted),
            Newlines::Kept => Reader::new(input, Newlines::Kept),
        })
    }

    fn writer(&self) -> Step<Output> {
        Output::create(self.path(ErrorCode::Ufo)?, self.newlines())
    }

    fn select_input(&mut self, stream: Stream) -> Option<bool> {
        self.files.current_input = stream;
        None
    }

    fn select_output(&mut self, stream: Stream) -> Option<bool> {
        self.files.current_output = stream;
        None
    }

    fn open_for_output(&mut self, reads_too: bool, colon: bool) -> Step<bool> {
        match self.files.output() {
            Some(_) => Err(ErrorCode::Ofo.into()),
            None => attempt(self.open(reads_too, true), colon),
        }
    }

    /// If it fails, the streams stay as they were.
    fn open(&mut self, reads: bool, writes: bool) -> Step {
        let reader = reads.then(|| self.reader()).transpose()?;
        if writes {
            *self.files.output() = Some(self.writer()?);
        }
        if reads {
            *self.files.input() = InputStream {
                reader,
                at_end: false,
            };
        }
        Ok(())
    }

    fn read_whole(&self, mut reader: Reader<'static>) -> Step<Vec<u8>> {
        let mut text = Vec::new();
        while let piece @ [_, ..] = peek(&mut reader)? {
            let count = piece.len();
            self.memory.check(text.len() + count)?;
            text.extend_from_slice(piece);
            reader.consume(count);
        }
        Ok(text)
    }

    fn read_macro(&mut self) -> Step<Vec<u8>> {
        let reader = match self.reader() {
            Err(_) if !self.files.last_name.contains(&b'.') => {
                self.files.last_name.extend_from_slice(b".tec");
                self.reader()
            }
            reader => reader,
        };
        self.read_whole(reader?)
    }

    /// `EQ`
    fn read_register(&mut self, register: Name) -> Step {
        let text = self.read_whole(self.reader()?)?;
        self.registers.clear_text(register)?;
        self.registers.append(register, &text)
    }

    /// `E%`
    fn write_register(&self, register: Name) -> Step {
        let mut output = self.writer()?;
        output.write(&self.registers.get(register).text().bytes())?;
        output.close()
    }

    /// `EN` with a pattern
    fn list(&mut self) -> Step {
        let size = |names: &[Vec<u8>]| names.iter().map(|name| size_of_name(name)).sum();
        self.memory
            .release(size(std::mem::take(&mut self.files.listed).as_slice()));
        if self.path(ErrorCode::Fnf).is_ok() {
            let names = wildcard::list(&self.files.last_name, &self.memory)?;
            self.memory.charge(size(&names))?;
            self.files.listed = names.into_iter();
        }
        Ok(())
    }

    /// `EN` without one
    fn take_listed(&mut self) -> Step {
        let name = self.files.listed.next();
        self.files.last_name =
            name.ok_or_else(|| ErrorCode::Fnf.saying("the list of EN has no name left"))?;
        self.memory.release(size_of_name(&self.files.last_name));
        Ok(())
    }
}

/// A colon turns `?FNF` and `?UFO` into false.
fn attempt(result: Step, colon: bool) -> Step<bool> {
    match result {
        Err(fault) if colon && fault.is_io() => Ok(false),
        result => result.map(|()| true),
    }
}
