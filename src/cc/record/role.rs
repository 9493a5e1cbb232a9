//! What a node is besides a category and components: the paper's parameter words and
//! information items. The facts of a role follow the components of its node.

use super::area::{COMPONENTS, Header, NodeId, Records, Span, halves, pair};
use crate::cc::ids::{ClassId, Slot};
use crate::cc::pattern::PatternId;

/// No node has more words than this after its components.
const FACTS: usize = 2;

#[derive(Clone, Copy, Debug)]
pub(in crate::cc) enum Role {
    Plain,
    /// A parameter, in the record of an instruction.
    Parameter,
    /// A \[LABEL] of the call at this depth.
    Label {
        call: u32,
    },
    /// An \[A] of the call at this depth.
    Register {
        call: u32,
        slot: Slot,
    },
    /// The value of a \[PI]: a parameter, by its place among the cells of all calls.
    Subject {
        cell: u32,
        class: ClassId,
        index: Option<i64>,
    },
    /// The value of a \[RESOLVED-P], with the first cell of the call that spelt it.
    Resolved {
        pattern: PatternId,
        base: u32,
    },
    /// The value of a \[GENERATED-P].
    Generated {
        class: ClassId,
        phrase: NodeId,
    },
}

impl Records {
    /// A place beyond the end of a node, and not beyond the top.
    pub(in crate::cc) fn after(&self, node: NodeId) -> NodeId {
        NodeId(node.at(COMPONENTS + self.count(node) + FACTS)).min(self.top())
    }

    /// As [`join`](Self::join), for a node that has a role.
    pub(in crate::cc) fn join_as(
        &mut self,
        role: Role,
        header: Header,
        text: Span,
        components: &[NodeId],
    ) -> NodeId {
        let (kind, facts) = match role {
            Role::Plain => (0, [0; FACTS]),
            Role::Parameter => (1, [0; FACTS]),
            Role::Label { call } => (2, [pair(call, 0), 0]),
            Role::Register { call, slot } => (3, [pair(call, slot.0), 0]),
            Role::Subject { cell, class, index } => (
                4 + u8::from(index.is_some()),
                [pair(cell, class.0), index.unwrap_or(0)],
            ),
            Role::Resolved { pattern, base } => (6, [pair(pattern.into_raw().into(), base), 0]),
            Role::Generated { class, phrase } => (7, [pair(class.0, 0), phrase.to_word()]),
        };
        let node = self.join(&header.of_kind(kind, FACTS), text, components);
        self.allocate(FACTS).copy_from_slice(&facts);
        node
    }

    #[inline]
    pub(in crate::cc) fn role(&self, node: NodeId) -> Role {
        let kind @ 1..=7 = self.kind(node) else {
            return Role::Plain;
        };
        let facts = &self.words[node.at(COMPONENTS + self.count(node))..][..FACTS];
        let (first, second) = halves(facts[0]);
        match kind {
            1 => Role::Parameter,
            2 => Role::Label { call: first },
            3 => Role::Register {
                call: first,
                slot: Slot(second),
            },
            4 | 5 => Role::Subject {
                cell: first,
                class: ClassId(second),
                index: (kind == 5).then_some(facts[1]),
            },
            6 => Role::Resolved {
                pattern: PatternId::from_raw(first.into()),
                base: second,
            },
            _ => Role::Generated {
                class: ClassId(first),
                phrase: NodeId(facts[1] as usize),
            },
        }
    }

    pub(in crate::cc) fn is_parameter(&self, node: NodeId) -> bool {
        matches!(self.role(node), Role::Parameter)
    }
}
