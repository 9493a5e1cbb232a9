//! The run-time errors of a FLUB program, in the same words on every engine.

use super::program::Program;
use crate::source::{Error, ErrorKind};

/// The numbers are those that compiled code returns.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Fault {
    Address = 2,
    Division = 3,
    Return = 4,
    Character = 5,
}

impl Fault {
    pub(super) const ALL: [Self; 4] =
        [Self::Address, Self::Division, Self::Return, Self::Character];

    /// The error for this fault on `line`, where `value` is the operand at fault.
    #[cold]
    pub(super) fn error(self, program: &Program, line: usize, value: i64) -> Error {
        let message = match self {
            Self::Address => format!("{value} is not the address of a word"),
            Self::Division => "division by zero".into(),
            Self::Return => format!("{value} is not a return address"),
            Self::Character => format!("character code {value} is over 255"),
        };
        Error::new(ErrorKind::Fault, message).at(program.locate(line))
    }
}
