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

/// An optimizing set that has this template is told the size of a word before the program.
const WORD_SIZE: &[u8] = b"WORD SIZE '.";

/// A macro set of a target.
#[derive(Clone)]
pub(super) struct Translator {
    route: Route,
    files: Vec<Source>,
    /// The line that goes before a program, if any.
    heading: String,
    /// For a bare host, the macros that a program goes through first.
    channels: Option<Source>,
}

impl Translator {
    pub(super) fn new(target: &Target, route: Route) -> Result<Self> {
        target.require(route)?;
        let source = |name: &String| target.folder.source(name);
        let files: Vec<_> = target
            .macro_files(route)
            .iter()
            .map(source)
            .collect::<Result<_>>()?;
        let asks = |file: &Source| file.lines().any(|(_, line)| line.starts_with(WORD_SIZE));
        let heading = match route == Route::Stage2 && files.iter().any(asks) {
            true => format!("WORD SIZE {}.\n", target.word_size().bits()),
            false => String::new(),
        };
        let channels = target
            .description
            .io
            .channels
            .as_ref()
            .map(source)
            .transpose()?;
        Ok(Self {
            route,
            files,
            heading,
            channels,
        })
    }

    /// The same, with other macros for the channels of a bare host.
    pub(super) fn with_channels(&self, macros: Source) -> Self {
        Self {
            channels: Some(macros),
            ..self.clone()
        }
    }

    pub(super) fn files(&self) -> &[Source] {
        &self.files
    }

    /// All that a macro processor reads to translate a program.
    pub(super) fn deck(&self, plain_text: &[u8]) -> Result<Vec<u8>> {
        let mut deck: Vec<u8> = self.files.iter().flat_map(Source::bytes).copied().collect();
        deck.extend(self.prepared(plain_text)?);
        Ok(deck)
    }

    /// Translates FLUB that has a statement on every line and ends in `END PROGRAM.`
    pub(super) fn translate(&self, plain_text: &[u8]) -> Result<Vec<u8>> {
        let program = self.prepared(plain_text)?;
        if self.route == Route::Simcmp {
            return simcmp(&self.files, &program);
        }
        let mut text = Vec::new();
        let inputs = inputs(&self.files).chain([Input::new(PLAIN_TEXT, &program[..])]);
        stage2(inputs.fold(Channels::new(&mut text), Channels::input))?;
        Ok(text)
    }

    fn prepared(&self, plain_text: &[u8]) -> Result<Vec<u8>> {
        let program = match &self.channels {
            Some(macros) => &simcmp(std::slice::from_ref(macros), plain_text)?,
            None => plain_text,
        };
        Ok([self.heading.as_bytes(), program].concat())
    }
}

fn inputs(files: &[Source]) -> impl Iterator<Item = Input<'_>> {
    files
        .iter()
        .map(|file| Input::new(file.name(), file.bytes()))
}

fn simcmp(macros: &[Source], program: &[u8]) -> Result<Vec<u8>> {
    // Alone first, or a set that is cut short would end in the program's text.
    Simcmp::new().translate(inputs(macros), std::io::sink())?;
    let mut text = Vec::new();
    Simcmp::new().translate(
        inputs(macros).chain([Input::new(PLAIN_TEXT, program)]),
        &mut text,
    )?;
    Ok(text)
}

/// The definitions are read from the channels so that an error names the file that has it.
fn stage2(mut channels: Channels) -> Result<()> {
    let options = Options::new();
    let deck = Deck::read(&mut channels, &options)?;
    MacroSet::compile(Arc::new(deck), &options)?.run(&mut channels)
}
