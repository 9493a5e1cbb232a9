//! Reading a text, a character above U+007F, or a word of a trie. Each gives where it ends.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{Block, InstBuilder, Value};

use crate::grammar::codegen::abi::FAILED;
use crate::grammar::codegen::plan::{Plan, starve_or_jump};
use crate::grammar::ir::{Trie, Wide};
use crate::native::{Emitter, Field, UNALIGNED};

/// A set of more ranges than this is looked up in a table.
const MOST_RANGES: usize = 4;

/// The byte at `at`. At the end of the input, the code goes to `end` or starves.
fn byte_at(emit: &mut Emitter, at: Value, end: Block) -> Value {
    let (input_end, inside) = (emit.get(Field::InputEnd), emit.create_block());
    let is_inside = emit.is(at, IntCC::UnsignedLessThan, input_end);
    emit.leave(is_inside, true, inside);
    starve_or_jump(emit, at, end);
    emit.settle_in(inside);
    emit.load_byte(at, 0)
}

/// Writes `work`, which gives the end of a match or jumps to the block that it is given.
fn or_failed(emit: &mut Emitter, work: impl FnOnce(&mut Emitter, Block) -> Value) -> Value {
    let failed = emit.create_block();
    let end = work(emit, failed);
    emit.ins().return_(&[end]);
    emit.settle_in(failed);
    emit.word(FAILED)
}

pub(super) fn compare(emit: &mut Emitter, position: Value, text: Value, length: Value) -> Value {
    or_failed(emit, |emit, failed| {
        let (end, distance) = (emit.add(position, length), emit.sub(text, position));
        emit.for_each(position, end, 1, |emit, at| {
            let (found, source) = (byte_at(emit, at, failed), emit.add(at, distance));
            let wanted = emit.load_byte(source, 0);
            let differs = emit.is(found, IntCC::NotEqual, wanted);
            emit.leave(differs, true, failed);
        });
        end
    })
}

pub(super) fn character(emit: &mut Emitter, plan: &mut Plan, set: &Wide, position: Value) -> Value {
    or_failed(emit, |emit, failed| {
        // The padding is no part of a character, so only a wrong byte can be the end.
        let (lead, wrong, latest) = (
            emit.load_byte(position, 0),
            emit.create_block(),
            emit.variable(position),
        );
        let lengths = [
            (0xC2, 0xDF, 0x80),
            (0xE0, 0xEF, 0x800),
            (0xF0, 0xF4, 0x1_0000),
        ];
        let ([code, end], decoded) = (
            [lead; 2].map(|value| emit.variable(value)),
            emit.create_block(),
        );
        for ((first, last, least), length) in lengths.into_iter().zip(2..) {
            let (other, is_lead) = (emit.create_block(), is_between(emit, lead, first, last));
            emit.leave(is_lead, false, other);
            let mut value = emit.masked(lead, 0x7F >> length);
            for offset in 1..length {
                let at = emit.plus(position, offset);
                emit.def_var(latest, at);
                let byte = emit.load_byte(at, 0);
                let bits = emit.plus(byte, -0x80);
                let is_wrong = emit.compare(bits, IntCC::UnsignedGreaterThan, 0x3F);
                emit.leave(is_wrong, true, wrong);
                let shifted = emit.times(value, 64);
                value = emit.add(shifted, bits);
            }
            let is_shortest = is_between(emit, value, least, char::MAX as i64);
            emit.leave(is_shortest, false, failed);
            let after = emit.plus(position, length);
            emit.def_var(code, value);
            emit.def_var(end, after);
            emit.jump(decoded);
            emit.settle_in(other);
        }
        emit.jump(wrong);
        emit.settle_in(wrong);
        let at = emit.use_var(latest);
        starve_or_jump(emit, at, failed);
        emit.settle_in(decoded);
        let code = emit.use_var(code);
        let is_surrogate = is_between(emit, code, 0xD800, 0xDFFF);
        emit.leave(is_surrogate, true, failed);
        require_member(emit, plan, set, code, failed);
        emit.use_var(end)
    })
}

fn is_between(emit: &mut Emitter, value: Value, first: i64, last: i64) -> Value {
    let above = emit.plus(value, -first);
    emit.compare(above, IntCC::UnsignedLessThanOrEqual, last - first)
}

fn require_member(emit: &mut Emitter, plan: &mut Plan, set: &Wide, code: Value, failed: Block) {
    if set.ranges().len() <= MOST_RANGES {
        let member = emit.create_block();
        for range in set.ranges() {
            let is_member = is_between(emit, code, *range.start() as i64, *range.end() as i64);
            emit.leave(is_member, true, member);
        }
        emit.jump(failed);
        return emit.settle_in(member);
    }
    let (index, bitmaps) = two_levels(set);
    let (index, bitmaps) = (
        plan.address_of(emit, &index),
        plan.address_of(emit, &bitmaps),
    );
    let page = emit.shifted_down(code, 8);
    let page = emit.times(page, 2);
    let entry = emit.add(index, page);
    let number = emit.ins().uload16(I64, UNALIGNED, entry, 0);
    let (start, low) = (emit.times(number, 32), emit.masked(code, 0xFF));
    let (bitmap, offset) = (emit.add(bitmaps, start), emit.shifted_down(low, 3));
    let at = emit.add(bitmap, offset);
    let (byte, bit) = (emit.load_byte(at, 0), emit.masked(code, 7));
    let bits = emit.ins().ushr(byte, bit);
    let is_member = emit.masked(bits, 1);
    emit.leave(is_member, false, failed);
}

/// For each 256 characters the number, in 16 bits, of a bitmap; and the distinct bitmaps.
fn two_levels(set: &Wide) -> (Vec<u8>, Vec<u8>) {
    let mut bits = vec![0_u8; (char::MAX as usize + 1) / 8];
    for range in set.ranges() {
        let (mut code, last) = (*range.start() as usize, *range.end() as usize);
        while code <= last {
            let count = (8 - code % 8).min(last + 1 - code);
            bits[code / 8] |= (0xFF >> (8 - count)) << (code % 8);
            code += count;
        }
    }
    let (mut numbers, mut index, mut bitmaps) = (hashbrown::HashMap::new(), Vec::new(), Vec::new());
    for bitmap in bits.chunks(32) {
        let number = numbers.entry(bitmap).or_insert_with(|| {
            bitmaps.extend_from_slice(bitmap);
            (bitmaps.len() / 32 - 1) as u16
        });
        index.extend(number.to_le_bytes());
    }
    (index, bitmaps)
}

/// As [`Trie::find`].
pub(super) fn find_word(
    emit: &mut Emitter,
    position: Value,
    cells: Value,
    root: Value,
    tried: Value,
) -> [Value; 2] {
    let (failed, none) = (emit.word(FAILED), emit.word(-1));
    let [cursor, base, end, best] =
        [position, root, failed, none].map(|value| emit.variable(value));
    let (head, done) = (emit.open_loop(), emit.create_block());
    let (at, state) = (emit.use_var(cursor), emit.use_var(base));
    let byte = byte_at(emit, at, done);
    let index = emit.add(state, byte);
    let offset = emit.times(index, 8);
    let address = emit.add(cells, offset);
    let cell = emit.ins().load(I64, UNALIGNED, address, 0);
    let (label, wanted) = (
        emit.masked(cell, (1 << Trie::LABEL_BITS) - 1),
        emit.plus(byte, 1),
    );
    let is_edge = emit.is(label, IntCC::Equal, wanted);
    emit.leave(is_edge, false, done);

    let (next, word) = (emit.plus(at, 1), emit.shifted_down(cell, Trie::WORD_SHIFT));
    let is_untried = emit.is(word, IntCC::UnsignedGreaterThan, tried);
    emit.when(is_untried, |emit| {
        let first = emit.use_var(best);
        let is_earlier = emit.is(word, IntCC::UnsignedLessThan, first);
        emit.when(is_earlier, |emit| {
            emit.def_var(best, word);
            emit.def_var(end, next);
        });
    });
    let fields = emit.shifted_down(cell, Trie::LABEL_BITS);
    let state = emit.masked(fields, (1 << Trie::BASE_BITS) - 1);
    emit.def_var(cursor, next);
    emit.def_var(base, state);
    emit.ins().brif(state, head, &[], done, &[]);
    emit.switch_to_block(done);
    [end, best].map(|variable| emit.use_var(variable))
}
