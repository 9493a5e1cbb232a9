//! A compiled macro set, and the choice of tier for each run.

use super::code::{Program, TOP_LEVEL};
use super::compile::compile;
#[cfg(feature = "cranelift")]
use super::native::{self, Tier};
use super::run::{Pause, Run, Watch};
use crate::channels::Channels;
use crate::source::{Report, Result};
use crate::stage2::options::Options;
use crate::stage2::syntax::Deck;

pub(in crate::stage2) struct Engine {
    program: Program,
    #[cfg(feature = "cranelift")]
    tier: Tier,
}

impl Engine {
    pub fn new(deck: &Deck, options: &Options) -> Self {
        let program = compile(deck, options);
        Self {
            #[cfg(feature = "cranelift")]
            tier: Tier::new(&program, deck, options.native),
            program,
        }
    }

    /// Why the bytecode has had to run in place of machine code, if it has.
    #[cfg(feature = "cranelift")]
    pub fn refusal(&self) -> Option<crate::source::Error> {
        self.tier.refusal()
    }

    /// Translates what is left of channel 1.
    pub fn run(
        &self,
        deck: &Deck,
        options: &Options,
        channels: &mut Channels,
        watch: Option<Watch>,
    ) -> Result<Report> {
        let mut run = Run::new(&self.program, deck, options, channels, watch);
        #[cfg(feature = "cranelift")]
        if options.native != crate::stage2::options::Native::Never && run.optimized_depth > 0 {
            return self.tier.run(run);
        }
        let Pause::Ended(ending) = run.interpret(TOP_LEVEL) else {
            unreachable!("only the native tier asks for a pause");
        };
        run.conclude(ending).map(|()| Report::default())
    }

    /// The Cranelift IR of the native tier, with every macro compiled.
    #[cfg(feature = "cranelift")]
    pub fn listing(&self, deck: &Deck) -> Result<String> {
        native::listing(&self.program, deck)
    }
}
