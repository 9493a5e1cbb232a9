//! Reading and writing lines: the top level, F1 and F2.

use la_arena::Idx;

use super::state::Run;
use crate::channels::{Channel, Status};
use crate::source::Result;
use crate::stage2::direct::code::{Address, Format};
use crate::stage2::direct::fault::{Fault, Step};
use crate::stage2::direct::span::Span;
use crate::stage2::direct::text::Value;
use crate::stage2::direct::window::{Register, Window};
use crate::stage2::syntax::{Parameter, Port};

/// What is not a digit is an illegal channel.
#[inline(always)]
fn channel(digit: Option<u8>) -> Channel {
    Channel(digit.map_or(-1, i64::from))
}

impl Run<'_, '_, '_> {
    /// Makes the next input line that is not skipped the constructed line.
    #[inline(always)]
    pub fn next_input_line(&mut self) -> Step<Span> {
        self.lines_read += 1;
        if self.input == Some(1)
            && self.skip == 0
            && let Some((chunk, length)) = self.channels.read_short()
        {
            if !self.text.append_chunk(chunk, length as u32) {
                self.text.append_bytes(&chunk[..length])?;
            }
        } else {
            self.read_any_line()?;
        }
        Ok(self.text.line())
    }

    #[inline(never)]
    fn read_any_line(&mut self) -> Step {
        loop {
            match self.channels.read(channel(self.input)) {
                Ok(Ok(_)) if self.skip != 0 => self.count_skipped_line(),
                Ok(Ok(line)) => return self.text.append_bytes(line),
                Ok(Err(Status::EndOfFile)) => return Err(self.end_of_input()),
                Ok(Err(_)) => return Err(Fault::CannotRead),
                Err(error) => return Err(self.fail(error)),
            }
        }
    }

    /// The end of the input is a normal one, unless the memory holds a text under `(;)`.
    #[cold]
    fn end_of_input(&mut self) -> Fault {
        let flags = &self.program.flags;
        let mut name = [0; 32];
        name[..3].copy_from_slice(&[flags.open, flags.source_end, flags.close]);
        let symbol = self.memory.search(&name, Span::between(0, 3));
        match self.memory.text(symbol) {
            [] => Fault::Stop,
            text => self
                .text
                .append_bytes(text)
                .err()
                .unwrap_or(Fault::EndsTooSoon),
        }
    }

    /// Writes the constructed line to channel 3.
    #[inline(never)]
    pub fn output(&mut self) -> Step {
        let written = self
            .channels
            .write(Channel::OUTPUT, self.text.get(self.text.line()));
        self.text.clear_line();
        written.map(drop).map_err(|error| self.fail(error))
    }

    /// F1 for a line that machine code has built. It says whether the line was written.
    pub fn write_span(&mut self, port: Port, line: Span) -> bool {
        self.prepare(port);
        let written = self
            .channels
            .write(channel(port.channel), self.text.get(line));
        self.check_write(written).is_ok()
    }

    fn check_write(&mut self, written: Result<Status>) -> Step {
        match written.map_err(|error| self.fail(error))? {
            Status::Done => Ok(()),
            _ => Err(Fault::CannotWrite),
        }
    }

    fn prepare(&mut self, port: Port) {
        if port.rewind {
            self.channels.rewind(channel(port.channel));
        }
    }

    /// F1. Gives the place after its format if it uses that up, or else `onward`.
    #[inline(never)]
    pub fn write(
        &mut self,
        port: Port,
        format: Option<Idx<Format>>,
        window: &Window,
        onward: Address,
    ) -> Step<Address> {
        self.prepare(port);
        let mut after_format = None;
        if self.text.line().length == 0 {
            let format = &self.program.formats[format.ok_or(Fault::NoFormat)?];
            self.fill(format.text, window)?;
            after_format = Some(self.program.lines[format.next_line].start);
        }
        let written = self
            .channels
            .write(channel(port.channel), self.text.get(self.text.line()));
        // A filled format is no constructed line, and a traceback must not show it.
        if after_format.is_some() || written == Ok(Status::Done) {
            self.text.clear_line();
        }
        self.check_write(written)
            .map(|()| after_format.unwrap_or(onward))
    }

    /// Appends a format with the parameters in its fields.
    fn fill(&mut self, format: Span, window: &Window) -> Step {
        let flags = &self.program.flags;
        let mut at = format.start as usize;
        while at < format.end() {
            let rest = &self.text.bytes()[at..format.end()];
            let field = Parameter::named(rest[0], flags);
            let width = rest
                .iter()
                .take_while(|&&c| Parameter::named(c, flags) == field)
                .count();
            if let Some(parameter) = field {
                self.append_field(&window[Register::from(parameter)], width as u32)?;
            } else {
                self.text.append(Span::between(at, at + width))?;
            }
            at += width;
        }
        Ok(())
    }

    /// Appends a parameter, cut or padded to `width`.
    #[inline(never)]
    pub fn append_field(&mut self, parameter: &Value, width: u32) -> Step {
        let value = parameter.defined().unwrap_or_default();
        let length = value.length.min(width);
        self.text.append(Span { length, ..value })?;
        self.text
            .append_repeated(self.program.flags.filler, (width - length) as usize)
    }

    /// F2.
    #[inline(never)]
    pub fn copy(&mut self, port: Port, window: &Window) -> Step {
        self.line_before_copy = Some((self.lines_read, self.input_place()));
        self.prepare(port);
        if let [first, rest @ ..] = self.text.get(self.text.line()) {
            self.input = self.program.flags.digit(*first);
            if !rest.is_empty() && self.channels.rewind(channel(self.input)) != Status::Done {
                return Err(Fault::CannotRewind);
            }
        }
        let terminator = window[Register::from(Parameter::FIRST)].defined();
        if let Some(terminator) = terminator.filter(|text| text.length > 0) {
            self.copy_until(terminator, port)?;
        }
        self.text.clear_line();
        Ok(())
    }

    fn copy_until(&mut self, terminator: Span, port: Port) -> Step {
        let mut copy = Vec::new();
        loop {
            match self.channels.read(channel(self.input)) {
                Ok(Ok(line)) if line.starts_with(self.text.get(terminator)) => return Ok(()),
                Ok(Ok(line)) => line.clone_into(&mut copy),
                Ok(Err(Status::EndOfFile)) => return Err(Fault::CopyRanOut),
                Ok(Err(_)) => return Err(Fault::CannotRead),
                Err(error) => return Err(self.fail(error)),
            }
            let written = self.channels.write(channel(port.channel), &copy);
            self.check_write(written)?;
        }
    }
}
