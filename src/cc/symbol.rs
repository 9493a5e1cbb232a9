//! The elementary symbols.

use super::ids::ClassId;
use crate::source::ByteSet;

/// A character, or one of the marks that stand among characters.
///
/// Its code is in the upper three bytes. The lowest is its key, by which tables are indexed:
/// each ASCII character has its own, all parameters have one, and the other characters share
/// the rest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Symbol(u32);

impl Symbol {
    /// Follows every line that is being recognised.
    pub(super) const END: Self = Self::coded(char::MAX as u32 + 1);
    /// In the text of a generated phrase: the text of its next component.
    pub(super) const COMPONENT: Self = Self::coded(char::MAX as u32 + 2);
    const FIRST_PARAMETER: u32 = char::MAX as u32 + 3;
    pub(super) const PARAMETER_KEY: u8 = u8::MAX;

    #[inline]
    const fn coded(code: u32) -> Self {
        Self(code << 8 | if code < 128 { code } else { 128 + code % 127 })
    }

    #[inline]
    pub(super) const fn of(character: char) -> Self {
        Self::coded(character as u32)
    }

    /// A parameter in an instruction. Its class is all that the recogniser needs to know.
    pub(super) fn parameter(class: ClassId) -> Self {
        Self((Self::FIRST_PARAMETER + class.0) << 8 | u32::from(Self::PARAMETER_KEY))
    }

    #[inline]
    pub(super) fn parameter_class(self) -> Option<ClassId> {
        self.code().checked_sub(Self::FIRST_PARAMETER).map(ClassId)
    }

    #[inline]
    pub(super) fn character(self) -> Option<char> {
        char::from_u32(self.code())
    }

    #[inline]
    pub(super) fn ascii(self) -> Option<u8> {
        Some(self.key()).filter(u8::is_ascii)
    }

    #[inline]
    pub(super) fn code(self) -> u32 {
        self.0 >> 8
    }

    #[inline]
    pub(super) fn key(self) -> u8 {
        self.0 as u8
    }

    /// The keys of the characters from `low` to `high`.
    pub(super) fn keys_between(low: Self, high: Self) -> ByteSet {
        // Any 256 neighbours have every key that the rest of them could.
        let codes = (low.code()..=high.code()).take(256);
        ByteSet::of(codes.map(|code| Self::coded(code).key()))
    }
}
