//! Starting a run, keeping it going after faults, and ending it.

use std::ops::ControlFlow::{self, Break, Continue};

use wide::u8x16;

use super::execute::Exit;
use super::profile::{Profile, Sample};
use super::state::{Loop, Run};
use super::watch::Watch;
use crate::channels::Channels;
use crate::source::Result;
use crate::stage2::direct::code::{Address, Program};
use crate::stage2::direct::fault::Fault;
use crate::stage2::direct::stack::Stack;
use crate::stage2::direct::text::{Text, Value};
use crate::stage2::direct::window::WINDOW;
use crate::stage2::errors::ErrorLog;
use crate::stage2::options::Options;
use crate::stage2::syntax::Deck;

/// Why the interpreter has stopped.
pub(in crate::stage2::direct) enum Pause {
    Ended(Result<()>),
    Sampled(Sample),
    /// A return has reached [`Run::floor`].
    Returned,
}

impl<'r, 'c, 'w> Run<'r, 'c, 'w> {
    pub fn new(
        program: &'r Program,
        deck: &'r Deck,
        options: &'r Options,
        channels: &'r mut Channels<'c>,
        watch: Option<Watch<'w>>,
    ) -> Self {
        let is_watched = watch.is_some() || options.strict || options.limits.steps.is_some();
        let mut loops = Stack::default();
        loops.push(Loop::default());
        Self {
            program,
            text: Text::new(&program.constants, options.storage()),
            memory: program.memory.with_allowance(options.storage()),
            search: program.templates.search(),
            frames: Stack::default(),
            floor: usize::MAX,
            registers: Vec::new(),
            base: 0,
            optimized_depth: match is_watched {
                true => 0,
                false => options.depth().saturating_sub(1),
            },
            loops,
            created: Vec::new(),
            counter: 0,
            skip: 0,
            number: 0,
            previous_number: 0,
            profile: Profile::new(program),
            budget: options.limits.budget(),
            channels,
            input: Some(1),
            source_end: u8x16::splat(program.flags.source_end),
            lines_read: 0,
            line_before_copy: None,
            deck,
            options,
            watch,
            errors: ErrorLog::new(options.error_limit),
            expression_error: None,
            failure: None,
        }
    }

    /// Makes sure that there are so many registers from the running call's window on.
    #[inline(always)]
    pub fn reserve_registers(&mut self, count: usize) {
        let needed = self.base as usize + count;
        if self.registers.len() < needed {
            self.registers
                .resize(needed + needed / 4 + WINDOW, Value::UNDEFINED);
        }
    }

    #[inline(always)]
    pub fn interpret(&mut self, mut next: Address) -> Pause {
        loop {
            next = match self.execute(next) {
                Exit::Returned => return Pause::Returned,
                Exit::OutOfRegisters(address) => {
                    self.reserve_registers(WINDOW);
                    address
                }
                Exit::Fault(fault, address) => match self.after_fault(fault, address) {
                    Continue(next) => next,
                    Break(pause) => return pause,
                },
            };
        }
    }

    #[inline(always)]
    pub fn after_fault(&mut self, fault: Fault, address: Address) -> ControlFlow<Pause, Address> {
        match fault {
            Fault::Sampled => Break(Pause::Sampled(self.profile.sample)),
            Fault::Stop => Break(Pause::Ended(Ok(()))),
            _ => match self.recover(fault, address) {
                Ok(next) => Continue(next),
                Err(error) => Break(Pause::Ended(Err(error))),
            },
        }
    }

    /// The result of a run that came to this `ending`.
    pub fn conclude(self, ending: Result<()>) -> Result<()> {
        let flushed = self.channels.flush();
        if let Some(watch) = self.watch {
            watch.finish(self.deck);
        }
        self.errors.conclude(ending.and(flushed))
    }
}
