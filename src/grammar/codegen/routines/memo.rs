//! Noticing repeated work, and the cache of results that prevents it.
//!
//! The cache is direct-mapped. An entry is a place, the epoch plus the rule's number, and the result.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{InstBuilder, Value};

use crate::grammar::codegen::abi::{MEMO_ENTRY_BYTES, Slot, UNKNOWN};
use crate::grammar::codegen::plan::{Plan, Routine};
use crate::grammar::ir::Node;
use crate::native::{Emitter, Stop};

/// Reading so many bytes again, as a power of two, costs as much as a call.
const BYTES_PER_CALL: u32 = 4;

/// How many times a stretch of the input may be read again for nothing.
const FREE_PASSES: i64 = 8;

/// The address of the entry, and its tag. Near places never collide, nor do those at which
/// the chunks of a loop begin.
fn entry(emit: &mut Emitter, plan: &Plan, rule: Value, position: Value) -> (Value, Value) {
    let chunk = emit.shifted_down(position, Node::CHUNK_BYTES.ilog2());
    let key = emit.add(position, chunk);
    let row = emit.times(key, plan.needs.rules as i64 | 1);
    let (index, mask) = (emit.add(row, rule), emit.get(Slot::MemoMask));
    let index = emit.ins().band(index, mask);
    let (cache, offset) = (
        emit.get(Slot::Memo),
        emit.times(index, MEMO_ENTRY_BYTES as i64),
    );
    let epoch = emit.get(Slot::Epoch);
    (emit.add(cache, offset), emit.add(epoch, rule))
}

pub(super) fn recall(emit: &mut Emitter, plan: &Plan, rule: Value, position: Value) -> Value {
    let ((entry, tag), unknown) = (entry(emit, plan, rule, position), emit.word(UNKNOWN));
    for (wanted, offset) in [(position, 0), (tag, 8)] {
        let found = emit.load_word(entry, offset);
        let differs = emit.is(found, IntCC::NotEqual, wanted);
        emit.return_if(differs, &[unknown]);
    }
    emit.load_word(entry, 16)
}

pub(super) fn remember(
    emit: &mut Emitter,
    plan: &Plan,
    rule: Value,
    position: Value,
    result: Value,
) {
    let (entry, tag) = entry(emit, plan, rule, position);
    for (word, offset) in [(position, 0), (tag, 8), (result, 16)] {
        emit.store_word(word, entry, offset);
    }
}

/// Loops have read from `position` to `Scanned` in vain. What they were the first to read
/// earns credit, and what had been read in vain before spends it.
pub(super) fn rescan(emit: &mut Emitter, plan: &mut Plan, position: Value) {
    let (end, farthest, zero) = (
        emit.get(Slot::Scanned),
        emit.get(Slot::FarthestScanned),
        emit.word(0),
    );
    emit.set(Slot::Scanned, zero);
    let new_farthest = emit.ins().umax(end, farthest);
    emit.set(Slot::FarthestScanned, new_farthest);
    let border = emit.ins().umax(position, farthest);
    let border = emit.ins().umin(border, end);
    let (again, first) = (emit.sub(border, position), emit.sub(end, border));
    let (spent, earned) = (
        emit.shifted_down(again, BYTES_PER_CALL),
        emit.shifted_down(first, BYTES_PER_CALL),
    );
    let (earned, credit) = (emit.times(earned, FREE_PASSES), emit.get(Slot::Credit));
    // What older stretches have earned does not add up.
    let capped = emit.ins().smin(credit, zero);
    let credit = emit.ins().select(earned, capped, credit);
    let credit = emit.add(credit, earned);
    let credit = emit.sub(credit, spent);
    emit.set(Slot::Credit, credit);
    let is_spent = emit.compare(credit, IntCC::SignedLessThan, -plan.overdraft());
    match plan.needs.is_memoizing {
        true => emit.when(is_spent, |emit| {
            plan.call_or_stop(emit, Routine::Overdrawn, &[])
        }),
        false => {
            let farthest = emit.get(Slot::Farthest);
            let farthest = emit.ins().umax(farthest, position);
            emit.set(Slot::Farthest, farthest);
            emit.stop_if(is_spent, Stop::Deoptimize);
        }
    }
}

/// Memoizing is turned on as far as the run has come. If it was on already, it is not
/// helping as it should, and that uses up fuel.
pub(super) fn overdrawn(emit: &mut Emitter) {
    let (credit, zero) = (emit.get(Slot::Credit), emit.word(0));
    emit.set(Slot::Credit, zero);
    let (called, scanned) = (emit.get(Slot::Farthest), emit.get(Slot::FarthestScanned));
    let (farthest, end) = (emit.ins().umax(called, scanned), emit.get(Slot::MemoEnd));
    let (beyond, is_on) = (
        emit.plus(farthest, 1),
        emit.is(farthest, IntCC::UnsignedLessThan, end),
    );
    let end = emit.ins().umax(end, beyond);
    emit.set(Slot::MemoEnd, end);
    emit.when(is_on, |emit| {
        let fuel = emit.get(Slot::Fuel);
        let fuel = emit.add(fuel, credit);
        emit.set(Slot::Fuel, fuel);
        let is_empty = emit.compare(fuel, IntCC::SignedLessThan, 0);
        emit.stop_if(is_empty, Stop::Deoptimize);
    });
}
