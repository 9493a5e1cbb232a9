//! Channel numbers, and the status of an operation on a channel.

/// A channel number as a program gives it, which need not be a legal one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Channel(pub(crate) i64);

impl Channel {
    pub(crate) const NULL: Self = Self(0);
    pub(crate) const INPUT: Self = Self(1);
    pub(crate) const OUTPUT: Self = Self(3);
    pub(crate) const MESSAGES: Self = Self(4);

    /// The place of channels 2 and 5-9 among the files.
    pub(super) fn file_index(self) -> Option<usize> {
        match self.0 {
            2 => Some(0),
            5..=9 => Some(self.0 as usize - 4),
            _ => None,
        }
    }
}

/// How an operation on a channel went. The numbers are those that FLG receives.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Status {
    Done = 0,
    EndOfFile = 1,
    Illegal = 2,
}
