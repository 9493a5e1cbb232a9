//! An optimized grammar to Cranelift IR.
//!
//! The input position and the output position are variables. The code for an expression
//! falls through when it succeeds and jumps when it fails; whoever catches the failure puts
//! both positions back. `lowering` holds that state, and the other files add to it: `function`
//! rules, stages and calls, `choice` branches, `loops` repetition, `read` matching input,
//! `write` making output, `captures` holding it back, and `effects` messages and tables.

mod captures;
mod choice;
mod effects;
mod function;
mod loops;
mod lowering;
mod read;
mod write;

pub(super) use function::{rule, stage};
