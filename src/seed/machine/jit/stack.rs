//! The evaluation stack while a procedure is being lowered.
//!
//! Its top items are always SSA values. With [`Storage::Registers`] those are all that there
//! is; with [`Storage::Memory`] they are stored whenever control leaves the straight line.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{Block, InstBuilder, MemFlagsData, Value};
use cranelift_frontend::Variable;

use crate::native::{Emitter, Stop};
use crate::seed::machine::jit::slot::Slot;

const ITEM_BYTES: i64 = 8;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Storage {
    Registers,
    Memory,
}

#[derive(Clone, Default)]
pub(super) struct Stack {
    pub items: Vec<Value>,
    /// How many bytes of items lie below those, if any are kept in memory.
    pub stored: Option<Variable>,
}

impl Stack {
    /// Moves every item to memory, if that is where they are kept.
    pub fn store(&mut self, emit: &mut Emitter) {
        let Some(stored) = self.stored.filter(|_| !self.items.is_empty()) else {
            return;
        };
        let old = emit.use_var(stored);
        let (new, room) = (
            emit.plus(old, self.items.len() as i64 * ITEM_BYTES),
            emit.get(Slot::ItemsBytes),
        );
        let is_full = emit.ins().icmp(IntCC::UnsignedGreaterThan, new, room);
        emit.stop_if(is_full, Stop::TableFull);
        emit.def_var(stored, new);
        let address = address(emit, old);
        for (item, index) in self.items.drain(..).zip(0..) {
            emit.ins().store(
                MemFlagsData::trusted(),
                item,
                address,
                index * ITEM_BYTES as i32,
            );
        }
    }

    /// Makes sure that `count` items are at hand. False if they cannot be.
    pub fn fetch(
        &mut self,
        emit: &mut Emitter,
        count: usize,
        underflow: impl FnOnce(&mut Emitter) -> Block,
    ) -> bool {
        let missing = count.saturating_sub(self.items.len());
        let Some(stored) = self.stored.filter(|_| missing > 0) else {
            return missing == 0;
        };
        let old = emit.use_var(stored);
        let new = emit.plus(old, -(missing as i64) * ITEM_BYTES);
        let (is_short, underflow) = (emit.compare(new, IntCC::SignedLessThan, 0), underflow(emit));
        emit.leave(is_short, true, underflow);
        emit.def_var(stored, new);
        let address = address(emit, new);
        let load = |index| {
            emit.ins().load(
                I64,
                MemFlagsData::trusted(),
                address,
                index * ITEM_BYTES as i32,
            )
        };
        self.items.splice(..0, (0..missing as i32).map(load));
        true
    }

    /// The item at this index from the bottom, or `absent`.
    pub fn bottom(&mut self, emit: &mut Emitter, index: usize, absent: Value) -> Value {
        self.store(emit);
        let Some(stored) = self.stored else {
            return self.items.get(index).copied().unwrap_or(absent);
        };
        // The buffer's slack makes the load safe even when there is no such item.
        let offset = index as i64 * ITEM_BYTES;
        let (bytes, table) = (emit.use_var(stored), emit.get(Slot::Items));
        let item = emit
            .ins()
            .load(I64, MemFlagsData::trusted(), table, offset as i32);
        let is_there = emit.compare(bytes, IntCC::UnsignedGreaterThan, offset);
        emit.ins().select(is_there, item, absent)
    }
}

fn address(emit: &mut Emitter, offset: Value) -> Value {
    let table = emit.get(Slot::Items);
    emit.ins().iadd(table, offset)
}
