//! FLUB to machine code, as one Cranelift function.
//!
//! `inline` copies small routines to their calls, `fold` finds the constants and where each
//! return can go, `liveness` finds the fields that matter, `regalloc` picks those to keep in
//! machine registers, and `lower` writes the IR.

mod abi;
mod fields;
mod fold;
mod function;
mod inline;
mod jit;
mod liveness;
mod lower;
mod object;
mod operation;
mod regalloc;

pub(crate) use function::cranelift_ir;
pub(super) use jit::Compiled;
pub(crate) use object::object;
