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

mod code;
mod compile;
mod expression;
mod fault;
mod memory;
mod run;
mod span;
mod split;
mod text;

pub(super) use code::Program;
pub(super) use compile::compile;
pub(crate) use run::Watch;
pub(super) use run::run;
