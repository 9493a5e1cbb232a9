//! The trial of classes and categories.
//!
//! A class takes the first of its categories that matches, and a matched component is never
//! reopened. Two of the paper's devices make that fast without changing the outcome: a
//! category is not tried at a symbol that it cannot start with, and when one fails, the
//! components that the next shares with it are kept.

use std::slice;

use super::watch::Watch;
use crate::cc::deeper;
use crate::cc::grammar::{Category, Class, ClassId, Component, Shape};
use crate::cc::record::{Head, NodeId, Records, Span};
use crate::cc::symbol::Symbol;

/// How often the stack and the watch are looked at.
const TRIALS_PER_CHECK: usize = 64;

/// A node that is being filled, and how many components it has so far.
#[derive(Clone, Copy)]
pub(super) struct Holder {
    pub(super) node: NodeId,
    pub(super) filled: usize,
}

impl Holder {
    pub(super) const NONE: Self = Self::empty(NodeId::FIRST);

    const fn empty(node: NodeId) -> Self {
        Self { node, filled: 0 }
    }
}

pub(super) struct Search<'a, W> {
    pub(super) classes: &'a [Class],
    pub(super) records: Records,
    /// The place that has been reached, and the symbol there. What fails does not move them.
    pub(super) at: u32,
    pub(super) symbol: Symbol,
    /// The end of the line.
    pub(super) end: u32,
    /// How many trials have begun, and at which the stack and the watch are next checked.
    trials: usize,
    next_check: usize,
    pub(super) watch: W,
}

impl<'a, W: Watch> Search<'a, W> {
    pub(super) fn new(classes: &'a [Class], records: Records, line: Span, watch: W) -> Self {
        Self {
            classes,
            at: line.start,
            symbol: records.symbol(line.start),
            end: line.end,
            trials: 0,
            next_check: 0,
            records,
            watch,
        }
    }

    /// Takes the phrase of `class` that starts here, as the next component of `holder`.
    #[inline(always)]
    pub(super) fn seek(&mut self, class: ClassId, holder: Holder) -> Option<NodeId> {
        let Some(category) = self.classes[class.0 as usize].opening(self.symbol) else {
            return self.seek_specially(class, holder);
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
        let mut head = category.head;
        if let Shape::Terminal(low, high) = category.shape {
            if self.symbol < low || high < self.symbol {
                return None;
            }
            head = head.further(self.symbol.code() - low.code());
            self.move_to(start + 1);
        }
        Some(self.records.make(&head, Span::new(start, self.at), []))
    }

    /// Tries a class, from `category` on.
    #[inline(always)]
    pub(super) fn trial(&mut self, category: &'a Category) -> Option<NodeId> {
        let (class, start) = (category.head.class(), self.at);
        if let Some(remembered) = self.watch.open(class, start, &self.records) {
            return remembered.inspect(|&node| self.move_to(self.records.text(node).end));
        }
        self.trials += 1;
        let found = match self.trials < self.next_check {
            true => self.try_category(category),
            false => self.check_and_try(category),
        };
        self.watch.close(class, start, found, &self.records)
    }

    #[cold]
    #[inline(never)]
    fn check_and_try(&mut self, category: &'a Category) -> Option<NodeId> {
        if self.is_spent() {
            return None;
        }
        // The allowance is for the stack of this trial, so it ends with it.
        let outer = std::mem::replace(&mut self.next_check, self.trials + TRIALS_PER_CHECK);
        let found = deeper(|| self.try_category(category));
        self.next_check = outer;
        found
    }

    pub(super) fn is_spent(&mut self) -> bool {
        self.watch.is_spent(self.trials, &self.records)
    }

    /// Most categories are one class or two. Unless the watch must hear of every step, their
    /// nodes are made in one piece, once the components are known.
    #[inline(always)]
    fn try_category(&mut self, category: &'a Category) -> Option<NodeId> {
        match category.shape {
            _ if W::IS_ATTENTIVE => self.try_any(category),
            Shape::One(only) => self.try_one(category, only),
            Shape::Two(first, second) => self.try_two(category, first, second),
            Shape::LongList(member) => self.try_list(category, member),
            _ => self.try_any(category),
        }
    }

    #[inline(never)]
    fn try_one(&mut self, category: &'a Category, only: ClassId) -> Option<NodeId> {
        let start = self.at;
        match self.seek(only, Holder::NONE) {
            Some(only) => Some(self.records.make(
                &category.head,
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
        let Some(first) = self.seek(first, Holder::NONE) else {
            return self.try_others(category, 1, NodeId::FIRST, start);
        };
        let second = self.seek(second, Holder::NONE);
        let components = [first, second.unwrap_or(first)];
        let node = self
            .records
            .make(&category.head, Span::new(start, self.at), components);
        second
            .map(|_| node)
            .or_else(|| self.try_others(category, 0, node, start))
    }

    #[inline(never)]
    fn try_list(&mut self, category: &'a Category, member: ClassId) -> Option<NodeId> {
        let (class, start) = (category.head.class(), self.at);
        let member = self.seek(member, Holder::NONE)?;
        let tail = self.seek(class, Holder::NONE);
        let text = Span::new(start, self.at);
        Some(match tail {
            Some(tail) => self.records.join(&category.head, text, &[member, tail]),
            None => self.records.make(&Head::new(class, 2, 1), text, [member]),
        })
    }

    #[inline(never)]
    fn try_any(&mut self, category: &'a Category) -> Option<NodeId> {
        // A category may be so long that a few of its nodes would fill the memory.
        if self.is_spent() {
            return None;
        }
        let start = self.at;
        let holder = Holder::empty(self.records.begin(&category.head));
        let mut rest = category.components.iter();
        match self.take_all(category, start, &mut rest, holder) {
            true => self.finish(category, holder.node, start),
            false => self.try_others(category, rest.len(), holder.node, start),
        }
    }

    /// Matches the `rest` of a category. It stops after the first component that fails.
    #[inline(always)]
    fn take_all(
        &mut self,
        category: &Category,
        start: u32,
        rest: &mut slice::Iter<Component>,
        mut holder: Holder,
    ) -> bool {
        self.watch.trying(category);
        while let Some(component) = rest.next() {
            if let Component::Class(class) = *component {
                let at = self.at;
                let Some(found) = self.seek(class, holder) else {
                    return false;
                };
                self.records
                    .set_component(holder.node, holder.filled, found);
                holder.filled += 1;
                // What is optional and absent could have stood there too.
                if self.at == at {
                    self.watch.wanted(category, rest.len(), start, at);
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
        let class = &self.classes[failed.head.class().0 as usize];
        loop {
            self.watch.wanted(failed, unreached, start, self.at);
            self.move_to(start);
            let matched = failed.components.len() - unreached - 1;
            // A category that shares the failed component too would fail in the same way, so
            // it is tried only to learn what it wants there.
            let mut shared = matched + usize::from(!self.watch.is_explaining());
            let category = class.after(failed).iter().find(|next| {
                shared = shared.min(next.shared);
                shared <= matched && next.first.contains(self.symbol)
            })?;
            if self.is_spent() {
                return None;
            }
            let (kept, rest) = category.components.split_at(shared);
            let holder = self.keep(category, kept, node);
            let mut rest = rest.iter();
            if self.take_all(category, start, &mut rest, holder) {
                return self.finish(category, holder.node, start);
            }
            (failed, unreached, node) = (category, rest.len(), holder.node);
        }
    }

    /// Starts a category, and passes the `kept` components as the node `failed` has them.
    #[inline(always)]
    fn keep(&mut self, category: &Category, kept: &[Component], failed: NodeId) -> Holder {
        let mut holder = Holder::empty(self.records.begin(&category.head));
        let mut at = self.at;
        for component in kept {
            if let Component::Class(_) = component {
                let found = self.records.component(failed, holder.filled);
                self.records
                    .set_component(holder.node, holder.filled, found);
                holder.filled += 1;
                at = self.records.text(found).end;
            } else {
                at += 1;
            }
        }
        self.move_to(at);
        holder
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
    pub(super) fn move_to(&mut self, at: u32) {
        (self.at, self.symbol) = (at, self.records.symbol(at));
    }
}
