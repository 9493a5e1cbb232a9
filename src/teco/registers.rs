//! The Q-registers, global and local, and the push-down stack.

use std::fmt;
use std::rc::Rc;

use super::code::{Code, Loaded, Script};
use super::fault::{ErrorCode, Step};
use super::memory::Memory;

const NAMES: u8 = 36;

/// The name of a register: a digit or a letter, perhaps after a period.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Name(u8);

impl Name {
    /// The global register of a digit or letter.
    pub(crate) const fn of(character: char) -> Self {
        Self(
            character
                .to_digit(NAMES as u32)
                .expect("a digit or a letter") as u8,
        )
    }

    /// Reads a name. If `bytes` ends first, the error is `unfinished`.
    pub(super) fn read(
        bytes: &mut impl Iterator<Item = u8>,
        unfinished: ErrorCode,
    ) -> Result<Self, ErrorCode> {
        let (first, character) = match bytes.next().ok_or(unfinished)? {
            b'.' => (NAMES, bytes.next().ok_or(unfinished)?),
            character => (0, character),
        };
        let index = char::from(character).to_digit(NAMES.into());
        Ok(Self(first + index.ok_or(ErrorCode::Iqn)? as u8))
    }

    pub(super) fn is_local(self) -> bool {
        self.0 >= NAMES
    }
}

impl fmt::Display for Name {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let character = char::from_digit((self.0 % NAMES).into(), NAMES.into()).unwrap_or('?');
        let period = if self.is_local() { "." } else { "" };
        write!(f, "{period}{}", character.to_ascii_uppercase())
    }
}

/// What is known of a register's text as a macro. Any change to the text forgets it.
#[derive(Clone, Default)]
enum Known {
    #[default]
    Nothing,
    /// The text is this part of a file, so errors in it can name their line there.
    Written(Script),
    Decoded(Rc<Loaded>),
}

#[derive(Clone, Default)]
pub(super) struct Register {
    pub(super) number: i64,
    text: Vec<u8>,
    known: Known,
}

impl Register {
    pub(super) fn text(&self) -> &[u8] {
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
        match self.globals.get(usize::from(name.0)) {
            Some(global) => global,
            None => self
                .local(name)
                .map_or(&self.unused, |at| &self.locals[at].1),
        }
    }

    #[inline]
    pub(super) fn get_mut(&mut self, name: Name) -> Step<&mut Register> {
        match name.is_local() {
            false => Ok(&mut self.globals[usize::from(name.0)]),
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
        self.memory.take(text.len())?;
        let register = self.get_mut(name)?;
        match text {
            [byte] => register.text.push(*byte),
            _ => register.text.extend_from_slice(text),
        }
        if !matches!(register.known, Known::Nothing) {
            register.known = Known::Nothing;
        }
        Ok(())
    }

    /// Empties the text and returns what it was.
    pub(super) fn take_text(&mut self, name: Name) -> Step<Vec<u8>> {
        let register = self.get_mut(name)?;
        register.known = Known::Nothing;
        let text = std::mem::take(&mut register.text);
        self.memory.give_back(text.len());
        Ok(text)
    }

    /// Sets the text to a text argument of a macro.
    pub(super) fn set_text(&mut self, name: Name, argument: Script) -> Step {
        self.take_text(name)?;
        self.append(name, argument.text())?;
        if argument.is_in_file() {
            self.get_mut(name)?.known = Known::Written(argument);
        }
        Ok(())
    }

    /// The text as a macro, which is decoded on the first call after each change.
    #[inline]
    pub(super) fn code(&mut self, name: Name) -> Step<Rc<Loaded>> {
        match &self.get(name).known {
            Known::Decoded(code) => Ok(Rc::clone(code)),
            _ => self.decode(name),
        }
    }

    #[cold]
    fn decode(&mut self, name: Name) -> Step<Rc<Loaded>> {
        let register = self.get(name);
        let script = match &register.known {
            Known::Written(script) => script.clone(),
            _ => Script::of_register(name, &register.text)?,
        };
        let code = Loaded::new(Code::decode(script, &self.memory)?.into(), &self.memory)?;
        self.get_mut(name)?.known = Known::Decoded(Rc::clone(&code));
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
            let texts = self
                .locals
                .drain(self.scope..)
                .map(|(_, local)| local.text.len());
            self.memory.give_back(texts.sum());
        }
        self.scope = outer;
    }

    pub(super) fn pushed(&self) -> usize {
        self.pushed.len()
    }

    pub(super) fn push(&mut self, name: Name) -> Step {
        self.memory.take(self.get(name).text.len())?;
        let copy = self.get(name).clone();
        self.memory.push(&mut self.pushed, copy)
    }

    /// Returns false, and changes nothing, if the stack is empty.
    pub(super) fn pop(&mut self, name: Name) -> Step<bool> {
        let Some(saved) = self.pushed.pop() else {
            return Ok(false);
        };
        let old = std::mem::replace(self.get_mut(name)?, saved);
        self.memory.give_back(old.text.len());
        Ok(true)
    }
}
