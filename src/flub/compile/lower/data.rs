//! The code for arithmetic and for memory.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{InstBuilder, MemFlagsData, Value};

use super::state::Lowering;
use crate::flub::compile::operation::{Address, Operand};
use crate::flub::fault::Fault;
use crate::flub::statement::{Field, Operator, Register};

impl Lowering<'_> {
    pub(super) fn calculate(
        &mut self,
        to: Field,
        left: Operand,
        operator: Operator,
        right: Operand,
    ) {
        if operator == Operator::Divide && !matches!(right, Operand::Constant(1..)) {
            let divisor = self.value(right);
            self.check(divisor, Fault::Division, divisor);
        }
        self.assign(to, |this| this.arithmetic(left, operator, right));
    }

    pub(super) fn get_word(&mut self, to: Register, address: Address) {
        let address = self.address(address);
        for (field, array) in to.fields().into_iter().zip(self.layout.arrays()) {
            self.assign(field, |this| this.load(array, address));
        }
    }

    pub(super) fn store_word(&mut self, address: Address, word: [Operand; 3]) {
        let address = self.address(address);
        for (index, array) in self.layout.arrays().into_iter().enumerate() {
            if self.liveness.in_memory[index] {
                self.store(array, address, word[index]);
            }
        }
    }

    fn arithmetic(&mut self, left: Operand, operator: Operator, right: Operand) -> Value {
        let (a, b) = (self.value(left), self.value(right));
        let result = match operator {
            Operator::Add => self.builder.ins().iadd(a, b),
            Operator::Subtract => self.builder.ins().isub(a, b),
            Operator::Multiply => self.builder.ins().imul(a, b),
            Operator::Divide => self.divide(a, b, right),
        };
        let bits = self.layout.size.bits();
        if bits == 64 {
            return result;
        }
        let missing = self.constant((64 - bits).into());
        let shifted = self.builder.ins().ishl(result, missing);
        self.builder.ins().sshr(shifted, missing)
    }

    fn divide(&mut self, dividend: Value, divisor: Value, operand: Operand) -> Value {
        if matches!(operand, Operand::Constant(1..)) {
            return self.builder.ins().sdiv(dividend, divisor);
        }
        // The machine traps on the most negative number over -1, so -1 negates instead.
        let negates = self.compare(divisor, IntCC::Equal, -1);
        let one = self.constant(1);
        let divisor = self.builder.ins().select(negates, one, divisor);
        let quotient = self.builder.ins().sdiv(dividend, divisor);
        let negated = self.builder.ins().ineg(quotient);
        self.builder.ins().select(negates, negated, quotient)
    }

    fn address(&mut self, address: Address) -> Value {
        let value = self.value(address.operand);
        if address.needs_check {
            let is_word = self.compare(value, IntCC::UnsignedLessThan, self.layout.words as i64);
            self.check(is_word, Fault::Address, value);
        }
        value
    }

    /// The machine address of an element, as a value and a displacement.
    fn element(&mut self, (start, size): (usize, usize), address: Value) -> (Value, i32) {
        let mut index = address;
        if size > 1 {
            let shift = self.constant(size.ilog2().into());
            index = self.builder.ins().ishl(address, shift);
        }
        let sum = self.builder.ins().iadd(self.memory, index);
        match i32::try_from(start) {
            Ok(displacement) => (sum, displacement),
            Err(_) => (self.add(sum, start as i64), 0),
        }
    }

    fn load(&mut self, array: (usize, usize), address: Value) -> Value {
        let (base, offset) = self.element(array, address);
        match array.1 {
            1 => self
                .builder
                .ins()
                .uload8(I64, MemFlagsData::trusted(), base, offset),
            _ => self
                .builder
                .ins()
                .load(I64, MemFlagsData::trusted(), base, offset),
        }
    }

    fn store(&mut self, array: (usize, usize), address: Value, operand: Operand) {
        let value = self.value(operand);
        let (base, offset) = self.element(array, address);
        match array.1 {
            1 => self
                .builder
                .ins()
                .istore8(MemFlagsData::trusted(), value, base, offset),
            _ => self
                .builder
                .ins()
                .store(MemFlagsData::trusted(), value, base, offset),
        };
    }
}
