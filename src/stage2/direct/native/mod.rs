//! The native tier: the hot part of the optimized bytecode, and of the trie, as machine code.
#![allow(unsafe_code)]

mod helpers;
mod lower;
mod machine;
mod plan;
mod tier;

pub(super) use lower::listing;
pub(super) use tier::Tier;
