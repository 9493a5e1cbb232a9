//! FLUB to a target's text, by our SIMCMP or STAGE2 and the target's macros.

use std::sync::Arc;

use super::route::Route;
use super::target::Target;
use crate::channels::Channels;
use crate::simcmp::Simcmp;
use crate::source::{Input, Result, Source};
use crate::stage2::{Deck, MacroSet, Options};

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
        let names = target.macro_files(route).iter();
        let files = names
            .map(|name| target.folder.source(name))
            .collect::<Result<_>>()?;
        Ok(Self { route, files })
    }

    pub(super) fn files(&self) -> &[Source] {
        &self.files
    }

    /// All that a macro processor reads to translate a program.
    pub(super) fn deck(&self, plain_text: &[u8]) -> Vec<u8> {
        let macros = self.files.iter().map(Source::bytes);
        macros.chain([plain_text]).collect::<Vec<_>>().concat()
    }

    /// Translates FLUB that has a statement on every line and ends in `END PROGRAM.`
    pub(super) fn translate(&self, plain_text: &[u8]) -> Result<Vec<u8>> {
        let mut text = Vec::new();
        let macros = || {
            self.files
                .iter()
                .map(|file| Input::new(file.name(), file.bytes()))
        };
        let inputs = macros().chain([Input::new(PLAIN_TEXT, plain_text)]);
        match self.route {
            Route::Simcmp => {
                // Alone first, or a set that is cut short would end in the program's text.
                Simcmp::new().translate(macros(), std::io::sink())?;
                Simcmp::new().translate(inputs, &mut text)?;
            }
            _ => stage2(inputs.fold(Channels::new(&mut text), Channels::input))?,
        }
        Ok(text)
    }
}

/// The definitions are read from the channels so that an error names the file that has it.
fn stage2(mut channels: Channels) -> Result<()> {
    let options = Options::new();
    let deck = Deck::read(&mut channels, &options)?;
    MacroSet::compile(Arc::new(deck), &options)?.run(&mut channels)
}
