//! The names of Q-registers, and reading a register by its name.

use std::borrow::Cow;
use std::{fmt, iter};

use super::fault::ErrorCode;

/// How many global registers there are, and how many local ones.
pub(super) const NAMES: u8 = 36;

/// The name of a register: a digit or a letter, perhaps after a period.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Name(u8);

impl Name {
    /// The global register of a digit or letter.
    pub(crate) const fn of(character: char) -> Self {
        Self(
            character
                .to_digit(NAMES as u32)
                .expect("a digit or a letter") as u8,
        )
    }

    /// Reads a name. If `bytes` ends first, the error is `unfinished`.
    pub(super) fn read(
        bytes: &mut impl Iterator<Item = u8>,
        unfinished: ErrorCode,
    ) -> Result<Self, ErrorCode> {
        let (first, character) = match bytes.next().ok_or(unfinished)? {
            b'.' => (NAMES, bytes.next().ok_or(unfinished)?),
            character => (0, character),
        };
        let index = char::from(character).to_digit(NAMES.into());
        Ok(Self(first + index.ok_or(ErrorCode::Iqn)? as u8))
    }

    /// Below [`NAMES`] for a global register.
    #[inline]
    pub(super) fn index(self) -> usize {
        self.0.into()
    }

    pub(super) fn is_local(self) -> bool {
        self.0 >= NAMES
    }
}

impl fmt::Display for Name {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let character = char::from_digit((self.0 % NAMES).into(), NAMES.into()).unwrap_or('?');
        let period = if self.is_local() { "." } else { "" };
        write!(f, "{period}{}", character.to_ascii_uppercase())
    }
}

/// A text that `G` and `^EQ` can name.
#[derive(Clone, Copy, Debug)]
pub(super) enum TextName {
    Register(Name),
    /// `*`
    LastFile,
    /// `_`
    LastSearch,
}

impl TextName {
    /// Reads a name. If `bytes` ends first, the error is `unfinished`.
    pub(super) fn read(
        bytes: &mut impl Iterator<Item = u8>,
        unfinished: ErrorCode,
    ) -> Result<Self, ErrorCode> {
        match bytes.next().ok_or(unfinished)? {
            b'*' => Ok(Self::LastFile),
            b'_' => Ok(Self::LastSearch),
            first => {
                Name::read(&mut iter::once(first).chain(bytes), unfinished).map(Self::Register)
            }
        }
    }
}

/// What names stand for, as string building and search patterns read them.
pub(super) trait Lookup {
    fn number(&self, name: Name) -> i64;
    fn text(&self, name: TextName) -> Cow<'_, [u8]>;
}
