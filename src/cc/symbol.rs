//! The elementary symbols, and sets of them.

use super::grammar::ClassId;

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
}

/// The paper's "information words": a bit for each symbol that a phrase may start with.
///
/// A set may hold more than was put in, which only costs a vain trial. Every set holds
/// the parameters, since these match by class and not by spelling.
#[derive(Clone, Copy, Debug)]
pub(super) struct SymbolSet([u64; 4]);

impl SymbolSet {
    pub(super) const ALL: Self = Self([u64::MAX; 4]);
    pub(super) const PARAMETERS: Self = Self([0, 0, 0, 1 << 63]);

    /// The characters from `low` to `high`.
    pub(super) fn between(low: Symbol, high: Symbol) -> Self {
        let mut set = Self::PARAMETERS;
        // Any 256 neighbours have set every bit that the rest of them could.
        for bit in (low.code()..=high.code())
            .take(256)
            .map(|code| Symbol::coded(code).key())
        {
            set.0[usize::from(bit / 64)] |= 1 << (bit % 64);
        }
        set
    }

    pub(super) fn keys(self) -> impl Iterator<Item = u8> {
        (0..4).zip(self.0).flat_map(|(word, bits)| {
            let rest = |bits: &u64| Some(bits & bits.wrapping_sub(1));
            let remainders = std::iter::successors(Some(bits), rest).take_while(|&bits| bits != 0);
            remainders.map(move |bits| word * 64 + bits.trailing_zeros() as u8)
        })
    }

    pub(super) fn union(self, other: Self) -> Self {
        Self(std::array::from_fn(|word| self.0[word] | other.0[word]))
    }

    #[inline]
    pub(super) fn contains(&self, symbol: Symbol) -> bool {
        let bit = symbol.key();
        self.0[usize::from(bit / 64)] >> (bit % 64) & 1 == 1
    }
}
