//! The state of a run.

mod calls;
mod execute;
mod explain;
mod io;
mod loops;
mod pieces;
mod print;
mod strict;
mod watch;

use calls::Frame;
use execute::Exit;
use io::InputPlace;
use loops::Loop;
use pieces::Created;
pub(crate) use watch::Watch;
use wide::u8x16;

use super::code::{Program, Register, TOP_LEVEL, WINDOW, Window};
use super::expression::{Flaw, Partial};
use super::memory::Memory;
use super::text::{Span, Text, Value};
use super::{Fault, Step};
use crate::channels::Channels;
use crate::source::{Error, Result};
use crate::stage2::Options;
use crate::stage2::errors::Complaints;
use crate::stage2::syntax::Deck;
use crate::stage2::templates::Search;

/// Translates what is left of channel 1.
pub(in crate::stage2) fn run(
    program: &Program,
    deck: &Deck,
    options: &Options,
    channels: &mut Channels,
    watch: Option<Watch>,
) -> Result<()> {
    let is_watched = watch.is_some() || options.strict || options.step_limit.is_some();
    let mut run = Run {
        program,
        text: Text::new(&program.constants, options.storage()),
        memory: program.memory.with_room(options.storage()),
        search: program.templates.search(),
        frames: Vec::new(),
        base: 0,
        quick_depth: if is_watched {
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
        steps_left: options.step_limit.unwrap_or(u64::MAX),
        channels,
        input: Some(1),
        source_end: u8x16::splat(program.flags.source_end),
        lines_read: 0,
        line_before_copy: None,
        deck,
        options,
        watch,
        complaints: Complaints::new(options.error_limit),
        flaw: None,
        failure: None,
    };
    let ending = run.finish();
    let flushed = run.channels.flush();
    if let Some(watch) = run.watch {
        watch.finish(deck);
    }
    run.complaints.conclude(ending.and(flushed))
}

struct Run<'r, 'c, 'w> {
    program: &'r Program,
    text: Text,
    memory: Memory,
    search: Search,

    frames: Vec<Frame>,
    /// Where the window of the running call begins among the registers.
    base: u32,
    /// Calls made at a lesser depth run quick code. The last that is allowed must not, because
    /// quick code makes some calls without counting them.
    quick_depth: usize,
    /// Those of all active calls, innermost last.
    loops: Vec<Loop>,
    created: Vec<Created>,

    counter: i64,
    skip: i64,
    number: i64,
    previous_number: i64,
    groups: Vec<Partial>,
    steps_left: u64,

    channels: &'r mut Channels<'c>,
    /// The current input channel, unless it is not a digit.
    input: Option<u8>,
    source_end: u8x16,
    /// Counts the lines read at the top level.
    lines_read: u64,
    /// The count and origin of the latest such line whose macro used F2.
    line_before_copy: Option<(u64, InputPlace)>,

    deck: &'r Deck,
    options: &'r Options,
    watch: Option<Watch<'w>>,
    complaints: Complaints,
    /// The details of [`Fault::Expression`] and [`Fault::Failed`].
    flaw: Option<(Span, Flaw)>,
    failure: Option<Error>,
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

    #[cold]
    fn fail(&mut self, error: Error) -> Fault {
        self.failure = Some(error);
        Fault::Failed
    }
}

/// The text of a parameter.
#[inline(always)]
fn defined(window: &Window, register: Register) -> Step<Span> {
    window[register].defined().ok_or(Fault::Undefined)
}
