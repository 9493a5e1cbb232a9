//! What can be known of an expression without running it.

use std::collections::VecDeque;

use super::{Grammar, Id, Node};
use crate::source::ByteSet;

/// The default is the least that can be claimed; [`Grammar::settle`] works upwards from it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Facts {
    /// Holds every byte that it can read first, or note an expectation at.
    pub first: ByteSet,
    /// If false, it reads something whenever it succeeds.
    pub is_nullable: bool,
    /// If true, it never fails.
    pub is_sure: bool,
    /// If false, it neither writes nor captures.
    pub writes: bool,
    /// If false, it takes no label.
    pub takes_labels: bool,
    /// Whether it holds a call.
    pub calls: bool,
    /// The work of compiling it: about its operators, without the rules that it calls.
    pub size: u32,
}

impl Facts {
    /// Before any other byte, and at the end of the input unless this is every byte,
    /// the expression fails and has no effect.
    pub fn viable(&self) -> ByteSet {
        match self.is_nullable {
            true => ByteSet::ALL,
            false => self.first,
        }
    }

    pub(super) fn of(node: &Node, grammar: &Grammar) -> Self {
        let parts = || node.children().map(|id| grammar.facts(id));
        let mut facts = Self {
            size: 1,
            is_nullable: true,
            is_sure: true,
            ..Self::default()
        };
        // These hold of a sequence; the other operators say how they differ.
        for part in parts() {
            if facts.is_nullable {
                facts.first = facts.first | part.first;
            }
            facts.is_nullable &= part.is_nullable;
            facts.is_sure &= part.is_sure;
            facts.writes |= part.writes;
            facts.takes_labels |= part.takes_labels;
            facts.calls |= part.calls;
            facts.size = facts.size.saturating_add(part.size);
        }
        let reading = |first, size| Self {
            first,
            size,
            ..Self::default()
        };
        match node {
            Node::Sequence(_) | Node::Named(..) => facts,
            Node::Text(text) => reading(ByteSet::of([text[0]]), 1 + text.len() as u32 / 8),
            Node::Set(set) => reading(*set, 1),
            Node::Expect(_) => reading(ByteSet::ALL, 1),
            Node::Call { rule, .. } => Self {
                calls: true,
                size: 1,
                ..grammar.rule(*rule).facts
            },
            Node::Choice(_) => Self {
                first: parts().fold(ByteSet::EMPTY, |set, part| set | part.first),
                is_nullable: parts().any(|part| part.is_nullable),
                is_sure: parts().any(|part| part.is_sure),
                ..facts
            },
            Node::Repeat(_) => Self {
                is_nullable: true,
                is_sure: true,
                ..facts
            },
            Node::And(_) | Node::Not(_) => Self {
                is_nullable: true,
                is_sure: false,
                writes: false,
                takes_labels: false,
                ..facts
            },
            Node::Copy(_) => Self {
                writes: true,
                takes_labels: false,
                ..facts
            },
            // It holds registers all through its scope, which makes deep nests slow to compile.
            Node::Capture { .. } => Self {
                writes: true,
                size: facts.size.saturating_add(facts.size / 64),
                ..facts
            },
            Node::Write(_) | Node::Recall(_) => Self {
                writes: true,
                ..facts
            },
            Node::Label(_) => Self {
                writes: true,
                takes_labels: true,
                ..facts
            },
        }
    }
}

impl Grammar {
    /// Brings the facts of every rule and expression up to date, once rules have their bodies.
    pub fn settle(&mut self) {
        let ids = || (0..self.nodes.len() as u32).map(Id);
        let mut users = vec![Vec::new(); self.nodes.len()];
        for id in ids() {
            self.operands(id)
                .for_each(|part| users[part.index()].push(id));
        }
        let mut pending: VecDeque<_> = ids().collect();
        let mut is_pending = vec![true; self.nodes.len()];
        while let Some(id) = pending.pop_front() {
            is_pending[id.index()] = false;
            if let Node::Call { rule, .. } = self[id] {
                self.rule_mut(rule).facts = *self.facts(self.rule(rule).body);
            }
            let facts = Facts::of(&self[id], self);
            if std::mem::replace(&mut self.facts[id.index()], facts) != facts {
                for &user in &users[id.index()] {
                    if !std::mem::replace(&mut is_pending[user.index()], true) {
                        pending.push_back(user);
                    }
                }
            }
        }
    }

    /// The expressions that this one runs, where a call runs its rule's body.
    pub(super) fn operands(&self, id: Id) -> impl Iterator<Item = Id> {
        let body = match self[id] {
            Node::Call { rule, .. } => Some(self.rule(rule).body),
            _ => None,
        };
        self[id].children().chain(body)
    }
}
