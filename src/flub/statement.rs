//! The registers and statements of the FLUB machine.

use std::fmt;

/// One of the 36 registers, `0`-`9` and `A`-`Z`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Register(u8);

impl Register {
    pub(super) fn named(name: u8) -> Option<Self> {
        match name {
            b'0'..=b'9' => Some(Self(name - b'0')),
            b'A'..=b'Z' => Some(Self(name - b'A' + 10)),
            _ => None,
        }
    }

    pub(super) fn flg(self) -> Field {
        Field(3 * self.0)
    }

    pub(super) fn val(self) -> Field {
        Field(3 * self.0 + 1)
    }

    pub(super) fn ptr(self) -> Field {
        Field(3 * self.0 + 2)
    }

    /// FLG, VAL and PTR, the order in which every word is listed.
    pub(super) fn fields(self) -> [Field; 3] {
        [self.flg(), self.val(), self.ptr()]
    }
}

/// One field of one register.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Field(u8);

impl Field {
    pub(super) const COUNT: usize = 3 * 36;

    pub(super) fn all() -> impl Iterator<Item = Self> {
        (0..Self::COUNT as u8).map(Self)
    }

    pub(super) fn numbered(index: u32) -> Option<Self> {
        (index < Self::COUNT as u32).then_some(Self(index as u8))
    }

    pub(super) fn index(self) -> usize {
        self.0.into()
    }

    /// The value at the start of a run, when addresses go from 0 to `words - 1` in steps of 1.
    pub(super) fn initial(self, words: usize) -> i64 {
        match (self.0 / 3, self.0 % 3) {
            (register @ 0..=3, _) | (register @ 0..=9, 1) => register.into(),
            (5, 2) => 10,
            (7, 2) => 1,
            (9, 2) => words as i64 - 1,
            _ => 0,
        }
    }
}

/// Two letters or digits.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Label(pub(super) [u8; 2]);

impl fmt::Display for Label {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.escape_ascii().fmt(f)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Operator {
    Add,
    Subtract,
    Multiply,
    Divide,
}

impl Operator {
    /// `None` is division by zero.
    #[inline]
    pub(super) fn apply(self, left: i64, right: i64) -> Option<i64> {
        match self {
            Self::Add => Some(left.wrapping_add(right)),
            Self::Subtract => Some(left.wrapping_sub(right)),
            Self::Multiply => Some(left.wrapping_mul(right)),
            Self::Divide => (right != 0).then(|| left.wrapping_div(right)),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Test {
    Equal,
    NotEqual,
    AtLeast,
    Less,
}

impl Test {
    #[inline]
    pub(super) fn holds(self, left: i64, right: i64) -> bool {
        match self {
            Self::Equal => left == right,
            Self::NotEqual => left != right,
            Self::AtLeast => left >= right,
            Self::Less => left < right,
        }
    }
}

/// An operation on a channel.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Io {
    Read,
    Write,
    Rewind,
    Message([u8; 4]),
}

/// The index of a statement. A label stands for the first statement after its `LOC`.
pub(super) type Place = usize;

/// A `TO ll BY a`, by its number. The return address is that of the first site plus this.
pub(super) type Site = u32;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Statement {
    /// The first field := the second.
    Copy(Field, Field),
    /// The first field := the second, operator, the third.
    Arithmetic(Field, Field, Operator, Field),
    /// `GET a = b`
    Get(Register, Register),
    /// `STO a = b`
    Store(Register, Register),
    Stop,
    Jump(Place),
    Call(Place, Register, Site),
    Return(Register),
    Branch(Place, Field, Test, Field),
    /// `VAL a = CHAR`
    GetChar(Register),
    /// `CHAR = VAL a`
    PutChar(Register),
    Io(Io, Register),
}
