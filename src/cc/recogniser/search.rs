//! The trial of classes and categories.
//!
//! A class takes the first of its categories that matches, and a matched component is never
//! reopened. Two of the paper's devices make that fast without changing the outcome: a
//! category is not tried at a symbol that it cannot start with, and when one fails, the
//! components that the next shares with it are kept.

use std::slice;

use super::monitor::Monitor;
use super::primitive::{primitive, serves_as};
use crate::cc::grammar::{Category, Class, Component, Kind, Shape};
use crate::cc::ids::ClassId;
use crate::cc::record::{Header, NodeId, Records, Role, Span};
use crate::cc::symbol::Symbol;
use crate::native::deeper;

/// How often the stack and the monitor are looked at.
const TRIALS_PER_CHECK: usize = 64;

const NIL: [Symbol; 3] = [Symbol::of('N'), Symbol::of('I'), Symbol::of('L')];

/// A node that is being filled, and how many components it has so far.
#[derive(Clone, Copy)]
pub(super) struct Parent {
    node: NodeId,
    filled: usize,
}

impl Parent {
    pub(super) const NONE: Self = Self::empty(NodeId::FIRST);

    const fn empty(node: NodeId) -> Self {
        Self { node, filled: 0 }
    }
}

pub(super) struct Search<'a, M> {
    classes: &'a [Class],
    pub(super) records: Records,
    /// The place that has been reached, and the symbol there. What fails does not move them.
    at: u32,
    symbol: Symbol,
    /// The end of the line.
    end: u32,
    /// How many trials have begun, and at which the stack and the monitor are next checked.
    trials: usize,
    next_check: usize,
    pub(super) monitor: M,
}

impl<'a, M: Monitor> Search<'a, M> {
    pub(super) fn new(classes: &'a [Class], records: Records, line: Span, monitor: M) -> Self {
        Self {
            classes,
            at: line.start,
            symbol: records.symbol(line.start),
            end: line.end,
            trials: 0,
            next_check: 0,
            records,
            monitor,
        }
    }

    /// Takes the phrase of `class` that starts here, as the next component of `parent`.
    #[inline(always)]
    pub(super) fn seek(&mut self, class: ClassId, parent: Parent) -> Option<NodeId> {
        let Some(category) = self.classes[class.0 as usize].first_category(self.symbol) else {
            return self.seek_slow(class, parent);
        };
        if category.shape.is_leaf()
            && let Some(leaf) = self.leaf(category)
        {
            return Some(leaf);
        }
        self.trial(category)
    }

    /// Takes a category that is empty or one symbol, if it matches.
    #[inline(always)]
    fn leaf(&mut self, category: &Category) -> Option<NodeId> {
        let start = self.at;
        let mut header = category.header;
        if let Shape::Terminal(low, high) = category.shape {
            if self.symbol < low || high < self.symbol {
                return None;
            }
            header = header.further(self.symbol.code() - low.code());
            self.move_to(start + 1);
        }
        Some(self.records.make(&header, Span::new(start, self.at), []))
    }

    /// Tries a class, from `category` on.
    #[inline(always)]
    fn trial(&mut self, category: &'a Category) -> Option<NodeId> {
        let (class, start) = (category.header.class(), self.at);
        if let Some(memo) = self.monitor.open(class, start, &self.records) {
            return memo.inspect(|&node| self.move_to(self.records.text(node).end));
        }
        self.trials += 1;
        let found = match self.trials < self.next_check {
            true => self.try_category(category),
            false => self.check_and_try(category),
        };
        self.monitor.close(class, start, found, &self.records)
    }

    #[cold]
    #[inline(never)]
    fn check_and_try(&mut self, category: &'a Category) -> Option<NodeId> {
        if self.is_aborted() {
            return None;
        }
        // The allowance is for the stack of this trial, so it ends with it.
        let outer = std::mem::replace(&mut self.next_check, self.trials + TRIALS_PER_CHECK);
        let found = deeper(|| self.try_category(category));
        self.next_check = outer;
        found
    }

    pub(super) fn is_aborted(&mut self) -> bool {
        self.monitor.is_aborted(self.trials, &self.records)
    }

    /// Most categories are one class or two. Unless the monitor must hear of every step, their
    /// nodes are made in one piece, once the components are known.
    #[inline(always)]
    fn try_category(&mut self, category: &'a Category) -> Option<NodeId> {
        match category.shape {
            _ if M::TRACES_COMPONENTS => self.try_any(category),
            Shape::One(only) => self.try_one(category, only),
            Shape::Two(first, second) => self.try_two(category, first, second),
            Shape::LongList(member) => self.try_list(category, member),
            _ => self.try_any(category),
        }
    }

    #[inline(never)]
    fn try_one(&mut self, category: &'a Category, only: ClassId) -> Option<NodeId> {
        let start = self.at;
        match self.seek(only, Parent::NONE) {
            Some(only) => Some(self.records.make(
                &category.header,
                Span::new(start, self.at),
                [only],
            )),
            None => self.try_others(category, 0, NodeId::FIRST, start),
        }
    }

    #[inline(never)]
    fn try_two(
        &mut self,
        category: &'a Category,
        first: ClassId,
        second: ClassId,
    ) -> Option<NodeId> {
        let start = self.at;
        let Some(first) = self.seek(first, Parent::NONE) else {
            return self.try_others(category, 1, NodeId::FIRST, start);
        };
        let second = self.seek(second, Parent::NONE);
        let components = [first, second.unwrap_or(first)];
        let node = self
            .records
            .make(&category.header, Span::new(start, self.at), components);
        second
            .map(|_| node)
            .or_else(|| self.try_others(category, 0, node, start))
    }

    #[inline(never)]
    fn try_list(&mut self, category: &'a Category, member: ClassId) -> Option<NodeId> {
        let (class, start) = (category.header.class(), self.at);
        let member = self.seek(member, Parent::NONE)?;
        let tail = self.seek(class, Parent::NONE);
        let text = Span::new(start, self.at);
        Some(match tail {
            Some(tail) => self.records.join(&category.header, text, &[member, tail]),
            None => self.records.make(&Header::new(class, 2, 1), text, [member]),
        })
    }

    #[inline(never)]
    fn try_any(&mut self, category: &'a Category) -> Option<NodeId> {
        // A category may be so long that a few of its nodes would fill the memory.
        if self.is_aborted() {
            return None;
        }
        let start = self.at;
        let parent = Parent::empty(self.records.begin(&category.header));
        let mut rest = category.components.iter();
        match self.take_all(category, start, &mut rest, parent) {
            true => self.finish(category, parent.node, start),
            false => self.try_others(category, rest.len(), parent.node, start),
        }
    }

    /// Matches the `rest` of a category. It stops after the first component that fails.
    #[inline(always)]
    fn take_all(
        &mut self,
        category: &Category,
        start: u32,
        rest: &mut slice::Iter<Component>,
        mut parent: Parent,
    ) -> bool {
        self.monitor.trying(category);
        while let Some(component) = rest.next() {
            if let Component::Class(class) = *component {
                let at = self.at;
                let Some(found) = self.seek(class, parent) else {
                    return false;
                };
                self.records
                    .set_component(parent.node, parent.filled, found);
                parent.filled += 1;
                // What is optional and absent could have stood there too.
                if self.at == at {
                    self.monitor.wanted(category, rest.len(), start, at);
                }
            } else if !self.take_terminal(component) {
                return false;
            }
        }
        true
    }

    #[inline(always)]
    fn take_terminal(&mut self, component: &Component) -> bool {
        let is_here = component.admits(self.symbol);
        if is_here {
            self.move_to(self.at + 1);
        }
        is_here || (*component == Component::End && self.symbol == Symbol::END)
    }

    /// Goes on with a class whose category has failed with `unreached` components to go.
    #[inline(never)]
    fn try_others(
        &mut self,
        mut failed: &'a Category,
        mut unreached: usize,
        mut node: NodeId,
        start: u32,
    ) -> Option<NodeId> {
        let class = &self.classes[failed.header.class().0 as usize];
        loop {
            self.monitor.wanted(failed, unreached, start, self.at);
            self.move_to(start);
            let matched = failed.components.len() - unreached - 1;
            // A category that shares the failed component too would fail in the same way, so
            // it is tried only to learn what it wants there.
            let mut shared = matched + usize::from(!self.monitor.is_explaining());
            let category = class.after(failed).iter().find(|next| {
                shared = shared.min(next.shared);
                shared <= matched && next.first.contains(self.symbol.key())
            })?;
            if self.is_aborted() {
                return None;
            }
            let (kept, rest) = category.components.split_at(shared);
            let parent = self.keep(category, kept, node);
            let mut rest = rest.iter();
            if self.take_all(category, start, &mut rest, parent) {
                return self.finish(category, parent.node, start);
            }
            (failed, unreached, node) = (category, rest.len(), parent.node);
        }
    }

    /// Starts a category, and passes the `kept` components as the node `failed` has them.
    #[inline(always)]
    fn keep(&mut self, category: &Category, kept: &[Component], failed: NodeId) -> Parent {
        let mut parent = Parent::empty(self.records.begin(&category.header));
        let mut at = self.at;
        for component in kept {
            if let Component::Class(_) = component {
                let found = self.records.component(failed, parent.filled);
                self.records
                    .set_component(parent.node, parent.filled, found);
                parent.filled += 1;
                at = self.records.text(found).end;
            } else {
                at += 1;
            }
        }
        self.move_to(at);
        parent
    }

    /// The outcome of a class whose `category` has matched from `start` to here.
    #[inline(always)]
    fn finish(&mut self, category: &Category, node: NodeId, start: u32) -> Option<NodeId> {
        self.records.set_text(node, Span::new(start, self.at));
        match category.shape {
            Shape::One(_) | Shape::Two(..) | Shape::Compound | Shape::Empty => {}
            Shape::LongList(_) => self.records.finish_list(node),
            Shape::Terminal(..) | Shape::Exclusion => {
                self.move_to(start);
                return category.shape.is_leaf().then(|| self.leaf(category))?;
            }
        }
        Some(node)
    }

    #[inline(always)]
    fn move_to(&mut self, at: u32) {
        (self.at, self.symbol) = (at, self.records.symbol(at));
    }
}

/// Parameters and primitive classes.
impl<M: Monitor> Search<'_, M> {
    /// Seeks a class that has no category for this symbol in its dispatch table.
    #[inline(never)]
    fn seek_slow(&mut self, id: ClassId, parent: Parent) -> Option<NodeId> {
        let (class, given) = (&self.classes[id.0 as usize], self.symbol.parameter_class());
        match given {
            Some(given) if serves_as(given, id) => Some(self.take_parameter(id)),
            _ if class.kind == Kind::Primitive => self.take_primitive(id, parent),
            // Any category may start with a parameter, in a component.
            Some(_) => self.trial(class.categories.first()?),
            None => None,
        }
    }

    #[cold]
    fn take_parameter(&mut self, class: ClassId) -> NodeId {
        let text = Span::new(self.at, self.at + 1);
        self.move_to(text.end);
        self.records
            .join_as(Role::Parameter, Header::new(class, 0, 0), text, &[])
    }

    #[inline(never)]
    fn take_primitive(&mut self, class: ClassId, parent: Parent) -> Option<NodeId> {
        if let ClassId::RESOLVED | ClassId::GENERATED = class {
            return self.take_phrase(class, class_of_subject(parent, &self.records)?);
        }
        let (category, end) = primitive(class, self.at, &self.records)?;
        let text = Span::new(self.at, end);
        self.move_to(end);
        Some(
            self.records
                .make(&Header::new(class, category, 0), text, []),
        )
    }

    /// A \[RESOLVED-P] or \[GENERATED-P], whose one component is a phrase of `wanted`.
    #[cold]
    fn take_phrase(&mut self, class: ClassId, wanted: ClassId) -> Option<NodeId> {
        let start = self.at;
        let mut empty = None;
        if self
            .records
            .spelling(Span::new(start, self.end))
            .starts_with(&NIL)
        {
            self.move_to(self.end);
            empty = self.seek(wanted, Parent::NONE);
            self.move_to(start + empty.map_or(0, |_| NIL.len() as u32));
        }
        let phrase = empty.or_else(|| self.seek(wanted, Parent::NONE))?;
        Some(self.records.join(
            &Header::new(class, 1, 1),
            Span::new(start, self.at),
            &[phrase],
        ))
    }
}

/// The class of the last \[PI] among the components that a node has so far. That of a
/// handed-on \[PI] is not known, so no phrase can be spelt for it.
fn class_of_subject(parent: Parent, records: &Records) -> Option<ClassId> {
    let mut earlier = (0..parent.filled).map(|index| records.component(parent.node, index));
    let subject = earlier.rfind(|&component| records.class(component) == ClassId::PI)?;
    let class = records
        .symbol(records.text(subject).start)
        .parameter_class();
    class.filter(|class| class.is_ordinary())
}
