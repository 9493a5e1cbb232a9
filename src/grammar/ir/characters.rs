//! Characters beyond ASCII: sets of them, and their cases.

use std::ops::RangeInclusive;
use std::sync::Arc;

use regex_syntax::hir::{ClassUnicode, ClassUnicodeRange};

use crate::source::ByteSet;

/// A set of characters above U+007F, as ranges in order that do not touch.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Wide(Arc<[RangeInclusive<char>]>);

impl Wide {
    /// The bytes with which such characters begin.
    pub const LEADS: RangeInclusive<u8> = 0xC2..=0xF4;

    /// The members of `class` that are not ASCII, if it has any.
    pub fn of(class: &ClassUnicode) -> Option<Self> {
        let mut ranges: Vec<RangeInclusive<char>> = Vec::new();
        for range in class.iter().filter(|range| !range.end().is_ascii()) {
            match ranges.last_mut() {
                Some(last) if (*last.end(), range.start()) == ('\u{D7FF}', '\u{E000}') => {
                    *last = *last.start()..=range.end();
                }
                _ => ranges.push(range.start().max('\u{80}')..=range.end()),
            }
        }
        (!ranges.is_empty()).then(|| Self(ranges.into()))
    }

    pub fn ranges(&self) -> &[RangeInclusive<char>] {
        &self.0
    }

    pub fn is_everything(&self) -> bool {
        *self.0 == ['\u{80}'..=char::MAX]
    }

    pub fn contains(&self, character: char) -> bool {
        let index = self.0.partition_point(|range| *range.end() < character);
        (self.0.get(index)).is_some_and(|range| range.contains(&character))
    }

    /// Holds the first byte of every member.
    pub fn first_bytes(&self) -> ByteSet {
        let lead = |character: &char| character.encode_utf8(&mut [0; 4]).as_bytes()[0];
        ByteSet::of((self.0.iter()).flat_map(|range| lead(range.start())..=lead(range.end())))
    }
}

/// The character that `bytes` begin with, if it is well-formed UTF-8.
pub(crate) fn first_character(bytes: &[u8]) -> Option<char> {
    let chunk = bytes[..bytes.len().min(4)].utf8_chunks().next()?;
    chunk.valid().chars().next()
}

/// All that Unicode's simple case folding makes equal to `character`, itself included.
pub(crate) fn case_variants(character: char) -> ClassUnicode {
    let mut class = ClassUnicode::new([ClassUnicodeRange::new(character, character)]);
    class.case_fold_simple();
    class
}

/// The least of a character's case variants, which stands for them all.
pub(crate) fn fold(character: char) -> char {
    match character.is_ascii() {
        true => character.to_ascii_uppercase(),
        false => case_variants(character).ranges()[0].start(),
    }
}
