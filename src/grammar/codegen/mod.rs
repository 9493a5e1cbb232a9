//! The direct engine: each rule that is left after optimizing becomes a native function.
//!
//! `abi` is what the code and its host agree on. `plan` is what the functions of a grammar
//! share, `lower` writes those for rules and stages, and `routines` those that they call.
//! `program` puts them together, for `runtime` to run here or `standalone` to export.

mod abi;
mod lower;
mod plan;
mod program;
mod routines;
mod runtime;
mod standalone;
mod vector;

pub(crate) use program::cranelift_ir;
pub(super) use program::{Compiled, compile};
pub(super) use runtime::Runtime;
pub(crate) use standalone::{Standalone, to_c, to_object};
