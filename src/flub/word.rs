//! The size of VAL and PTR, and what follows from it.

use crate::source::{Error, ErrorKind, Result, Setting};

/// The words of memory that a program has unless told otherwise, or unless its words are narrow.
pub(crate) const DEFAULT_MEMORY: usize = 1 << 25;

/// Keeps every size in bytes far from overflow. No system grants this much.
const MOST_MEMORY: usize = usize::MAX >> 8;

/// From 16 to 64 bits. A number is held in an `i64`, with its sign extended.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct WordSize {
    /// How many of the 64 bits it lacks.
    missing: u32,
}

impl WordSize {
    pub(crate) fn new(bits: u32) -> Result<Self> {
        if (16..=64).contains(&bits) {
            return Ok(Self { missing: 64 - bits });
        }
        let message = format!("a word has from 16 to 64 bits, not {bits}");
        Err(Error::new(ErrorKind::Usage, message).about(Setting::WordBits))
    }

    pub(crate) fn bits(self) -> u32 {
        64 - self.missing
    }

    #[inline]
    pub(crate) fn wrap(self, number: i64) -> i64 {
        number << self.missing >> self.missing
    }

    pub(crate) fn greatest(self) -> i64 {
        i64::MAX >> self.missing
    }

    /// A narrow word leaves room to add two addresses.
    pub(crate) fn default_memory(self) -> usize {
        (DEFAULT_MEMORY as i64).min(self.greatest() / 2 + 1) as usize
    }

    pub(crate) fn check_memory(self, words: usize) -> Result<()> {
        let (bits, most) = (self.bits(), self.greatest() as u64);
        let mut message = format!("a memory of {words} words is not possible");
        if bits < 64 && words as u64 > most {
            message += &format!(": words of {bits} bits can count only {most}");
        } else if (1..=MOST_MEMORY).contains(&words) {
            return Ok(());
        }
        Err(Error::new(ErrorKind::Limit, message))
    }

    /// That of call site 0. It is far from any address of a word and from the numbers that
    /// programs usually hold, yet small enough to be an immediate operand.
    pub(super) fn first_return_address(self) -> i64 {
        (!self.greatest()).max(-2_000_000_000)
    }

    /// Fails unless each of so many call sites can have a negative return address.
    pub(super) fn check_calls(self, sites: usize) -> Result<()> {
        if sites as u64 <= self.first_return_address().unsigned_abs() {
            return Ok(());
        }
        let message = format!(
            "{sites} calls are too many for words of {} bits",
            self.bits()
        );
        Err(Error::new(ErrorKind::Limit, message))
    }
}
