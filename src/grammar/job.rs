//! What an engine is asked to do, and what it answers. Both engines run a stage on a piece
//! of the input, and neither reads or writes anything itself.

use std::ops::Range;
use std::sync::Arc;

use super::ir::{MessageKind, Rule};
use crate::native::{Buffer, SLACK};
use crate::source::{Error, Limits, Result};

pub(crate) const DEFAULT_LIMITS: Limits = Limits::new(u32::MAX as usize, 8 << 20);

pub(super) const OUTPUT: &str = "the output";
pub(super) const MESSAGES: &str = "the list of messages";
pub(super) const TABLES: &str = "the store of tables";

/// The part of the input that is at hand.
#[derive(Clone, Copy)]
pub(super) struct View<'a> {
    /// Its bytes, and then `SLACK` of `END_BYTE`.
    pub padded: &'a [u8],
    /// Whether its end is that of the input.
    pub is_final: bool,
}

impl<'a> View<'a> {
    pub fn bytes(self) -> &'a [u8] {
        &self.padded[..self.padded.len() - SLACK]
    }
}

/// One piece of work.
#[derive(Clone)]
pub(super) struct Job<'a> {
    pub stage: usize,
    pub view: View<'a>,
    /// Where it starts, and a place at or after which no further round is begun.
    pub span: Range<usize>,
    /// How many more messages will be shown, and so are worth explaining.
    pub wanted: usize,
    pub limits: &'a Limits,
}

/// What a round inherits from those before it, besides the tables.
#[derive(Clone, Default)]
pub(super) struct Context {
    /// The captures of earlier stages, the outermost first.
    pub kept: Arc<[Vec<u8>]>,
    /// How many labels have been taken.
    pub labels: u64,
    /// How many rounds this stage has completed, if it counts them.
    pub rounds: u64,
}

/// How far a job has come. All before `position` is final, and nothing after it has had any effect.
pub(super) struct Progress {
    pub position: usize,
    pub ending: Ending,
}

pub(super) enum Ending {
    /// A stage that runs once has succeeded.
    Matched,
    /// The stage, or its next round, fails.
    Failed,
    /// The span is done, or the sink is to be emptied.
    Paused,
    /// What comes next depends on input that is not at hand.
    Starved,
    /// Work is being repeated near this place, and a form that remembers more should take over.
    Deoptimize(usize),
    /// A limit has been reached, perhaps at a known place.
    Stopped(Error, Option<usize>),
}

/// Where the results of completed rounds and stages go.
pub(super) struct Sink {
    pub buffer: Buffer,
    /// How much of the buffer is output.
    pub length: usize,
    /// With more output than this, a job pauses rather than make the buffer larger.
    pub high_water: usize,
    pub messages: Vec<Message>,
    /// For each expectation, one more than the farthest place where it was not met.
    pub unmet: Vec<u64>,
    /// Where results first had to be remembered.
    pub memoized_at: Option<usize>,
}

impl Sink {
    /// For jobs on about so many bytes of input.
    pub fn new(input_bytes: usize, limits: &Limits) -> Result<Self> {
        let bytes = input_bytes.saturating_mul(4).saturating_add(1 << 20);
        Ok(Self {
            buffer: Buffer::new(bytes, OUTPUT, limits)?,
            length: 0,
            high_water: bytes.saturating_mul(2).min(limits.memory / 2),
            messages: Vec::new(),
            unmet: Vec::new(),
            memoized_at: None,
        })
    }

    pub fn output(&self) -> &[u8] {
        &self.buffer.bytes()[..self.length]
    }

    pub fn clear(&mut self) {
        self.length = 0;
        self.messages.clear();
    }
}

pub(super) struct Message {
    pub kind: MessageKind,
    /// Where it is about. That of a recovery is the farthest place that was reached.
    pub at: usize,
    pub text: Vec<u8>,
    /// For a recovery that was wanted: the numbers of the expectations that were not met there.
    pub expected: Vec<usize>,
}

impl Message {
    pub fn new(kind: MessageKind, at: usize, text: Vec<u8>) -> Self {
        let expected = Vec::new();
        Self {
            kind,
            at,
            text,
            expected,
        }
    }

    /// What failed at `start`, from the array that an explaining expression has filled.
    pub fn of_unmet(start: usize, unmet: &[u64]) -> Self {
        let farthest = unmet.iter().copied().max().unwrap_or(0);
        let is_there = |&number: &usize| farthest > 0 && unmet[number] == farthest;
        Self {
            kind: MessageKind::Recovered,
            at: (farthest as usize).checked_sub(1).unwrap_or(start),
            text: Vec::new(),
            expected: (0..unmet.len()).filter(is_there).collect(),
        }
    }
}

/// Watches the reference interpreter, which then has the whole of the input at hand.
pub(crate) trait Observer {
    /// `rule` is called at byte `at` of `input`.
    fn enter(&mut self, rule: &Rule, input: &[u8], at: usize);

    /// The rule last entered has read `read` of `input`, and has written `output`.
    /// If it has failed, there is no output, and `read` ends where it gave up.
    fn leave(&mut self, rule: &Rule, input: &[u8], read: Range<usize>, output: Option<&[u8]>);

    /// All the work of the calls after the first so many is given back.
    fn backtrack(&mut self, _calls: u64) {}
}
