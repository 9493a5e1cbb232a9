//! A statement as it will be compiled: with constants in place and needless checks gone.

use std::ops::Range;

use crate::flub::statement::{Field, Io, Operator, Place, Register, Site, Test};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Operand {
    Constant(i64),
    Field(Field),
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Address {
    pub(super) operand: Operand,
    pub(super) needs_check: bool,
}

#[derive(Clone, Debug)]
pub(super) enum Operation {
    Unreachable,
    Nothing,
    Set(Field, Operand),
    Arithmetic(Field, Operand, Operator, Operand),
    Get(Register, Address),
    Store(Address, [Operand; 3]),
    Stop,
    Jump(Place),
    /// Sets the field to a return address, and jumps.
    Call(Place, Field, i64),
    /// Hands the address to the dispatch at that place.
    Return(Place, Address),
    /// Goes back to whichever of these call sites a `Return` names.
    Dispatch(Range<Site>),
    Branch(Place, Operand, Test, Operand),
    GetChar(Field),
    /// The field, here and in `Io`, is the FLG that is set.
    PutChar(Field, Operand),
    Io(Io, Field, Operand),
}

/// Operations have the places of their statements. The dispatches follow the last one.
pub(super) struct Graph<'a> {
    pub(super) operations: Vec<Operation>,
    /// Whether any operation jumps to each place.
    pub(super) is_label: Vec<bool>,
    /// The place to return to from each call site.
    pub(super) returns: &'a [Place],
}

impl<'a> Graph<'a> {
    pub(super) fn new(operations: Vec<Operation>, returns: &'a [Place]) -> Self {
        let mut is_label = vec![false; operations.len()];
        for &target in operations
            .iter()
            .flat_map(|operation| operation.targets(returns))
        {
            is_label[target] = true;
        }
        Self {
            operations,
            is_label,
            returns,
        }
    }

    /// The targets of the operation at `place`, then the next place if that can follow.
    pub(super) fn successors(&self, place: Place) -> impl Iterator<Item = Place> {
        let operation = &self.operations[place];
        let next = operation.falls_through().then_some(place + 1);
        operation.targets(self.returns).iter().copied().chain(next)
    }
}

impl Operation {
    /// Whether the next place can run after this one.
    pub(super) fn falls_through(&self) -> bool {
        use Operation::{Call, Dispatch, Jump, Return, Stop, Unreachable};
        !matches!(
            self,
            Unreachable | Stop | Jump(_) | Call(..) | Return(..) | Dispatch(_)
        )
    }

    /// The places it may jump to, given the program's places of return.
    pub(super) fn targets<'a>(&'a self, returns: &'a [Place]) -> &'a [Place] {
        match self {
            Self::Jump(to) | Self::Call(to, ..) | Self::Return(to, _) | Self::Branch(to, ..) => {
                std::slice::from_ref(to)
            }
            Self::Dispatch(sites) => &returns[sites.start as usize..sites.end as usize],
            _ => &[],
        }
    }
}
