//! What `asm` and `build` take.

use crate::flub;
use crate::source::{Diagnostic, Result, Source};

/// A checked program, in a form that some route can build.
pub(crate) enum Program {
    Flub(flub::Program),
}

impl Program {
    /// Reads a program in the language that the ending of its name gives.
    pub(crate) fn read(source: &Source) -> Result<Self> {
        flub::Program::parse(source).map(Self::Flub)
    }

    pub(crate) fn warning(&self) -> Option<Diagnostic> {
        self.as_flub().ok()?.warning()
    }

    /// The number of its FLUB statements, if it has any.
    pub(crate) fn statements(&self) -> Option<u64> {
        self.as_flub().ok().map(|program| program.len() as u64)
    }

    pub(super) fn as_flub(&self) -> Result<&flub::Program> {
        match self {
            Self::Flub(program) => Ok(program),
        }
    }
}
