//! Matching input. The padding after it stops every match that cannot hold `END_BYTE`,
//! so only the few that can need look where the input ends.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I8X16, I64};
use cranelift_codegen::ir::{Block, InstBuilder, Value};

use super::{Lowering, Place};
use crate::native::{END_BYTE, Field, UNALIGNED};
use crate::source::ByteSet;

const VECTOR_BYTES: i64 = 16;

/// A set of more arcs than this is scanned a byte at a time.
const MOST_ARCS: usize = 6;

/// A run of a set this small, such as white space, is often empty or one byte long. Such
/// runs are found without the latency of a vector. Runs of digits vary too much for that.
const SMALL_SET: u32 = 8;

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

impl Lowering<'_, '_, '_> {
    pub(super) fn next_byte(&mut self) -> Value {
        let position = self.here();
        self.emit.ins().uload8(I64, UNALIGNED, position, 0)
    }

    fn advance(&mut self, length: i64) {
        let position = self.here();
        let next = self.emit.plus(position, length);
        self.emit.def_var(self.position, next);
    }

    fn require_input(&mut self, length: i64, fail: Block) {
        let position = self.here();
        let (needed, end) = (
            self.emit.plus(position, length),
            self.emit.get(Field::InputEnd),
        );
        let is_short = self
            .emit
            .ins()
            .icmp(IntCC::UnsignedGreaterThan, needed, end);
        self.emit.leave(is_short, true, fail);
    }

    pub(super) fn look_up_byte(&mut self, byte: Value, entry: impl Fn(u8) -> u8) -> Value {
        let table = self.plan.constant(&Vec::from_iter((0..=255).map(entry)));
        let state = self.emit.state;
        let address = self.emit.ins().iadd(state, byte);
        self.emit.ins().uload8(I64, UNALIGNED, address, table)
    }

    /// A condition on a byte that is in one of two sets, and its value for the first.
    pub(super) fn tell_apart(
        &mut self,
        byte: Value,
        members: ByteSet,
        others: ByteSet,
    ) -> (Value, bool) {
        for (set, rest, is_member) in [(members, others, true), (others, members, false)] {
            let (Some(low), Some(high)) = (set.bytes().next(), set.bytes().last()) else {
                return (self.emit.word(0), is_member);
            };
            if low == high {
                return (self.emit.compare(byte, IntCC::Equal, low.into()), is_member);
            } else if !ByteSet::of(low..=high).meets(rest) {
                let above = self.emit.plus(byte, -i64::from(low));
                let condition = IntCC::UnsignedLessThanOrEqual;
                return (
                    self.emit.compare(above, condition, (high - low).into()),
                    is_member,
                );
            }
        }
        (
            self.look_up_byte(byte, |byte| members.contains(byte).into()),
            true,
        )
    }

    fn require_member(&mut self, set: ByteSet, next: ByteSet, fail: Block) {
        if !(next - set).is_empty() {
            let byte = self.next_byte();
            let (condition, if_member) = self.tell_apart(byte, next & set, next - set);
            self.emit.leave(condition, !if_member, fail);
        }
    }

    pub(super) fn set(&mut self, set: ByteSet, place: Place) {
        self.require_member(set, place.next, place.fail);
        if (set & place.next).contains(END_BYTE) {
            self.require_input(1, place.fail);
        }
        self.advance(1);
    }

    /// Compares up to eight bytes at a time.
    pub(super) fn text(&mut self, text: &[u8], place: Place) {
        if text.contains(&END_BYTE) {
            self.require_input(text.len() as i64, place.fail);
        }
        let position = self.here();
        let mut done = usize::from(place.next == ByteSet::of([text[0]]));
        while done < text.len() {
            let length = (1 << (text.len() - done).ilog2()).min(8);
            let (load, offset) = (self.emit.ins(), done as i32);
            let found = match length {
                1 => load.uload8(I64, UNALIGNED, position, offset),
                2 => load.uload16(I64, UNALIGNED, position, offset),
                4 => load.uload32(UNALIGNED, position, offset),
                _ => load.load(I64, UNALIGNED, position, offset),
            };
            let differs =
                self.emit
                    .compare(found, IntCC::NotEqual, word_of(&text[done..done + length]));
            self.emit.leave(differs, true, place.fail);
            done += length;
        }
        self.advance(text.len() as i64);
    }

    /// Reads every byte of the set that is next.
    pub(super) fn span(&mut self, set: ByteSet) {
        let done = self.emit.create_block();
        let usual = set - ByteSet::of([END_BYTE]);
        let pieces = arcs(usual);
        let head = self.emit.open_loop();
        let is_vector = self.emit.has_vectors() && (1..=MOST_ARCS).contains(&pieces.len());
        if is_vector {
            if set.len() <= SMALL_SET {
                self.set(set, Place::failing_to(done));
                self.require_member(set, ByteSet::ALL, done);
            }
            self.vector_span(usual);
        }
        if !is_vector || set != usual {
            self.set(set, Place::failing_to(done));
            self.emit.jump(head);
        } else {
            self.emit.jump(done);
        }
        self.emit.seal_block(head);
        self.emit.seal_block(done);
        self.emit.switch_to_block(done);
    }

    fn vector_span(&mut self, set: ByteSet) {
        // A set and its complement have as many arcs, but single bytes are cheaper to test.
        let cost = |set| arcs(set).iter().filter(|arc| arc.length > 1).count();
        let tests_members = cost(set) < cost(!set);
        let head = self.emit.open_loop();
        let position = self.here();
        let bytes = self.emit.ins().load(I8X16, UNALIGNED, position, 0);
        let pieces = arcs(if tests_members { set } else { !set });
        let mut hits = self.within(bytes, pieces[0]);
        for &arc in &pieces[1..] {
            let more = self.within(bytes, arc);
            hits = self.emit.ins().bor(hits, more);
        }
        let mut outside = self.emit.ins().vhigh_bits(I64, hits);
        if tests_members {
            outside = self.emit.ins().bxor_imm_s(outside, 0xFFFF);
        }
        let found = self.emit.create_block();
        self.emit.leave(outside, true, found);
        self.advance(VECTOR_BYTES);
        self.emit.jump(head);
        self.emit.seal_block(head);

        self.emit.seal_block(found);
        self.emit.switch_to_block(found);
        let length = self.emit.ins().ctz(outside);
        let end = self.emit.ins().iadd(position, length);
        self.emit.def_var(self.position, end);
    }

    /// Which of the bytes are in the arc. Adding moves its first to the least signed byte.
    fn within(&mut self, mut bytes: Value, arc: Arc) -> Value {
        if arc.length == 1 {
            let wanted = self.vector_of(arc.first);
            return self.emit.ins().icmp(IntCC::Equal, bytes, wanted);
        }
        if arc.first != 0x80 {
            let shift = self.vector_of(0x80_u8.wrapping_sub(arc.first));
            bytes = self.emit.ins().iadd(bytes, shift);
        }
        let end = self.vector_of(0x80_u8.wrapping_add(arc.length));
        self.emit.ins().icmp(IntCC::SignedGreaterThan, end, bytes)
    }

    fn vector_of(&mut self, byte: u8) -> Value {
        let constant = self
            .emit
            .func
            .dfg
            .constants
            .insert(vec![byte; VECTOR_BYTES as usize].into());
        self.emit.ins().vconst(I8X16, constant)
    }
}

/// Up to eight bytes, as a load of them gives them.
pub(super) fn word_of(bytes: &[u8]) -> i64 {
    bytes
        .iter()
        .rev()
        .fold(0, |word, &byte| word << 8 | i64::from(byte))
}
