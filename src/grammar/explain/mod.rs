//! Why input was refused, or needed recovery.
//!
//! A translation keeps no record of its failures. When one has to be explained, a twin of
//! the expression that failed is run at the same place: each literal or class `x` in it has
//! become `x / Expect`. The expectations noted farthest into the input make the message.

mod twins;
mod wording;

pub(super) use twins::{Explained, explained};
pub(super) use wording::{Expectation, MOST_LISTED, Rank, describe};
