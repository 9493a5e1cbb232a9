//! The kinds of text that SEED reads, and the endings of their files.

use std::path::Path;

use memchr::memmem;

use super::machine::Machine;
use crate::grammar::text::{Spacing, Text};
use crate::source::{Error, ErrorKind, Result, Setting, Source};

/// What a grammar or a program is written in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Language {
    /// `.seed`: a grammar in the extended notation.
    Extended,
    /// `.grammar`: a grammar in the report's notation.
    Grammar,
    /// `.object`: such a grammar in prefix form.
    Object,
    /// `.gol0` and `.gol1`: SEEDGOL.
    Seedgol(Machine),
    /// `.m0` and `.m1`: machine text.
    MachineText(Machine),
}

impl Language {
    pub(crate) const ENDINGS: [(&str, Self); 7] = [
        ("seed", Self::Extended),
        ("grammar", Self::Grammar),
        ("object", Self::Object),
        ("gol0", Self::Seedgol(Machine::M0)),
        ("gol1", Self::Seedgol(Machine::M1)),
        ("m0", Self::MachineText(Machine::M0)),
        ("m1", Self::MachineText(Machine::M1)),
    ];

    pub(crate) fn of_ending(ending: &str) -> Option<Self> {
        let found = Self::ENDINGS
            .iter()
            .find(|(known, _)| known.eq_ignore_ascii_case(ending));
        found.map(|&(_, language)| language)
    }

    pub(crate) fn of_file(name: &str) -> Option<Self> {
        Self::of_ending(Path::new(name).extension()?.to_str()?)
    }

    /// By the ending of its name. The parameters of a `.gol` file tell which SEEDGOL it is.
    pub(super) fn of_source(source: &Source) -> Result<Self> {
        let by_parameters = || {
            let text = Text::new(source.clone(), Spacing::None);
            let headings = [("(RP,IP)=", Machine::M0), ("(RP,IP,OP)=", Machine::M1)];
            let found = headings
                .iter()
                .find(|(heading, _)| memmem::find(text.bytes(), heading.as_bytes()).is_some());
            found.map(|&(_, machine)| Self::Seedgol(machine))
        };
        let language = Self::of_file(source.name());
        let language = language.or_else(|| source.name().ends_with(".gol").then(by_parameters)?);
        language.ok_or_else(|| {
            let endings = Self::ENDINGS
                .map(|(ending, _)| format!(".{ending}"))
                .join(" ");
            Error::new(
                ErrorKind::Usage,
                format!("cannot tell the language of {}", source.name()),
            )
            .note(format!("give it one of the endings {endings}"))
            .about(Setting::Language)
        })
    }

    pub(super) fn is_grammar(self) -> bool {
        matches!(self, Self::Extended | Self::Grammar | Self::Object)
    }
}
