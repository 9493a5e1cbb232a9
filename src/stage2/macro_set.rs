//! A macro set, compiled for one engine.

use std::io::{self, Write};
use std::sync::Arc;

use super::direct::{self, Watch};
use super::options::{Engine, Options};
use super::syntax::Deck;
use super::{check, hosted};
use crate::channels::{Channel, Channels, Replay};
use crate::flub;
use crate::source::{Diagnostic, Input, Report, Result, Source};
#[cfg(feature = "cranelift")]
use crate::source::{Error, ErrorKind, Setting};

enum Compiled {
    Direct(Box<direct::Engine>),
    Hosted(Box<flub::Machine>),
}

/// Definitions that are ready to translate, any number of times and from any thread.
/// Every run starts with an empty memory and the counter at 0.
pub struct MacroSet {
    deck: Arc<Deck>,
    options: Options,
    compiled: Compiled,
    /// What goes before the user's input on channel 1: the definitions, for an engine that
    /// reads them itself, and any source lines that came with them.
    preamble: Option<Replay>,
}

impl MacroSet {
    /// Compiles a flag line and definitions. Any lines after the definitions are translated
    /// at the start of each run.
    pub fn new(source: &Source, options: &Options) -> Result<Self> {
        let whole = Replay::of(source);
        let deck = Deck::read(&mut Channels::new(io::sink()).input(whole.input()), options)?;
        let has_source_lines = source.lines().nth(deck.listing.len()).is_some();
        let mut set = Self::compile(Arc::new(deck), options)?;
        if has_source_lines {
            set.preamble = Some(whole);
        }
        Ok(set)
    }

    /// Compiles definitions that have been read from channel 1, to go on with the rest of it.
    pub(crate) fn compile(deck: Arc<Deck>, options: &Options) -> Result<Self> {
        options.validate()?;
        let hosted = |engine| {
            hosted::machine(engine, options)
                .map(Box::new)
                .map(Compiled::Hosted)
        };
        let compiled = match options.engine {
            Engine::Direct => Compiled::Direct(Box::new(direct::Engine::new(&deck, options))),
            Engine::Jit => hosted(flub::Engine::Jit)?,
            Engine::Interp => hosted(flub::Engine::Interp)?,
        };
        let preamble = matches!(compiled, Compiled::Hosted(_))
            .then(|| Replay::new(deck.listing.name(), deck.listing.lines()));
        Ok(Self {
            deck,
            options: options.clone(),
            compiled,
            preamble,
        })
    }

    /// Translates `input` to `output`, and discards channel 4.
    ///
    /// The errors are those of [`run`](Self::run).
    pub fn translate<'a>(&self, input: Input<'a>, output: impl Write + 'a) -> Result<()> {
        self.run(&mut Channels::new(output).input(input))
    }

    /// Translates channel 1.
    ///
    /// CONV and EXPR do not stop the work, but at its end they make an error of the kind
    /// [`Refused`](crate::ErrorKind::Refused) that explains each. IOCH stops it with a
    /// [`Fault`](crate::ErrorKind::Fault), and FULL with a [`Limit`](crate::ErrorKind::Limit).
    pub fn run(&self, channels: &mut Channels) -> Result<()> {
        self.run_reporting(channels, None).map(drop)
    }

    /// Also gives what the engine has to tell of the run. Only the direct engine can be watched.
    pub(crate) fn run_reporting(
        &self,
        channels: &mut Channels,
        watch: Option<Watch>,
    ) -> Result<Report> {
        if let Some(preamble) = &self.preamble {
            channels.prepend(preamble.input());
        }
        match &self.compiled {
            Compiled::Hosted(machine) => hosted::run(machine, channels, &self.options),
            Compiled::Direct(engine) => {
                if self.preamble.is_some() {
                    for _ in 0..self.deck.listing.len() {
                        let _definition = channels.read(Channel::INPUT)?;
                    }
                }
                engine.run(&self.deck, &self.options, channels, watch)
            }
        }
    }

    /// The Cranelift IR of the direct engine's native tier.
    #[cfg(feature = "cranelift")]
    pub(crate) fn native_listing(&self) -> Result<String> {
        match &self.compiled {
            Compiled::Direct(engine) => engine.listing(&self.deck),
            Compiled::Hosted(_) => {
                let error = Error::new(ErrorKind::Usage, "only the direct engine has this IR");
                Err(error.about(Setting::DumpIr))
            }
        }
    }

    /// Fails if the native tier was wanted, and the bytecode has had to run instead.
    #[cfg(feature = "cranelift")]
    pub(crate) fn check_native(&self) -> Result<()> {
        match &self.compiled {
            Compiled::Direct(engine) => engine.refusal().map_or(Ok(()), Err),
            Compiled::Hosted(_) => Ok(()),
        }
    }

    /// Warnings of what is legal in the definitions but probably not meant.
    pub fn check(&self) -> Vec<Diagnostic> {
        check::everything(&self.deck)
    }

    /// Only the warnings of templates that are defined twice.
    pub(crate) fn redefinitions(&self) -> Vec<Diagnostic> {
        check::redefinitions(&self.deck)
    }
}
