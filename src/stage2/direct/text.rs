//! All text that a run is working on, in one block that grows and shrinks with the calls.
//!
//! The program's constants come first, then the calling lines and parameters of each active
//! call, then the constructed line. So a string is only a [`Span`], and one that is short is
//! copied by a fixed number of bytes, whatever its length.

use std::ops::Range;

use super::memory::Symbol;
use super::{Fault, Step};
use crate::stage2::scan::BLOCK;

/// Strings up to this length are copied in one piece.
const CHUNK: usize = 32;

/// The room that is always there after the text, for the reading of whole chunks and blocks.
const SLACK: usize = CHUNK + BLOCK;

const FIRST_ROOM: usize = 4096;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Span {
    pub(super) start: u32,
    pub(super) length: u32,
}

impl Span {
    #[inline(always)]
    pub(super) fn between(start: usize, end: usize) -> Self {
        Self {
            start: start as u32,
            length: (end - start) as u32,
        }
    }

    #[inline(always)]
    pub(super) fn end(self) -> usize {
        self.start as usize + self.length as usize
    }

    #[inline(always)]
    pub(super) fn range(self) -> Range<usize> {
        self.start as usize..self.end()
    }
}

/// The value of a parameter.
#[derive(Clone, Copy, Debug)]
#[repr(align(16))]
pub(super) struct Value {
    pub(super) span: Span,
    /// The end of the text that it was cut from, for conversion 3.
    pub(super) limit: u32,
    /// Its place in the memory when used as a name, once that is known.
    pub(super) symbol: Symbol,
}

impl Value {
    /// No real string is this long, so tests for a short one also test for this.
    pub(super) const UNDEFINED: Self = Self::cut(
        Span {
            start: 0,
            length: u32::MAX,
        },
        0,
    );

    #[inline(always)]
    pub(super) const fn cut(span: Span, limit: usize) -> Self {
        Self {
            span,
            limit: limit as u32,
            symbol: Symbol::UNKNOWN,
        }
    }

    /// A string that no character follows.
    #[inline(always)]
    pub(super) fn whole(span: Span) -> Self {
        Self::cut(span, span.end())
    }

    #[inline(always)]
    pub(super) fn defined(&self) -> Option<Span> {
        (self.span.length != u32::MAX).then_some(self.span)
    }
}

pub(super) struct Text {
    bytes: Vec<u8>,
    /// The constructed line is from `start` to `top`.
    start: u32,
    top: u32,
    most: usize,
}

impl Text {
    pub(super) fn new(constants: &[u8], most: usize) -> Self {
        let mut bytes = Vec::with_capacity(constants.len() + FIRST_ROOM);
        bytes.extend_from_slice(constants);
        bytes.resize(constants.len() + FIRST_ROOM, 0);
        let top = constants.len() as u32;
        Self {
            bytes,
            start: top,
            top,
            most: constants.len() + most,
        }
    }

    /// Everything, with room after it for scanning.
    #[inline(always)]
    pub(super) fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    #[inline(always)]
    pub(super) fn get(&self, span: Span) -> &[u8] {
        &self.bytes[span.range()]
    }

    /// The constructed line.
    #[inline(always)]
    pub(super) fn line(&self) -> Span {
        Span {
            start: self.start,
            length: self.top - self.start,
        }
    }

    #[inline(always)]
    pub(super) fn clear_line(&mut self) {
        self.top = self.start;
    }

    /// Keeps the constructed line as a string, and starts an empty one after it.
    #[inline(always)]
    pub(super) fn take_line(&mut self) -> Span {
        let line = self.line();
        self.start = self.top;
        line
    }

    /// Drops everything from `mark` on.
    #[inline(always)]
    pub(super) fn release(&mut self, mark: u32) {
        (self.start, self.top) = (mark, mark);
    }

    /// Appends a string if it is short and defined, and there is room. Most are.
    #[inline(always)]
    pub(super) fn append_short(&mut self, span: Span) -> bool {
        let start = span.start as usize;
        match self
            .bytes
            .get(start..start + CHUNK)
            .and_then(|chunk| chunk.first_chunk::<CHUNK>())
        {
            Some(&chunk) if span.length as usize <= CHUNK => self.append_chunk(&chunk, span.length),
            _ => false,
        }
    }

    /// Appends the first `length` bytes of `chunk`, if there is room.
    #[inline(always)]
    pub(super) fn append_chunk<const N: usize>(&mut self, chunk: &[u8; N], length: u32) -> bool {
        let top = self.top as usize;
        let Some(room) = self.bytes.get_mut(top..top + N + SLACK) else {
            return false;
        };
        room[..N].copy_from_slice(chunk);
        self.top += length;
        true
    }

    #[inline(always)]
    pub(super) fn append(&mut self, span: Span) -> Step {
        match self.append_short(span) {
            true => Ok(()),
            false => self.append_long(span),
        }
    }

    #[inline(never)]
    pub(super) fn append_long(&mut self, span: Span) -> Step {
        let room = self.extend(span.length as usize)?;
        self.bytes.copy_within(span.range(), room.start);
        Ok(())
    }

    #[inline]
    pub(super) fn append_bytes(&mut self, bytes: &[u8]) -> Step {
        let room = self.extend(bytes.len())?;
        self.bytes[room].copy_from_slice(bytes);
        Ok(())
    }

    pub(super) fn append_repeated(&mut self, byte: u8, count: usize) -> Step {
        let room = self.extend(count)?;
        self.bytes[room].fill(byte);
        Ok(())
    }

    /// Makes the constructed line longer, and gives the place of the new part.
    #[inline(always)]
    fn extend(&mut self, length: usize) -> Step<Range<usize>> {
        let room = self.top as usize..self.top as usize + length;
        if room.end + SLACK > self.bytes.len() {
            self.grow(room.end)?;
        }
        self.top = room.end as u32;
        Ok(room)
    }

    #[cold]
    fn grow(&mut self, top: usize) -> Step {
        if top > self.most {
            return Err(Fault::OutOfStorage);
        }
        let length = (top + top / 4 + FIRST_ROOM).min(self.most) + SLACK;
        self.bytes.reserve_exact(length - self.bytes.len());
        self.bytes.resize(length, 0);
        Ok(())
    }

    #[inline(always)]
    pub(super) fn equal(&self, one: Span, other: Span) -> bool {
        one.length == other.length && self.get(one) == self.get(other)
    }

    /// Drops everything from `floor` on except `values`, which move down.
    /// The constructed line must be empty.
    #[cold]
    pub(super) fn compact(&mut self, floor: u32, values: &mut [Value]) -> Step {
        let is_above = |value: &&mut Value| value.defined().is_some_and(|span| span.start >= floor);
        let mut moving: Vec<_> = values.iter_mut().filter(is_above).collect();
        let kept: Vec<_> = moving
            .iter()
            .map(|value| self.get(value.span).to_vec())
            .collect();
        self.release(floor);
        for (value, text) in moving.iter_mut().zip(kept) {
            self.append_bytes(&text)?;
            **value = Value::whole(self.take_line());
        }
        Ok(())
    }
}
