//! The state of the machine. The files that import this add its methods.

use super::tables::{Dictionary, SparseArray};
use crate::cc::record::{NodeId, Records};
use crate::cc::routine::{Address, RoutineId};
use crate::source::{Budget, Limits};

/// All the state of a translation but its language and its output.
pub(in crate::cc) struct Machine {
    pub(in crate::cc) records: Records,
    pub(super) limits: Limits,

    pub(super) frames: Vec<Frame>,
    /// The parameters and A registers of all calls. Those of the innermost run from `base` to
    /// `top`, and the rest are free. A parameter's cell holds its record, or 0.
    pub(super) cells: Vec<i64>,
    pub(super) base: usize,
    pub(super) top: usize,
    /// The nodes that the pattern in hand has found, and the parts of the phrase being built.
    pub(super) found: Vec<NodeId>,
    pub(super) parts: Vec<NodeId>,

    pub(super) b_registers: SparseArray,
    pub(super) store: SparseArray,
    pub(super) dictionary: Dictionary,
    pub(super) budget: Budget,
}

impl Machine {
    pub(in crate::cc) fn new(constants: Records, limits: Limits) -> Self {
        Self {
            records: constants,
            limits,
            frames: Vec::new(),
            cells: Vec::new(),
            base: 0,
            top: 0,
            found: Vec::new(),
            parts: Vec::new(),
            b_registers: SparseArray::new("the B registers", limits.memory),
            store: SparseArray::new("the store", limits.memory),
            dictionary: Dictionary::new(limits.memory),
            budget: limits.budget(),
        }
    }
}

/// The activation record of a call.
#[derive(Clone, Copy)]
pub(super) struct Frame {
    pub(super) routine: RoutineId,
    /// Where its caller goes on.
    pub(super) link: Address,
    /// Its first cell, and that of its caller.
    pub(super) base: u32,
    pub(super) outer_base: u32,
    /// Any node before this one was made before the call began.
    pub(super) first_node: NodeId,
    /// The nodes from this one on can go when it ends: no outer call has been given them.
    pub(super) first_private_node: NodeId,
}
