//! The Q-registers, global and local, and the push-down stack.

use std::rc::Rc;

use super::code::{Loaded, Script, decode};
use super::fault::Step;
use super::memory::Memory;
use super::name::{NAMES, Name};
use super::text::Text;

/// What is cached about a register's text as a macro. Any change to the text clears it.
#[derive(Clone, Default)]
enum Cache {
    #[default]
    Empty,
    /// The text is this part of a file, so errors in it can name their line there.
    Origin(Script),
    Decoded(Rc<Loaded>),
}

#[derive(Default)]
pub(super) struct Register {
    pub(super) number: i64,
    text: Text,
    cache: Cache,
}

impl Register {
    pub(super) fn text(&self) -> &Text {
        &self.text
    }
}

pub(super) struct Registers {
    globals: [Register; NAMES as usize],
    /// The local registers in use, of all active macros; a call costs nothing until one is set.
    locals: Vec<(Name, Register)>,
    /// Where the running macro's locals start.
    scope: usize,
    unused: Register,
    pushed: Vec<Register>,
    memory: Memory,
}

impl Registers {
    pub(super) fn new(memory: Memory) -> Self {
        Self {
            globals: std::array::from_fn(|_| Register::default()),
            locals: Vec::new(),
            scope: 0,
            unused: Register::default(),
            pushed: Vec::new(),
            memory,
        }
    }

    fn local(&self, name: Name) -> Option<usize> {
        (self.scope..self.locals.len()).find(|&at| self.locals[at].0 == name)
    }

    #[inline]
    pub(super) fn get(&self, name: Name) -> &Register {
        match self.globals.get(name.index()) {
            Some(global) => global,
            None => self
                .local(name)
                .map_or(&self.unused, |at| &self.locals[at].1),
        }
    }

    #[inline]
    pub(super) fn get_mut(&mut self, name: Name) -> Step<&mut Register> {
        match name.is_local() {
            false => Ok(&mut self.globals[name.index()]),
            true => self.local_mut(name),
        }
    }

    fn local_mut(&mut self, name: Name) -> Step<&mut Register> {
        let at = self.local(name).unwrap_or(self.locals.len());
        if at == self.locals.len() {
            self.memory
                .push(&mut self.locals, (name, Register::default()))?;
        }
        Ok(&mut self.locals[at].1)
    }

    #[inline(always)]
    pub(super) fn append(&mut self, name: Name, text: &[u8]) -> Step {
        self.memory.charge(text.len())?;
        let register = self.get_mut(name)?;
        register.text.append(text);
        if !matches!(register.cache, Cache::Empty) {
            register.cache = Cache::Empty;
        }
        Ok(())
    }

    pub(super) fn clear_text(&mut self, name: Name) -> Step {
        let register = self.get_mut(name)?;
        register.cache = Cache::Empty;
        std::mem::take(&mut register.text).release(&self.memory);
        Ok(())
    }

    /// `^Z`
    pub(super) fn global_text_length(&self) -> usize {
        self.globals.iter().map(|global| global.text.len()).sum()
    }

    /// Sets the text to a text argument of a macro.
    pub(super) fn set_text(&mut self, name: Name, argument: Script) -> Step {
        self.clear_text(name)?;
        self.append(name, argument.text())?;
        if argument.is_in_file() {
            self.get_mut(name)?.cache = Cache::Origin(argument);
        }
        Ok(())
    }

    /// The text as a macro, which is decoded on the first call after each change.
    #[inline]
    pub(super) fn code(&mut self, name: Name) -> Step<Rc<Loaded>> {
        match &self.get(name).cache {
            Cache::Decoded(code) => Ok(Rc::clone(code)),
            _ => self.decode(name),
        }
    }

    #[cold]
    fn decode(&mut self, name: Name) -> Step<Rc<Loaded>> {
        let register = self.get(name);
        let script = match &register.cache {
            Cache::Origin(script) => script.clone(),
            _ => Script::of_register(name, &register.text.bytes())?,
        };
        let code = Loaded::new(decode(&script, &self.memory)?.into(), &self.memory)?;
        self.get_mut(name)?.cache = Cache::Decoded(Rc::clone(&code));
        Ok(code)
    }

    /// Starts a fresh set of locals, and returns what [`Self::close_scope`] needs.
    #[inline]
    pub(super) fn open_scope(&mut self) -> usize {
        std::mem::replace(&mut self.scope, self.locals.len())
    }

    #[inline]
    pub(super) fn close_scope(&mut self, outer: usize) {
        if self.locals.len() > self.scope {
            for (_, local) in self.locals.drain(self.scope..) {
                local.text.release(&self.memory);
            }
        }
        self.scope = outer;
    }

    pub(super) fn pushed(&self) -> usize {
        self.pushed.len()
    }

    pub(super) fn push(&mut self, name: Name) -> Step {
        let memory = self.memory.clone();
        let register = self.get_mut(name)?;
        let copy = Register {
            number: register.number,
            text: register.text.share(&memory)?,
            cache: register.cache.clone(),
        };
        self.memory.push(&mut self.pushed, copy)
    }

    /// Returns false, and changes nothing, if the stack is empty.
    pub(super) fn pop(&mut self, name: Name) -> Step<bool> {
        let Some(saved) = self.pushed.pop() else {
            return Ok(false);
        };
        let old = std::mem::replace(self.get_mut(name)?, saved);
        old.text.release(&self.memory);
        Ok(true)
    }
}
