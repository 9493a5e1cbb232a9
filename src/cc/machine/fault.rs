//! What can go wrong in a routine.

use crate::cc::grammar::FormatId;
use crate::cc::ids::ClassId;
use crate::cc::record::NodeId;
use crate::source::Error;

/// Boxed, so that success costs no more than a register or two.
pub(super) type RunResult<T> = Result<T, Box<Fault>>;

/// What a \[PI] stands for: a parameter of some call, or one member of it. That call outlives
/// every call that the \[PI] is handed to.
#[derive(Clone, Copy)]
pub(super) struct Place {
    pub(super) cell: usize,
    pub(super) class: ClassId,
    pub(super) index: Option<i64>,
}

pub(super) enum Fault {
    Unset(usize),
    Unresolved(Place, NodeId),
    NoRecord(Place),
    NotList(Place),
    OutOfRange {
        cell: usize,
        index: i64,
        list: NodeId,
    },
    CannotGenerate(Place, ClassId),
    NoLabel(i64),
    NoRoutine(FormatId),
    NoSystemRoutine(i64),
    NoKey(i64),
    DivisionByZero,
    NegativeAddress(i64),
    Dangling(NodeId),
    TooManySteps,
    /// The limit on memory or depth is reached, or the output cannot be written.
    Other(Error),
}

impl Fault {
    #[inline(always)]
    pub(super) fn raise<T>(self) -> RunResult<T> {
        Err(self.boxed())
    }

    #[cold]
    #[inline(never)]
    fn boxed(self) -> Box<Self> {
        Box::new(self)
    }
}

impl From<Error> for Box<Fault> {
    #[cold]
    fn from(error: Error) -> Self {
        Self::new(Fault::Other(error))
    }
}

/// Why a routine did not reach its end.
pub(in crate::cc) enum Stop {
    /// The statement is abandoned, and the translation goes on.
    Statement(Error),
    Translation(Error),
}
