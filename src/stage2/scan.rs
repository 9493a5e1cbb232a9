//! Searching text sixteen bytes at a time.
//!
//! Whole blocks are read, so a text must go on for a block past the end that is given, and
//! be at least two blocks long.

use std::num::NonZero;

use wide::u8x16;

use super::syntax::Flags;
use crate::source::ByteSet;

pub(super) const BLOCK: usize = 16;

/// With more characters than this to stop at, a text is read one at a time.
const MOST_COMPARED: usize = 12;

#[inline(always)]
pub(super) fn block(text: &[u8], at: usize) -> u8x16 {
    u8x16::from_array(
        text[at..at + BLOCK]
            .try_into()
            .expect("the slice is one block long"),
    )
}

/// Bit n is set if byte n of the two blocks is the same.
#[inline(always)]
pub(super) fn agreement(one: u8x16, other: u8x16) -> u32 {
    one.simd_eq(other).to_bitmask()
}

/// The first place from `at` that `hits` marks, or `end`.
#[inline(always)]
fn first(text: &[u8], mut at: usize, end: usize, hits: impl Fn(u8x16) -> u32) -> usize {
    loop {
        let found = hits(block(text, at));
        if found != 0 {
            return end.min(at + found.trailing_zeros() as usize);
        }
        at += BLOCK;
        if at >= end {
            return end;
        }
    }
}

/// The place of the first `byte` among the first `length` of `line`, or `length`.
#[inline(always)]
pub(super) fn find(byte: u8x16, line: &[u8], length: usize) -> usize {
    let head = &line[..2 * BLOCK];
    let hits = agreement(block(head, 0), byte) | agreement(block(head, BLOCK), byte) << BLOCK;
    match hits {
        0 if length <= head.len() => length,
        0 => first(line, head.len(), length, |block| agreement(block, byte)),
        _ => length.min(hits.trailing_zeros() as usize),
    }
}

/// The part of [`Stops`] that one comparison of a block can test.
#[derive(Clone)]
pub(super) struct Prefilter {
    open: u8x16,
    close: u8x16,
    /// The characters besides the parentheses, if there are at most two.
    few: [u8x16; 2],
    /// The bit of the first place that the prefilter cannot vouch for.
    cutoff: NonZero<u32>,
}

impl Prefilter {
    #[inline(always)]
    fn hits(&self, block: u8x16) -> u32 {
        let parentheses = block.simd_eq(self.open) | block.simd_eq(self.close);
        (parentheses | block.simd_eq(self.few[0]) | block.simd_eq(self.few[1])).to_bitmask()
    }

    /// How many characters of a block a parameter is sure to grow over.
    #[inline(always)]
    pub(super) fn skip(&self, block: u8x16) -> usize {
        (self.cutoff | self.hits(block)).trailing_zeros() as usize
    }

    /// Whether a parameter is sure to grow from `at` to `end`.
    #[inline(always)]
    pub(super) fn covers(&self, text: &[u8], at: usize, end: usize) -> bool {
        at + self.skip(block(text, at)) >= end
    }
}

/// The characters at which a growing parameter has to stop and look.
pub(super) struct Stops {
    prefilter: Prefilter,
    characters: ByteSet,
    /// Those that the prefilter has no place for.
    more: Vec<u8x16>,
    parentheses: (u8, u8),
    pub(super) at_open: bool,
    pub(super) at_close: bool,
}

impl Stops {
    pub(super) fn new(characters: impl IntoIterator<Item = u8>, flags: &Flags) -> Self {
        let Flags { open, close, .. } = *flags;
        let mut stops = Self {
            prefilter: Prefilter {
                open: u8x16::splat(open),
                close: u8x16::splat(close),
                few: [u8x16::splat(open); 2],
                cutoff: const { NonZero::new(1 << BLOCK).unwrap() },
            },
            characters: ByteSet::EMPTY,
            more: Vec::new(),
            parentheses: (open, close),
            at_open: false,
            at_close: false,
        };
        let mut others = Vec::new();
        for character in characters {
            stops.at_open |= character == open;
            stops.at_close |= character == close;
            if character != open && character != close && !stops.characters.contains(character) {
                others.push(character);
            }
            stops.characters.insert(character);
        }
        for (lane, &character) in stops.prefilter.few.iter_mut().zip(&others) {
            *lane = u8x16::splat(character);
        }
        if others.len() > stops.prefilter.few.len() {
            stops.prefilter.cutoff = NonZero::<u32>::MIN;
            let more = others[stops.prefilter.few.len()..]
                .iter()
                .take(MOST_COMPARED + 1);
            stops.more = more.map(|&character| u8x16::splat(character)).collect();
        }
        stops
    }

    /// The characters, with a parenthesis only if it was among them.
    pub(super) fn characters(&self) -> ByteSet {
        self.characters
    }

    /// Grows a parameter from `at` until it comes to one of the characters, to a parenthesis
    /// that it cannot pass, or to `end`.
    #[inline(never)]
    pub(super) fn seek(&self, text: &[u8], mut at: usize, end: usize) -> usize {
        loop {
            at = self.find(text, at, end);
            let is_group = at < end && text[at] == self.parentheses.0 && !self.at_open;
            match is_group.then(|| self.group_end(text, at, end)).flatten() {
                Some(after) => at = after,
                None => return at,
            }
        }
    }

    /// The same, but faster where the prefilter is enough.
    #[inline(always)]
    pub(super) fn seek_nearby(&self, text: &[u8], at: usize, end: usize) -> usize {
        let block = block(text, at);
        let reach = self.prefilter.skip(block);
        let rechecks = self.prefilter.cutoff.get() | agreement(block, self.prefilter.open);
        match at + reach {
            far if far >= end => end,
            near if rechecks >> reach & 1 == 0 => near,
            doubtful => self.seek(text, doubtful, end),
        }
    }

    /// Whether a parameter grows all the way from `at` to `end`.
    #[inline(always)]
    pub(super) fn passes(&self, text: &[u8], at: usize, end: usize) -> bool {
        self.prefilter.covers(text, at, end) || self.seek(text, at, end) == end
    }

    pub(super) fn prefilter(&self) -> &Prefilter {
        &self.prefilter
    }

    #[inline(always)]
    fn find(&self, text: &[u8], at: usize, end: usize) -> usize {
        match self.more.len() {
            0 => first(text, at, end, |block| self.prefilter.hits(block)),
            _ => self.find_many(text, at, end),
        }
    }

    #[inline(never)]
    fn find_many(&self, text: &[u8], at: usize, end: usize) -> usize {
        if self.more.len() > MOST_COMPARED {
            let all = self.characters | ByteSet::of([self.parentheses.0, self.parentheses.1]);
            let found = text[at..end].iter().position(|&each| all.contains(each));
            return found.map_or(end, |distance| at + distance);
        }
        first(text, at, end, |block| {
            let more = self.more.iter().map(|&each| agreement(block, each));
            more.fold(self.prefilter.hits(block), |all, hits| all | hits)
        })
    }

    /// Grows a parameter over the one character or group at `at`, if it can.
    #[inline]
    pub(super) fn step(&self, text: &[u8], at: usize, end: usize) -> Option<usize> {
        match (at < end).then(|| text[at])? {
            character if character == self.parentheses.0 => self.group_end(text, at, end),
            character if character == self.parentheses.1 => None,
            _ => Some(at + 1),
        }
    }

    /// The place after the `)` that closes the `(` at `open`. If one character is both, the
    /// next closes it.
    #[inline]
    pub(super) fn group_end(&self, text: &[u8], open: usize, end: usize) -> Option<usize> {
        let (mut at, mut depth) = (open + 1, 1usize);
        while at < end {
            let block = block(text, at);
            let closes = agreement(block, self.prefilter.close);
            let mut both = closes | agreement(block, self.prefilter.open);
            while both != 0 {
                let lane = both.trailing_zeros();
                depth = depth + 1 - 2 * (closes >> lane & 1) as usize;
                if depth == 0 {
                    return Some(at + lane as usize + 1).filter(|&after| after <= end);
                }
                both &= both - 1;
            }
            at += BLOCK;
        }
        None
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn seeking_by_blocks_is_seeking_by_characters() {
        let flags = Flags::parse(b";'$#0").unwrap();
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..20_000 {
            let (length, count) = (random.usize(..60), random.usize(..7));
            let mut pick = |from: &[u8]| from[random.usize(..from.len())];
            let text: Vec<_> = (0..length + BLOCK)
                .map(|_| pick(b"xxxxxxxxxxxx(())abcde"))
                .collect();
            let characters: Vec<_> = (0..count).map(|_| pick(b"()abcde")).collect();

            let (mut depth, mut wanted) = (0, 0);
            for (at, character) in text[..length].iter().enumerate() {
                if depth == 0 && (characters.contains(character) || *character == b')') {
                    break;
                }
                depth += i32::from(*character == b'(') - i32::from(*character == b')');
                wanted = if depth == 0 { at + 1 } else { wanted };
            }
            let stops = Stops::new(characters.iter().copied(), &flags);
            assert_eq!(stops.passes(&text, 0, length), wanted == length);
            assert_eq!(
                [
                    stops.seek(&text, 0, length),
                    stops.seek_nearby(&text, 0, length)
                ],
                [wanted; 2],
                "{text:?} {characters:?}"
            );
        }
    }
}
