//! Keeping the search within bounds.
//!
//! A line is first tried by plain backtracking, with no guard but a count of its trials, which
//! nearly always suffices. If it costs more than its length explains, it is tried again as a
//! packrat parser would: the outcome of each class at each place is memoized, which makes the
//! time linear, and left recursion, depth and memory are checked.

use hashbrown::HashMap;

use super::expected::Expectations;
use crate::cc::grammar::{Category, Grammar, Kind, Shape};
use crate::cc::ids::ClassId;
use crate::cc::notation::quoted;
use crate::cc::options::{Options, out_of_memory};
use crate::cc::record::{NodeId, Records, Span};
use crate::source::{Error, ErrorKind, Result, Setting};

/// The backtracking search may have this many trials for each symbol, and this many besides.
const TRIALS_PER_SYMBOL: usize = 16;
const SPARE_TRIALS: usize = 512;

/// About what a trial takes of the stack.
const TRIAL_BYTES: usize = 192;

/// An address word that has been counted may yet get a node of this many times its size.
const OVERSHOOT: usize = 4;

/// What the recogniser tells as it goes.
pub(super) trait Monitor {
    /// Whether it must be told of every category and component.
    const TRACES_COMPONENTS: bool;

    /// A class is about to be tried. If this gives an outcome, it replaces the trial.
    fn open(&mut self, _: ClassId, _start: u32, _: &Records) -> Option<Option<NodeId>> {
        None
    }

    /// The innermost trial is at work on a category.
    fn trying(&mut self, _: &Category) {}

    /// A trial that began at `start` did not find the component before the `unreached` ones.
    fn wanted(&mut self, _: &Category, _unreached: usize, _start: u32, _at: u32) {}

    /// Whether the search must end. Once it is true it stays so, and trials soon fail.
    fn is_aborted(&mut self, trials: usize, _: &Records) -> bool;

    fn close(
        &mut self,
        _: ClassId,
        _start: u32,
        found: Option<NodeId>,
        _: &Records,
    ) -> Option<NodeId> {
        found
    }

    fn is_explaining(&self) -> bool {
        false
    }
}

/// Allows too little for any limit to be passed.
pub(super) struct Backtracking {
    trials: usize,
    bytes: usize,
}

impl Backtracking {
    #[inline]
    pub(super) fn new(line: Span, options: &Options) -> Self {
        let length = (line.end - line.start) as usize;
        let allowed = length
            .saturating_mul(TRIALS_PER_SYMBOL)
            .saturating_add(SPARE_TRIALS);
        Self {
            trials: allowed
                .min(options.nesting_limit)
                .min(options.limits.memory / TRIAL_BYTES),
            bytes: options.limits.memory / OVERSHOOT,
        }
    }
}

impl Monitor for Backtracking {
    const TRACES_COMPONENTS: bool = false;

    #[inline(always)]
    fn is_aborted(&mut self, trials: usize, records: &Records) -> bool {
        trials > self.trials || records.bytes() > self.bytes
    }
}

#[derive(Clone, Copy)]
enum Trial {
    Open,
    Closed(Option<NodeId>),
}

/// Memoizes every trial, enforces the limits, and may take notes for a message.
pub(super) struct Packrat<'a> {
    grammar: &'a Grammar,
    options: &'a Options,
    memo: HashMap<(ClassId, u32), Trial>,
    open_trials: usize,
    /// The open trials that are not of an `[X*]`.
    nesting: usize,
    /// The depth of the outermost trial that is at work on an exclusion.
    excluding: Option<usize>,
    pub(super) expectations: Option<Expectations<'a>>,
    error: Option<Error>,
}

impl<'a> Packrat<'a> {
    pub(super) fn new(
        grammar: &'a Grammar,
        options: &'a Options,
        expectations: Option<Expectations<'a>>,
    ) -> Self {
        Self {
            grammar,
            options,
            memo: HashMap::new(),
            open_trials: 0,
            nesting: 0,
            excluding: None,
            expectations,
            error: None,
        }
    }

    /// Why the search was halted, if it was.
    pub(super) fn into_result(self) -> Result<()> {
        self.error.map_or(Ok(()), Err)
    }

    #[cold]
    fn left_recursion(&self, class: ClassId) -> Error {
        let name = quoted(&self.grammar.identifier(class));
        let message = format!("left recursion: {name} is tried where it is being tried already");
        Error::new(ErrorKind::Fault, message)
    }

    #[cold]
    fn too_deep(&self) -> Error {
        let most = self.options.nesting_limit;
        Error::limit(Setting::Nesting, format!("phrases lie over {most} deep"))
    }

    #[inline(never)]
    fn has_failed(&mut self, records: &Records) -> bool {
        let own = self.memo.allocation_size() + self.open_trials * TRIAL_BYTES;
        if records.bytes() + own > self.options.limits.memory {
            self.error
                .get_or_insert_with(|| out_of_memory("the record of this line"));
        }
        self.error.is_some()
    }

    fn stop_excluding(&mut self) {
        self.excluding.take_if(|depth| *depth == self.open_trials);
    }
}

/// The larger methods stay out of line, so that they add nothing to the stack of each trial.
impl Monitor for Packrat<'_> {
    const TRACES_COMPONENTS: bool = true;

    #[inline(never)]
    fn open(&mut self, class: ClassId, start: u32, records: &Records) -> Option<Option<NodeId>> {
        match self.memo.get(&(class, start)) {
            Some(&Trial::Closed(found)) => return Some(found),
            Some(Trial::Open) => self.error = Some(self.left_recursion(class)),
            None => drop(self.memo.insert((class, start), Trial::Open)),
        }
        self.open_trials += 1;
        self.nesting += usize::from(self.grammar[class].kind != Kind::List);
        if self.nesting > self.options.nesting_limit {
            self.error = Some(self.too_deep());
        }
        self.has_failed(records).then_some(None)
    }

    fn trying(&mut self, category: &Category) {
        match category.shape {
            Shape::Exclusion => self.excluding = self.excluding.or(Some(self.open_trials)),
            _ => self.stop_excluding(),
        }
    }

    #[inline(never)]
    fn wanted(&mut self, category: &Category, unreached: usize, start: u32, at: u32) {
        // What an exclusion wants is not something that the line lacks. And where a class
        // fails at its first symbol, its name says more than its parts do.
        if let Some(expectations) = &mut self.expectations
            && self.excluding.is_none()
            && at > start
        {
            let matched = category.components.len() - unreached - 1;
            expectations.note(&category.components[matched..], at);
        }
    }

    fn is_aborted(&mut self, _: usize, records: &Records) -> bool {
        self.has_failed(records)
    }

    #[inline(never)]
    fn close(
        &mut self,
        class: ClassId,
        start: u32,
        found: Option<NodeId>,
        records: &Records,
    ) -> Option<NodeId> {
        self.memo.insert((class, start), Trial::Closed(found));
        self.stop_excluding();
        self.open_trials -= 1;
        self.nesting -= usize::from(self.grammar[class].kind != Kind::List);
        found.filter(|_| !self.has_failed(records))
    }

    fn is_explaining(&self) -> bool {
        self.expectations.is_some()
    }
}
