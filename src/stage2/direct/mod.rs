//! The `direct` engine: the macro set itself is compiled, with no abstract machine left.
//!
//! Every body is compiled twice. Its *baseline* code follows the rules one by one: it builds
//! each constructed line, matches it from the root, and reports errors. Its *optimized* code
//! does at compile time whatever can be done then. A line whose template is predicted becomes a
//! call, or just the function that the called macro consists of, and the line is never built.
//!
//! Optimized code reports nothing. When a guard fails, the statement deoptimizes before it has
//! had any effect, and more general code does it again. The last resort is the baseline code,
//! which then finishes the call.
//!
//! In a long run, the *native tier* compiles the hot part of the optimized code, and of the
//! matching, to machine code. That deoptimizes to the bytecode in the same way.
#![cfg_attr(not(feature = "cranelift"), allow(dead_code))]

mod code;
mod compile;
mod engine;
mod expression;
mod fault;
mod formula;
mod memory;
#[cfg(feature = "cranelift")]
mod native;
mod run;
mod span;
mod split;
mod stack;
mod text;
mod window;

pub(super) use engine::Engine;
pub(crate) use run::Watch;
