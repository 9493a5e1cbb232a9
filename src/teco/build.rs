//! String building: the carets, case changes and register references in search texts, tags
//! and file names.

use std::borrow::Cow;

use super::class::control;
use super::fault::{ErrorCode, Step};
use super::memory::Memory;
use super::name::{Lookup, Name, TextName};

pub(super) const CONTROL_E: u8 = 0x05;
const CONTROL_Q: u8 = 0x11;
const CONTROL_R: u8 = 0x12;
const CONTROL_V: u8 = 0x16;
const CONTROL_W: u8 = 0x17;

/// The registers that a text may refer to. There are none while a macro is being decoded:
/// a text that needs them then fails, and is left to be built each time it is used.
pub(super) type Context<'a> = Option<&'a dyn Lookup>;

/// The case that `^V` or `^W` gives to letters.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum LetterCase {
    Lower,
    Upper,
}

impl LetterCase {
    fn apply(self, byte: u8) -> u8 {
        match self {
            Self::Lower => byte.to_ascii_lowercase(),
            Self::Upper => byte.to_ascii_uppercase(),
        }
    }
}

/// How a run has asked for texts to be built.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Mode {
    /// A caret and a character is that control character.
    pub(super) carets: bool,
    /// The case in which each text begins.
    pub(super) case: Option<LetterCase>,
}

impl Mode {
    /// The mode at the start of a run, for which the decoder prepares texts.
    pub(super) const INITIAL: Self = Self {
        carets: true,
        case: None,
    };

    /// Resolves a caret pair that starts with `byte`.
    fn character(self, byte: u8, rest: &mut impl Iterator<Item = u8>) -> Result<u8, ErrorCode> {
        match byte {
            b'^' if self.carets => {
                control(rest.next().ok_or(ErrorCode::Iss)?).ok_or(ErrorCode::Iuc)
            }
            _ => Ok(byte),
        }
    }
}

pub(super) fn build<'a>(
    text: &'a [u8],
    mut mode: Mode,
    context: Context,
    memory: &Memory,
) -> Step<Cow<'a, [u8]>> {
    let is_special = |byte: &u8| {
        matches!(
            *byte,
            b'^' | CONTROL_E | CONTROL_Q | CONTROL_R | CONTROL_V | CONTROL_W
        )
    };
    if mode.case.is_none() && !text.iter().any(is_special) {
        return Ok(Cow::Borrowed(text));
    }
    let mut built = Vec::new();
    let mut rest = text.iter().copied().peekable();
    let mut follows_control_e = false;
    while let Some(byte) = rest.next() {
        let case = mode.case.filter(|_| !follows_control_e);
        follows_control_e = false;
        match mode.character(byte, &mut rest)? {
            CONTROL_E if rest.next_if(|next| b"Qq".contains(next)).is_some() => {
                let name = TextName::read(&mut rest, ErrorCode::Iss)?;
                let text = context.ok_or(ErrorCode::Ice)?.text(name);
                memory.check(built.len() + text.len())?;
                built.extend_from_slice(&text);
            }
            CONTROL_E if rest.next_if(|next| b"Uu".contains(next)).is_some() => {
                let name = Name::read(&mut rest, ErrorCode::Iss)?;
                built.push(context.ok_or(ErrorCode::Ice)?.number(name) as u8);
            }
            CONTROL_E => {
                built.push(CONTROL_E);
                follows_control_e = true;
            }
            CONTROL_Q | CONTROL_R => built.push(rest.next().ok_or(ErrorCode::Iss)?),
            shift @ (CONTROL_V | CONTROL_W) => {
                let case = match shift {
                    CONTROL_V => LetterCase::Lower,
                    _ => LetterCase::Upper,
                };
                match mode.character(rest.next().ok_or(ErrorCode::Iss)?, &mut rest)? {
                    twice if twice == shift => mode.case = Some(case),
                    byte => built.push(case.apply(byte)),
                }
            }
            byte => built.push(case.map_or(byte, |case| case.apply(byte))),
        }
    }
    Ok(Cow::Owned(built))
}
