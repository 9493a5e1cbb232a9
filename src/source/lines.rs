//! Reading a stream line by line, in memory that only the longest line decides.

use std::num::NonZero;
use std::ops::Range;

use wide::u8x32;

use super::diagnostic::{Diagnostic, Location};
use super::encoding::refuse_bare_utf16;
use super::error::Result;
use super::input::{Form, Input};

const FIRST_BLOCK: usize = 8 * 1024;
const BLOCK: usize = 64 * 1024;

/// Ctrl-Z, with which CP/M and DOS mark the end of a text.
pub(super) const END_MARK: u8 = 0x1A;

/// The lines of an [`Input`], decoded, without their ends and without the padding after them.
///
/// A line ends in LF or CRLF, or in CR if the text has no LF at all. Such a text is held whole,
/// since only its end shows that. The text ends at a Ctrl-Z that begins a line.
/// `targets/shared/io.c` and `targets/wasm32/io.wat` follow the same rules.
pub(crate) struct LineReader<'a> {
    input: Input<'a>,
    buffer: Vec<u8>,
    /// The part of the buffer that has been read but not yet handed out.
    pending: Range<usize>,
    current: Range<usize>,
    number: usize,
    ended: bool,
    /// What has been read after the Ctrl-Z that ended the text, until it has been looked at.
    after_mark: Option<Vec<u8>>,
    is_altered: bool,
    bytes_read: u64,
}

impl<'a> LineReader<'a> {
    pub(crate) fn new(input: Input<'a>) -> Self {
        Self {
            input: input.text(),
            buffer: Vec::new(),
            pending: 0..0,
            current: 0..0,
            number: 0,
            ended: false,
            after_mark: None,
            is_altered: false,
            bytes_read: 0,
        }
    }

    pub(crate) fn name(&self) -> &str {
        self.input.name()
    }

    /// The number of the current line, from 1; 0 before the first.
    pub(crate) fn number(&self) -> usize {
        self.number
    }

    /// About how many bytes are known to be left. A pipe may bring any number more.
    pub(crate) fn unread_bytes(&self) -> u64 {
        let length = self.input.length().unwrap_or(0);
        length.saturating_sub(self.bytes_read) + self.pending.len() as u64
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
            self.bytes_read += count as u64;
            let mut unsearched = filled;
            if self.input.form != Form::Exact {
                if self.number == 0 && self.settle_first_line(filled)? {
                    unsearched = 0;
                }
                self.stop_at_end_mark(filled);
            }
            if self.advance_from(unsearched) {
                return Ok(true);
            }
        }
        let rest = &self.buffer[self.pending.clone()];
        if rest.iter().all(|&byte| byte == 0 || byte == END_MARK) {
            self.is_altered |= !rest.is_empty();
            self.warn_of_stale_text();
            return Ok(false);
        }
        self.current = self.pending.clone();
        self.pending.start = self.pending.end;
        self.number += 1;
        Ok(true)
    }

    /// Looks at the first line, which has grown from `filled` bytes. If that turns out to be the
    /// whole text, its CRs become LFs, and the result is true.
    fn settle_first_line(&mut self, filled: usize) -> Result<bool> {
        let text = &mut self.buffer[..self.pending.end];
        if self.input.form < Form::Declared {
            refuse_bare_utf16(self.input.name(), text)?;
        }
        let from = filled.saturating_sub(1);
        let end = memchr::memchr(b'\n', &text[from..]).map_or(text.len(), |n| from + n);
        let mut marks = memchr::memchr_iter(END_MARK, &text[from..end]).map(|n| from + n);
        let length = match marks.find(|&at| text[..at].ends_with(b"\r")) {
            Some(mark) => mark,
            None if self.ended => text.len(),
            None => return Ok(false),
        };
        let mut from = 0;
        while let Some(n) = memchr::memchr(b'\r', &text[from..length]) {
            from += n;
            text[from] = b'\n';
            self.is_altered = true;
        }
        Ok(true)
    }

    /// Ends the text at the first Ctrl-Z from `filled` on that begins a line.
    fn stop_at_end_mark(&mut self, filled: usize) {
        let text = &self.buffer[..self.pending.end];
        let mut marks = memchr::memchr_iter(END_MARK, &text[filled..]).map(|n| filled + n);
        if let Some(mark) = marks.find(|&at| at == self.pending.start || text[at - 1] == b'\n') {
            self.after_mark = Some(text[mark..].to_vec());
            (self.pending.end, self.ended, self.is_altered) = (mark, true, true);
        }
    }

    fn warn_of_stale_text(&mut self) {
        let (Some(mut rest), Some(warn)) = (self.after_mark.take(), self.input.warn) else {
            return;
        };
        let is_padding = |&byte: &u8| byte == 0 || byte == END_MARK || byte.is_ascii_whitespace();
        while rest.iter().all(is_padding) {
            rest.resize(FIRST_BLOCK, 0);
            match self.input.read(&mut rest) {
                Ok(0) => return,
                Ok(count) => rest.truncate(count),
                // What cannot be decoded is not padding.
                Err(_) => break,
            }
        }
        let warning =
            Diagnostic::warning("Ctrl-Z ends the file here, so the text after it is ignored");
        warn(&warning.at(Location::of_line(self.name(), self.number + 1)));
    }

    /// Whether padding has been dropped, or a CR taken for a line end.
    pub(super) fn is_altered(&self) -> bool {
        self.is_altered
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

    /// The rules, said plainly, for a text that is all at hand.
    fn model(text: &[u8]) -> Vec<Vec<u8>> {
        let first = text.split(|&byte| byte == b'\n').next().unwrap();
        let is_mac = first == text || first.windows(2).any(|pair| pair == b"\r\x1a");
        let end = if is_mac { b'\r' } else { b'\n' };
        let lines = text.split_inclusive(|&byte| byte == end);
        lines
            .take_while(|line| line[0] != END_MARK)
            .filter(|line| line.iter().any(|byte| ![0, END_MARK].contains(byte)))
            .map(|line| (line.strip_suffix(b"\r\n").or(line.strip_suffix(&[end]))).unwrap_or(line))
            .map(Vec::from)
            .collect()
    }

    #[test]
    fn line_ends_and_padding_do_not_depend_on_how_the_stream_is_cut() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..20_000 {
            let length = random.usize(..9);
            let text: Vec<u8> = (0..length)
                .map(|_| b"a\r\n\0\x1a"[random.usize(..5)])
                .collect();
            let (head, tail) = text.split_at(random.usize(..=length));
            let input = Input::new("t", std::io::Read::chain(head, tail));
            let mut reader = LineReader::new(input.in_form(Form::Declared));
            let lines = std::iter::from_fn(|| reader.next_line().unwrap().map(Vec::from));
            assert_eq!(lines.collect::<Vec<_>>(), model(&text), "{text:?}");
        }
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
