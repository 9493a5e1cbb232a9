//! The unit of decoding: one macro's commands and their tables.

use foldhash::HashMap;

use super::command::Command;
use super::op::{Pc, Search, Span};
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
    /// The command that follows each offset at which a hexadecimal number ends. This is
    /// filled only on demand, when a number is read in radix 16.
    pub(in crate::teco) resumptions: HashMap<u32, Pc>,
    /// The bytes of memory that all this takes.
    pub(super) size: usize,
}

impl Code {
    #[inline]
    pub(in crate::teco) fn text(&self, span: Span) -> &[u8] {
        &self.script.text()[span.range()]
    }
}
