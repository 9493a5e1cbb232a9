//! Moving pages and lines between the open files and the buffer.

use std::ops::Range;

use super::state::Engine;
use super::streams::peek;
use crate::teco::class::FORM_FEED;
use crate::teco::fault::{ErrorCode, Step};
use crate::teco::flags::Bit;
use crate::teco::value::Arguments;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Unit {
    Page,
    Line,
}

/// What has ended a read.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Ending {
    FormFeed,
    LineFeed,
    File,
}

impl Engine<'_> {
    /// Appends a page or a line to the buffer.
    fn read(&mut self, unit: Unit) -> Step<Ending> {
        let has_pages = !self.flags.has(Bit::ORDINARY_FORM_FEED);
        let input = self.files.input();
        let reader = input.reader.as_mut().ok_or(ErrorCode::Nfi)?;
        if input.at_end {
            return Ok(Ending::File);
        }
        while let piece @ [_, ..] = peek(reader)? {
            let end = match (unit, has_pages) {
                (Unit::Page, true) => memchr::memchr(FORM_FEED, piece),
                (Unit::Page, false) => None,
                (Unit::Line, true) => memchr::memchr2(FORM_FEED, b'\n', piece),
                (Unit::Line, false) => memchr::memchr(b'\n', piece),
            };
            let (kept, consumed, ending) = match end {
                Some(at) if piece[at] == FORM_FEED => (at, at + 1, Some(Ending::FormFeed)),
                Some(at) => (at + 1, at + 1, Some(Ending::LineFeed)),
                None => (piece.len(), piece.len(), None),
            };
            self.buffer.insert(self.buffer.len(), &piece[..kept])?;
            reader.consume(consumed);
            if let Some(ending) = ending {
                return Ok(ending);
            }
        }
        Ok(Ending::File)
    }

    /// Appends a page to the buffer. False means that the input had ended already.
    #[inline(never)]
    pub(super) fn append_page(&mut self) -> Step<bool> {
        let ending = self.read(Unit::Page)?;
        self.files.at_form_feed = ending == Ending::FormFeed;
        Ok(!std::mem::replace(
            &mut self.files.input().at_end,
            ending == Ending::File,
        ))
    }

    /// `n:A`. False means that the input has no byte left for one of the lines.
    pub(super) fn append_lines(&mut self, count: i64) -> Step<bool> {
        if count < 1 {
            return Err(ErrorCode::Ipa.into());
        }
        for _ in 0..count {
            let old_length = self.buffer.len();
            let ending = self.read(Unit::Line)?;
            if ending == Ending::File && self.buffer.len() == old_length {
                self.files.input().at_end = true;
                return Ok(false);
            }
            self.files.at_form_feed = ending == Ending::FormFeed;
        }
        Ok(true)
    }

    /// `Y` and `EY`
    pub(super) fn yank(&mut self, is_protected: bool) -> Step<bool> {
        let would_lose_text = self.files.output().is_some() && self.buffer.len() > 0;
        if would_lose_text && is_protected && !self.flags.has(Bit::UNPROTECTED_YANK) {
            return Err(ErrorCode::Yca.into());
        }
        self.empty_buffer();
        self.append_page()
    }

    /// `P`
    pub(super) fn page(&mut self, (m, n): Arguments) -> Step<bool> {
        if m.is_some() {
            return self.write_pages((m, n)).map(|()| true);
        }
        for _ in 0..n.unwrap_or(1) {
            if !self.turn_page()? {
                return Ok(false);
            }
        }
        Ok(n.unwrap_or(1) > 0 || !self.files.input().at_end)
    }

    /// `PW`
    pub(super) fn write_pages(&mut self, (m, n): Arguments) -> Step {
        if m.is_some() {
            return self.write(self.range((m, n))?, false);
        }
        for _ in 0..n.unwrap_or(1) {
            self.check_steps()?;
            self.steps += 1;
            self.write(0..self.buffer.len(), true)?;
        }
        Ok(())
    }

    /// Writes the buffer, and reads the next page in its place.
    pub(super) fn turn_page(&mut self) -> Step<bool> {
        self.write_out_buffer()?;
        self.append_page()
    }

    fn write_out_buffer(&mut self) -> Step {
        self.write(0..self.buffer.len(), self.files.at_form_feed)?;
        self.empty_buffer();
        Ok(())
    }

    fn write(&mut self, range: Range<usize>, with_form_feed: bool) -> Step {
        let output = self.files.open_output()?;
        let [front, back] = self.buffer.halves(range);
        let end: &[u8] = if with_form_feed { &[FORM_FEED] } else { &[] };
        [front, back, end]
            .into_iter()
            .try_for_each(|piece| output.write(piece))
    }

    /// `EC`
    pub(super) fn finish_files(&mut self) -> Step {
        if self.files.output().is_some() {
            self.write_out_buffer()?;
            let input = self.files.input();
            if let Some(mut reader) = input.reader.take().filter(|_| !input.at_end) {
                while let piece @ [_, ..] = peek(&mut reader)? {
                    let count = piece.len();
                    self.files.open_output()?.write(piece)?;
                    reader.consume(count);
                }
                self.files.input().at_end = true;
                self.files.at_form_feed = false;
            }
        }
        self.files.close_all()
    }
}
