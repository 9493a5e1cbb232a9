//! Running a prefilter.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{InstBuilder, Value};

use crate::grammar::codegen::plan::Plan;
use crate::grammar::codegen::vector::{self, VECTOR_BYTES};
use crate::grammar::optimize::{Anchor, Prefilter};
use crate::native::Emitter;
use crate::source::ByteSet;

/// Gives how far the rounds from `start` are simple, and the place of the hit that ends them.
/// That is an anchor, or anything that is no simple round, such as the end of the input.
pub(super) fn scan(
    emit: &mut Emitter,
    plan: &mut Plan,
    filter: &Prefilter,
    start: Value,
) -> [Value; 2] {
    let mut sets = filter
        .anchors
        .iter()
        .flat_map(|anchor| [anchor.0, anchor.1]);
    let hit = match emit.has_vectors() && (filter.anchors.is_empty() || sets.all(vector::is_cheap))
    {
        true => by_vectors(emit, filter, start),
        false => by_bytes(emit, plan, filter, start),
    };
    if filter.anchors.is_empty() {
        return [hit; 2];
    }
    let is_before = |emit: &mut Emitter, at| {
        let byte = emit.load_byte(at, -1);
        plan.look_up(emit, byte, |byte| filter.prefix.contains(byte).into())
    };
    [walk_back(emit, hit, start, is_before), hit]
}

/// The first place down from `from` that is `start`, or of which `goes_on` does not hold.
fn walk_back(
    emit: &mut Emitter,
    from: Value,
    start: Value,
    goes_on: impl FnOnce(&mut Emitter, Value) -> Value,
) -> Value {
    let cursor = emit.variable(from);
    let (head, done) = (emit.open_loop(), emit.create_block());
    let at = emit.use_var(cursor);
    let is_start = emit.is(at, IntCC::Equal, start);
    emit.leave(is_start, true, done);
    let goes_on = goes_on(emit, at);
    emit.leave(goes_on, false, done);
    let before = emit.plus(at, -1);
    emit.def_var(cursor, before);
    emit.jump(head);
    emit.seal_block(head);
    emit.settle_in(done);
    at
}

/// Each anchor is a bit in two tables. The highest bit is for all that is no simple byte.
fn by_bytes(emit: &mut Emitter, plan: &mut Plan, filter: &Prefilter, start: Value) -> Value {
    let bits = |byte, set: fn(&Anchor) -> ByteSet| {
        let members = filter
            .anchors
            .iter()
            .map(|anchor| u8::from(set(anchor).contains(byte)));
        members.fold(0, |bits, member| bits << 1 | member)
    };
    let cursor = emit.variable(start);
    let head = emit.open_loop();
    let at = emit.use_var(cursor);
    let [first, second] = [0, 1].map(|offset| emit.load_byte(at, offset));
    let other = |byte| if filter.bytes.contains(byte) { 0 } else { 0x80 };
    let first = plan.look_up(emit, first, |byte| {
        bits(byte, |anchor| anchor.0) | other(byte)
    });
    let second = plan.look_up(emit, second, |byte| bits(byte, |anchor| anchor.1) | 0x80);
    let (is_hit, next) = (emit.ins().band(first, second), emit.plus(at, 1));
    emit.def_var(cursor, next);
    emit.leave(is_hit, false, head);
    emit.seal_block(head);
    at
}

fn by_vectors(emit: &mut Emitter, filter: &Prefilter, start: Value) -> Value {
    let zero = emit.word(0);
    // `owed` has a bit for each byte that must go on with a character begun before it.
    let [cursor, hits, owed] = [start, zero, zero].map(|value| emit.variable(value));
    let (head, found) = (emit.open_loop(), emit.create_block());
    let at = emit.use_var(cursor);
    let [bytes, next] = [0, 1].map(|offset| vector::load(emit, at, offset));
    let high = if filter.is_wide {
        ByteSet::of(0x80..=0xFF)
    } else {
        ByteSet::EMPTY
    };
    let others = !(filter.bytes | high);
    let mut tests = Vec::from_iter((!others.is_empty()).then_some(Anchor(others, ByteSet::ALL)));
    tests.extend(&filter.anchors);
    let stops = pairs(emit, [bytes, next], &tests).map_or(zero, |stops| vector::bits(emit, stops));
    emit.def_var(hits, stops);
    if filter.is_wide {
        let before = emit.use_var(owed);
        let (carried, high) = (emit.shifted_down(before, 16), vector::bits(emit, bytes));
        emit.def_var(owed, carried);
        let is_wide = emit.ins().bor(high, carried);
        emit.when(is_wide, |emit| {
            let (faults, expected) = check_utf8(emit, [bytes, next], carried);
            let all = emit.ins().bor(stops, faults);
            emit.def_var(hits, all);
            emit.def_var(owed, expected);
        });
    }
    let (hits, farther) = (emit.use_var(hits), emit.plus(at, VECTOR_BYTES));
    emit.def_var(cursor, farther);
    emit.ins().brif(hits, found, &[], head, &[]);
    emit.seal_block(head);

    emit.settle_in(found);
    let index = emit.ins().ctz(hits);
    let hit = emit.add(at, index);
    if !filter.is_wide {
        return hit;
    }
    // A hit inside a character counts from where that begins.
    let (result, owed) = (emit.variable(hit), emit.use_var(owed));
    let bits = emit.ins().ushr(owed, index);
    let is_inside = emit.masked(bits, 1);
    emit.when(is_inside, |emit| {
        let before = emit.plus(hit, -1);
        let lead = walk_back(emit, before, start, |emit, at| {
            let byte = emit.load_byte(at, 0);
            emit.compare(byte, IntCC::UnsignedLessThan, 0xC0)
        });
        emit.def_var(result, lead);
    });
    emit.use_var(result)
}

/// Where any of the pairs begins.
fn pairs(emit: &mut Emitter, [bytes, next]: [Value; 2], pairs: &[Anchor]) -> Option<Value> {
    let test = |&Anchor(first, second): &Anchor| {
        let first = vector::members(emit, bytes, first);
        if second == ByteSet::ALL {
            return first;
        }
        let second = vector::members(emit, next, second);
        emit.ins().band(first, second)
    };
    let tests = Vec::from_iter(pairs.iter().map(test));
    tests.into_iter().reduce(|a, b| emit.ins().bor(a, b))
}

/// Gives a bit for each byte at which the text stops being UTF-8, and one for each, in this
/// vector and the next, that must be a continuation. `carried` is those from the last vector.
fn check_utf8(emit: &mut Emitter, [bytes, next]: [Value; 2], carried: Value) -> (Value, Value) {
    let mut expected = carried;
    let mut longer = Vec::new();
    for (lead, distance) in [(0xC0, 1), (0xE0, 2), (0xF0, 3)] {
        let leads = vector::members(emit, bytes, ByteSet::of(lead..=0xFF));
        let leads = vector::bits(emit, leads);
        let owed = emit.times(leads, 1 << distance);
        expected = emit.ins().bor(expected, owed);
        longer.push(leads);
    }
    let continuations = vector::mask(emit, bytes, ByteSet::of(0x80..=0xBF));
    let differences = emit.ins().bxor(expected, continuations);
    let overlong = vector::mask(emit, bytes, ByteSet::of(0xC0..=0xC1));
    let faults = emit.ins().bor(differences, overlong);
    let faults = emit.masked(faults, 0xFFFF);
    let faults = emit.variable(faults);
    // Other overlong forms, surrogates, and codes beyond the last.
    let special = |lead, next| Anchor(ByteSet::of([lead]), ByteSet::of(next));
    let of_three = vec![special(0xE0, 0x80..=0x9F), special(0xED, 0xA0..=0xBF)];
    let beyond = Anchor(ByteSet::of(0xF5..=0xFF), ByteSet::ALL);
    let of_four = vec![
        special(0xF0, 0x80..=0x8F),
        special(0xF4, 0x90..=0xBF),
        beyond,
    ];
    for (&leads, tests) in longer[1..].iter().zip([of_three, of_four]) {
        emit.when(leads, |emit| {
            if let Some(more) = pairs(emit, [bytes, next], &tests) {
                let (more, known) = (vector::bits(emit, more), emit.use_var(faults));
                let all = emit.ins().bor(known, more);
                emit.def_var(faults, all);
            }
        });
    }
    (emit.use_var(faults), expected)
}
