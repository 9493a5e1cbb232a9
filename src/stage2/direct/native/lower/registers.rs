//! The registers of a call.
//!
//! Parameters stay in the window, where the interpreter can take them over at any statement.
//! The registers above them last for one statement, and so are only values, until a call needs
//! them.

use std::mem::offset_of;

use cranelift_codegen::ir::Value;
use cranelift_codegen::ir::condcodes::IntCC;

use super::emit::{Builder, Place};
use super::strings::{Slice, UNDEFINED};
use crate::stage2::direct::code::Entry;
use crate::stage2::direct::text;
use crate::stage2::direct::window::Register;
use crate::stage2::syntax::Parameter;

const START: usize = offset_of!(text::Value, span.start);
const LENGTH: usize = offset_of!(text::Value, span.length);
const LIMIT: usize = offset_of!(text::Value, limit);
const SYMBOL: usize = offset_of!(text::Value, symbol);

/// A [`text::Value`], which is defined.
#[derive(Clone, Copy)]
pub(super) struct Content {
    pub text: Slice,
    /// `None` is the end of the string itself.
    pub limit: Option<Value>,
    /// `None` if it has not been looked up.
    pub symbol: Option<Value>,
}

impl Content {
    pub fn cut(text: Slice, limit: Value) -> Self {
        Self {
            text,
            limit: Some(limit),
            symbol: None,
        }
    }
}

pub(super) struct Registers<'a> {
    pub window: Place,
    entry: &'a Entry,
    temporaries: Vec<(Register, Content)>,
}

impl<'a> Registers<'a> {
    pub fn new(window: Place, entry: &'a Entry) -> Self {
        Self {
            window,
            entry,
            temporaries: Vec::new(),
        }
    }

    pub fn begin_statement(&mut self) {
        self.temporaries.clear();
    }

    pub fn place(&self, register: Register) -> Place {
        self.window
            .plus(usize::from(register.0) * size_of::<text::Value>())
    }

    fn temporary(&mut self, register: Register) -> Option<&mut Content> {
        let found = self.temporaries.iter_mut().rfind(|each| each.0 == register);
        found.map(|each| &mut each.1)
    }

    /// A string that may be undefined.
    pub fn text(&mut self, b: &mut Builder, register: Register) -> Slice {
        let place = self.place(register);
        match self.temporary(register) {
            Some(content) => content.text,
            None => Slice {
                start: b.load(4, place.plus(START)),
                length: b.load(4, place.plus(LENGTH)),
            },
        }
    }

    pub fn defined(&mut self, b: &mut Builder, register: Register) -> Slice {
        let text = self.text(b, register);
        if register.0 < self.entry.free.0 && !self.entry.defined.contains(Parameter(register.0)) {
            b.fail_if_constant(text.length, IntCC::Equal, UNDEFINED);
        }
        text
    }

    /// Only parameters are asked for this.
    pub fn limit(&mut self, b: &mut Builder, register: Register) -> Value {
        b.load(4, self.place(register).plus(LIMIT))
    }

    /// The symbol that a register has kept, which may be the unknown one.
    pub fn symbol(&mut self, b: &mut Builder, register: Register) -> Option<Value> {
        let place = self.place(register);
        match self.temporary(register) {
            Some(content) => content.symbol,
            None => Some(b.load(4, place.plus(SYMBOL))),
        }
    }

    /// Keeps the symbol of a parameter for its next use.
    pub fn keep_symbol(&mut self, b: &mut Builder, register: Register, symbol: Value) {
        if register.0 < self.entry.free.0 {
            b.store(4, self.place(register).plus(SYMBOL), symbol);
        }
    }

    pub fn set(&mut self, b: &mut Builder, register: Register, content: Content) {
        match register.0 < self.entry.free.0 {
            true => b.write_register(self.place(register), content),
            false => self.temporaries.push((register, content)),
        }
    }

    pub fn undefine(&mut self, b: &mut Builder, register: Register) {
        let text = Slice {
            start: b.word(0),
            length: b.emit.word(UNDEFINED),
        };
        b.write_register(self.place(register), Content::cut(text, text.start));
    }

    /// Puts the registers that a call has been prepared in into the window.
    pub fn pass_arguments(&mut self, b: &mut Builder) {
        let end = self.entry.free.plus(2 * Parameter::COUNT as u8);
        for &(register, content) in self.temporaries.iter().filter(|each| each.0.0 < end.0) {
            b.write_register(self.place(register), content);
        }
    }
}

impl Builder<'_, '_> {
    pub fn write_register(&mut self, place: Place, content: Content) {
        let Slice { start, length } = content.text;
        self.store(4, place.plus(START), start);
        self.store(4, place.plus(LENGTH), length);
        // Conversion 3 only asks whether the limit is beyond the end of the string.
        let limit = content.limit.unwrap_or(start);
        match content.symbol {
            Some(symbol) => {
                self.store(4, place.plus(LIMIT), limit);
                self.store(4, place.plus(SYMBOL), symbol);
            }
            // The high half is the unknown symbol.
            None => self.store(8, place.plus(LIMIT), limit),
        }
    }
}

const _: () = assert!(SYMBOL == LIMIT + 4);
