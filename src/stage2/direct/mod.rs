//! The `direct` engine: the macro set itself is compiled, with no abstract machine left.
//!
//! Every body is compiled twice. Its *plain* code follows the rules one by one: it builds each
//! constructed line, matches it from the root, and reports errors. Its *quick* code does at
//! compile time whatever can be done then. A line whose template is foreseen becomes a call, or
//! just the function that the called macro consists of, and the line is never built.
//!
//! Quick code reports nothing. When a statement meets anything unusual it gives up, before it
//! has had any effect, and more general code does it again. The last resort is the plain code,
//! which then finishes the call.

mod code;
mod compile;
mod expression;
mod memory;
mod run;
mod split;
mod text;

pub(super) use code::Program;
pub(crate) use run::Watch;
pub(super) use run::run;

/// Why an operation did not complete. The operation itself has any details, so that a
/// result fits in machine registers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u32)]
enum Fault {
    /// F0, or the end of the input.
    Stop,
    /// Quick code has met something that it was not made for.
    Unforeseen,
    /// The run has stored an error that has no classic message.
    Failed,

    Undefined,
    UnknownConversion,
    NotOneCharacter,
    TooManySymbols,
    NoFormat,
    /// FE or an unknown function.
    Complaint,

    /// The run has stored what is wrong with the expression.
    Expression,

    CannotRead,
    CannotWrite,
    CannotRewind,
    CopyRanOut,

    TooDeep,
    OutOfStorage,
}

type Step<T = ()> = Result<T, Fault>;
