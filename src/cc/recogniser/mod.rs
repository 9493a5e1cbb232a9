//! The expression recognition routine: from a line of symbols to its analysis record.
//!
//! A class takes the first of its categories that matches, and a matched component is never
//! reopened. Three things make that fast without changing the outcome:
//!
//! - a class or category is not tried at a symbol that it cannot start with;
//! - when a category fails, the components that the next one shares with it are kept;
//! - once a line has cost more trials than its length explains, the outcome of each class at
//!   each place is remembered, which makes the time linear.
//!
//! The trials are kept on a stack of our own, so that no line can overflow the machine's.

mod expected;
mod primitive;

use hashbrown::HashMap;

use expected::Expectations;

use super::grammar::{Category, ClassId, Component, Grammar, Kind};
use super::notation::quoted;
use super::options::{Options, out_of_memory};
use super::record::{Head, NodeId, Records, Role, Span};
use super::symbol::Symbol;
use crate::source::{Error, ErrorKind, Result};

/// Remembering costs more than it saves until a line has had this many trials per symbol,
/// and this many besides.
const TRIALS_PER_SYMBOL: usize = 8;
const SPARE_TRIALS: usize = 256;

/// A class that is being tried at a place.
#[derive(Clone, Copy, Debug)]
pub(super) struct Trial {
    class: ClassId,
    /// The category, by its place in the order of trial, and the component sought in it.
    category: u32,
    component: u32,
    start: u32,
    /// Where its components start among those pending.
    first_pending: u32,
    nesting: u32,
    /// Whether it serves an exclusion, so that its failure is no defect of the line.
    is_excluding: bool,
}

enum Entry {
    Settled(Option<NodeId>),
    /// The class needs a trial, from this category on.
    Open(u32),
}

pub(super) struct Recogniser<'a> {
    grammar: &'a Grammar,
    records: &'a mut Records,
    options: &'a Options,
    line: Span,
    /// The trials that wait for an inner one. The caller keeps the space from line to line.
    waiting: &'a mut Vec<Trial>,
    trials_before_remembering: usize,
    remembered: Option<HashMap<(ClassId, u32), Option<NodeId>>>,
    /// Gathered only on a second pass, over a line that is known to fail.
    expectations: Option<Expectations>,
}

impl<'a> Recogniser<'a> {
    /// `line` is a stretch of the records' symbols that [`Symbol::END`] follows.
    pub(super) fn new(
        grammar: &'a Grammar,
        records: &'a mut Records,
        options: &'a Options,
        waiting: &'a mut Vec<Trial>,
        line: Span,
    ) -> Self {
        waiting.clear();
        let length = (line.end - line.start) as usize;
        Self {
            grammar,
            records,
            options,
            line,
            waiting,
            trials_before_remembering: length * TRIALS_PER_SYMBOL + SPARE_TRIALS,
            remembered: None,
            expectations: None,
        }
    }

    /// The record of the whole line as a phrase of `class`, if it is one.
    pub(super) fn recognise(&mut self, class: ClassId) -> Result<Option<NodeId>> {
        let found = self.seek(class, self.line.start)?;
        Ok(found.filter(|&node| self.records[node].text.end == self.line.end))
    }

    /// The record of the phrase of `class` that starts at `at`.
    fn seek(&mut self, class: ClassId, mut at: u32) -> Result<Option<NodeId>> {
        let floor = self.waiting.len();
        let mut trial = match self.enter(class, at)? {
            Entry::Settled(found) => return Ok(found),
            Entry::Open(category) => self.open(class, category, at, 0)?,
        };
        let grammar = self.grammar;
        let mut category = category_of(grammar, &trial);
        loop {
            let component = category.components.get(trial.component as usize);
            let passed = match component {
                None => None,
                Some(&Component::Class(inner)) => match self.enter(inner, at)? {
                    Entry::Settled(found) => found.map(|node| self.take(&trial, node)),
                    Entry::Open(first) => {
                        self.waiting.push(trial);
                        trial = Trial {
                            is_excluding: trial.is_excluding || category.is_exclusion,
                            ..self.open(inner, first, at, trial.nesting)?
                        };
                        category = category_of(grammar, &trial);
                        continue;
                    }
                },
                Some(Component::End) => (at == self.line.end).then_some(at),
                Some(terminal) => offset_in(terminal, self.records.symbol(at)).map(|_| at + 1),
            };
            if let Some(next) = passed {
                (at, trial.component) = (next, trial.component + 1);
                continue;
            }

            // The category is over, and perhaps with it this trial and some that wait.
            let mut is_matched = component.is_none();
            loop {
                if !is_matched && let Some(next) = self.try_next_category(&mut trial, at) {
                    at = next;
                    break;
                }
                let found = self.close(&trial, category, is_matched.then_some(at))?;
                if self.waiting.len() == floor {
                    return Ok(found);
                }
                at = trial.start;
                trial = self.waiting.pop().expect("a trial is waiting");
                if let Some(node) = found {
                    (at, trial.component) = (self.take(&trial, node), trial.component + 1);
                    break;
                }
                is_matched = false;
            }
            category = category_of(grammar, &trial);
        }
    }

    /// Settles a class at once if that can be done without looking into another.
    #[inline(always)]
    fn enter(&mut self, id: ClassId, at: u32) -> Result<Entry> {
        let class = &self.grammar[id];
        let symbol = self.records.symbol(at);
        if !class.first.contains(symbol) {
            return Ok(Entry::Settled(None));
        }
        if symbol
            .parameter_class()
            .is_some_and(|given| serves_as(given, id))
        {
            let head = head(id, 0, at, at + 1);
            return Ok(Entry::Settled(Some(
                self.records.leaf(head, Role::Parameter),
            )));
        }
        if class.kind == Kind::Primitive {
            return self.primitive(id, at).map(Entry::Settled);
        }
        for (index, category) in class.categories.iter().enumerate() {
            if !category.first.contains(symbol) {
                continue;
            }
            let (offset, end) = match &*category.components {
                [] => (0, at),
                [only @ (Component::Symbol(_) | Component::Range(..))] => {
                    match offset_in(only, symbol) {
                        Some(offset) => (offset, at + 1),
                        None => continue,
                    }
                }
                _ => {
                    let known = self.remembered.as_ref().and_then(|r| r.get(&(id, at)));
                    return Ok(known.map_or(Entry::Open(index as u32), |&k| Entry::Settled(k)));
                }
            };
            let head = head(id, category.number + i64::from(offset), at, end);
            let found = (!category.is_exclusion).then(|| self.records.leaf(head, Role::Plain));
            return Ok(Entry::Settled(found));
        }
        Ok(Entry::Settled(None))
    }

    #[inline(always)]
    fn open(&mut self, id: ClassId, category: u32, at: u32, outer_nesting: u32) -> Result<Trial> {
        let class = &self.grammar[id];
        let nesting = outer_nesting + u32::from(class.kind != Kind::List);
        if class.may_recur || nesting as usize > self.options.max_nesting {
            self.check_depth(id, at, nesting)?;
        }
        match self.trials_before_remembering.checked_sub(1) {
            Some(fewer) => self.trials_before_remembering = fewer,
            None => drop(self.remembered.get_or_insert_default()),
        }
        self.check_memory()?;
        Ok(Trial {
            class: id,
            category,
            component: 0,
            start: at,
            first_pending: self.records.pending.len() as u32,
            nesting,
            is_excluding: false,
        })
    }

    /// Ends a trial, whose `category` has matched up to `end` if there is one.
    #[inline(always)]
    fn close(
        &mut self,
        trial: &Trial,
        category: &Category,
        end: Option<u32>,
    ) -> Result<Option<NodeId>> {
        let first = trial.first_pending as usize;
        let found = end.filter(|_| !category.is_exclusion).map(|end| {
            let offset = match &*category.components {
                [only @ Component::Range(..)] => offset_in(only, self.records.symbol(trial.start)),
                _ => None,
            };
            let number = category.number + i64::from(offset.unwrap_or(0));
            let head = head(trial.class, number, trial.start, end);
            match self.grammar[trial.class].kind {
                Kind::List => self.records.join_list(head, first),
                _ => self.records.join(head, Role::Plain, first),
            }
        });
        self.records.pending.truncate(first);
        if let Some(remembered) = &mut self.remembered {
            remembered.insert((trial.class, trial.start), found);
        }
        self.check_memory()?;
        Ok(found)
    }

    /// Accepts a component, and gives the place after it.
    #[inline(always)]
    fn take(&mut self, trial: &Trial, node: NodeId) -> u32 {
        if self.expectations.is_some() {
            self.note_if_absent(*trial, node);
        }
        self.records.pending.push(node);
        self.records[node].text.end
    }

    /// Moves a trial whose component has failed at `at` to its next hopeful category, and
    /// gives the place from which that goes on.
    #[inline(always)]
    fn try_next_category(&mut self, trial: &mut Trial, at: u32) -> Option<u32> {
        let categories = &self.grammar[trial.class].categories;
        let matched = trial.component as usize;
        // A category that shares the failed component too would fail in the same way.
        let mut shared = matched + 1;
        if self.expectations.is_some() {
            self.note_failure(*trial, at);
            // But what follows that component belongs in the message.
            shared = matched;
        }
        let symbol = self.records.symbol(trial.start);
        let (index, next) = (trial.category + 1..)
            .zip(&categories[trial.category as usize + 1..])
            .find(|(_, next)| {
                shared = shared.min(next.shared);
                shared <= matched && next.first.contains(symbol)
            })?;
        let (mut at, mut kept) = (trial.start, trial.first_pending as usize);
        for component in &next.components[..shared] {
            match component {
                Component::Class(_) => {
                    at = self.records[self.records.pending[kept]].text.end;
                    kept += 1;
                }
                _ => at += 1,
            }
        }
        self.records.pending.truncate(kept);
        (trial.category, trial.component) = (index, shared as u32);
        Some(at)
    }

    fn check_depth(&self, class: ClassId, at: u32, nesting: u32) -> Result<()> {
        let mut here = self.waiting.iter().rev().take_while(|t| t.start == at);
        if here.any(|trial| trial.class == class) {
            let name = quoted(&self.grammar.identifier(class));
            let message =
                format!("left recursion: {name} is tried where it is being tried already");
            return Err(Error::new(ErrorKind::Fault, message));
        }
        let most = self.options.max_nesting;
        if nesting as usize > most {
            let message = format!("phrases lie over {most} deep; --max-nesting raises the limit");
            return Err(Error::new(ErrorKind::Limit, message));
        }
        Ok(())
    }

    #[inline(always)]
    fn check_memory(&self) -> Result<()> {
        let remembered = self.remembered.as_ref().map_or(0, HashMap::allocation_size);
        match self.records.bytes() + size_of_val(&**self.waiting) + remembered > self.options.memory
        {
            true => Err(out_of_memory("the record of this line")),
            false => Ok(()),
        }
    }
}

#[inline(always)]
fn category_of<'a>(grammar: &'a Grammar, trial: &Trial) -> &'a Category {
    &grammar[trial.class].categories[trial.category as usize]
}

/// How far into a symbol or a range `symbol` lies, if it matches.
#[inline(always)]
fn offset_in(terminal: &Component, symbol: Symbol) -> Option<u32> {
    match *terminal {
        Component::Symbol(wanted) if symbol == wanted => Some(0),
        Component::Range(low, high) if low <= symbol && symbol <= high => {
            Some(symbol.code() - low.code())
        }
        _ => None,
    }
}

/// Whether a parameter of class `given` is taken where `sought` is wanted.
fn serves_as(given: ClassId, sought: ClassId) -> bool {
    match (given, sought) {
        (ClassId::AB, ClassId::ABN) => true,
        (ClassId::AS | ClassId::BS, _) => false,
        _ => given == sought,
    }
}

#[inline(always)]
fn head(class: ClassId, category: i64, start: u32, end: u32) -> Head {
    Head {
        class,
        category,
        text: Span::new(start, end),
    }
}
