//! String building: the carets and register references in search texts, tags and file names.

use std::borrow::Cow;

use super::class::control;
use super::fault::{ErrorCode, Step};
use super::memory::Memory;
use super::name::{Lookup, Name};

pub(super) const CONTROL_E: u8 = 0x05;
const CONTROL_Q: u8 = 0x11;
const CONTROL_R: u8 = 0x12;

/// The registers that a text may refer to. There are none while a macro is being decoded:
/// a text that needs them then fails, and is left to be built each time it is used.
pub(super) type Context<'a> = Option<&'a dyn Lookup>;

pub(super) fn build<'a>(text: &'a [u8], context: Context, memory: &Memory) -> Step<Cow<'a, [u8]>> {
    if !text
        .iter()
        .any(|byte| matches!(*byte, b'^' | CONTROL_E | CONTROL_Q | CONTROL_R))
    {
        return Ok(Cow::Borrowed(text));
    }
    let mut built = Vec::new();
    let mut rest = text.iter().copied().peekable();
    while let Some(mut byte) = rest.next() {
        if byte == b'^' {
            byte = control(rest.next().ok_or(ErrorCode::Iss)?).ok_or(ErrorCode::Iuc)?;
        }
        let is_reference = |next: &u8| byte == CONTROL_E && b"QqUu".contains(next);
        if let Some(part) = rest.next_if(is_reference) {
            let name = Name::read(&mut rest, ErrorCode::Iss)?;
            let registers = context.ok_or(ErrorCode::Ice)?;
            if part.eq_ignore_ascii_case(&b'Q') {
                memory.check(built.len() + registers.text(name).len())?;
                built.extend_from_slice(registers.text(name));
            } else {
                built.push(registers.number(name) as u8);
            }
        } else if matches!(byte, CONTROL_Q | CONTROL_R) {
            built.push(rest.next().ok_or(ErrorCode::Iss)?);
        } else {
            built.push(byte);
        }
    }
    Ok(Cow::Owned(built))
}
