//! Channel 1: several inputs read as one.

use std::collections::VecDeque;

use crate::source::{Input, LineReader, Location, Result};

#[derive(Default)]
pub(super) struct Stream<'a> {
    /// The input that gave the latest line, or else the first one.
    current: Option<LineReader<'a>>,
    waiting: VecDeque<Waiting<'a>>,
}

enum Waiting<'a> {
    /// It has no buffers yet, for there may be very many.
    Unread(Input<'a>),
    Interrupted(LineReader<'a>),
}

impl<'a> Stream<'a> {
    pub(super) fn push_front(&mut self, input: Input<'a>) {
        if let Some(lines) = self.current.take() {
            self.waiting.push_front(Waiting::Interrupted(lines));
        }
        self.waiting.push_front(Waiting::Unread(input));
    }

    pub(super) fn push_back(&mut self, input: Input<'a>) {
        self.waiting.push_back(Waiting::Unread(input));
    }

    #[inline]
    pub(super) fn line(&self) -> &[u8] {
        self.current.as_ref().map_or(&[], LineReader::line)
    }

    pub(super) fn unread_bytes(&self) -> u64 {
        let waiting = self.waiting.iter().map(|each| match each {
            Waiting::Unread(input) => input.length().unwrap_or(0),
            Waiting::Interrupted(lines) => lines.unread_bytes(),
        });
        waiting
            .chain(self.current.as_ref().map(LineReader::unread_bytes))
            .sum()
    }

    pub(super) fn location(&self) -> Option<Location> {
        self.current.as_ref().map(|lines| lines.locate(0))
    }

    pub(super) fn position(&self) -> Option<(&str, usize)> {
        self.current
            .as_ref()
            .map(|lines| (lines.name(), lines.number()))
    }

    #[inline]
    pub(super) fn advance_in_buffer(&mut self) -> bool {
        self.current
            .as_mut()
            .is_some_and(LineReader::advance_in_buffer)
    }

    #[inline(always)]
    pub(super) fn advance_short(&mut self) -> Option<(&[u8; 64], usize)> {
        self.current.as_mut()?.advance_short()
    }

    #[cold]
    pub(super) fn advance_by_reading(&mut self) -> Result<bool> {
        if let Some(lines) = &mut self.current
            && lines.advance_by_reading()?
        {
            return Ok(true);
        }
        while let Some(next) = self.waiting.pop_front() {
            let mut lines = match next {
                Waiting::Unread(input) => LineReader::new(input),
                Waiting::Interrupted(lines) => lines,
            };
            if lines.next_line()?.is_some() {
                self.current = Some(lines);
                return Ok(true);
            }
            // If all are empty, an error still has a file to name.
            self.current.get_or_insert(lines);
        }
        Ok(false)
    }
}
