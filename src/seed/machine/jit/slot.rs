//! The words of the state that only the machines have.

use crate::native::{Field, Word};

#[derive(Clone, Copy)]
pub(super) enum Slot {
    /// The items of the stack that are in memory, and the room for them in bytes.
    Items,
    ItemsBytes,
    /// The two items at the bottom of the stack when the program ends.
    /// If the depth runs out instead, the first is the IP of that call.
    Verdict,
    Translation,
}

impl Word for Slot {
    fn index(self) -> usize {
        Field::COUNT + self as usize
    }
}
