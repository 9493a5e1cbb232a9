//! Testing sixteen bytes at once against a set, by comparisons that every such machine has.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I8X16, I64};
use cranelift_codegen::ir::{InstBuilder, Value};

use crate::native::{Emitter, UNALIGNED};
use crate::source::ByteSet;

pub(super) const VECTOR_BYTES: i64 = 16;

/// A set of more arcs than this is better tested a byte at a time.
const MOST_ARCS: usize = 6;

/// A run of bytes that may wrap round from 255 to 0.
#[derive(Clone, Copy)]
struct Arc {
    first: u8,
    length: u8,
}

/// The arcs of a set that is not every byte.
fn arcs(set: ByteSet) -> Vec<Arc> {
    let firsts = set
        .bytes()
        .filter(|byte| !set.contains(byte.wrapping_sub(1)));
    let length = |first: u8| {
        (0..255)
            .take_while(|&n| set.contains(first.wrapping_add(n)))
            .count() as u8
    };
    firsts
        .map(|first| Arc {
            first,
            length: length(first),
        })
        .collect()
}

pub(super) fn is_cheap(set: ByteSet) -> bool {
    arcs(set).len() <= MOST_ARCS
}

pub(super) fn load(emit: &mut Emitter, address: Value, offset: i32) -> Value {
    emit.ins().load(I8X16, UNALIGNED, address, offset)
}

/// A bit for each of the bytes, which is set if that is in the set.
pub(super) fn mask(emit: &mut Emitter, bytes: Value, set: ByteSet) -> Value {
    // A set and its complement have as many arcs, but single bytes are cheaper to test.
    let cost = |set| arcs(set).iter().filter(|arc| arc.length > 1).count();
    if cost(set) <= cost(!set) {
        let hits = members(emit, bytes, set);
        return bits(emit, hits);
    }
    let misses = members(emit, bytes, !set);
    let misses = bits(emit, misses);
    emit.ins().bxor_imm_s(misses, 0xFFFF)
}

/// The highest bit of each byte.
pub(super) fn bits(emit: &mut Emitter, bytes: Value) -> Value {
    emit.ins().vhigh_bits(I64, bytes)
}

/// All ones for each of the bytes that is in the set, and otherwise zeros.
pub(super) fn members(emit: &mut Emitter, bytes: Value, set: ByteSet) -> Value {
    let hits = Vec::from_iter(arcs(set).into_iter().map(|arc| within(emit, bytes, arc)));
    let all = hits.into_iter().reduce(|a, b| emit.ins().bor(a, b));
    all.unwrap_or_else(|| splat(emit, if set.is_empty() { 0 } else { 0xFF }))
}

/// Adding moves the first of the arc to the least signed byte.
fn within(emit: &mut Emitter, mut bytes: Value, arc: Arc) -> Value {
    if arc.length == 1 {
        let wanted = splat(emit, arc.first);
        return emit.ins().icmp(IntCC::Equal, bytes, wanted);
    }
    if arc.first != 0x80 {
        let shift = splat(emit, 0x80_u8.wrapping_sub(arc.first));
        bytes = emit.ins().iadd(bytes, shift);
    }
    let end = splat(emit, 0x80_u8.wrapping_add(arc.length));
    emit.ins().icmp(IntCC::SignedGreaterThan, end, bytes)
}

fn splat(emit: &mut Emitter, byte: u8) -> Value {
    let constant = emit
        .func
        .dfg
        .constants
        .insert(vec![byte; VECTOR_BYTES as usize].into());
    emit.ins().vconst(I8X16, constant)
}
