//! Matching a line against all templates at once, at run time or at compile time.

mod build;
mod greedy;
mod predict;
mod trie;

pub(super) use greedy::{ShortLine, Verdict};
pub(super) use predict::{Assumption, Prediction, Token};
pub(super) use trie::{GapId, NodeId, Search, Templates};
