//! Looking names up, and reading and writing their values.

use std::mem::offset_of;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64X2;
use cranelift_codegen::ir::{InstBuilder, Value};

use super::emit::{Builder, Place, field, helper};
use super::registers::Registers;
use super::strings::{Cursor, Slice};
use crate::stage2::direct::memory::{CACHED, Cached, Cell, MASKS, SHORT, SPREAD, UNWRITTEN};
use crate::stage2::direct::window::Register;

const TEXT: usize = offset_of!(Cell, short);
const LENGTH: usize = offset_of!(Cell, length);
const IS_PRESENT: usize = offset_of!(Cell, is_present);
const IS_NUMBER: usize = offset_of!(Cell, is_number);
const NUMBER: usize = offset_of!(Cell, number);

const _: () = assert!(IS_NUMBER == IS_PRESENT + 1 && size_of::<Cell>().is_power_of_two());

impl Builder<'_, '_> {
    fn cell(&mut self, symbol: Value) -> Place {
        let cells = self.get(field!(shared.cells));
        match self.constant(symbol) {
            Some(known @ ..0x10_0000) => Place::at(cells).plus(known as usize * size_of::<Cell>()),
            _ => {
                let distance = self.emit.times(symbol, size_of::<Cell>() as i64);
                Place::at(self.emit.add(cells, distance))
            }
        }
    }

    /// As `Memory::find`.
    fn find(&mut self, name: Slice) -> Value {
        let (miss, done) = (self.emit.cold_block(), self.block_with(1));
        self.leave_if_constant(
            name.length,
            IntCC::UnsignedGreaterThanOrEqual,
            SHORT as i64,
            miss,
        );
        let masks = self.word(MASKS.as_ptr().expose_provenance());
        let distance = self.emit.times(name.length, size_of::<u128>() as i64);
        let (mask, text) = (
            Place::at(self.emit.add(masks, distance)),
            self.in_text(name.start),
        );
        let [low, high] = [0, 8].map(|half| {
            let (bits, mask) = (self.load(8, text.plus(half)), self.load(8, mask.plus(half)));
            self.emit.ins().band(bits, mask)
        });
        let length = self.emit.ins().ishl_imm_s(name.length, i64::from(56));
        let high = self.emit.ins().bor(high, length);

        let hash = self.emit.ins().bxor(low, high);
        let hash = self.emit.ins().imul_imm_s(hash, SPREAD as i64);
        let index = self.emit.shifted_down(hash, u64::BITS - CACHED.ilog2());
        let distance = self.emit.times(index, size_of::<Cached>() as i64);
        let cache = self.get(field!(shared.cache));
        let cached = Place::at(self.emit.add(cache, distance));
        for (half, wanted) in [(0, low), (8, high)] {
            let found = self.load(8, cached.plus(offset_of!(Cached, key) + half));
            self.leave_if(wanted, IntCC::NotEqual, found, miss);
        }
        let symbol = self.load(4, cached.plus(offset_of!(Cached, symbol)));
        self.jump_with(done, [symbol]);

        self.emit.switch_to_block(miss);
        let symbol = self.attempt(helper!(find), &[name.start, name.length]);
        self.jump_with(done, [symbol]);
        self.resume::<1>(done)[0]
    }

    /// The symbol of the name in a register, which is the unknown one if the name is not there.
    pub fn look_up(&mut self, registers: &mut Registers, name: Register) -> Value {
        let kept = registers.symbol(self, name);
        let done = match kept.map(|symbol| (symbol, self.constant(symbol))) {
            Some((symbol, Some(1..))) => return symbol,
            Some((symbol, None)) => {
                let done = self.block_with(1);
                self.leave_with(symbol, done, [symbol]);
                Some(done)
            }
            _ => None,
        };
        let text = registers.text(self, name);
        let symbol = self.find(text);
        registers.keep_symbol(self, name, symbol);
        let Some(done) = done else { return symbol };
        self.jump_with(done, [symbol]);
        self.resume::<1>(done)[0]
    }

    pub fn intern(&mut self, registers: &mut Registers, name: Register) -> Value {
        let symbol = self.look_up(registers, name);
        let is_new = self.emit.compare(symbol, IntCC::Equal, 0);
        self.seldom_instead(is_new, [symbol], |this| {
            let text = registers.text(this, name);
            [this.attempt(helper!(intern), &[text.start, text.length])]
        })[0]
    }

    /// Gives a name the next value of the counter, unless it has a value.
    pub fn define(&mut self, symbol: Value) {
        let cell = self.cell(symbol);
        let is_present = self.load(1, cell.plus(IS_PRESENT));
        let is_absent = self.emit.compare(is_present, IntCC::Equal, 0);
        self.seldom(is_absent, |this| {
            this.attempt(helper!(define), &[symbol]);
        });
    }

    pub fn append_stored(&mut self, cursor: &mut Cursor, symbol: Value) {
        let (cell, tip) = (self.cell(symbol), self.tip(*cursor));
        self.copy_block(tip, cell.plus(TEXT));
        let length = self.load(4, cell.plus(LENGTH));
        let is_long = self
            .emit
            .compare(length, IntCC::UnsignedGreaterThan, SHORT as i64);
        let [length] = self.seldom_instead(is_long, [length], |this| {
            let (limit, is_output) = (this.limit(*cursor), this.word(cursor.is_output.into()));
            [this.attempt(helper!(fetch), &[symbol, cursor.top, limit, is_output])]
        });
        cursor.top = self.emit.add(cursor.top, length);
    }

    /// An undefined value fails.
    pub fn store_text(&mut self, symbol: Value, value: Slice) {
        let is_short = self
            .constant(value.length)
            .is_some_and(|length| length <= SHORT as i64);
        let long = (!is_short).then(|| self.emit.cold_block());
        if let Some(long) = long {
            self.leave_if_constant(value.length, IntCC::UnsignedGreaterThan, SHORT as i64, long);
        }
        let cell = self.cell(symbol);
        if self.constant(value.length) != Some(0) {
            let text = self.in_text(value.start);
            self.copy_block(cell.plus(TEXT), text);
        }
        self.store(4, cell.plus(LENGTH), value.length);
        self.store_constant(2, cell.plus(IS_PRESENT), 0x0001);
        if let Some(long) = long {
            let done = self.emit.create_block();
            self.emit.jump(done);
            self.emit.switch_to_block(long);
            self.attempt(helper!(store), &[symbol, value.start, value.length]);
            self.emit.enter(done);
        }
    }

    /// As `Memory::store_number`.
    pub fn store_number(&mut self, symbol: Value, number: Value) {
        let cell = self.cell(symbol);
        self.store(8, cell.plus(NUMBER), number);
        // A whole block is written, for a whole block will be read.
        let digit = self.plus(number, self.program.flags.zero.into());
        let digit = self.emit.ins().scalar_to_vector(I64X2, digit);
        self.store(SHORT, cell.plus(TEXT), digit);
        let is_digit = self.emit.compare(number, IntCC::UnsignedLessThan, 10);
        let (one, unwritten) = (self.word(1), self.word(UNWRITTEN as usize));
        let length = self.emit.ins().select(is_digit, one, unwritten);
        self.store(4, cell.plus(LENGTH), length);
        self.store_constant(2, cell.plus(IS_PRESENT), 0x0101);
    }

    /// The value of a name as an operand.
    pub fn stored_number(&mut self, symbol: Value) -> Value {
        let cell = self.cell(symbol);
        let is_number = self.load(1, cell.plus(IS_NUMBER));
        let is_text = self.emit.compare(is_number, IntCC::Equal, 0);
        self.seldom(is_text, |this| {
            this.attempt(helper!(parse), &[symbol]);
        });
        self.load(8, cell.plus(NUMBER))
    }
}
