//! The text being edited, as a gap buffer with free space at its two ends as well.
//!
//! The gap moves only when the text is changed. Reading and searching work on the two
//! halves, so a macro that scans at one end and inserts at the other stays linear. An edit
//! near an end shifts the text between it and that end, and leaves the gap where it is, so
//! edits that alternate between the ends stay linear too.

use std::ops::Range;

use super::class::LINE_ENDS;
use super::fault::Step;
use super::memory::Memory;

/// `bytes` holds free space, the front half, the gap and the back half. Its spare capacity
/// is the free space at the end.
pub(super) struct Buffer {
    bytes: Vec<u8>,
    /// The length of the front half.
    split: usize,
    /// What is added to a position in the front half, and in the back half, to index `bytes`.
    front_offset: usize,
    back_offset: usize,
    /// The bytes that edits have shifted at the ends since the gap last moved.
    shifted: usize,
    memory: Memory,
}

/// The free space that an edit uses.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Space {
    Start,
    Gap,
    End,
}

impl Buffer {
    pub(super) fn new(memory: Memory) -> Self {
        Self {
            bytes: Vec::new(),
            split: 0,
            front_offset: 0,
            back_offset: 0,
            shifted: 0,
            memory,
        }
    }

    #[inline]
    pub(super) fn len(&self) -> usize {
        self.bytes.len() - self.back_offset
    }

    #[inline]
    pub(super) fn get(&self, position: usize) -> Option<u8> {
        let index = match position < self.split {
            true => position + self.front_offset,
            false => position.checked_add(self.back_offset)?,
        };
        self.bytes.get(index).copied()
    }

    /// The parts of `range` before and after the gap.
    #[inline]
    pub(super) fn halves(&self, Range { start, end }: Range<usize>) -> [&[u8]; 2] {
        let split = self.split;
        [
            &self.bytes[self.front_offset..][start.min(split)..end.min(split)],
            &self.bytes[self.back_offset..][start.max(split)..end.max(split)],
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
        let length = text.len();
        self.memory.charge(length)?;
        let space = self.space_for(position..position);
        if self.free(space) < length {
            self.grow(space, length);
        }
        match space {
            Space::Start => {
                let old = self.front_offset;
                self.bytes.copy_within(old..old + position, old - length);
                self.front_offset -= length;
            }
            Space::Gap => self.move_gap(position),
            Space::End => {
                let (index, size) = (self.back_offset + position, self.bytes.len());
                self.bytes.resize(size + length, 0);
                self.bytes.copy_within(index..size, index + length);
                self.bytes[index..][..length].copy_from_slice(text);
                return Ok(());
            }
        }
        self.bytes[self.front_offset + position..][..length].copy_from_slice(text);
        self.split += length;
        self.back_offset -= length;
        Ok(())
    }

    pub(super) fn delete(&mut self, range: Range<usize>) {
        let Range { start, end } = range;
        match self.space_for(range) {
            Space::Start => {
                let old = self.front_offset;
                self.front_offset += end - start;
                self.bytes.copy_within(old..old + start, self.front_offset);
                self.split -= end - start;
                self.back_offset += end - start;
            }
            Space::Gap => {
                // Only text that stays is moved.
                self.move_gap(self.split.clamp(start, end));
                self.split = start;
                self.back_offset += end - start;
            }
            Space::End => drop(
                self.bytes
                    .drain(self.back_offset + start..self.back_offset + end),
            ),
        }
        self.memory.release(end - start);
    }

    pub(super) fn into_text(mut self) -> Vec<u8> {
        self.bytes
            .drain(self.front_offset + self.split..self.back_offset + self.split);
        self.bytes.drain(..self.front_offset);
        self.bytes
    }

    /// Uses an end until that has cost as much as moving the gap would. So no series of edits
    /// moves over twice the bytes that it would with the gap alone.
    #[inline]
    fn space_for(&mut self, Range { start, end }: Range<usize>) -> Space {
        let (space, to_end, to_gap) = if end < self.split {
            (Space::Start, start, self.split - end)
        } else if start > self.split {
            (Space::End, self.len() - end, start - self.split)
        } else {
            return Space::Gap;
        };
        self.shifted += to_end;
        if self.shifted < to_gap {
            return space;
        }
        self.shifted = 0;
        Space::Gap
    }

    #[inline]
    fn free(&self, space: Space) -> usize {
        match space {
            Space::Start => self.front_offset,
            Space::Gap => self.back_offset - self.front_offset,
            Space::End => self.bytes.capacity() - self.bytes.len(),
        }
    }

    fn move_gap(&mut self, position: usize) {
        let (split, front, back) = (self.split, self.front_offset, self.back_offset);
        if position < split {
            self.bytes
                .copy_within(front + position..front + split, back + position);
        } else if position > split {
            self.bytes
                .copy_within(back + split..back + position, front + split);
        }
        self.split = position;
    }

    /// Makes one space hold `length` bytes and more, and trims what deletions left in the others.
    #[cold]
    fn grow(&mut self, wanted: Space, length: usize) {
        let (len, split) = (self.len(), self.split);
        let slack = len / 4 + 64;
        let [start, gap, end] =
            [Space::Start, Space::Gap, Space::End].map(|space| match space == wanted {
                true => length + slack,
                false => self.free(space).min(slack),
            });
        let size = start + gap + len;
        self.bytes
            .reserve_exact((size + end).saturating_sub(self.bytes.len()));
        self.bytes.resize(size.max(self.bytes.len()), 0);
        let mut moves = [
            (0..split, self.front_offset, start),
            (split..len, self.back_offset, start + gap),
        ];
        if start > self.front_offset {
            // The front half may land where the back half still is.
            moves.reverse();
        }
        for (half, old, new) in moves.into_iter().filter(|(_, old, new)| old != new) {
            self.bytes
                .copy_within(old + half.start..old + half.end, new + half.start);
        }
        self.bytes.truncate(size);
        (self.front_offset, self.back_offset) = (start, start + gap);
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
            let near = random.usize(..=model.len().min(9));
            let start = [near, random.usize(..=model.len()), model.len() - near][random.usize(..3)];
            let most = if random.u8(..20) == 0 {
                model.len()
            } else {
                model.len().min(start + 90)
            };
            let range = start..random.usize(start..=most);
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

    fn filled(length: usize) -> Buffer {
        let mut buffer = Buffer::new(Memory::new(1 << 20));
        buffer.insert(0, &vec![b'x'; length]).unwrap();
        buffer
    }

    #[test]
    fn edits_at_alternate_ends_leave_the_gap_where_it_is() {
        let mut buffer = filled(10_000);
        buffer.insert(5000, b"").unwrap();
        for _ in 0..1000 {
            buffer.insert(0, b"ab").unwrap();
            assert_eq!(buffer.len() - buffer.split, buffer.len() / 2 - 1);
            buffer.insert(buffer.len(), b"cd").unwrap();
            buffer.delete(0..1);
            buffer.delete(buffer.len() - 1..buffer.len());
            assert_eq!(buffer.split, buffer.len() / 2);
        }
    }

    #[test]
    fn repeated_edits_near_an_end_bring_the_gap_there() {
        let mut buffer = filled(10_000);
        for position in 100..200 {
            buffer.insert(position, b"a").unwrap();
        }
        assert_eq!(buffer.split, 200);
    }

    #[test]
    fn a_queue_uses_its_free_space_again() {
        let mut buffer = filled(1000);
        for _ in 0..100_000 {
            buffer.delete(0..3);
            buffer.insert(buffer.len(), b"abc").unwrap();
        }
        assert!(buffer.bytes.capacity() < 4000);
    }
}
