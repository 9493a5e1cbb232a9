//! Expressions, and the digits of their values.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{InstBuilder, Value};

use super::emit::{Builder, field, helper};
use super::registers::Registers;
use super::strings::{Cursor, Slice};
use crate::stage2::direct::expression::Operator;
use crate::stage2::direct::formula::Formula;
use crate::stage2::direct::memory::Symbol;

impl Builder<'_, '_> {
    /// As `Operands::compute`.
    pub fn compute(&mut self, registers: &mut Registers, formula: &Formula) -> Value {
        match *formula {
            Formula::Number(number) => self.emit.word(number),
            Formula::Name(symbol) => self.offset(symbol, 0),
            Formula::Expression(register) => {
                let text = registers.text(self, register);
                self.evaluate(text)
            }
            Formula::Operand(register) => {
                let text = registers.text(self, register);
                self.read_number(text, helper!(operand))
            }
            Formula::Length(register) => {
                let length = registers.defined(self, register).length;
                self.wrapped(length)
            }
            Formula::AtLeast(ref inner, least) => {
                let value = self.compute(registers, inner);
                self.fail_if_constant(value, IntCC::SignedLessThan, least);
                value
            }
            Formula::Binary(operator, ref sides) => {
                let [left, right] = sides.each_ref().map(|side| self.compute(registers, side));
                self.apply(left, operator, right)
            }
        }
    }

    /// The value of a name, plus a constant.
    pub fn offset(&mut self, name: Symbol, amount: i64) -> Value {
        let symbol = self.word(name.0 as usize);
        let stored = self.stored_number(symbol);
        if amount == 0 {
            return stored;
        }
        let amount = self.emit.word(amount);
        self.apply(stored, Operator::Add, amount)
    }

    pub fn evaluate(&mut self, text: Slice) -> Value {
        self.read_number(text, helper!(evaluate))
    }

    /// One digit is read here, and anything else by a helper.
    fn read_number(&mut self, text: Slice, helper: *const ()) -> Value {
        let (other, done) = (self.emit.create_block(), self.block_with(1));
        self.leave_if_constant(text.length, IntCC::NotEqual, 1, other);
        let place = self.in_text(text.start);
        let character = self.load(1, place);
        let digit = self
            .emit
            .plus(character, -i64::from(self.program.flags.zero));
        // In a word of less than five bits, even a digit wraps.
        let fits = self.program.arithmetic.wrapped(9) == 9;
        let is_digit = self
            .emit
            .compare(digit, IntCC::UnsignedLessThan, if fits { 10 } else { 1 });
        self.emit
            .ins()
            .brif(is_digit, done, &[digit.into()], other, &[]);

        self.emit.switch_to_block(other);
        self.attempt(helper, &[text.start, text.length]);
        let number = self.get(field!(run.number));
        self.jump_with(done, [number]);
        self.resume::<1>(done)[0]
    }

    fn wrapped(&mut self, value: Value) -> Value {
        let Some(unused @ 1..) = self.program.arithmetic.unused_bits else {
            return value;
        };
        let high = self.emit.ins().ishl_imm_s(value, i64::from(unused));
        self.emit.ins().sshr_imm_s(high, i64::from(unused))
    }

    fn apply(&mut self, left: Value, operator: Operator, right: Value) -> Value {
        let (value, has_overflowed) = match operator {
            Operator::Add => self.emit.ins().sadd_overflow(left, right),
            Operator::Subtract => self.emit.ins().ssub_overflow(left, right),
            Operator::Multiply => self.emit.ins().smul_overflow(left, right),
            Operator::Divide => {
                // The machine would trap on 0, and may on -1.
                let shifted = self.plus(right, 1);
                self.fail_if_constant(shifted, IntCC::UnsignedLessThanOrEqual, 1);
                let quotient = self.emit.ins().sdiv(left, right);
                return self.wrapped(quotient);
            }
        };
        if self.program.arithmetic.unused_bits.is_none() {
            let failure = self.failure();
            self.emit.leave(has_overflowed, true, failure);
        }
        self.wrapped(value)
    }

    /// The cursor is in the text.
    pub fn append_number(&mut self, cursor: &mut Cursor, number: Value) {
        let (tip, digit) = (
            self.tip(*cursor),
            self.plus(number, self.program.flags.zero.into()),
        );
        self.store(1, tip, digit);
        let is_long = self.emit.compare(number, IntCC::UnsignedGreaterThan, 9);
        let one = self.word(1);
        let [length] = self.seldom_instead(is_long, [one], |this| {
            [this.call(helper!(digits), &[number, cursor.top])]
        });
        cursor.top = self.emit.add(cursor.top, length);
    }
}
