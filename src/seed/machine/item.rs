//! The values of M0 and M1, and the strings that some of them point into.

/// Every kind of item has its own range of numbers, so items of two kinds are never equal.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::seed) struct Item(pub(super) i64);

/// An item that machine text can hold.
pub(super) enum Constant {
    Number(i64),
    Character(u8),
}

impl Item {
    pub const FALSE: Self = Self(0);
    pub const TRUE: Self = Self(1);
    pub const FIRST_CHARACTER: i64 = 256;
    /// FIRST of an empty string.
    pub const END_MARK: Self = Self(512);
    /// No program can make this.
    pub const NONE: Self = Self(513);
    const LARGE_NUMBERS: i64 = 1024;
    pub const GREATEST_NUMBER: i64 = (1 << 24) - 1;
    pub const FIRST_PROCEDURE: i64 = 1 << 25;
    /// The strings are the items from here up. Output pointers are the negative ones.
    pub const FIRST_STRING: i64 = 1 << 29;
    pub const MOST_PROCEDURES: usize = (Self::FIRST_STRING - Self::FIRST_PROCEDURE) as usize;

    pub fn number(number: i64) -> Self {
        Self(if number < Self::FIRST_CHARACTER {
            number
        } else {
            Self::LARGE_NUMBERS + number
        })
    }

    pub fn character(byte: u8) -> Self {
        Self(Self::FIRST_CHARACTER + i64::from(byte))
    }

    pub fn procedure(index: usize) -> Self {
        Self(Self::FIRST_PROCEDURE + index as i64)
    }

    pub fn string(index: usize) -> Self {
        Self(Self::FIRST_STRING + index as i64)
    }

    pub fn output(length: usize) -> Self {
        Self(!(length as i64))
    }

    pub fn as_character(self) -> Option<u8> {
        u8::try_from(self.0 - Self::FIRST_CHARACTER).ok()
    }

    pub fn as_procedure(self) -> Option<usize> {
        usize::try_from(self.0 - Self::FIRST_PROCEDURE)
            .ok()
            .filter(|&index| index < Self::MOST_PROCEDURES)
    }

    pub fn as_string(self) -> Option<usize> {
        usize::try_from(self.0 - Self::FIRST_STRING).ok()
    }

    pub fn as_output(self) -> Option<usize> {
        usize::try_from(!self.0).ok()
    }

    /// For an item that is a constant.
    pub(super) fn as_constant(self) -> Constant {
        match self.as_character() {
            Some(byte) => Constant::Character(byte),
            None if self.0 < Self::FIRST_CHARACTER => Constant::Number(self.0),
            None => Constant::Number(self.0 - Self::LARGE_NUMBERS),
        }
    }
}

impl From<bool> for Item {
    fn from(truth: bool) -> Self {
        Self(truth.into())
    }
}

/// G and then I, each as its characters and an end mark.
pub(super) struct Strings {
    pub cells: Vec<u16>,
    pub input: Item,
    pub input_end: Item,
}

impl Strings {
    pub const GRAMMAR: Item = Item(Item::FIRST_STRING);

    pub fn new(grammar: &[u8], input: &[u8]) -> Self {
        let mut cells = Vec::with_capacity(grammar.len() + input.len() + 2);
        for string in [grammar, input] {
            cells.extend(string.iter().map(|&byte| Item::character(byte).0 as u16));
            cells.push(Item::END_MARK.0 as u16);
        }
        Self {
            input: Item::string(grammar.len() + 1),
            input_end: Item::string(cells.len() - 1),
            cells,
        }
    }
}
