//! The ways from a FLUB program to an executable.

use std::fmt;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Route {
    /// An object file from Cranelift.
    Cranelift,
    /// The target's optimizing macros.
    Stage2,
    /// The target's plain macros.
    Simcmp,
}

impl Route {
    /// Every route, the preferred one first.
    pub(crate) const ALL: [Self; 3] = [Self::Cranelift, Self::Stage2, Self::Simcmp];

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Cranelift => "cranelift",
            Self::Stage2 => "stage2",
            Self::Simcmp => "simcmp",
        }
    }
}

impl fmt::Display for Route {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}
