//! Running a compiled macro set.

mod calls;
mod execute;
mod explain;
mod io;
mod loops;
mod pieces;
mod print;
mod state;
mod strict;
mod watch;

use execute::Exit;
use state::Run;
pub(crate) use watch::Watch;
use wide::u8x16;

use super::code::{Program, TOP_LEVEL, WINDOW};
use super::fault::Fault;
use super::text::{Text, Value};
use crate::channels::Channels;
use crate::source::Result;
use crate::stage2::errors::Complaints;
use crate::stage2::options::Options;
use crate::stage2::syntax::Deck;

/// Translates what is left of channel 1.
pub(in crate::stage2) fn run(
    program: &Program,
    deck: &Deck,
    options: &Options,
    channels: &mut Channels,
    watch: Option<Watch>,
) -> Result<()> {
    let is_watched = watch.is_some() || options.strict || options.limits.steps.is_some();
    let mut run = Run {
        program,
        text: Text::new(&program.constants, options.storage()),
        memory: program.memory.with_allowance(options.storage()),
        search: program.templates.search(),
        frames: Vec::new(),
        base: 0,
        optimized_depth: if is_watched {
            0
        } else {
            options.depth().saturating_sub(1)
        },
        loops: Vec::new(),
        created: Vec::new(),
        counter: 0,
        skip: 0,
        number: 0,
        previous_number: 0,
        groups: Vec::new(),
        budget: options.limits.budget(),
        channels,
        input: Some(1),
        source_end: u8x16::splat(program.flags.source_end),
        lines_read: 0,
        line_before_copy: None,
        deck,
        options,
        watch,
        complaints: Complaints::new(options.error_limit),
        expression_error: None,
        failure: None,
    };
    let ending = run.finish();
    let flushed = run.channels.flush();
    if let Some(watch) = run.watch {
        watch.finish(deck);
    }
    run.complaints.conclude(ending.and(flushed))
}

impl Run<'_, '_, '_> {
    fn finish(&mut self) -> Result<()> {
        // These are apart from the rest, so that `execute` can hold on to a window.
        let mut registers = Vec::new();
        let mut next = TOP_LEVEL;
        loop {
            let needed = self.base as usize + WINDOW;
            if registers.len() < needed {
                registers.resize(needed + needed / 4 + WINDOW, Value::UNDEFINED);
            }
            next = match self.execute(next, &mut registers) {
                Exit::OutOfRegisters(address) => address,
                Exit::Fault(Fault::Stop, _) => return Ok(()),
                Exit::Fault(fault, address) => self.recover(fault, address, &registers)?,
            };
        }
    }
}
