//! The text being edited, as a gap buffer.
//!
//! The gap moves only when the text is changed. Reading and searching work on the two
//! halves, so a macro that scans at one end and inserts at the other stays linear.

use std::ops::Range;

use super::class::LINE_ENDS;
use super::fault::Step;
use super::memory::Memory;

pub(super) struct Buffer {
    bytes: Vec<u8>,
    gap: Range<usize>,
    memory: Memory,
}

impl Buffer {
    pub(super) fn new(memory: Memory) -> Self {
        let (bytes, gap) = (Vec::new(), 0..0);
        Self { bytes, gap, memory }
    }

    #[inline]
    pub(super) fn len(&self) -> usize {
        self.bytes.len() - (self.gap.end - self.gap.start)
    }

    #[inline]
    pub(super) fn get(&self, position: usize) -> Option<u8> {
        let index = match position < self.gap.start {
            true => position,
            false => position.checked_add(self.gap.end - self.gap.start)?,
        };
        self.bytes.get(index).copied()
    }

    /// The parts of `range` before and after the gap.
    #[inline]
    pub(super) fn halves(&self, Range { start, end }: Range<usize>) -> [&[u8]; 2] {
        let split = self.gap.start;
        [
            &self.bytes[start.min(split)..end.min(split)],
            &self.bytes[self.gap.end..][start.saturating_sub(split)..end.saturating_sub(split)],
        ]
    }

    /// The first position in `range` that `find` picks out of a piece of the text.
    pub(super) fn first(
        &self,
        range: Range<usize>,
        find: impl Fn(&[u8]) -> Option<usize>,
    ) -> Option<usize> {
        let [front, back] = self.halves(range.clone());
        let found = find(front).or_else(|| Some(front.len() + find(back)?));
        Some(range.start + found?)
    }

    /// The same from the end, for a `find` that picks the last.
    pub(super) fn last(
        &self,
        range: Range<usize>,
        find: impl Fn(&[u8]) -> Option<usize>,
    ) -> Option<usize> {
        let [front, back] = self.halves(range.clone());
        let found = find(back)
            .map(|at| front.len() + at)
            .or_else(|| find(front));
        Some(range.start + found?)
    }

    /// The start of the line that is `lines` after the one holding `position`, or an end.
    pub(super) fn line_start(&self, mut position: usize, lines: i64) -> usize {
        let [a, b, c] = LINE_ENDS;
        if lines > 0 {
            for _ in 0..lines {
                match self.first(position..self.len(), |text| memchr::memchr3(a, b, c, text)) {
                    Some(end) => position = end + 1,
                    None => return self.len(),
                }
            }
            return position;
        }
        for _ in lines..=0 {
            match self.last(0..position, |text| memchr::memrchr3(a, b, c, text)) {
                Some(end) => position = end,
                None => return 0,
            }
        }
        position + 1
    }

    pub(super) fn insert(&mut self, position: usize, text: &[u8]) -> Step {
        self.memory.charge(text.len())?;
        if self.gap.len() < text.len() {
            self.widen_gap(text.len() + self.bytes.len() / 4 + 64);
        }
        self.move_gap(position);
        self.bytes[position..position + text.len()].copy_from_slice(text);
        self.gap.start += text.len();
        Ok(())
    }

    pub(super) fn delete(&mut self, range: Range<usize>) {
        // Only text that stays is moved.
        self.move_gap(self.gap.start.clamp(range.start, range.end));
        self.gap = range.start..self.gap.end + (range.end - self.gap.start);
        self.memory.release(range.len());
    }

    pub(super) fn into_text(mut self) -> Vec<u8> {
        self.bytes.drain(self.gap);
        self.bytes
    }

    fn move_gap(&mut self, position: usize) {
        let Range { start, end } = self.gap;
        let new_end = position + (end - start);
        if position < start {
            self.bytes.copy_within(position..start, new_end);
        } else if position > start {
            self.bytes.copy_within(end..new_end, start);
        }
        self.gap = position..new_end;
    }

    #[cold]
    fn widen_gap(&mut self, more: usize) {
        let size = self.bytes.len();
        self.bytes.reserve_exact(more);
        self.bytes.resize(size + more, 0);
        self.bytes
            .copy_within(self.gap.end..size, self.gap.end + more);
        self.gap.end += more;
    }
}

/// The range between two positions, in whichever order they are given.
pub(super) fn between(a: usize, b: usize) -> Range<usize> {
    a.min(b)..a.max(b)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn random_edits_agree_with_a_plain_vector() {
        let mut random = fastrand::Rng::with_seed(1);
        let (mut buffer, mut model) = (Buffer::new(Memory::new(1 << 20)), Vec::new());
        for _ in 0..5000 {
            let start = random.usize(..=model.len());
            let range = start..random.usize(start..=model.len());
            assert_eq!(buffer.halves(range.clone()).concat(), model[range.clone()]);
            assert_eq!(buffer.get(start), model.get(start).copied());
            let line = memchr::memrchr(b'\n', &model[..start]).map_or(0, |end| end + 1);
            assert_eq!(buffer.line_start(start, 0), line);
            let next = memchr::memchr(b'\n', &model[start..]).map(|end| start + end + 1);
            assert_eq!(buffer.line_start(start, 1), next.unwrap_or(model.len()));
            if random.u8(..4) == 0 {
                buffer.delete(range.clone());
                model.drain(range);
            } else {
                let text: Vec<_> = (0..random.u8(..90))
                    .map(|_| b"abcdefg\n"[random.usize(..8)])
                    .collect();
                buffer.insert(start, &text).unwrap();
                model.splice(start..start, text);
            }
        }
        assert_eq!(buffer.into_text(), model);
    }
}
