//! The unit of decoding: one macro's commands and their tables.

use foldhash::HashMap;

use super::command::Command;
use super::op::{Op, Pc, Search, Span};
use super::script::Script;
use super::tags::{Goto, Tags};

#[derive(Debug)]
pub(in crate::teco) struct Code {
    pub(in crate::teco) script: Script,
    /// They run from the first. Every path through them leads to an [`Op::End`].
    pub(in crate::teco) commands: Vec<Command>,
    pub(in crate::teco) searches: Vec<Search>,
    pub(in crate::teco) gotos: Vec<Goto>,
    pub(in crate::teco) tags: Tags,
    /// How many commands belong to the main reading of the text, the one that a skip from
    /// its start makes. Only their tags are in `tags`.
    pub(in crate::teco) main_length: usize,
    /// Where to go on after each command whose length is known only when it runs: `0FS` is
    /// `0F` and `S` in radix 16, and `^Uq` has no text after a value. The alternative readings
    /// follow the main one. They are decoded only once one of them is needed.
    pub(in crate::teco) alternatives: HashMap<Pc, Pc>,
    /// The bytes of memory that all this takes.
    pub(super) size: usize,
}

impl Code {
    /// The commands that a skip from `pc` passes, each after its index.
    pub(in crate::teco) fn skip_from(&self, pc: usize) -> impl Iterator<Item = (usize, &Command)> {
        let next = |&pc: &usize| match self.commands[pc].op {
            Op::End => None,
            Op::Rejoin(next) => Some(next as usize),
            _ => Some(pc + 1),
        };
        std::iter::successors(Some(pc), next).map(|pc| (pc, &self.commands[pc]))
    }

    #[inline]
    pub(in crate::teco) fn text(&self, span: Span) -> &[u8] {
        &self.script.text()[span.range()]
    }
}
