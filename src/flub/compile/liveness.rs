//! Backward analysis: which fields will still be read.
//!
//! Invariant: a field that is not live after an operation has no effect on the rest of any
//! run, so it need not be computed, loaded or kept.

use super::fields::Fields;
use super::operation::{Graph, Operation};
use crate::flub::statement::{Operator, Place};

pub(super) struct Liveness {
    /// The fields that are live before each operation.
    pub(super) before: Vec<Fields>,
    /// For each operation, the live fields that it sets and the fields that it needs for them.
    pub(super) writes: Vec<Fields>,
    pub(super) reads: Vec<Fields>,
    /// Whether any GET has a use for FLG, VAL and PTR. If none has, a STO skips that field.
    pub(super) in_memory: [bool; 3],
}

impl Liveness {
    pub(super) fn of(graph: &Graph) -> Self {
        let nothing = vec![Fields::NONE; graph.operations.len()];
        let mut liveness = Self {
            before: nothing.clone(),
            writes: nothing.clone(),
            reads: nothing,
            in_memory: [false; 3],
        };
        let mut changed = true;
        while changed {
            let memory_was = liveness.in_memory;
            changed = false;
            for place in (0..graph.operations.len()).rev() {
                changed |= liveness.update(graph, place);
            }
            changed |= liveness.in_memory != memory_was;
        }
        liveness
    }

    fn update(&mut self, graph: &Graph, place: Place) -> bool {
        let after: Fields = graph.successors(place).map(|to| self.before[to]).collect();
        let none = Fields::NONE;
        let (writes, reads) = match graph.operations[place] {
            Operation::Set(to, from) if after.has(to) => (none | to, none | from),
            Operation::Arithmetic(to, left, _, right) if after.has(to) => {
                (none | to, none | left | right)
            }
            // Even an unused quotient can be a fault.
            Operation::Arithmetic(_, _, Operator::Divide, right) => (none, none | right),
            Operation::Get(to, address) => {
                for (wanted, field) in self.in_memory.iter_mut().zip(to.fields()) {
                    *wanted |= after.has(field);
                }
                (to.fields().into_iter().collect(), none | address.operand)
            }
            Operation::Store(address, word) => {
                let stored = word
                    .into_iter()
                    .zip(self.in_memory)
                    .filter(|&(_, wanted)| wanted);
                (
                    none,
                    stored.map(|(operand, _)| operand).collect::<Fields>() | address.operand,
                )
            }
            Operation::Call(_, to, _) | Operation::GetChar(to) => (none | to, none),
            Operation::Return(_, address) => (none, none | address.operand),
            Operation::Branch(_, left, _, right) => (none, none | left | right),
            Operation::PutChar(flag, value) | Operation::Io(_, flag, value) => {
                (none | flag, none | value)
            }
            _ => (none, none),
        };
        (self.writes[place], self.reads[place]) = (writes & after, reads);
        let live = (after - writes) | reads;
        std::mem::replace(&mut self.before[place], live) != live
    }
}
