//! A macro decoded: its commands, with texts, searches and jumps prepared.

mod decoder;
mod jumps;
mod lexer;
mod op;
mod script;
mod shortcut;

use std::cell::OnceCell;
use std::ops::Deref;
use std::rc::Rc;
use std::sync::Arc;

use foldhash::HashMap;

use decoder::Decoder;
use jumps::{Exits, Tags};
pub(super) use jumps::{Goto, Tag, Target};
pub(super) use op::{
    Action, Edit, FileCommand, Motion, Op, Operand, Pc, Scope, Search, Shortcut, Span,
};
pub(super) use script::Script;

use super::fault::Step;
use super::memory::Memory;

#[derive(Debug)]
pub(super) struct Command {
    pub(super) op: Op,
    /// Where it stands in the text.
    pub(super) offset: u32,
    pub(super) exits: Exits,
}

impl Command {
    /// For a `<`, that of the loop around it.
    pub(super) fn outer_loop(&self) -> Option<Pc> {
        match self.op {
            Op::Loop { outer } => outer,
            _ => None,
        }
    }
}

#[derive(Debug)]
pub(super) struct Code {
    pub(super) script: Script,
    /// They run from the first. Every path through them leads to an [`Op::End`].
    pub(super) commands: Vec<Command>,
    pub(super) searches: Vec<Search>,
    pub(super) gotos: Vec<Goto>,
    pub(super) tags: Tags,
    /// The command that follows each offset at which a hexadecimal number ends. This is
    /// filled only on demand, by [`Loaded::for_hexadecimal`].
    pub(super) resumptions: HashMap<u32, Pc>,
    /// The bytes of memory that all this takes.
    size: usize,
}

impl Code {
    /// Fails only for want of memory: a malformed command is an error when it is executed.
    pub(super) fn decode(script: Script, memory: &Memory) -> Step<Self> {
        Decoder::new(&script, memory).decode(false)
    }

    #[inline]
    pub(super) fn text(&self, span: Span) -> &[u8] {
        &self.script.text()[span.range()]
    }
}

/// Code in use by a run, which pays for it as long as a register or a call holds it.
pub(super) struct Loaded {
    code: Arc<Code>,
    hexadecimal: OnceCell<Rc<Loaded>>,
    memory: Memory,
}

impl Loaded {
    pub(super) fn new(code: Arc<Code>, memory: &Memory) -> Step<Rc<Self>> {
        memory.take(code.size)?;
        Ok(Rc::new(Self {
            code,
            hexadecimal: OnceCell::new(),
            memory: memory.clone(),
        }))
    }

    /// The same commands at the same indices, and after them the other readings of the text
    /// that begin where a number takes letters as digits: `0FS` is `0F` and `S` in radix 16.
    pub(super) fn for_hexadecimal(self: &Rc<Self>) -> Step<Rc<Self>> {
        if !self.resumptions.is_empty() {
            return Ok(Rc::clone(self));
        }
        if let Some(known) = self.hexadecimal.get() {
            return Ok(Rc::clone(known));
        }
        let code = Decoder::new(&self.script, &self.memory).decode(true)?;
        let loaded = Self::new(code.into(), &self.memory)?;
        Ok(Rc::clone(self.hexadecimal.get_or_init(|| loaded)))
    }
}

impl Deref for Loaded {
    type Target = Code;

    #[inline]
    fn deref(&self) -> &Code {
        &self.code
    }
}

impl Drop for Loaded {
    fn drop(&mut self) {
        self.memory.give_back(self.code.size);
    }
}
