//! FLUB to a target's text, by our SIMCMP or STAGE2 and the target's macros.

use super::process::quoted;
use super::{Route, Target};
use crate::channels::Channels;
use crate::flub;
use crate::simcmp::Simcmp;
use crate::source::{Error, ErrorKind, Input, Result, Source};

/// What diagnostics call the text that a macro set receives.
const PLAIN_TEXT: &str = "the FLUB program";

/// A macro set of a target.
pub(super) struct Translator {
    route: Route,
    files: Vec<Source>,
}

impl Translator {
    pub(super) fn new(target: &Target, route: Route) -> Result<Self> {
        target.require(route)?;
        let files = target
            .macro_files(route)
            .iter()
            .map(|file| target.folder.source(file));
        Ok(Self {
            route,
            files: files.collect::<Result<_>>()?,
        })
    }

    pub(super) fn files(&self) -> &[Source] {
        &self.files
    }

    /// All that a macro processor reads to translate `program`.
    pub(super) fn deck(&self, program: &flub::Program) -> Vec<u8> {
        let mut deck: Vec<u8> = self.files.iter().flat_map(Source::bytes).copied().collect();
        deck.extend(program.plain_text());
        deck
    }

    pub(super) fn translate(&self, program: &flub::Program) -> Result<Vec<u8>> {
        let plain_text = program.plain_text();
        let (mut text, mut messages) = (Vec::new(), Vec::new());
        let macros = self
            .files
            .iter()
            .map(|file| Input::new(file.name(), file.bytes()));
        let inputs = macros.chain([Input::new(PLAIN_TEXT, &plain_text[..])]);
        let outcome = match self.route {
            Route::Simcmp => Simcmp::new().translate(inputs, &mut text),
            _ => stage2(inputs.fold(
                Channels::new(&mut text).messages(&mut messages),
                Channels::input,
            )),
        };
        let names: Vec<_> = self.files.iter().map(Source::name).collect();
        let context = format!(
            "while translating with {}{}",
            names.join(" and "),
            quoted(&messages)
        );
        match outcome {
            Ok(()) if messages.is_empty() => Ok(text),
            Ok(()) => {
                Err(Error::new(ErrorKind::Fault, "the macros reported an error").note(context))
            }
            Err(error) => Err(error.note(context)),
        }
    }
}

pub(super) fn stage2_program() -> Result<flub::Program> {
    let text = include_bytes!("../../macros/stage2/stage2.flub");
    flub::Program::parse(&Source::new("stage2.flub", text))
}

fn stage2(mut channels: Channels) -> Result<()> {
    let machine = flub::Machine::new(stage2_program()?, &flub::Options::new())?;
    machine.run(&mut channels).map(drop)
}
