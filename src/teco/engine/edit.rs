//! The commands that move, type, insert, delete and copy text.

use std::ops::Range;

use super::state::Engine;
use crate::teco::buffer::between;
use crate::teco::class::FORM_FEED;
use crate::teco::code::{Code, Edit, Span};
use crate::teco::fault::{ErrorCode, Step};
use crate::teco::flags::Bit;
use crate::teco::name::{Lookup, Name, TextName};
use crate::teco::value::{Arguments, code_of};

impl Engine<'_> {
    #[inline(never)]
    pub(super) fn edit(&mut self, code: &Code, edit: &Edit) -> Step {
        match *edit {
            Edit::Size => self.pending.operand(self.buffer.len() as i64),
            Edit::Whole => self.pair(0, self.buffer.len() as i64),
            Edit::LastLength => self.pending.operand(-(self.last_length as i64)),
            Edit::LastRange => self.pair(
                self.pointer as i64 - self.last_length as i64,
                self.pointer as i64,
            ),
            Edit::Line => {
                let lines = self.pending.argument()?.unwrap_or(1);
                self.pointer = self.buffer.line_start(self.pointer, lines);
                Ok(())
            }
            Edit::LineDistance => {
                let start = self
                    .buffer
                    .line_start(self.pointer, self.pending.count().unwrap_or(1));
                self.pending.operand(start as i64 - self.pointer as i64)
            }
            Edit::TypeLines => {
                let range = self.take_range()?;
                self.type_range(range)
            }
            Edit::View => {
                let (m, n) = self.pending.arguments()?;
                let n = n.unwrap_or(1);
                self.type_range(self.range((None, Some(1i64.saturating_sub(m.unwrap_or(n)))))?)?;
                self.type_range(self.range((None, Some(n)))?)
            }
            Edit::TypeOrReadByte => match self.pending.setting() {
                Some((_, n)) => Ok(self.terminal.write(&[n as u8])?),
                None => self.read_key(),
            },
            Edit::TypeFormFeed => Ok(self.terminal.write(&[FORM_FEED])?),
            Edit::TypeNumber { radix, colon } => {
                let mut digits = radix.write(self.pending.required(ErrorCode::Nae)?);
                if !colon {
                    digits.extend_from_slice(b"\r\n");
                }
                Ok(self.terminal.write(&digits)?)
            }
            Edit::Kill => self.take_range().map(|range| self.delete(range)),
            Edit::Delete { colon } => self.delete_bytes(colon),
            Edit::Insert(text) => match self.byte_instead_of(text)? {
                Some(byte) => self.insert(&[byte]),
                None => self.insert(code.text(text)),
            },
            Edit::InsertAfterTab(text) => {
                self.pending.clear();
                self.insert(&[b"\t", code.text(text)].concat())
            }
            Edit::ReplaceLast(text) => {
                self.pending.clear();
                let start = self
                    .pointer
                    .checked_sub(self.last_length)
                    .ok_or(ErrorCode::Dtb)?;
                self.delete(start..self.pointer);
                self.insert(code.text(text))
            }
            Edit::Backslash => match self.pending.setting() {
                Some((_, n)) => self.insert(&self.radix.write(n)),
                None => self.read_number(),
            },
            Edit::TextLength(name) => self
                .pending
                .operand(self.registers.get(name).text().len() as i64),
            Edit::Extract { name, colon } => self.extract(name, colon),
            Edit::Recall { name, colon } => self.recall(name, colon),
            Edit::Push(name) => {
                self.check_depth(self.registers.pushed() + 1, "pushed registers")?;
                self.registers.push(name)
            }
            Edit::Pop { name, colon } => {
                let popped = self.registers.pop(name)?;
                self.status_or_error(popped, colon, ErrorCode::Pes)
            }
        }
    }

    pub(super) fn pair(&mut self, m: i64, n: i64) -> Step {
        self.pending.operand(m)?;
        self.pending.comma()?;
        self.pending.operand(n)
    }

    /// The arguments of a command that returns a value only if it has a colon.
    #[inline]
    pub(super) fn arguments_for(&mut self, colon: bool) -> Step<Arguments> {
        match colon {
            true => Ok(self.pending.counts()),
            false => self.pending.arguments(),
        }
    }

    /// Returns the status of a command that has a colon; without one, failure is an error.
    #[inline]
    pub(super) fn status_or_error(&mut self, success: bool, colon: bool, error: ErrorCode) -> Step {
        match (colon, success) {
            (true, _) => self.pending.status(success),
            (false, true) => Ok(()),
            (false, false) => Err(error.into()),
        }
    }

    /// The `n` of `nI` or `n^Uq`.
    #[inline]
    pub(super) fn byte_instead_of(&mut self, text: Span) -> Step<Option<u8>> {
        match self.pending.argument()? {
            Some(_) if !text.is_empty() => Err(ErrorCode::Iia.into()),
            n => Ok(n.map(|n| n as u8)),
        }
    }

    #[inline]
    pub(super) fn position(&self, n: i64) -> Option<usize> {
        usize::try_from(n).ok().filter(|&n| n <= self.buffer.len())
    }

    /// The two ends that `m,n` or `n` lines mean, in the order given.
    pub(super) fn ends(&self, (m, n): Arguments) -> Step<(usize, usize)> {
        match m.zip(n) {
            Some((..0, _)) => Err(ErrorCode::Nca.into()),
            Some((m, n)) => Ok(self
                .position(m)
                .zip(self.position(n))
                .ok_or(ErrorCode::Pop)?),
            None => Ok((
                self.pointer,
                self.buffer.line_start(self.pointer, n.unwrap_or(1)),
            )),
        }
    }

    pub(super) fn range(&self, arguments: Arguments) -> Step<Range<usize>> {
        self.ends(arguments).map(|(a, b)| between(a, b))
    }

    fn take_range(&mut self) -> Step<Range<usize>> {
        let arguments = self.pending.arguments()?;
        self.range(arguments)
    }

    fn type_range(&mut self, range: Range<usize>) -> Step {
        let halves = self.buffer.halves(range);
        Ok(halves
            .into_iter()
            .try_for_each(|half| self.terminal.write_text(half, self.flags.case_flagging()))?)
    }

    pub(super) fn delete(&mut self, range: Range<usize>) {
        self.pointer = range.start;
        self.buffer.delete(range);
    }

    /// `D`
    fn delete_bytes(&mut self, colon: bool) -> Step {
        let (m, n) = self.arguments_for(colon)?;
        let (pointer, n) = (self.pointer as i64, n.unwrap_or(1));
        let (from, to, error) = match m {
            Some(..0) => return Err(ErrorCode::Nca.into()),
            Some(m) => (m, n, ErrorCode::Pop),
            None => (pointer, pointer.wrapping_add(n), ErrorCode::Dtb),
        };
        let ends = self.position(from).zip(self.position(to));
        if let Some((from, to)) = ends {
            self.delete(between(from, to));
        }
        self.status_or_error(ends.is_some(), colon, error)
    }

    /// `\` without a value
    fn read_number(&mut self) -> Step {
        let sign = self.next_byte().filter(|byte| matches!(byte, b'+' | b'-'));
        self.pointer += usize::from(sign.is_some());
        let (n, length) = self
            .radix
            .read((self.pointer..).map_while(|at| self.buffer.get(at)));
        self.pointer += length;
        self.last_length = usize::from(sign.is_some()) + length;
        self.pending.operand(if sign == Some(b'-') {
            n.wrapping_neg()
        } else {
            n
        })
    }

    /// `X`
    fn extract(&mut self, name: Name, appends: bool) -> Step {
        let range = self.take_range()?;
        if !appends {
            self.registers.clear_text(name)?;
        }
        let halves = self.buffer.halves(range);
        halves
            .into_iter()
            .try_for_each(|half| self.registers.append(name, half))
    }

    /// `G`
    fn recall(&mut self, name: TextName, types: bool) -> Step {
        self.pending.clear();
        // A register's text is borrowed in place, for it may be huge.
        let text = match name {
            TextName::Register(name) => self.registers.get(name).text().bytes(),
            _ => self.text(name).into_owned().into(),
        };
        if types {
            return Ok(self
                .terminal
                .write_text(&text, self.flags.case_flagging())?);
        }
        self.buffer.insert(self.pointer, &text)?;
        self.pass_inserted(text.len());
        Ok(())
    }

    /// `^T` without a value
    fn read_key(&mut self) -> Step {
        let byte = self.terminal.read()?;
        match byte {
            Some(byte) if !self.flags.has(Bit::NO_ECHO) => self.terminal.write(&[byte])?,
            None if !self.flags.has(Bit::READ_WITHOUT_WAIT) => return Err(ErrorCode::Urc.into()),
            _ => {}
        }
        self.pending.operand(code_of(byte))
    }
}
