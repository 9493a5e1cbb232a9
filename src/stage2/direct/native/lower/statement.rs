//! The operations that go straight on to the next one, unless their statement fails.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{InstBuilder, Value};

use super::emit::{Builder, Place, helper};
use super::registers::{Content, Registers};
use super::strings::{Cursor, Slice};
use crate::stage2::direct::code::{Address, Op, Position};
use crate::stage2::direct::text::Short;
use crate::stage2::direct::window::Register;
use crate::stage2::scan::BLOCK;
use crate::stage2::syntax::Port;

/// The most text that an operation writes with no check.
pub(super) fn growth(op: &Op) -> usize {
    match *op {
        Op::Literal(span) => span.length as usize + BLOCK,
        Op::Field(_, _, width) => 2 * (width as usize + BLOCK),
        _ => 2 * BLOCK,
    }
}

/// The state of the statement being written.
pub(super) struct Statement<'a> {
    pub registers: Registers<'a>,
    pub frame: Place,
    /// The constructed line is from here to the cursor.
    pub start: Value,
    pub cursor: Cursor,
    /// The number before N, and N.
    pub numbers: [Option<Value>; 2],
}

impl Statement<'_> {
    pub fn begin(&mut self, top: Value) {
        self.registers.begin_statement();
        self.start = top;
        self.clear_line();
        self.numbers = [None; 2];
    }

    pub fn line(&self, b: &mut Builder) -> Slice {
        Slice {
            start: self.start,
            length: b.emit.sub(self.cursor.top, self.start),
        }
    }

    pub fn clear_line(&mut self) {
        self.cursor = Cursor {
            top: self.start,
            is_output: false,
        };
    }

    pub fn take_line(&mut self, b: &mut Builder) -> Slice {
        let line = self.line(b);
        self.start = self.cursor.top;
        line
    }

    pub fn number(&self) -> Value {
        self.numbers[1].expect("a statement computes the number that it uses")
    }

    fn set_number(&mut self, number: Value) {
        self.numbers = [self.numbers[1], Some(number)];
    }

    fn literal(&mut self, b: &mut Builder, literal: &Short) {
        b.append_literal(&mut self.cursor, literal.text());
    }

    /// Writes an operation, if it is one of these.
    pub fn write(&mut self, b: &mut Builder, address: Address) -> bool {
        let op = &b.program.code[address.index()];
        self.append(b, op) || self.assign(b, op) || self.act(b, op, address)
    }

    fn append(&mut self, b: &mut Builder, op: &Op) -> bool {
        let program = b.program;
        match *op {
            Op::Literal(span) => {
                b.append_literal(&mut self.cursor, &program.constants[span.range()])
            }
            Op::Short(ref literal) => self.literal(b, literal),
            Op::Value(ref literal, from) => {
                self.literal(b, literal);
                let text = self.registers.text(b, from);
                b.append(&mut self.cursor, text);
            }
            Op::Field(ref literal, from, width) => {
                self.literal(b, literal);
                let text = self.registers.text(b, from);
                b.append_field(&mut self.cursor, text, width as usize);
            }
            Op::Stored(ref literal, name) => {
                let symbol = b.look_up(&mut self.registers, name);
                self.literal(b, literal);
                b.append_stored(&mut self.cursor, symbol);
            }
            Op::StoredAt(ref literal, symbol) => {
                self.literal(b, literal);
                let symbol = b.word(symbol.0 as usize);
                b.append_stored(&mut self.cursor, symbol);
            }
            Op::Defined(name) => {
                let symbol = b.intern(&mut self.registers, name);
                b.define(symbol);
                b.append_stored(&mut self.cursor, symbol);
            }
            Op::Following(from) => {
                let text = self.registers.defined(b, from);
                let (end, limit) = (
                    b.emit.add(text.start, text.length),
                    self.registers.limit(b, from),
                );
                let (to, from) = (b.tip(self.cursor), b.in_text(end));
                let character = b.load(1, from);
                b.store(1, to, character);
                let follows = b.emit.is(end, IntCC::UnsignedLessThan, limit);
                let longer = b.plus(self.cursor.top, 1);
                self.cursor.top = b.emit.ins().select(follows, longer, self.cursor.top);
            }
            Op::Length(from) => {
                let length = self.registers.defined(b, from).length;
                b.append_number(&mut self.cursor, length);
            }
            Op::Code(from) => {
                let text = self.registers.text(b, from);
                b.fail_if_constant(text.length, IntCC::NotEqual, 1);
                let place = b.in_text(text.start);
                let code = b.load(1, place);
                b.append_number(&mut self.cursor, code);
            }
            Op::Created(name) => {
                let (frame, name) = (b.address(self.frame), b.word(name.into()));
                let number = b.attempt(helper!(created), &[frame, name]);
                b.append_number(&mut self.cursor, number);
            }
            Op::Number => {
                let number = self.number();
                b.append_number(&mut self.cursor, number);
            }
            _ => return false,
        }
        true
    }

    /// The operations that set N or a register.
    fn assign(&mut self, b: &mut Builder, op: &Op) -> bool {
        let (to, text, symbol) = match *op {
            Op::Set(to) => (to, self.take_line(b), None),
            Op::SetConstant(to, value) => {
                let [start, length, symbol] = [value.span.start, value.span.length, value.symbol.0]
                    .map(|each| b.word(each as usize));
                (to, Slice { start, length }, Some(symbol))
            }
            Op::SetSame { to, from } => (
                to,
                self.registers.defined(b, from),
                self.registers.symbol(b, from),
            ),
            Op::Undefine(register) => {
                self.registers.undefine(b, register);
                return true;
            }
            _ => {
                return self
                    .compute(b, op)
                    .map(|number| self.set_number(number))
                    .is_some();
            }
        };
        self.registers.set(
            b,
            to,
            Content {
                text,
                limit: None,
                symbol,
            },
        );
        true
    }

    fn compute(&mut self, b: &mut Builder, op: &Op) -> Option<Value> {
        let program = b.program;
        let text = match *op {
            Op::Constant(number) => return Some(b.emit.word(number)),
            Op::Compute(formula) => {
                return Some(b.compute(&mut self.registers, &program.formulas[formula]));
            }
            Op::Offset(symbol, amount) => return Some(b.offset(symbol, amount)),
            Op::Evaluate(from) => self.registers.text(b, from),
            Op::EvaluateLine => self.line(b),
            _ => return None,
        };
        Some(b.evaluate(text))
    }

    fn act(&mut self, b: &mut Builder, op: &Op, address: Address) -> bool {
        match *op {
            Op::Guard(text, guard) => {
                let text = self.registers.text(b, text);
                b.guard(text, guard);
                return true;
            }
            Op::SetGuarded(to, guard) => {
                let text = self.take_line(b);
                b.guard(text, guard);
                self.registers.set(
                    b,
                    to,
                    Content {
                        text,
                        limit: None,
                        symbol: None,
                    },
                );
            }
            Op::StoreConstant(symbol, value) => {
                let [symbol, start, length] =
                    [symbol.0, value.start, value.length].map(|each| b.word(each as usize));
                b.store_text(symbol, Slice { start, length });
            }
            Op::Print(..) => {
                self.cursor = b.begin_output();
                return true;
            }
            Op::Output if self.cursor.is_output => b.end_output(self.cursor),
            Op::Output | Op::Write(..) => self.write_line(b, op, address),
            Op::Store { name, value } => {
                let symbol = self.name(b, name);
                let value = self.registers.text(b, value);
                b.store_text(symbol, value);
            }
            Op::StoreAt(symbol, value) => {
                let (symbol, value) = (b.word(symbol.0 as usize), self.registers.text(b, value));
                b.store_text(symbol, value);
            }
            Op::StoreNumber(name) => {
                let symbol = self.name(b, name);
                b.store_number(symbol, self.number());
            }
            Op::StoreNumberAt(symbol) => {
                let symbol = b.word(symbol.0 as usize);
                b.store_number(symbol, self.number());
            }
            _ => return false,
        }
        self.clear_line();
        true
    }

    /// The symbol to store under. The interpreter ignores an empty name.
    fn name(&mut self, b: &mut Builder, name: Register) -> Value {
        let length = self.registers.text(b, name).length;
        b.fail_if_constant(length, IntCC::Equal, 0);
        b.intern(&mut self.registers, name)
    }

    fn write_line(&mut self, b: &mut Builder, op: &Op, address: Address) {
        let (start, end) = (self.start, self.cursor.top);
        if let Op::Write(port, _) = *op {
            // The interpreter looks for a format.
            b.fail_if(start, IntCC::Equal, end);
            if port.channel != Port::OUTPUT.channel {
                let address = b.word(address.index());
                b.attempt(helper!(write), &[address, start, end]);
                return;
            }
        }
        let line = self.line(b);
        b.output(line);
    }
}
