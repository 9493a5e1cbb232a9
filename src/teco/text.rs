//! The text of a register, which its copies on the push-down stack share.
//!
//! A text is only ever appended to or replaced. So it is a chain of immutable chunks, which
//! copies have in common, and then a tail of its own, to which appending is a plain push.

use std::borrow::Cow;
use std::iter;
use std::rc::Rc;

use super::fault::Step;
use super::memory::Memory;

/// A tail up to this long is cheaper to copy than to share.
const LONGEST_COPIED: usize = 256;

/// A chunk is over twice as long as the one after it, so a chain has fewer than 64.
struct Chunk {
    before: Option<Rc<Chunk>>,
    /// The length of the chunks before it.
    start: usize,
    bytes: Vec<u8>,
    memory: Memory,
}

impl Drop for Chunk {
    fn drop(&mut self) {
        self.memory.release(self.bytes.len());
    }
}

/// Its holder calls [`Self::release`] in place of dropping it during a run.
#[derive(Default)]
pub(super) struct Text {
    last: Option<Rc<Chunk>>,
    tail: Vec<u8>,
}

impl Text {
    #[inline]
    fn shared_len(&self) -> usize {
        self.last
            .as_ref()
            .map_or(0, |last| last.start + last.bytes.len())
    }

    #[inline]
    pub(super) fn len(&self) -> usize {
        self.shared_len() + self.tail.len()
    }

    /// Each piece after its position, from the last to the first.
    fn pieces(&self) -> impl Iterator<Item = (usize, &[u8])> {
        let chunks = iter::successors(self.last.as_deref(), |chunk| chunk.before.as_deref());
        iter::once((self.shared_len(), &self.tail[..]))
            .chain(chunks.map(|chunk| (chunk.start, &chunk.bytes[..])))
    }

    pub(super) fn get(&self, index: usize) -> Option<u8> {
        let (start, bytes) = self.pieces().find(|&(start, _)| start <= index)?;
        bytes.get(index - start).copied()
    }

    pub(super) fn bytes(&self) -> Cow<'_, [u8]> {
        match &self.last {
            None => Cow::Borrowed(&self.tail),
            Some(only) if only.bytes.len() == self.len() => Cow::Borrowed(&only.bytes),
            Some(_) => {
                let mut whole = vec![0; self.len()];
                for (start, bytes) in self.pieces() {
                    whole[start..][..bytes.len()].copy_from_slice(bytes);
                }
                Cow::Owned(whole)
            }
        }
    }

    /// The caller has charged for the bytes.
    #[inline(always)]
    pub(super) fn append(&mut self, bytes: &[u8]) {
        match bytes {
            [byte] => self.tail.push(*byte),
            _ => self.tail.extend_from_slice(bytes),
        }
    }

    /// A copy, which has all but a short tail in common with this text.
    #[inline]
    pub(super) fn share(&mut self, memory: &Memory) -> Step<Self> {
        if self.tail.len() > LONGEST_COPIED {
            self.freeze_tail(memory)?;
        }
        memory.charge(self.tail.len())?;
        Ok(Self {
            last: self.last.clone(),
            tail: self.tail.clone(),
        })
    }

    /// Makes the tail a chunk, merged with those before it that are not much longer.
    #[cold]
    fn freeze_tail(&mut self, memory: &Memory) -> Step {
        let mut bytes = std::mem::take(&mut self.tail);
        while let Some(last) = self
            .last
            .take_if(|last| last.bytes.len() / 2 <= bytes.len())
        {
            memory.charge(last.bytes.len())?;
            bytes = [&last.bytes[..], &bytes].concat();
            self.last = last.before.clone();
        }
        self.last = Some(Rc::new(Chunk {
            start: self.shared_len(),
            before: self.last.take(),
            bytes,
            memory: memory.clone(),
        }));
        Ok(())
    }

    #[inline]
    pub(super) fn release(self, memory: &Memory) {
        memory.release(self.tail.len());
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn copies_that_grow_apart_agree_with_plain_vectors_and_release_all_memory() {
        const LIMIT: usize = 1 << 24;
        let (mut random, memory) = (fastrand::Rng::with_seed(1), Memory::new(LIMIT));
        let mut texts: [(Text, Vec<u8>); 4] = Default::default();
        for _ in 0..2000 {
            let (text, model) = &mut texts[random.usize(..4)];
            let more: Vec<_> = (0..random.usize(..400)).map(|_| random.u8(..)).collect();
            memory.charge(more.len()).unwrap();
            text.append(&more);
            model.extend(more);
            let index = random.usize(..model.len() + 2);
            assert_eq!(text.get(index), model.get(index).copied());
            assert!(text.len() == model.len() && *text.bytes() == **model);
            assert!(text.pieces().count() < 14);
            let copy = (text.share(&memory).unwrap(), model.clone());
            let (old, _) = std::mem::replace(&mut texts[random.usize(..4)], copy);
            old.release(&memory);
        }
        for (text, _) in texts {
            text.release(&memory);
        }
        assert!(memory.check(LIMIT).is_ok() && memory.check(LIMIT + 1).is_err());
    }
}
