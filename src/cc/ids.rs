//! The numbers that are packed into symbols and records, and so come before what they index.

/// A class, by its place in the grammar.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct ClassId(pub(super) u32);

/// A parameter or an A register, by its place among those of its routine.
/// The parameters of the heading come first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Slot(pub(super) u32);
