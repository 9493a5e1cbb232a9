//! The instructions that only compute.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{InstBuilder, Value};

use super::Lowering;
use crate::native::{Field, State, Stop, UNALIGNED};
use crate::seed::machine::code::{Fault, Op, TEMPORARIES};
use crate::seed::machine::item::{Item, Strings};
use crate::seed::machine::jit::slot::Slot;

impl Lowering<'_, '_> {
    /// `operands` have been popped.
    pub(super) fn compute(&mut self, op: Op, operands: &[Value]) {
        let result = match op {
            Op::Constant(item) => self.emit.word(item.0),
            Op::Grammar => self.emit.word(Strings::GRAMMAR.0),
            Op::Procedure(index) => self.emit.word(Item::procedure(index as usize).0),
            Op::Local(local) => self.emit.use_var(self.locals[usize::from(local)]),
            Op::First => self.first(operands[0]),
            Op::Rest => {
                let first = self.first(operands[0]);
                let is_empty = self.emit.compare(first, IntCC::Equal, Item::END_MARK.0);
                self.fault_if(is_empty, Fault::RestOfEmpty);
                self.emit.plus(operands[0], 1)
            }
            Op::Store => {
                let is_other = self
                    .emit
                    .compare(operands[0], IntCC::SignedGreaterThanOrEqual, 0);
                self.fault_if(is_other, Fault::NotAnOutputPointer);
                self.store(operands[0], operands[1])
            }
            Op::Append => {
                let pointer = self.emit.get(Slot::Translation);
                let pointer = self.store(pointer, operands[0]);
                return self.emit.set(Slot::Translation, pointer);
            }
            Op::IsNull => {
                let end = self.emit.get(Field::InputEnd);
                self.equal(operands[0], end)
            }
            Op::Equal => self.equal(operands[0], operands[1]),
            Op::Save => {
                for (&local, &item) in self.locals[TEMPORARIES].iter().zip(operands.iter().rev()) {
                    self.emit.def_var(local, item);
                }
                return self.stack.items.extend(operands);
            }
            _ => return,
        };
        self.stack.items.push(result);
    }

    /// The strings are the data of the state, two bytes to a cell.
    fn first(&mut self, string: Value) -> Value {
        let is_other = self
            .emit
            .compare(string, IntCC::SignedLessThan, Item::FIRST_STRING);
        self.fault_if(is_other, Fault::NotAString);
        let (state, offset) = (self.emit.state, self.emit.ins().ishl_imm_s(string, 1));
        let address = self.emit.ins().iadd(state, offset);
        let bias = State::DATA - 2 * Item::FIRST_STRING as i32;
        self.emit.ins().uload16(I64, UNALIGNED, address, bias)
    }

    fn equal(&mut self, a: Value, b: Value) -> Value {
        let condition = self.emit.ins().icmp(IntCC::Equal, a, b);
        let truth = self.emit.ins().uextend(I64, condition);
        self.conditions.insert(truth, condition);
        truth
    }

    /// Gives the next output pointer. They count down, as the complements of lengths.
    fn store(&mut self, pointer: Value, character: Value) -> Value {
        let byte = self.emit.plus(character, -Item::FIRST_CHARACTER);
        let is_other = self.emit.compare(byte, IntCC::UnsignedGreaterThan, 255);
        self.fault_if(is_other, Fault::NotACharacter);
        let (start, length) = (self.emit.get(Field::Output), self.emit.ins().bnot(pointer));
        let (address, limit) = (
            self.emit.ins().iadd(start, length),
            self.emit.get(Field::OutputLimit),
        );
        let is_full = self
            .emit
            .ins()
            .icmp(IntCC::UnsignedGreaterThanOrEqual, address, limit);
        self.emit.stop_if(is_full, Stop::OutputFull);
        self.emit.ins().istore8(UNALIGNED, byte, address, 0);
        self.emit.plus(pointer, -1)
    }
}
