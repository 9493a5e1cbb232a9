//! Reading a stream line by line, in memory that only the longest line decides.

use std::num::NonZero;
use std::ops::Range;

use wide::u8x32;

use super::{Input, Location, Result};

const FIRST_BLOCK: usize = 8 * 1024;
const BLOCK: usize = 64 * 1024;

/// The lines of an [`Input`], decoded, without their LF or CRLF.
pub(crate) struct LineReader<'a> {
    input: Input<'a>,
    buffer: Vec<u8>,
    /// The part of the buffer that has been read but not yet handed out.
    pending: Range<usize>,
    current: Range<usize>,
    number: usize,
    ended: bool,
}

impl<'a> LineReader<'a> {
    pub(crate) fn new(input: Input<'a>) -> Self {
        Self {
            input: input.decoded(),
            buffer: Vec::new(),
            pending: 0..0,
            current: 0..0,
            number: 0,
            ended: false,
        }
    }

    pub(crate) fn name(&self) -> &str {
        self.input.name()
    }

    /// The number of the current line, from 1; 0 before the first.
    pub(crate) fn number(&self) -> usize {
        self.number
    }

    /// The line last read. At the end of the input it is still the last line.
    #[inline]
    pub(crate) fn line(&self) -> &[u8] {
        &self.buffer[self.current.clone()]
    }

    /// The place of a byte of the current line.
    pub(crate) fn locate(&self, offset: usize) -> Location {
        Location::new(self.name(), self.number.max(1), self.line(), offset)
    }

    #[inline]
    pub(crate) fn next_line(&mut self) -> Result<Option<&[u8]>> {
        let found = self.advance_in_buffer() || self.advance_by_reading()?;
        Ok(found.then(|| self.line()))
    }

    /// Moves to the next line if that needs no waiting for the stream.
    #[inline]
    pub(crate) fn advance_in_buffer(&mut self) -> bool {
        self.advance_from(self.pending.start)
    }

    /// Moves to the next line if it ends within the next 64 bytes, all of which
    /// are at hand. Gives those bytes and the length of the line.
    #[inline(always)]
    pub(crate) fn advance_short(&mut self) -> Option<(&[u8; 64], usize)> {
        let start = self.pending.start;
        let bytes = self.buffer.get(self.pending.clone())?.first_chunk()?;
        let half = |n: usize| {
            let half = u8x32::from_array(bytes.as_chunks().0[n]);
            u64::from(half.simd_eq(u8x32::splat(b'\n')).to_bitmask()) << (32 * n)
        };
        let ends = NonZero::new(half(0)).or_else(|| NonZero::new(half(1)))?;
        let end = ends.trailing_zeros() as usize;
        let length = end - usize::from(bytes[end.saturating_sub(1)] == b'\r');
        self.current = start..start + length;
        self.pending.start += end + 1;
        self.number += 1;
        Some((bytes, length))
    }

    #[inline]
    fn advance_from(&mut self, unsearched: usize) -> bool {
        let Some(n) = memchr::memchr(b'\n', &self.buffer[unsearched..self.pending.end]) else {
            return false;
        };
        let (start, end) = (self.pending.start, unsearched + n);
        let carriage_return = end > start && self.buffer[end - 1] == b'\r';
        self.current = start..end - usize::from(carriage_return);
        self.pending.start = end + 1;
        self.number += 1;
        true
    }

    /// Moves to the next line, if any, after [`Self::advance_in_buffer`] has failed.
    #[cold]
    pub(crate) fn advance_by_reading(&mut self) -> Result<bool> {
        // The current line moves too, so that it outlives the end of the input.
        let dropped = self.current.start;
        self.buffer.copy_within(dropped..self.pending.end, 0);
        self.current = 0..self.current.end - dropped;
        self.pending = self.pending.start - dropped..self.pending.end - dropped;
        while !self.ended {
            let filled = self.pending.end;
            let room = if filled == 0 { FIRST_BLOCK } else { BLOCK };
            if self.buffer.len() < filled + room {
                self.buffer.resize(filled + room, 0);
            }
            let count = self.input.read(&mut self.buffer[filled..])?;
            self.ended = count == 0;
            self.pending.end += count;
            if self.advance_from(filled) {
                return Ok(true);
            }
        }
        if self.pending.is_empty() {
            return Ok(false);
        }
        self.current = self.pending.clone();
        self.pending.start = self.pending.end;
        self.number += 1;
        Ok(true)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lines_of_any_length_cross_the_blocks() {
        let mut random = fastrand::Rng::with_seed(1);
        let lines: Vec<_> = (0..300)
            .map(|n| "x".repeat(random.usize(..if n % 50 == 0 { 3 * BLOCK } else { 999 })))
            .collect();
        let text = lines.join("\r\n") + "\r\n";
        let mut reader = LineReader::new(Input::new("t", text.as_bytes()));
        for line in &lines {
            assert_eq!(reader.next_line().unwrap(), Some(line.as_bytes()));
        }
        assert_eq!(reader.next_line().unwrap(), None);
        assert_eq!(
            (reader.number(), reader.line()),
            (300, lines[299].as_bytes())
        );
    }

    #[test]
    fn short_lines_are_the_same_by_either_way_of_reading() {
        let mut random = fastrand::Rng::with_seed(1);
        let lines: Vec<_> = (0..5000).map(|_| "x".repeat(random.usize(..80))).collect();
        let ended = |line: &String| format!("{line}{}", ["\n", "\r\n"][random.usize(..2)]);
        let text: String = lines.iter().map(ended).collect();
        let mut reader = LineReader::new(Input::new("t", text.as_bytes()));
        let mut short = 0;
        for (number, line) in (1..).zip(&lines) {
            if let Some((bytes, length)) = reader.advance_short() {
                assert_eq!(&bytes[..length], line.as_bytes());
                short += 1;
            } else {
                reader.next_line().unwrap();
            }
            assert_eq!((reader.number(), reader.line()), (number, line.as_bytes()));
        }
        assert!(short > lines.len() / 2);
    }
}
