//! What compiled code and its caller agree on. The caller is `jit`, or C:
//!
//! ```c
//! struct flub_host {
//!     void *memory;
//!     unsigned char *text;
//!     int64_t capacity, length, read, write;
//!     int64_t (*serve)(struct flub_host *, int64_t request, int64_t channel, int64_t code);
//!     int64_t fault_line, fault_value;
//! };
//! extern const uint64_t flub_memory_bytes;
//! int64_t flub_run(struct flub_host *);
//! ```
//!
//! `flub_run` returns [`STOPPED`], [`HOST_FAILED`], or the number of a `Fault`.

use crate::flub::statement::Io;
use crate::flub::word::WordSize;

pub(super) const ENTRY: &str = "flub_run";
pub(super) const MEMORY_BYTES: &str = "flub_memory_bytes";

pub(super) const STOPPED: i64 = 0;
pub(super) const HOST_FAILED: i64 = 1;

/// Does a [`Request`] and gives the status for FLG. A negative result ends the run.
pub(super) type Serve = unsafe extern "C" fn(*mut Host, i64, i64, i64) -> i64;

#[repr(C)]
pub(super) struct Host {
    /// [`Layout::bytes`] of zeros, aligned to 8.
    pub(super) memory: *mut u8,
    /// The line buffer, which `serve` may move.
    pub(super) text: *mut u8,
    pub(super) capacity: usize,
    /// The line is as long as the greater of `length` and `write`: to save time, putting
    /// a character does not change `length`.
    pub(super) length: usize,
    pub(super) read: usize,
    pub(super) write: usize,
    pub(super) serve: Serve,
    /// After a fault: the source line, and the operand at fault.
    pub(super) fault_line: usize,
    pub(super) fault_value: i64,
}

/// What compiled code asks of its host.
#[derive(Clone, Copy)]
pub(super) enum Request {
    Io(Io),
    /// Make `capacity` greater than `write`.
    Grow,
}

impl Request {
    /// The arguments `request` and `code`. A message's first character is the lowest byte.
    pub(super) fn encode(self) -> (i64, i64) {
        match self {
            Self::Io(Io::Read) => (0, 0),
            Self::Io(Io::Write) => (1, 0),
            Self::Io(Io::Rewind) => (2, 0),
            Self::Io(Io::Message(code)) => (3, u32::from_le_bytes(code).into()),
            Self::Grow => (4, 0),
        }
    }

    pub(super) fn decode(request: i64, code: i64) -> Self {
        match request {
            0 => Self::Io(Io::Read),
            1 => Self::Io(Io::Write),
            2 => Self::Io(Io::Rewind),
            3 => Self::Io(Io::Message((code as u32).to_le_bytes())),
            _ => Self::Grow,
        }
    }
}

/// Memory is three arrays, one for each field, so that an address needs one comparison to
/// check and no multiplication to use.
#[derive(Clone, Copy)]
pub(super) struct Layout {
    pub(super) words: usize,
    pub(super) size: WordSize,
}

impl Layout {
    /// Keeps the fields of one word out of the same cache set.
    const SKEW: usize = 1344;

    /// For FLG, VAL and PTR: the offset of the array, and the bytes of an element.
    pub(super) fn arrays(self) -> [(usize, usize); 3] {
        let stride = 8 * self.words + Self::SKEW;
        [(2 * stride, 1), (stride, 8), (0, 8)]
    }

    pub(super) fn bytes(self) -> usize {
        self.arrays()[0].0 + self.words
    }
}
