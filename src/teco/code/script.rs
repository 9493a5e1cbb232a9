//! The text of a macro, and where it came from.

use std::ops::Range;
use std::sync::Arc;

use super::op::Span;
use crate::source::{Location, Source};
use crate::teco::fault::{ErrorCode, Step};
use crate::teco::name::Name;
use crate::teco::newline;

/// A part of a file or a copy of a register, with newlines as CR LF.
#[derive(Clone, Debug)]
pub(in crate::teco) struct Script {
    whole: Arc<Source>,
    range: Range<usize>,
    is_in_file: bool,
}

impl Script {
    pub(in crate::teco) fn of_file(source: &Source) -> Step<Self> {
        let mut text = Vec::with_capacity(source.unaltered_bytes().len());
        newline::append_with_cr(source.unaltered_bytes(), false, &mut text);
        Self::of_converted_file(source.name(), text)
    }

    /// Takes a file whose newlines have been dealt with.
    pub(in crate::teco) fn of_converted_file(name: &str, text: Vec<u8>) -> Step<Self> {
        Self::new(Source::verbatim(name, text), true)
    }

    pub(in crate::teco) fn of_register(name: Name, text: &[u8]) -> Step<Self> {
        Self::new(
            Source::verbatim(format!("register {name}"), text.into()),
            false,
        )
    }

    fn new(whole: Source, is_in_file: bool) -> Step<Self> {
        let range = 0..whole.bytes().len();
        // Offsets and the indices of commands, of which a byte may need three, are 32 bits.
        if range.end > 1 << 30 {
            return Err(ErrorCode::Mem.saying("a macro cannot be longer than 1 GiB"));
        }
        Ok(Self {
            whole: whole.into(),
            range,
            is_in_file,
        })
    }

    #[inline]
    pub(in crate::teco) fn text(&self) -> &[u8] {
        &self.whole.bytes()[self.range.clone()]
    }

    pub(in crate::teco) fn name(&self) -> &str {
        self.whole.name()
    }

    pub(in crate::teco) fn is_in_file(&self) -> bool {
        self.is_in_file
    }

    /// A text argument, as a macro of its own.
    pub(in crate::teco) fn part(&self, span: Span) -> Self {
        let Range { start, end } = span.range();
        let range = self.range.start + start..self.range.start + end;
        Self {
            range,
            ..self.clone()
        }
    }

    pub(in crate::teco) fn locate(&self, offset: u32) -> Location {
        let offset = self.range.start + offset as usize;
        newline::locate(self.whole.name(), self.whole.bytes().into(), offset)
    }
}
