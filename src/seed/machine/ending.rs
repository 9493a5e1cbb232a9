//! How a run ends, on either engine.

use super::code::Fault;
use super::item::Item;
use crate::source::Error;

pub(super) const STACK_OF_ITEMS: &str = "the evaluation stack";

/// What the main program has left. An item that is missing is `Item::NONE`.
pub(super) struct Ending<'a> {
    pub verdict: Item,
    pub translation: Item,
    pub output: &'a [u8],
    pub steps: Option<u64>,
}

/// Why a run did not reach its end. The numbers are procedures.
pub(super) enum Halt {
    Fault(Fault, usize),
    /// With the IP of the call.
    TooDeep(usize, Item),
    Error(Error),
}

impl From<Error> for Halt {
    fn from(error: Error) -> Self {
        Self::Error(error)
    }
}
