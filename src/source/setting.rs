//! The choices that a diagnostic can point to.
//!
//! The library's messages name no flag, since its callers have none. They name a setting,
//! and the command line adds the flag for it.

/// Something that the caller chooses, by an option or a flag.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Setting {
    Memory,
    Depth,
    Steps,
    Nesting,
    SourceLength,
    /// How many errors are explained.
    Errors,
    Timeout,
    Language,
    Encoding,
    Table,
    WordBits,
    Strict,
    /// The way in which a program is built for a target.
    Route,
    DumpIr,
}
