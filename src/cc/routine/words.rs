//! What the records of the built-in classes of §6.1 mean.

use crate::cc::ids::ClassId;
use crate::cc::record::{NodeId, Records};

/// An \[OPERATOR], whose category is its number.
#[derive(Clone, Copy, Debug)]
pub(in crate::cc) enum Operator {
    Add = 1,
    Subtract,
    Multiply,
    Divide,
    And,
    Or,
}

impl Operator {
    #[inline]
    pub(in crate::cc) fn of(category: i64) -> Self {
        match category {
            1 => Self::Add,
            2 => Self::Subtract,
            3 => Self::Multiply,
            4 => Self::Divide,
            5 => Self::And,
            _ => Self::Or,
        }
    }

    /// `None` for a division by zero.
    #[inline]
    pub(in crate::cc) fn apply(self, left: i64, right: i64) -> Option<i64> {
        match self {
            Self::Add => Some(left.wrapping_add(right)),
            Self::Subtract => Some(left.wrapping_sub(right)),
            Self::Multiply => Some(left.wrapping_mul(right)),
            Self::Divide => (right != 0).then(|| left.wrapping_div(right)),
            Self::And => Some(left & right),
            Self::Or => Some(left | right),
        }
    }
}

/// One node of a word. Analysis reads the words that an instruction spells through this,
/// and a run reads those that parameters hold.
pub(in crate::cc) enum Form {
    Number(i64),
    A(i64),
    B(i64),
    /// The node means what its one component means.
    Same(NodeId),
    Negated(NodeId),
    Stored(NodeId),
    Operation(NodeId, Operator, NodeId),
}

impl Form {
    #[inline]
    pub(in crate::cc) fn of(records: &Records, id: NodeId) -> Self {
        let (category, first) = (records.category(id), || records.component(id, 0));
        match (records.class(id), category, records.count(id)) {
            (ClassId::A, ..) => Self::A(category),
            (ClassId::B, ..) => Self::B(category),
            (_, _, 0) => Self::Number(category),
            (ClassId::WORD, 2, _) => Self::Stored(first()),
            (ClassId::WORD, 3, _) => Self::Negated(first()),
            (_, _, 1) => Self::Same(first()),
            // An [ADDR], whose first two categories are numbered as the operators are.
            _ => Self::Operation(first(), Operator::of(category), records.component(id, 1)),
        }
    }
}
