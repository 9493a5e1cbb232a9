//! What `asm` and `build` take.

use super::package::Package;
use super::route::Route;
use super::target::Target;
use super::translate::Translator;
use crate::flub;
use crate::seed::{self, Language};
use crate::source::{Diagnostic, Error, ErrorKind, Result, Setting, Source};
use crate::stage2::{self, MacroSet};

/// A program in a form that some route can build.
pub(crate) enum Program {
    /// FLUB, which M1 code and the classic grammars are turned into.
    Flub(flub::Program),
    /// STAGE2 in FLUB, and the macro set that it reads before its input.
    Macros(flub::Program, Source, Vec<Diagnostic>),
    /// A grammar in the extended notation, which becomes machine code or C.
    Extended(Source, seed::Options),
}

impl Program {
    /// Reads a program in the language that the ending of its name gives, or else in FLUB.
    pub(crate) fn read(source: Source, options: seed::Options) -> Result<Self> {
        if source.name().ends_with(".s2m") {
            let warnings = MacroSet::new(&source, &stage2::Options::new())?.redefinitions();
            let stage2 = flub::Program::parse(&stage2::flub_source())?;
            return Ok(Self::Macros(stage2, source, warnings));
        }
        let source = match Language::of_file(source.name()) {
            Some(Language::Extended) => return Ok(Self::Extended(source, options)),
            None if !source.name().ends_with(".gol") => source,
            _ => seed::to_flub(&source, &options)?,
        };
        flub::Program::parse(&source).map(Self::Flub)
    }

    pub(crate) fn warnings(&self) -> Vec<Diagnostic> {
        match self {
            Self::Flub(program) => program.warning().into_iter().collect(),
            Self::Macros(.., warnings) => warnings.clone(),
            Self::Extended(..) => Vec::new(),
        }
    }

    /// The number of its FLUB statements, if it has any.
    pub(crate) fn statements(&self) -> Option<u64> {
        self.as_flub().ok().map(|program| program.len() as u64)
    }

    /// Its text in the language of `target`, by the macro set of `route` or else the preferred one.
    pub(crate) fn text(
        &self,
        target: &Target,
        route: Option<Route>,
        words: usize,
    ) -> Result<Vec<u8>> {
        if let (Self::Extended(grammar, options), None) = (self, route)
            && target.is_c()
        {
            return seed::to_c(grammar, options).map(String::into_bytes);
        }
        let route = route
            .or(target.macro_routes().next())
            .unwrap_or(Route::Stage2);
        let program = self.as_flub()?;
        let translator = Translator::new(target, route)?;
        let package = self.package(target, words);
        package.require_text_in_program()?;
        package.around(&translator.translate(&program.plain_text())?)
    }

    pub(super) fn package<'a>(&'a self, target: &'a Target, words: usize) -> Package<'a> {
        let text = match self {
            Self::Macros(_, macros, _) => Some(macros.bytes()),
            _ => None,
        };
        Package {
            target,
            words,
            text,
        }
    }

    pub(super) fn as_flub(&self) -> Result<&flub::Program> {
        match self {
            Self::Flub(program) | Self::Macros(program, ..) => Ok(program),
            Self::Extended(source, _) => {
                let message = format!("{} has no FLUB form for macros to translate", source.name());
                let note = "the extended notation is built via cranelift, or with no route as C, which is the text of target c";
                Err(Error::new(ErrorKind::Usage, message)
                    .note(note)
                    .about(Setting::Route))
            }
        }
    }
}
