//! The elementary symbols, and sets of them.

use super::grammar::ClassId;

/// A character, or one of the marks that stand among characters.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Symbol(u32);

impl Symbol {
    /// Follows every line that is being recognised.
    pub(super) const END: Self = Self(char::MAX as u32 + 1);
    /// In the text of a generated phrase: the text of its next component.
    pub(super) const COMPONENT: Self = Self(Self::END.0 + 1);
    const FIRST_PARAMETER: u32 = Self::END.0 + 2;

    pub(super) const fn of(character: char) -> Self {
        Self(character as u32)
    }

    /// A parameter in an instruction. Its class is all that the recogniser needs to know.
    pub(super) fn parameter(class: ClassId) -> Self {
        Self(Self::FIRST_PARAMETER + class.0)
    }

    pub(super) fn parameter_class(self) -> Option<ClassId> {
        self.0.checked_sub(Self::FIRST_PARAMETER).map(ClassId)
    }

    pub(super) fn character(self) -> Option<char> {
        char::from_u32(self.0)
    }

    pub(super) fn code(self) -> u32 {
        self.0
    }

    /// The bit of a [`SymbolSet`]. Each ASCII character has its own; the others share.
    #[inline]
    fn bit(self) -> u8 {
        match self.0 {
            code @ ..128 => code as u8,
            Self::FIRST_PARAMETER.. => u8::MAX,
            code => 128 + (code % 127) as u8,
        }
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
        for bit in (low.0..=high.0).take(256).map(|code| Symbol(code).bit()) {
            set.0[usize::from(bit / 64)] |= 1 << (bit % 64);
        }
        set
    }

    pub(super) fn union(self, other: Self) -> Self {
        Self(std::array::from_fn(|word| self.0[word] | other.0[word]))
    }

    #[inline]
    pub(super) fn contains(&self, symbol: Symbol) -> bool {
        let bit = symbol.bit();
        self.0[usize::from(bit / 64)] >> (bit % 64) & 1 == 1
    }
}
