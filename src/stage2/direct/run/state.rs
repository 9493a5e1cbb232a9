//! The state of a run.

use std::fmt;

use la_arena::Idx;
use wide::u8x16;

use super::watch::Watch;
use crate::channels::Channels;
use crate::source::{Budget, Error, Location, Setting};
use crate::stage2::direct::code::{Address, Program, Register, Window};
use crate::stage2::direct::expression::{ExpressionError, Partial};
use crate::stage2::direct::fault::{Fault, Step};
use crate::stage2::direct::memory::Memory;
use crate::stage2::direct::span::Span;
use crate::stage2::direct::split::Breaks;
use crate::stage2::direct::text::{Text, Value};
use crate::stage2::errors::Complaints;
use crate::stage2::options::Options;
use crate::stage2::syntax::Deck;
use crate::stage2::templates::Search;

/// An active call.
#[derive(Clone, Copy)]
pub(super) struct Frame {
    /// The operation that made it.
    pub(super) site: Address,
    /// The caller's window.
    pub(super) base: u32,
    /// The text from here on is dropped when it returns.
    pub(super) mark: u32,
    /// As much of the calling line as was built.
    pub(super) line: Span,
}

pub(super) struct Loop {
    /// That of the call that it belongs to.
    pub(super) depth: u32,
    pub(super) start: Address,
    /// The turns have put their text from `floor` on, and it is compacted beyond `ceiling`.
    pub(super) floor: u32,
    pub(super) ceiling: u32,
    pub(super) kind: Kind,
}

pub(super) enum Kind {
    Count {
        turns_left: i64,
    },
    Context {
        item: Register,
        saved: Value,
        breaks: Idx<Breaks>,
        remainder: Span,
        list_end: u32,
    },
}

/// A created symbol of the call at some depth.
pub(super) struct Created {
    pub(super) depth: u32,
    pub(super) name: u8,
    pub(super) number: i64,
}

/// The origin of an input line.
#[derive(Clone)]
pub(super) struct InputPlace {
    pub(super) channel: Option<u8>,
    /// The latest line of channel 1.
    pub(super) latest: Option<Location>,
}

impl fmt::Display for InputPlace {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (self.channel, &self.latest) {
            (Some(1), Some(place)) => write!(f, "read at {}:{}", place.file(), place.line()),
            (channel, _) => write!(f, "read from channel {}", channel.unwrap_or_default()),
        }
    }
}

pub(super) struct Run<'r, 'c, 'w> {
    pub(super) program: &'r Program,
    pub(super) text: Text,
    pub(super) memory: Memory,
    pub(super) search: Search,

    pub(super) frames: Vec<Frame>,
    /// Where the window of the running call begins among the registers.
    pub(super) base: u32,
    /// Calls made at a lesser depth run optimized code. The last that is allowed must not, because
    /// optimized code makes some calls without counting them.
    pub(super) optimized_depth: usize,
    /// Those of all active calls, innermost last.
    pub(super) loops: Vec<Loop>,
    pub(super) created: Vec<Created>,

    pub(super) counter: i64,
    pub(super) skip: i64,
    pub(super) number: i64,
    pub(super) previous_number: i64,
    pub(super) groups: Vec<Partial>,
    pub(super) budget: Budget,

    pub(super) channels: &'r mut Channels<'c>,
    /// The current input channel, unless it is not a digit.
    pub(super) input: Option<u8>,
    pub(super) source_end: u8x16,
    /// Counts the lines read at the top level.
    pub(super) lines_read: u64,
    /// The count and origin of the latest such line whose macro used F2.
    pub(super) line_before_copy: Option<(u64, InputPlace)>,

    pub(super) deck: &'r Deck,
    pub(super) options: &'r Options,
    pub(super) watch: Option<Watch<'w>>,
    pub(super) complaints: Complaints,
    /// The details of [`Fault::Expression`] and [`Fault::Failed`].
    pub(super) expression_error: Option<(Span, ExpressionError)>,
    pub(super) failure: Option<Error>,
}

impl Run<'_, '_, '_> {
    /// The number of active calls, which marks what belongs to the innermost.
    #[inline(always)]
    pub(super) fn depth(&self) -> u32 {
        self.frames.len() as u32
    }

    /// A negative count never runs out.
    #[inline(always)]
    pub(super) fn count_skipped_line(&mut self) {
        self.skip -= i64::from(self.skip > 0);
    }

    /// Where the line that is being translated came from.
    pub(super) fn input_place(&self) -> InputPlace {
        match &self.line_before_copy {
            Some((count, place)) if *count == self.lines_read => place.clone(),
            _ => InputPlace {
                channel: self.input,
                latest: self.channels.input_location(),
            },
        }
    }

    #[inline(always)]
    pub(super) fn take_step(&mut self) -> Step {
        match self.budget.spend(1) {
            true => Ok(()),
            false => Err(self.out_of_steps()),
        }
    }

    #[cold]
    fn out_of_steps(&mut self) -> Fault {
        let mut error = Error::limit(Setting::Steps, "the run has reached its limit of steps");
        if let Some(place) = self.input_place().latest {
            error = error.at(place);
        }
        self.fail(error)
    }

    #[cold]
    pub(super) fn fail(&mut self, error: Error) -> Fault {
        self.failure = Some(error);
        Fault::Failed
    }
}

/// The text of a parameter.
#[inline(always)]
pub(super) fn defined(window: &Window, register: Register) -> Step<Span> {
    window[register].defined().ok_or(Fault::Undefined)
}
