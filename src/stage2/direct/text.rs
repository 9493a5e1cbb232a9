//! All text that a run is working on, in one block that grows and shrinks with the calls.
//!
//! The program's constants come first, then the calling lines and parameters of each active
//! call, then the constructed line. So a string is only a [`Span`], and one that is short is
//! copied by a fixed number of bytes, whatever its length.

use std::ops::Range;

use super::fault::{Fault, Step};
use super::memory::Symbol;
use super::span::Span;
use crate::stage2::scan::{self, BLOCK};
use crate::stage2::templates::ShortLine;

/// Strings up to this length are copied in one piece.
pub(super) const CHUNK: usize = 32;

/// The room that is always there after the text, for the reading of whole chunks and blocks.
pub(super) const SLACK: usize = size_of::<ShortLine>();

const INITIAL_CAPACITY: usize = 4096;

/// A literal that is short enough to be part of an operation.
#[derive(Clone, Copy, Default)]
pub(super) struct Short {
    bytes: [u8; BLOCK],
    length: u8,
}

impl Short {
    pub(super) fn text(&self) -> &[u8] {
        &self.bytes[..self.length.into()]
    }

    pub(super) fn new(text: &[u8]) -> Option<Self> {
        let mut bytes = [0; BLOCK];
        bytes.get_mut(..text.len())?.copy_from_slice(text);
        Some(Self {
            bytes,
            length: text.len() as u8,
        })
    }
}

/// The value of a parameter.
#[derive(Clone, Copy, Debug, Default)]
#[repr(C, align(16))]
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
        let mut bytes = Vec::with_capacity(constants.len() + INITIAL_CAPACITY);
        bytes.extend_from_slice(constants);
        bytes.resize(constants.len() + INITIAL_CAPACITY, 0);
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

    /// The text from the start of a string on, for the matching of a short one.
    #[inline(always)]
    pub(super) fn short_line(&self, span: Span) -> &ShortLine {
        let start = span.start as usize;
        self.bytes[start..start + SLACK]
            .try_into()
            .expect("the slack is that long")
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

    /// Makes `line` the constructed line, as machine code has left it.
    pub(super) fn set_line(&mut self, line: Span) {
        (self.start, self.top) = (line.start, line.end() as u32);
    }

    /// All the bytes, for machine code.
    #[inline(always)]
    pub(super) fn bytes_mut(&mut self) -> &mut [u8] {
        &mut self.bytes
    }

    /// Makes sure that so many more bytes can be appended without growing.
    #[inline(always)]
    pub(super) fn reserve(&mut self, more: usize) -> Step {
        let top = self.top as usize + more;
        match top + SLACK > self.bytes.len() {
            true => self.grow(top),
            false => Ok(()),
        }
    }

    /// Drops everything from `mark` on.
    #[inline(always)]
    pub(super) fn release(&mut self, mark: u32) {
        (self.start, self.top) = (mark, mark);
    }

    /// A string and what follows it, if it is short and defined. Most are.
    #[inline(always)]
    pub(super) fn chunk(&self, span: Span) -> Option<&[u8; CHUNK]> {
        if span.length as usize > CHUNK {
            return None;
        }
        let start = span.start as usize;
        self.bytes.get(start..start + CHUNK)?.first_chunk()
    }

    /// Appends `literal` and the first `length` bytes of `chunk`, if there is room.
    #[inline(always)]
    pub(super) fn append_both<const N: usize>(
        &mut self,
        literal: &Short,
        chunk: &[u8; N],
        length: u32,
    ) -> bool {
        let top = self.top as usize;
        let Some(room) = self.bytes.get_mut(top..top + BLOCK + N + SLACK) else {
            return false;
        };
        room[..BLOCK].copy_from_slice(&literal.bytes);
        room[literal.length.into()..][..N].copy_from_slice(chunk);
        self.top += u32::from(literal.length) + length;
        true
    }

    #[inline(always)]
    pub(super) fn append_short(&mut self, literal: &Short) -> Step {
        match self.append_chunk(&literal.bytes, literal.length.into()) {
            true => Ok(()),
            false => self.append_bytes(literal.text()),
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
        match self.chunk(span).copied() {
            Some(chunk) if self.append_chunk(&chunk, span.length) => Ok(()),
            _ => self.append_long(span),
        }
    }

    #[inline(never)]
    fn append_long(&mut self, span: Span) -> Step {
        let room = self.extend(span.length as usize)?;
        self.bytes.copy_within(span.range(), room.start);
        Ok(())
    }

    #[inline(never)]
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
        let length = (top + top / 4 + INITIAL_CAPACITY).min(self.most) + SLACK;
        self.bytes.reserve_exact(length - self.bytes.len());
        self.bytes.resize(length, 0);
        Ok(())
    }

    #[inline(always)]
    pub(super) fn equal(&self, one: Span, other: Span) -> bool {
        if one.length != other.length {
            return false;
        }
        if one.length as usize > BLOCK {
            return self.get(one) == self.get(other);
        }
        let [these, those] = [one, other].map(|span| scan::block(&self.bytes, span.start as usize));
        scan::agreement(these, those).trailing_ones() >= one.length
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
