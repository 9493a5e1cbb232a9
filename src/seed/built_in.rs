//! The programs of `macros/seed/`.

use super::machine::Machine;
use crate::source::Source;

/// A file of `macros/seed/`.
#[derive(Clone, Copy)]
pub(super) struct BuiltIn {
    pub name: &'static str,
    pub text: &'static str,
}

impl BuiltIn {
    pub fn source(self) -> Source {
        Source::new(self.name, self.text)
    }
}

/// A program, and what the bootstrap makes of it.
#[derive(Clone, Copy)]
pub(super) struct Translated {
    pub written: BuiltIn,
    pub made: BuiltIn,
}

macro_rules! built_in {
    ($name:literal) => {
        BuiltIn {
            name: $name,
            text: include_str!(concat!("../../macros/seed/", $name)),
        }
    };
    ($written:literal => $made:literal) => {
        Translated {
            written: built_in!($written),
            made: built_in!($made),
        }
    };
}

pub(super) const METAGRAMMAR: Translated = built_in!("meta.grammar" => "meta.object");

pub(super) const M1_TO_FLUB: BuiltIn = built_in!("m1-to-flub.s2m");

impl Machine {
    /// The grammar that compiles this machine's SEEDGOL.
    pub(super) fn compiler(self) -> Translated {
        match self {
            Self::M0 => built_in!("seedgol0.grammar" => "seedgol0.object"),
            Self::M1 => built_in!("seedgol1.grammar" => "seedgol1.object"),
        }
    }

    /// The program that runs object grammars on this machine.
    pub(super) fn interpreter(self) -> Translated {
        match self {
            Self::M0 => built_in!("interpreter.gol0" => "interpreter.m0"),
            Self::M1 => built_in!("interpreter.gol1" => "interpreter.m1"),
        }
    }
}
