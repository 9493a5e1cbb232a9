//! When to compile, and what.
//!
//! Work is counted in operations of bytecode, as if each call ran its whole body. Code is
//! compiled once the work still to come is likely to repay that. How much is to come is told by
//! the unread part of the input, where its length is known, and otherwise guessed from the work
//! so far. All hot code is compiled again if the run goes on to spend as much on other code.

use foldhash::HashMap;

use crate::stage2::direct::code::{Address, Entry, Op, Position, Program, TOP_LEVEL};
use crate::stage2::direct::run::{Run, Sample};

/// How many calls may be inlined within each other.
pub(super) const INLINE_DEPTH: usize = 2;

/// A body of more operations is not inlined.
const LONGEST_INLINED: usize = 20;

/// Without a profile, calls are inlined only in a program of at most so many operations.
const INLINED_THROUGHOUT: usize = 500;

/// What leaving machine code costs, and what a turn of a loop is taken to, in operations.
const EXIT_WORK: u64 = 20;
const TURN_WORK: u64 = 8;

/// Without other knowledge, a run is taken to go on for so many times its length so far. The
/// first guess is careful, for deciding whether to compile. The second is for choosing what.
const LIKELY_FUTURE: f64 = 1.0;
const POSSIBLE_FUTURE: f64 = 5.0;

/// The start of a run says nothing of more than so many times its length.
const FARTHEST_FUTURE: f64 = 400.0;

/// A body that input lines call counts so many times. Left to the interpreter, it would enter
/// machine code anew for each call that it makes.
const ROOT_WEIGHT: f64 = 3.0;

/// A warm body is hot too if it has one in so many of all calls, for only few can.
const BUSY_SHARE: u64 = 40;

/// The figures that decide.
#[derive(Clone, Copy)]
pub(super) struct Policy {
    /// The calls or turns between two samples.
    interval: u64,
    /// The calls to come that make a body warm, and hot.
    warm_calls: f64,
    hot_calls: f64,
    /// The work that repays the compiling of one operation.
    payback: f64,
    /// The work before the first review.
    first_review: u64,
}

impl Policy {
    pub(super) const AUTOMATIC: Self = Self {
        interval: 256,
        warm_calls: 8e3,
        hot_calls: 4e5,
        payback: 2e4,
        first_review: 1 << 20,
    };

    /// Compiles whatever has run, after so many calls and turns of loops.
    pub(super) fn after(steps: u64) -> Self {
        Self {
            interval: 1,
            warm_calls: 1.0,
            hot_calls: 1.0,
            payback: 0.0,
            first_review: steps,
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Temperature {
    /// Interpreted.
    Cold,
    /// Compiled.
    Warm,
    /// Also worth the larger code that inlining makes.
    Hot,
}

/// What is compiled.
#[derive(Clone, PartialEq)]
pub(super) struct Plan {
    /// One for each entry.
    pub(super) temperatures: Vec<Temperature>,
    /// For each entry, whether the interpreter calls its machine code.
    pub(super) is_root: Vec<bool>,
    /// For each address, whether a skip or a failed guard goes on there in machine code.
    pub(super) reached: Vec<bool>,
    /// The starts of loops that the interpreter may enter in the middle of a call.
    pub(super) loops: Vec<Address>,
}

impl Plan {
    fn uniform(program: &Program, temperature: Temperature) -> Self {
        let is_on = temperature > Temperature::Cold;
        Self {
            temperatures: vec![temperature; program.entries.len()],
            is_root: vec![is_on; program.entries.len()],
            reached: vec![is_on; program.code.len()],
            loops: Vec::new(),
        }
    }

    pub(super) fn everything(program: &Program) -> Self {
        let is_short = program.code.len() - program.optimized_start.index() <= INLINED_THROUGHOUT;
        Self::uniform(
            program,
            if is_short {
                Temperature::Hot
            } else {
                Temperature::Warm
            },
        )
    }

    pub(super) fn compiled<'p>(&self, program: &'p Program) -> impl Iterator<Item = &'p Entry> {
        let all = program.entries.values().zip(&self.temperatures);
        all.filter(|each| *each.1 > Temperature::Cold)
            .map(|each| each.0)
    }
}

pub(super) fn is_small(entry: &Entry) -> bool {
    entry.code().len() <= LONGEST_INLINED
}

/// The samples of one run.
pub(super) struct Heat {
    policy: Policy,
    /// Done by the interpreter since code was last compiled.
    work: u64,
    next_review: u64,
    /// The bytes of input that were known to be unread at the start.
    input_length: u64,
    turns: HashMap<Address, u64>,
    /// For each entry, whether an input line has been seen to call it.
    called_by_input: Vec<bool>,
}

impl Heat {
    pub(super) fn new(policy: Policy, run: &mut Run) -> Self {
        let profile = &mut run.profile;
        profile.turns_left = policy.interval;
        for counter in &mut profile.counters {
            counter.pause_at = policy.interval;
        }
        Self {
            policy,
            work: 0,
            input_length: run.channels.unread_bytes(),
            next_review: policy.first_review,
            turns: HashMap::default(),
            called_by_input: vec![false; profile.counters.len()],
        }
    }

    #[inline(never)]
    pub(super) fn note(&mut self, sample: Sample, run: &mut Run) {
        let interval = self.policy.interval;
        let size = if let Some(entry) = sample.called {
            let counter = &mut run.profile.counters[entry.index()];
            counter.pause_at = counter.calls + interval;
            self.called_by_input[entry.index()] |= run.frames.top().site == TOP_LEVEL;
            run.program.entries[entry].code().len() as u64
        } else {
            run.profile.turns_left = interval;
            *self.turns.entry(sample.address).or_default() += interval;
            TURN_WORK
        };
        self.work += if interval == 1 { 1 } else { interval * size };
    }

    pub(super) fn note_exit(&mut self) {
        self.work += EXIT_WORK;
    }

    #[inline(always)]
    pub(super) fn is_due(&self) -> bool {
        self.work >= self.next_review
    }

    pub(super) fn stop_reviewing(&mut self) {
        self.next_review = u64::MAX;
    }

    /// A plan that improves on the `current` one, if the work so far repays it.
    #[cold]
    pub(super) fn review(&mut self, run: &Run, current: Option<&Plan>) -> Option<Plan> {
        let unread = run.channels.unread_bytes();
        let read = self.input_length.saturating_sub(unread);
        let future = (unread as f64 / read.max(1) as f64).min(FARTHEST_FUTURE);
        // A run that has hardly read anything is at work on something else than its input.
        let future = if run.lines_read < 20 { 0.0 } else { future };

        let plan = self.plan(run, current, future.max(POSSIBLE_FUTURE));
        let size: usize = plan
            .compiled(run.program)
            .map(|each| each.code().len())
            .sum();
        let work_to_come = self.work as f64 * future.max(LIKELY_FUTURE);
        // A review itself takes time in proportion to the code.
        let least_wait = run.program.code.len() as u64 / 16 + 1;
        if size == 0 || work_to_come < size as f64 * self.policy.payback || current == Some(&plan) {
            self.next_review = self.work + least_wait.max(self.work / 3);
            return None;
        }
        self.next_review = least_wait.max(self.work.saturating_mul(2));
        self.work = 0;
        Some(plan)
    }

    fn plan(&self, run: &Run, current: Option<&Plan>, future: f64) -> Plan {
        let (program, profile) = (run.program, &run.profile);
        let mut plan = current
            .cloned()
            .unwrap_or_else(|| Plan::uniform(program, Temperature::Cold));
        let mut calls: Vec<_> = profile.counters.iter().map(|each| each.calls).collect();
        let busy = calls.iter().sum::<u64>() / BUSY_SHARE;
        // The general entries come first. One of them stands in for its cold specialized ones.
        for (id, entry) in program.entries.iter().rev() {
            let index = id.index();
            let turns = self.long_loops(entry, calls[index], &mut plan.loops);
            let weight = if self.called_by_input[index] {
                ROOT_WEIGHT
            } else {
                1.0
            };
            let temperature = match (calls[index] + turns) as f64 * future {
                to_come if to_come >= self.policy.hot_calls => Temperature::Hot,
                to_come if to_come * weight < self.policy.warm_calls => Temperature::Cold,
                _ if calls[index] > busy => Temperature::Hot,
                _ => Temperature::Warm,
            };
            plan.temperatures[index] = temperature.max(plan.temperatures[index]);
            if plan.temperatures[index] == Temperature::Cold {
                calls[entry.owner.index()] += calls[index];
                continue;
            }
            // Entering machine code costs as much as interpreting a few operations.
            let has_calls = program.code[entry.code()].iter().any(Op::is_call);
            plan.is_root[index] |= !is_small(entry) || has_calls && self.called_by_input[index];
            for address in entry.code() {
                plan.reached[address] |= profile.reached[address];
            }
        }
        plan
    }

    /// Adds the loops of a body that make many turns for each call, and gives their turns.
    fn long_loops(&self, entry: &Entry, calls: u64, starts: &mut Vec<Address>) -> u64 {
        let mut total = 0;
        for start in entry.code().map(Address::at) {
            let turns = self.turns.get(&start).copied().unwrap_or(0);
            if turns > calls.saturating_mul(self.policy.interval) / 4 {
                total += turns;
                if !starts.contains(&start) {
                    starts.push(start);
                }
            }
        }
        total
    }
}
