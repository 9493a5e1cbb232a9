//! What a compiled grammar and its host agree on, whether the host is mps or `runtime.c`.
//!
//! The host sets the state and calls the entry, which runs one stage. When it returns, for
//! whatever reason, the state is as the last completed round left it. So a host that finds a
//! buffer full makes it larger and calls again.

use crate::native::{Field, Word};

/// The words of the state that only grammars have. Places in the input are addresses.
#[derive(Clone, Copy, Debug)]
pub(super) enum Slot {
    /// The stage to run. The one after the last is `REFILL`, and the next is `FILL`.
    Stage,
    /// Where to start, and then where the last completed round ended.
    Position,
    /// No round is begun at or after this place.
    Until,
    /// The end of the input if more may come, and otherwise the greatest number.
    Horizon,
    /// The captures of earlier stages: for each, its address and its length.
    Kept,
    /// How many rounds of this stage are complete, if it counts them.
    Rounds,
    /// How many labels have been taken.
    Labels,

    /// The end of the messages. Each is three words, its kind, place and length, and then
    /// its text up to a whole word. That of a recovery is empty, or a copy of `Unmet`.
    Messages,
    MessagesLimit,
    /// How many more messages are wanted, as a signed number.
    Wanted,
    /// For each expectation, one more than the farthest offset where it was not met.
    Unmet,

    /// The end of the entries of all tables, which are a stack.
    Entries,
    EntriesLimit,
    /// The heads of the chains of entries, and one less than their number, a power of two.
    Buckets,
    BucketMask,
    /// What `REFILL` or `FILL` stores: the entries of an older stack, or the lines of a file.
    Rows,
    RowsEnd,
    /// The table that `FILL` fills.
    RowsTable,

    /// The cache of memoized results, and one less than the number of its entries.
    Memo,
    MemoMask,
    /// Results are remembered, and guards tried, before this place.
    MemoEnd,
    /// Entries from another epoch do not count. It rises by `EPOCH`.
    Epoch,
    /// How many more calls may be made in vain, with memoizing, before the code deoptimizes.
    Fuel,
    /// The farthest place at which a rule has been called.
    Farthest,
    /// How much work has been repeated lately, as a negative number of calls.
    Credit,
    /// Where the last loop ended, and the farthest such place that has been backtracked from.
    Scanned,
    FarthestScanned,
}

impl Slot {
    /// Those that a host sets or reads, besides clearing all from `Farthest` on.
    pub const OF_HOST: [Self; 24] = [
        Self::Stage,
        Self::Position,
        Self::Until,
        Self::Horizon,
        Self::Kept,
        Self::Rounds,
        Self::Labels,
        Self::Messages,
        Self::MessagesLimit,
        Self::Wanted,
        Self::Unmet,
        Self::Entries,
        Self::EntriesLimit,
        Self::Buckets,
        Self::BucketMask,
        Self::Rows,
        Self::RowsEnd,
        Self::RowsTable,
        Self::Memo,
        Self::MemoMask,
        Self::MemoEnd,
        Self::Epoch,
        Self::Fuel,
        Self::Farthest,
    ];
}

impl Word for Slot {
    fn index(self) -> usize {
        Field::COUNT + self as usize
    }
}

/// Stages that every grammar with tables has, counted from the end of its own.
pub(super) const REFILL: usize = 0;
pub(super) const FILL: usize = 1;

/// Results of functions that are not places: a failure, a stop of the whole run, and for
/// the cache, that nothing is known.
pub(super) const FAILED: i64 = 0;
pub(super) const STOPPED: i64 = 1;
pub(super) const UNKNOWN: i64 = 2;

pub(super) const EPOCH: u64 = 1 << 32;
pub(super) const MESSAGE_HEADER: usize = 24;
pub(super) const MEMO_ENTRY_BYTES: usize = 24;

/// The entries of the cache when memoizing begins. Each deoptimization makes four of one.
pub(super) const FIRST_MEMO_ENTRIES: usize = 1 << 16;
pub(super) const MOST_MEMO_ENTRIES: usize = 1 << 26;

/// The bytes of the stack of entries for each bucket, and its size at first.
pub(super) const BYTES_PER_BUCKET: usize = 64;
pub(super) const FIRST_ENTRIES_BYTES: usize = 1 << 18;

/// What the host of the code must know.
#[derive(Default)]
pub(super) struct Needs {
    /// The data of the state.
    pub constants: Vec<u8>,
    pub stages: usize,
    pub rules: usize,
    pub is_memoizing: bool,
    pub expectations: usize,
}

/// The offsets in an entry of a table. Its texts are padded to a whole word, after which a
/// last word gives the size of it all.
pub(super) mod entry {
    /// The next entry of its chain, or 0.
    pub const NEXT: i32 = 0;
    /// The address of the pointer to it, and the entry with the same key that it took that from.
    pub const LINK: i32 = 8;
    pub const HIDDEN: i32 = 16;
    /// These three have 32 bits. The number of the table has `DEAD` added while it is hidden.
    pub const TABLE: i32 = 24;
    pub const KEY_LENGTH: i32 = 28;
    pub const VALUE_LENGTH: i32 = 32;
    /// The key, and straight after it the value.
    pub const TEXTS: i32 = 36;

    pub const DEAD: i64 = 1 << 31;
}
