//! The part of the input that is in memory, and the places in it.

use std::time::Duration;

use memmap2::MmapMut;

use crate::grammar::job::View;
use crate::grammar::text::Text;
use crate::native::{END_BYTE, SLACK, large_pages};
use crate::source::{Error, Input, Location, Result};

/// How much input is kept on each side of a place, so that a message about it is the same
/// wherever the window begins and ends.
const MARGIN: usize = Location::REACH + 3;

/// A block has this much room before its bytes, for what is left of the window before it.
const HEADROOM: usize = 64 << 10;

/// Bytes of input, followed by `SLACK` of `END_BYTE`.
pub(super) struct Block {
    memory: MmapMut,
    start: usize,
    end: usize,
}

impl Block {
    pub fn new(bytes: usize) -> Result<Self> {
        let memory = large_pages(bytes.saturating_add(HEADROOM + SLACK))?;
        let mut block = Self {
            memory,
            start: 0,
            end: 0,
        };
        block.clear();
        Ok(block)
    }

    fn clear(&mut self) {
        (self.start, self.end) = (HEADROOM, HEADROOM);
        self.pad();
    }

    fn pad(&mut self) {
        self.memory[self.end..][..SLACK].fill(END_BYTE);
    }

    pub fn bytes(&self) -> &[u8] {
        &self.memory[self.start..self.end]
    }

    pub fn view(&self, is_final: bool) -> View<'_> {
        let padded = &self.memory[self.start..self.end + SLACK];
        View { padded, is_final }
    }

    pub fn line_ends(&self) -> usize {
        line_ends(self.bytes())
    }

    /// How many bytes it was made for.
    pub fn capacity(&self) -> usize {
        self.memory.len() - HEADROOM - SLACK
    }

    /// Makes room for so many more bytes.
    fn reserve(&mut self, more: usize) -> Result<()> {
        let length = self.bytes().len();
        if self.end + more + SLACK <= self.memory.len() {
            return Ok(());
        }
        if length + more + SLACK <= self.memory.len() {
            self.memory.copy_within(self.start..self.end, 0);
        } else {
            let mut larger = large_pages((length + more).saturating_mul(2) + SLACK)?;
            larger[..length].copy_from_slice(self.bytes());
            self.memory = larger;
        }
        (self.start, self.end) = (0, length);
        self.pad();
        Ok(())
    }

    fn extend(&mut self, bytes: &[u8]) -> Result<()> {
        self.reserve(bytes.len())?;
        self.memory[self.end..][..bytes.len()].copy_from_slice(bytes);
        self.end += bytes.len();
        self.pad();
        Ok(())
    }
}

fn line_ends(bytes: &[u8]) -> usize {
    bytecount::count(bytes, b'\n')
}

/// A stream that may have been read ahead of the window.
struct Feed<'a> {
    input: Input<'a>,
    /// The end, or a failure, that has been met.
    ending: Option<Result<()>>,
}

impl Feed<'_> {
    /// Appends up to `most` bytes. False at the end, and after a failure.
    fn read(&mut self, block: &mut Block, most: usize) -> bool {
        if self.ending.is_some() {
            return false;
        }
        let count = (block.reserve(most))
            .and_then(|()| self.input.read(&mut block.memory[block.end..][..most]));
        block.end += count.as_ref().map_or(0, |&count| count);
        block.pad();
        if !matches!(count, Ok(1..)) {
            self.ending = Some(count.map(drop));
        }
        self.ending.is_none()
    }
}

/// A place in the window whose line and column are known.
#[derive(Clone, Copy, Default)]
struct Landmark {
    offset: u64,
    /// The line ends before it.
    lines: usize,
    /// The characters between the last of those and it.
    columns: usize,
}

/// Places are offsets from the start of the whole input.
pub(crate) struct Window<'a> {
    feed: Feed<'a>,
    /// For a classic grammar, whose input has lost some of its white space.
    text: Option<&'a Text>,
    block: Block,
    is_final: bool,
    start: Landmark,
    /// The place last located. Messages mostly come in order, so counting goes on from there.
    recent: Landmark,
    /// The end of the last block that was appended, and the line ends before it.
    appended: Option<(u64, usize)>,
}

impl<'a> Window<'a> {
    pub fn new(input: Input<'a>) -> Result<Self> {
        Ok(Self {
            feed: Feed {
                input,
                ending: None,
            },
            text: None,
            block: Block::new(HEADROOM)?,
            is_final: false,
            start: Landmark::default(),
            recent: Landmark::default(),
            appended: None,
        })
    }

    pub fn of_text(text: &'a Text) -> Result<Self> {
        let input = Input::new(text.name(), text.bytes());
        Ok(Self {
            text: Some(text),
            ..Self::new(input)?
        })
    }

    pub(super) fn name(&self) -> &str {
        self.feed.input.name()
    }

    pub(super) fn view(&self) -> View<'_> {
        self.block.view(self.is_final)
    }

    pub(super) fn start(&self) -> u64 {
        self.start.offset
    }

    pub(super) fn end(&self) -> u64 {
        self.start() + self.block.bytes().len() as u64
    }

    pub(super) fn index(&self, offset: u64) -> usize {
        (offset - self.start()) as usize
    }

    /// Whether more input would come without waiting longer than `patience`.
    pub(super) fn is_ready(&mut self, patience: Duration) -> bool {
        self.feed.ending.is_none() && self.feed.input.is_ready(patience)
    }

    /// Appends up to `most` bytes, waiting for one if need be, or finds the end of the input.
    pub(super) fn read(&mut self, most: usize) -> Result<()> {
        if !self.feed.read(&mut self.block, most) {
            self.feed.ending.clone().transpose()?;
            self.is_final = true;
        }
        Ok(())
    }

    /// A long input goes straight into large pages.
    pub(super) fn read_all(&mut self) -> Result<()> {
        const LONG: usize = 32 << 20;
        while !self.is_final {
            let (length, room) = (
                self.block.bytes().len(),
                self.block.memory.len() - self.block.end - SLACK,
            );
            let expected = self
                .feed
                .input
                .length()
                .and_then(|bytes| usize::try_from(bytes).ok());
            match room {
                0 => self
                    .block
                    .reserve(expected.map_or(LONG, |all| all.saturating_sub(length) + 1))?,
                _ => self.read(room)?,
            }
        }
        Ok(())
    }

    /// Fills `block` with what follows all that has been read, as far as that needs no waiting.
    pub(super) fn read_ahead(&mut self, block: &mut Block) {
        block.clear();
        while let room @ 1.. = block.capacity() - block.bytes().len()
            && self.is_ready(Duration::ZERO)
        {
            self.feed.read(block, room);
        }
    }

    /// Appends the next of the blocks that were read ahead, whose line ends another thread
    /// may have counted, and gives one that is free.
    pub(super) fn append(&mut self, mut next: Block, line_ends: usize) -> Result<Block> {
        let end = self.end() + next.bytes().len() as u64;
        self.appended = Some((end, self.lines_before(self.end(), self.start) + line_ends));
        let tail = self.block.bytes();
        if tail.len() > next.start {
            self.block.extend(next.bytes())?;
            return Ok(next);
        }
        next.start -= tail.len();
        next.memory[next.start..][..tail.len()].copy_from_slice(tail);
        Ok(std::mem::replace(&mut self.block, next))
    }

    /// Lets go of the input before `offset`, but for its margin.
    pub(super) fn release(&mut self, offset: u64) {
        let dropped = self.index(offset).saturating_sub(MARGIN);
        self.start = self.landmark(self.start() + dropped as u64);
        self.recent = self.start;
        self.block.start += dropped;
    }

    fn landmark(&self, offset: u64) -> Landmark {
        let known = if self.recent.offset <= offset {
            self.recent
        } else {
            self.start
        };
        let between = &self.block.bytes()[self.index(known.offset)..self.index(offset)];
        let (columns, line) = match memchr::memrchr(b'\n', between) {
            Some(end) => (0, &between[end + 1..]),
            None => (known.columns, between),
        };
        Landmark {
            offset,
            lines: self.lines_before(offset, known),
            columns: columns + bytecount::num_chars(line),
        }
    }

    /// Counts on from `known`, or back from the end of the last block if that is nearer.
    fn lines_before(&self, offset: u64, known: Landmark) -> usize {
        let between = |from, to| line_ends(&self.block.bytes()[self.index(from)..self.index(to)]);
        match self.appended {
            Some((end, lines)) if end >= offset && end - offset <= offset - known.offset => {
                lines - between(offset, end)
            }
            _ => known.lines + between(known.offset, offset),
        }
    }

    /// As much of the line from `offset` on as a message can show, with its line end.
    /// `None` if that has yet to be read.
    pub(super) fn rest_of_line(&self, offset: u64) -> Option<&[u8]> {
        let rest = &self.block.bytes()[self.index(offset)..];
        let rest = &rest[..rest.len().min(MARGIN)];
        match memchr::memchr(b'\n', rest) {
            Some(end) => Some(&rest[..=end]),
            None => (self.is_final || rest.len() == MARGIN).then_some(rest),
        }
    }

    /// The end of the input counts as the end of its last line.
    pub(super) fn locate(&mut self, mut offset: u64) -> Location {
        if let Some(text) = self.text {
            return text.locate(offset as usize);
        }
        if self.is_final && offset == self.end() && self.block.bytes().ends_with(b"\n") {
            offset -= 1;
        }
        self.recent = self.landmark(offset);
        let (bytes, at) = (self.block.bytes(), self.index(offset));
        let (first, last) = (at.saturating_sub(MARGIN - 1), bytes.len().min(at + MARGIN));
        let start = memchr::memrchr(b'\n', &bytes[first..at]).map_or(first, |end| first + end + 1);
        let end = memchr::memchr(b'\n', &bytes[at..last]).map_or(last, |end| at + end);
        Location::new(
            self.name(),
            self.recent.lines + 1,
            &bytes[start..end],
            at - start,
        )
        .in_column(self.recent.columns + 1)
    }

    /// Places `error`, having read what that needs.
    pub(super) fn place(&mut self, error: Error, offset: u64) -> Error {
        while self.rest_of_line(offset).is_none() && self.read(MARGIN).is_ok() {}
        error.at(self.locate(offset))
    }
}
