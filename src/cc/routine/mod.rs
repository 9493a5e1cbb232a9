//! Routines, in the form in which they run.
//!
//! Each instruction is recognised once, when its block of definitions ends, and then turned
//! into an [`Instruction`]. Whatever has no parameter in it becomes direct, as with the
//! paper's primary assembly routines: a number, a register or the place of a label, or else
//! a record that is built then and never again.

mod analyser;
mod body;
mod instruction;
mod library;
mod operands;
mod phrases;
mod statement;
mod text;
mod words;

pub(super) use analyser::Analyser;
pub(super) use instruction::{
    Access, Address, Argument, Condition, IF, Insertion, Instruction, Parameter, Piece, Plain,
    Query, Resolution, Target, Text, Word,
};
pub(super) use library::{Library, Routine, RoutineId, RoutineKind};
pub(super) use words::{Form, Operator};
