//! What `asm` and `build` take.

use super::route::Route;
use super::target::Target;
use super::translate::Translator;
use crate::flub;
use crate::seed::{self, Language};
use crate::source::{Diagnostic, Error, ErrorKind, Result, Setting, Source};

/// A program in a form that some route can build.
pub(crate) enum Program {
    /// FLUB, which M1 code and the classic grammars are turned into.
    Flub(flub::Program),
    /// A grammar in the extended notation, which only Cranelift compiles.
    Extended(Source, seed::Options),
}

impl Program {
    /// Reads a program in the language that the ending of its name gives, or else in FLUB.
    pub(crate) fn read(source: Source, options: seed::Options) -> Result<Self> {
        let source = match Language::of_file(source.name()) {
            Some(Language::Extended) => return Ok(Self::Extended(source, options)),
            None if !source.name().ends_with(".gol") => source,
            _ => seed::to_flub(&source, &options)?,
        };
        flub::Program::parse(&source).map(Self::Flub)
    }

    pub(crate) fn warning(&self) -> Option<Diagnostic> {
        self.as_flub().ok()?.warning()
    }

    /// The number of its FLUB statements, if it has any.
    pub(crate) fn statements(&self) -> Option<u64> {
        self.as_flub().ok().map(|program| program.len() as u64)
    }

    /// Its text in the language of `target`, by the macro set of `route`.
    pub(crate) fn text(&self, target: &Target, route: Route, words: usize) -> Result<Vec<u8>> {
        let program = self.as_flub()?;
        let text = Translator::new(target, route)?.translate(&program.plain_text())?;
        target.completed(&text, words)
    }

    pub(super) fn as_flub(&self) -> Result<&flub::Program> {
        match self {
            Self::Flub(program) => Ok(program),
            Self::Extended(source, _) => {
                let message = format!("{} has no FLUB form for macros to translate", source.name());
                let note = "the extended notation is built via cranelift, for a target that has that route";
                Err(Error::new(ErrorKind::Usage, message)
                    .note(note)
                    .about(Setting::Route))
            }
        }
    }
}
