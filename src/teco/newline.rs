//! Inside TECO a newline is CR LF; outside it is LF. This module converts between the two.

use std::io::Write;

use super::fault::first_character;
use crate::source::{Error, Input, Location, Result, Source};

/// Most files are small, so a reader starts with a small block and doubles it.
const FIRST_BLOCK: usize = 4 * 1024;
const BLOCK: usize = 32 * 1024;

/// Appends `text`, giving each LF its CR. `after_cr` says that a CR came just before `text`.
pub(super) fn append_with_cr(text: &[u8], after_cr: bool, result: &mut Vec<u8>) {
    let mut copied = 0;
    for at in memchr::memchr_iter(b'\n', text) {
        let has_cr = at.checked_sub(1).map_or(after_cr, |at| text[at] == b'\r');
        if !has_cr {
            result.extend_from_slice(&text[copied..at]);
            result.push(b'\r');
            copied = at;
        }
    }
    result.extend_from_slice(&text[copied..]);
}

/// Turns each CR LF into LF.
pub(super) fn drop_cr(text: &mut Vec<u8>) {
    let (mut kept, mut start, mut from) = (0, 0, 0);
    while let Some(found) = memchr::memchr(b'\n', &text[from..]) {
        let at = from + found;
        if found > 0 && text[at - 1] == b'\r' {
            text.copy_within(start..at - 1, kept);
            kept += at - 1 - start;
            start = at;
        }
        from = at + 1;
    }
    text.copy_within(start.., kept);
    text.truncate(kept + text.len() - start);
}

/// The place of the character that holds a byte, in a text whose newlines are CR LF.
pub(super) fn locate(name: &str, mut text: Vec<u8>, offset: usize) -> Location {
    let holds_it = |&start: &usize| start + first_character(&text[start..]).len() > offset;
    let offset = (offset.saturating_sub(3)..offset)
        .find(holds_it)
        .unwrap_or(offset);
    let before = &text[..text.len().min(offset + 1)];
    let offset = offset - memchr::memmem::find_iter(before, b"\r\n").count();
    drop_cr(&mut text);
    Source::verbatim(name, text).locate(offset)
}

/// Whether the newline rule applies to a stream.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Newlines {
    Converted,
    Kept,
}

/// Reads a stream with its newlines as CR LF.
pub(super) struct Reader<'a> {
    input: Input<'a>,
    newlines: Newlines,
    raw: Vec<u8>,
    block: Vec<u8>,
    consumed: usize,
}

impl<'a> Reader<'a> {
    pub(super) fn new(input: Input<'a>, newlines: Newlines) -> Self {
        Self {
            input,
            newlines,
            raw: Vec::new(),
            block: Vec::new(),
            consumed: 0,
        }
    }

    /// Whether [`Self::peek`] will go to the stream, and so may wait.
    pub(super) fn must_read(&self) -> bool {
        self.consumed == self.block.len()
    }

    /// The next bytes, of which there are none only at the end.
    pub(super) fn peek(&mut self) -> Result<&[u8]> {
        if self.must_read() {
            if self.block.len() >= self.raw.len() {
                self.raw
                    .resize((2 * self.raw.len()).clamp(FIRST_BLOCK, BLOCK), 0);
            }
            let count = self.input.read(&mut self.raw)?;
            let after_cr = self.block.last() == Some(&b'\r');
            self.block.clear();
            self.consumed = 0;
            match self.newlines {
                Newlines::Converted => {
                    append_with_cr(&self.raw[..count], after_cr, &mut self.block)
                }
                Newlines::Kept => self.block.extend_from_slice(&self.raw[..count]),
            }
        }
        Ok(&self.block[self.consumed..])
    }

    pub(super) fn consume(&mut self, count: usize) {
        self.consumed += count;
    }
}

/// Writes a stream with its newlines as LF, however it is cut into pieces.
pub(super) struct Writer<W> {
    output: W,
    newlines: Newlines,
    block: Vec<u8>,
}

impl<W: Write> Writer<W> {
    pub(super) fn new(output: W, newlines: Newlines) -> Self {
        let block = Vec::new();
        Self {
            output,
            newlines,
            block,
        }
    }

    pub(super) fn write(&mut self, bytes: &[u8]) -> Result<()> {
        for piece in bytes.chunks(BLOCK) {
            self.block.extend_from_slice(piece);
            if self.block.len() >= BLOCK {
                self.drain_so_far()?;
            }
        }
        Ok(())
    }

    /// Writes all but a last CR, which waits to see whether an LF follows.
    fn drain_so_far(&mut self) -> Result<()> {
        let held = self.block.pop_if(|byte| *byte == b'\r');
        self.drain()?;
        self.block.extend(held);
        Ok(())
    }

    fn drain(&mut self) -> Result<()> {
        if self.newlines == Newlines::Converted {
            drop_cr(&mut self.block);
        }
        let written = self.output.write_all(&self.block);
        self.block.clear();
        written.map_err(Error::writing)
    }

    /// Flushes a stream to which more may be written.
    pub(super) fn flush_so_far(&mut self) -> Result<()> {
        self.drain_so_far()?;
        self.output.flush().map_err(Error::writing)
    }

    pub(super) fn finish(mut self) -> Result<W> {
        self.drain()?;
        self.output.flush().map_err(Error::writing)?;
        Ok(self.output)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn random_text() -> String {
        let mut random = fastrand::Rng::with_seed(1);
        (0..20 * BLOCK)
            .map(|_| ['\r', '\n', 'x'][random.usize(..3)])
            .collect()
    }

    #[test]
    fn reading_converts_across_blocks() {
        let text = random_text();
        let mut reader = Reader::new(Input::new("t", text.as_bytes()), Newlines::Converted);
        let mut read: Vec<u8> = Vec::new();
        while let piece @ [_, ..] = reader.peek().unwrap() {
            let count = piece.len().min(999);
            read.extend(&piece[..count]);
            reader.consume(count);
        }
        assert!(read == text.replace("\r\n", "\n").replace('\n', "\r\n").as_bytes());
    }

    #[test]
    fn writing_converts_across_pieces() {
        let text = random_text();
        let mut writer = Writer::new(Vec::new(), Newlines::Converted);
        text.as_bytes()
            .chunks(7)
            .for_each(|piece| writer.write(piece).unwrap());
        assert!(writer.finish().unwrap() == text.replace("\r\n", "\n").as_bytes());
    }

    #[test]
    fn a_byte_inside_a_character_has_the_place_of_that_character() {
        let column = |offset| locate("t", "a“é".into(), offset).column();
        assert_eq!([0, 1, 2, 3, 4, 5, 6].map(column), [1, 2, 2, 2, 3, 3, 4]);
    }

    #[test]
    fn a_newline_belongs_to_the_line_it_ends() {
        let place = |offset| locate("t", b"ab\r\ncd\r\n".to_vec(), offset).to_string();
        assert_eq!(
            [2, 3, 4, 8].map(place),
            ["t:1:3", "t:1:3", "t:2:1", "t:2:3"]
        );
    }
}
