//! Translation grammars, in the one form that every notation is read into.
//!
//! Expressions live in an arena in which each occurs once, so comparing two is comparing
//! their numbers, and dropping a grammar of any depth needs no recursion.

mod characters;
mod facts;
mod grammar;
mod node;
mod trie;

pub(crate) use characters::{Wide, case_variants, first_character, fold};
pub(crate) use facts::{Captures, Facts};
pub(crate) use grammar::Grammar;
pub(crate) use node::{
    ANY_CHARACTER, Id, LabelStyle, MessageKind, Node, Rule, RuleId, Stage, StageKind, Table,
    TableId,
};
pub(crate) use trie::{Trie, Word};
