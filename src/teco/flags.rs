//! The flags and modes of a run, and what their bits mean.

use super::build::{LetterCase, Mode};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Flag {
    Ed,
    Eh,
    Es,
    Et,
    Eu,
    Ev,
    Ez,
    /// `^X`
    SearchCase,
}

/// One bit of a flag.
#[derive(Clone, Copy)]
pub(super) struct Bit(Flag, i64);

impl Bit {
    pub(super) const LITERAL_CARETS: Self = Self(Flag::Ed, 1);
    pub(super) const UNPROTECTED_YANK: Self = Self(Flag::Ed, 2);
    pub(super) const FAILURE_KEEPS_POINTER: Self = Self(Flag::Ed, 16);
    pub(super) const OVERLAPPING_MATCHES: Self = Self(Flag::Ed, 64);
    pub(super) const IMAGE_TYPE_OUT: Self = Self(Flag::Et, 1);
    pub(super) const NO_ECHO: Self = Self(Flag::Et, 8);
    pub(super) const READ_WITHOUT_WAIT: Self = Self(Flag::Et, 32);
    pub(super) const ORDINARY_FORM_FEED: Self = Self(Flag::Ez, 128);
    pub(super) const BINARY_FILES: Self = Self(Flag::Ez, 256);
}

/// The bits of `ET` that would promise a screen.
const SCREEN: i64 = 512 | 1024;

/// Type-out in capitals, with an apostrophe before each letter that was in the `marked` case.
#[derive(Clone, Copy)]
pub(super) struct CaseFlagging {
    pub(super) marked: Option<LetterCase>,
}

pub(super) struct Flags {
    values: [i64; 8],
    /// Set by the commands `^V` and `^W`.
    pub(super) text_case: Option<LetterCase>,
    /// Those of `:W`, which are only stored.
    pub(super) terminal_settings: [i64; 10],
}

impl Flags {
    pub(super) fn new() -> Self {
        let mut flags = Self {
            values: [0; 8],
            text_case: None,
            terminal_settings: [8, 80, 24, 0, 0, 0, 0, 0, 0, 0],
        };
        flags.set(Flag::Et, 4102);
        flags.set(Flag::Eu, -1);
        flags.set(Flag::Ez, 8193);
        flags
    }

    #[inline]
    pub(super) fn get(&self, flag: Flag) -> i64 {
        self.values[flag as usize]
    }

    pub(super) fn set(&mut self, flag: Flag, value: i64) {
        self.values[flag as usize] = match flag {
            Flag::SearchCase => value,
            Flag::Et => i64::from(value as i16) & !SCREEN,
            _ => i64::from(value as i16),
        };
    }

    #[inline]
    pub(super) fn has(&self, Bit(flag, bit): Bit) -> bool {
        self.get(flag) & bit != 0
    }

    #[inline]
    pub(super) fn building(&self) -> Mode {
        Mode {
            carets: !self.has(Bit::LITERAL_CARETS),
            case: self.text_case,
        }
    }

    /// What `EU` asks for, unless `ET` overrides it.
    pub(super) fn case_flagging(&self) -> Option<CaseFlagging> {
        let marked = match self.get(Flag::Eu) {
            -1 => return None,
            0 => Some(LetterCase::Lower),
            1 => Some(LetterCase::Upper),
            _ => None,
        };
        (!self.has(Bit::IMAGE_TYPE_OUT)).then_some(CaseFlagging { marked })
    }
}
