//! The classes of characters and numbers that conditionals and searches test for.

use std::sync::OnceLock;

use crate::source::ByteSet;

/// LF, VT and FF.
pub(super) const LINE_ENDS: [u8; 3] = [b'\n', 0x0B, FORM_FEED];
pub(super) const FORM_FEED: u8 = 0x0C;

/// The control character that is written as a caret and `character`.
pub(super) const fn control(character: u8) -> Option<u8> {
    match character {
        b'@'..=b'_' | b'a'..=b'z' => Some(character & 0x1F),
        _ => None,
    }
}

/// The `x` of `"x`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Test {
    Zero,
    NotZero,
    Positive,
    Negative,
    Letter,
    Digit,
    LetterOrDigit,
    LowerCase,
    UpperCase,
    Constituent,
}

impl Test {
    pub(super) fn named(name: u8) -> Option<Self> {
        match name.to_ascii_uppercase() {
            b'E' | b'F' | b'U' | b'=' => Some(Self::Zero),
            b'N' => Some(Self::NotZero),
            b'G' | b'>' => Some(Self::Positive),
            b'L' | b'S' | b'T' | b'<' => Some(Self::Negative),
            other => Self::of_characters(other),
        }
    }

    /// The tests that a search text can name too, after `^E`.
    pub(super) fn of_characters(capital: u8) -> Option<Self> {
        match capital {
            b'A' => Some(Self::Letter),
            b'D' => Some(Self::Digit),
            b'R' => Some(Self::LetterOrDigit),
            b'V' => Some(Self::LowerCase),
            b'W' => Some(Self::UpperCase),
            b'C' => Some(Self::Constituent),
            _ => None,
        }
    }

    /// The bytes that pass the test.
    pub(super) fn bytes(self) -> ByteSet {
        static SETS: [OnceLock<ByteSet>; Test::Constituent as usize + 1] =
            [const { OnceLock::new() }; _];
        let passing = || ByteSet::of((0..0x80).filter(|&byte| self.holds(byte.into())));
        *SETS[self as usize].get_or_init(passing)
    }

    #[inline]
    pub(super) fn holds(self, n: i64) -> bool {
        let byte = || u8::try_from(n).unwrap_or(0);
        match self {
            Self::Zero => n == 0,
            Self::NotZero => n != 0,
            Self::Positive => n > 0,
            Self::Negative => n < 0,
            Self::Letter => byte().is_ascii_alphabetic(),
            Self::Digit => byte().is_ascii_digit(),
            Self::LetterOrDigit => byte().is_ascii_alphanumeric(),
            Self::LowerCase => byte().is_ascii_lowercase(),
            Self::UpperCase => byte().is_ascii_uppercase(),
            Self::Constituent => byte().is_ascii_alphanumeric() || b"._$".contains(&byte()),
        }
    }
}
