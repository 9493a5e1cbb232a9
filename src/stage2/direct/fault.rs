//! How an operation fails.

/// Why an operation did not complete. The operation itself has any details, so that a
/// result fits in machine registers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u32)]
pub(super) enum Fault {
    /// F0, or the end of the input.
    Stop,
    /// Optimized code has met something that it was not made for.
    GuardFailed,
    /// The run has stored a [`Sample`](super::run::Sample). Nothing is wrong.
    Sampled,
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
    /// The input has ended, and the macro set has said that it must not.
    EndsTooSoon,

    TooDeep,
    OutOfStorage,
}

pub(super) type Step<T = ()> = Result<T, Fault>;
