//! The state of a run.

use std::fmt;

use wide::u8x16;

use super::profile::Profile;
use super::watch::Watch;
use crate::channels::Channels;
use crate::source::{Budget, Error, Location, Setting};
use crate::stage2::direct::code::{Address, Program, TOP_LEVEL};
use crate::stage2::direct::expression::ExpressionError;
use crate::stage2::direct::fault::{Fault, Step};
use crate::stage2::direct::memory::Memory;
use crate::stage2::direct::span::Span;
use crate::stage2::direct::stack::Stack;
use crate::stage2::direct::text::{Text, Value};
use crate::stage2::errors::ErrorLog;
use crate::stage2::options::Options;
use crate::stage2::syntax::Deck;
use crate::stage2::templates::Search;

/// An active call. Machine code pushes these too.
#[derive(Clone, Copy)]
#[repr(C, align(32))]
pub(in crate::stage2::direct) struct Frame {
    /// The operation that made it.
    pub site: Address,
    /// How far its window is above that of the caller.
    pub shift: u16,
    /// Whether `line` lacks the characters that the site knows.
    pub is_partial: bool,
    /// Only machine code sets and reads this, as [`Site`](super::super::code::Site) has it.
    pub is_balanced: bool,
    /// The text from here on is dropped when it returns.
    pub mark: u32,
    /// The calling line, unless the call was predicted.
    pub line: Span,
}

impl Default for Frame {
    fn default() -> Self {
        Self {
            site: TOP_LEVEL,
            shift: 0,
            is_partial: false,
            is_balanced: false,
            mark: 0,
            line: Span::default(),
        }
    }
}

/// An open loop. Machine code pushes these too.
#[derive(Clone, Copy)]
#[repr(C)]
pub(in crate::stage2::direct) struct Loop {
    /// That of the call that it belongs to.
    pub depth: u32,
    /// The turns have put their text from `floor` on, and it is compacted beyond `ceiling`.
    pub floor: u32,
    pub ceiling: u32,
    /// It follows the operation that opened the loop, which tells the rest.
    pub start: Address,
    /// Only a count loop has this, and only a context loop the fields after it.
    pub turns_left: i64,
    pub remainder: Span,
    pub saved: Value,
    pub list_end: u32,
}

impl Default for Loop {
    fn default() -> Self {
        Self {
            depth: 0,
            floor: 0,
            ceiling: 0,
            start: TOP_LEVEL,
            turns_left: 0,
            remainder: Span::default(),
            saved: Value::default(),
            list_end: 0,
        }
    }
}

/// A created symbol of the call at some depth.
pub(in crate::stage2::direct) struct Created {
    pub depth: u32,
    pub name: u8,
    pub number: i64,
}

/// The origin of an input line.
#[derive(Clone)]
pub(in crate::stage2::direct) struct InputPlace {
    pub channel: Option<u8>,
    /// The latest line of channel 1.
    pub latest: Option<Location>,
}

impl fmt::Display for InputPlace {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (self.channel, &self.latest) {
            (Some(1), Some(place)) => write!(f, "read at {}:{}", place.file(), place.line()),
            (channel, _) => write!(f, "read from channel {}", channel.unwrap_or_default()),
        }
    }
}

pub(in crate::stage2::direct) struct Run<'r, 'c, 'w> {
    pub program: &'r Program,
    pub text: Text,
    pub memory: Memory,
    pub search: Search,

    pub frames: Stack<Frame>,
    /// The interpreter pauses when a return leaves so many frames, for machine code to go on.
    pub floor: usize,
    pub registers: Vec<Value>,
    /// Where the window of the running call begins among the registers.
    pub base: u32,
    /// Calls made at a lesser depth run optimized code. The last that is allowed must not, because
    /// optimized code makes some calls without counting them.
    pub optimized_depth: usize,
    /// Those of all active calls, innermost last. The first is of depth 0, and belongs to none.
    pub loops: Stack<Loop>,
    pub created: Vec<Created>,

    pub counter: i64,
    pub skip: i64,
    pub number: i64,
    pub previous_number: i64,
    pub profile: Profile,
    pub budget: Budget,

    pub channels: &'r mut Channels<'c>,
    /// The current input channel, unless it is not a digit.
    pub input: Option<u8>,
    pub source_end: u8x16,
    /// Counts the lines read at the top level.
    pub lines_read: u64,
    /// The count and origin of the latest such line whose macro used F2.
    pub line_before_copy: Option<(u64, InputPlace)>,

    pub deck: &'r Deck,
    pub options: &'r Options,
    pub watch: Option<Watch<'w>>,
    pub errors: ErrorLog,
    /// The details of [`Fault::Expression`] and [`Fault::Failed`].
    pub expression_error: Option<(Span, ExpressionError)>,
    pub failure: Option<Error>,
}

impl Run<'_, '_, '_> {
    /// The number of active calls, which marks what belongs to the innermost.
    #[inline(always)]
    pub fn depth(&self) -> u32 {
        self.frames.len() as u32
    }

    /// A negative count never runs out.
    #[inline(always)]
    pub fn count_skipped_line(&mut self) {
        self.skip -= i64::from(self.skip > 0);
    }

    /// Where the line that is being translated came from.
    pub fn input_place(&self) -> InputPlace {
        match &self.line_before_copy {
            Some((count, place)) if *count == self.lines_read => place.clone(),
            _ => InputPlace {
                channel: self.input,
                latest: self.channels.input_location(),
            },
        }
    }

    #[inline(always)]
    pub fn take_step(&mut self) -> Step {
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
    pub fn fail(&mut self, error: Error) -> Fault {
        self.failure = Some(error);
        Fault::Failed
    }
}
