//! The tables of a grammar, which are one hash table with chains.
//!
//! Entries are made on a stack. A new one takes the place of any with its key, and notes what
//! it has changed, so that giving back is popping. When the stack is full, the host makes
//! another, and `refill` stores in that the entries that are not hidden.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{InstBuilder, Value};

use crate::grammar::codegen::abi::{Slot, entry};
use crate::grammar::codegen::plan::{Plan, Routine};
use crate::native::{Emitter, Field, Stop, UNALIGNED};

/// An odd number near 2⁶⁴ over the golden ratio.
const MIXER: i64 = 0x9E37_79B9_7F4A_7C15_u64 as i64;

/// A mask for those bytes of a word that lie within the `left` that remain of a text.
fn mask_for(emit: &mut Emitter, plan: &mut Plan, left: Value) -> Value {
    let masks = Vec::from_iter(
        (0..=8).flat_map(|kept| (0..8).map(move |byte| if byte < kept { 0xFF } else { 0 })),
    );
    let whole = emit.word(8);
    let kept = emit.ins().umin(left, whole);
    let offset = emit.times(kept, 8);
    let address = emit.add(emit.state, offset);
    emit.ins()
        .load(I64, UNALIGNED, address, plan.constant(&masks))
}

/// Gives `each` the place, the bytes and the mask of every word of a key but the first.
fn other_words(
    emit: &mut Emitter,
    plan: &mut Plan,
    [key, length]: [Value; 2],
    each: impl FnOnce(&mut Emitter, [Value; 3]),
) {
    let is_long = emit.compare(length, IntCC::UnsignedGreaterThan, 8);
    emit.rarely(is_long, |emit| {
        let (second, end) = (emit.plus(key, 8), emit.add(key, length));
        emit.for_each(second, end, 8, |emit, at| {
            let (word, left) = (emit.ins().load(I64, UNALIGNED, at, 0), emit.sub(end, at));
            let (mask, offset) = (mask_for(emit, plan, left), emit.sub(at, key));
            let word = emit.ins().band(word, mask);
            each(emit, [offset, word, mask]);
        });
    });
}

/// The high half of the result depends on every bit of both.
fn mix(emit: &mut Emitter, hash: Value, word: Value) -> Value {
    let both = emit.ins().bxor(hash, word);
    let high = emit.shifted_down(both, 32);
    let folded = emit.ins().bxor(both, high);
    emit.times(folded, MIXER)
}

pub(super) fn find(
    emit: &mut Emitter,
    plan: &mut Plan,
    table: Value,
    key: Value,
    length: Value,
) -> Value {
    let (buckets, high) = (emit.get(Slot::Buckets), emit.times(length, 1 << 32));
    // The number of the table and the length of the key are neighbours in an entry.
    let identity = emit.add(high, table);
    let (first, first_mask) = (
        emit.ins().load(I64, UNALIGNED, key, 0),
        mask_for(emit, plan, length),
    );
    let first = emit.ins().band(first, first_mask);
    // The address differs from run to run, which makes keys that collide hard to prepare.
    let seed = emit.add(identity, buckets);
    let hash = mix(emit, seed, first);
    let hash = emit.variable(hash);
    other_words(emit, plan, [key, length], |emit, [_, word, _]| {
        let so_far = emit.use_var(hash);
        let mixed = mix(emit, so_far, word);
        emit.def_var(hash, mixed);
    });
    let hash = emit.use_var(hash);
    let (hash, mask) = (emit.shifted_down(hash, 32), emit.get(Slot::BucketMask));
    let index = emit.ins().band(hash, mask);
    let offset = emit.times(index, 8);
    let bucket = emit.add(buckets, offset);

    let cursor = emit.variable(bucket);
    let (head, done) = (emit.open_loop(), emit.create_block());
    let link = emit.use_var(cursor);
    let found = emit.load_word(link, 0);
    emit.leave(found, false, done);
    let next = emit.plus(found, entry::NEXT.into());
    emit.def_var(cursor, next);
    let its = emit.ins().load(I64, UNALIGNED, found, entry::TABLE);
    let differs = emit.is(its, IntCC::NotEqual, identity);
    emit.leave(differs, true, head);
    let compare = |emit: &mut Emitter, at, word, mask| {
        let stored = emit.ins().load(I64, UNALIGNED, at, entry::TEXTS);
        let stored = emit.ins().band(stored, mask);
        let differs = emit.is(stored, IntCC::NotEqual, word);
        emit.leave(differs, true, head);
    };
    compare(emit, found, first, first_mask);
    other_words(emit, plan, [key, length], |emit, [offset, word, mask]| {
        let at = emit.add(found, offset);
        compare(emit, at, word, mask);
    });
    emit.jump(done);
    emit.switch_to_block(done);
    link
}

/// The size of an entry with texts of these lengths.
fn size(emit: &mut Emitter, key_length: Value, value_length: Value) -> Value {
    let texts = emit.add(key_length, value_length);
    let padded = emit.plus(texts, i64::from(entry::TEXTS) + 8 + 7);
    emit.masked(padded, !7)
}

fn toggle_dead(emit: &mut Emitter, entry: Value) {
    let (table, dead) = (emit.load_half(entry, entry::TABLE), emit.word(entry::DEAD));
    let table = emit.ins().bxor(table, dead);
    emit.ins().istore32(UNALIGNED, table, entry, entry::TABLE);
}

pub(super) fn store(
    emit: &mut Emitter,
    plan: &mut Plan,
    table: Value,
    key: [Value; 2],
    value: [Value; 2],
) {
    let (new, size) = (emit.get(Slot::Entries), size(emit, key[1], value[1]));
    let (end, limit) = (emit.add(new, size), emit.get(Slot::EntriesLimit));
    let is_full = emit.is(end, IntCC::UnsignedGreaterThan, limit);
    emit.stop_if(is_full, Stop::TableFull);
    let link = plan.call(emit, Routine::FindEntry, &[table, key[0], key[1]])[0];
    let hidden = emit.load_word(link, 0);
    for (word, offset) in [
        (hidden, entry::NEXT),
        (link, entry::LINK),
        (hidden, entry::HIDDEN),
    ] {
        emit.store_word(word, new, offset);
    }
    emit.when(hidden, |emit| {
        let next = emit.load_word(hidden, entry::NEXT);
        emit.store_word(next, new, entry::NEXT);
        toggle_dead(emit, hidden);
    });
    for (half, offset) in [
        (table, entry::TABLE),
        (key[1], entry::KEY_LENGTH),
        (value[1], entry::VALUE_LENGTH),
    ] {
        emit.ins().istore32(UNALIGNED, half, new, offset);
    }
    let (mut to, counter) = (emit.plus(new, entry::TEXTS.into()), emit.variable(size));
    for [text, length] in [key, value] {
        emit.move_bytes(text, to, length, counter);
        to = emit.add(to, length);
    }
    emit.store_word(size, end, -8);
    emit.store_word(new, link, 0);
    emit.set(Slot::Entries, end);
}

/// There is an entry after `end`.
pub(super) fn undo(emit: &mut Emitter, end: Value) {
    let head = emit.open_loop();
    let top = emit.get(Slot::Entries);
    let size = emit.load_word(top, -8);
    let last = emit.sub(top, size);
    let [link, hidden] = [entry::LINK, entry::HIDDEN].map(|offset| emit.load_word(last, offset));
    emit.store_word(hidden, link, 0);
    emit.when(hidden, |emit| toggle_dead(emit, hidden));
    emit.set(Slot::Entries, last);
    let is_more = emit.is(last, IntCC::NotEqual, end);
    emit.leave(is_more, true, head);
}

/// A stage that lets `row` store from a place in `Rows`, and give the place of the next.
/// Each row is final, so after a stop the stage goes on where it was.
fn each_row(emit: &mut Emitter, row: impl FnOnce(&mut Emitter, Value) -> Value) {
    let head = emit.open_loop();
    let (at, end) = (emit.get(Slot::Rows), emit.get(Slot::RowsEnd));
    let is_done = emit.is(at, IntCC::UnsignedGreaterThanOrEqual, end);
    emit.stop_if(is_done, Stop::Finished);
    let next = row(emit, at);
    emit.set(Slot::Rows, next);
    emit.jump(head);
    emit.finish_stops(|emit| vec![emit.get(Field::Stop)]);
}

pub(super) fn refill(emit: &mut Emitter, plan: &mut Plan) {
    each_row(emit, |emit, old| {
        let halves = [entry::TABLE, entry::KEY_LENGTH, entry::VALUE_LENGTH];
        let [table, key_length, value_length] = halves.map(|offset| emit.load_half(old, offset));
        let is_live = emit.compare(table, IntCC::UnsignedLessThan, entry::DEAD);
        emit.when(is_live, |emit| {
            let key = emit.plus(old, entry::TEXTS.into());
            let value = emit.add(key, key_length);
            plan.call_or_stop(
                emit,
                Routine::Store,
                &[table, key, key_length, value, value_length],
            );
        });
        let size = size(emit, key_length, value_length);
        emit.add(old, size)
    });
}

/// Every row ends with a line end.
pub(super) fn fill(emit: &mut Emitter, plan: &mut Plan) {
    let first_of = |emit: &mut Emitter, from: Value, bytes: &[u8]| {
        let cursor = emit.variable(from);
        let (head, found) = (emit.open_loop(), emit.create_block());
        let at = emit.use_var(cursor);
        let byte = emit.load_byte(at, 0);
        for &wanted in bytes {
            let is_wanted = emit.compare(byte, IntCC::Equal, wanted.into());
            emit.leave(is_wanted, true, found);
        }
        let next = emit.plus(at, 1);
        emit.def_var(cursor, next);
        emit.jump(head);
        emit.seal_block(head);
        emit.settle_in(found);
        at
    };
    each_row(emit, |emit, key| {
        let key_end = first_of(emit, key, b"\t\n");
        let (end, after) = (first_of(emit, key_end, b"\n"), emit.plus(key_end, 1));
        let value = emit.ins().umin(after, end);
        let arguments = [
            emit.get(Slot::RowsTable),
            key,
            emit.sub(key_end, key),
            value,
            emit.sub(end, value),
        ];
        plan.call_or_stop(emit, Routine::Store, &arguments);
        emit.plus(end, 1)
    });
}
