//! Matching input. The padding after it stops every match that cannot hold `END_BYTE`,
//! so only the few that can need look where the input ends. In a window of a longer input,
//! a test that fails also asks whether it has only met the end of the window.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{Block, InstBuilder, Value};

use super::lowering::{Lowering, Place, Span};
use crate::grammar::codegen::plan::{Routine, starve_or_jump};
use crate::grammar::codegen::vector::{self, VECTOR_BYTES};
use crate::native::{END_BYTE, Emitter, Field, UNALIGNED, word_of};
use crate::source::ByteSet;

/// A run of a set this small, such as white space, is often empty or one byte long. Such
/// runs are found without the latency of a vector. Runs of digits vary too much for that.
const SMALL_SET: u32 = 8;

impl Lowering<'_, '_, '_> {
    pub(super) fn next_byte(&mut self) -> Value {
        let position = self.here();
        self.emit.load_byte(position, 0)
    }

    fn advance(&mut self, length: i64) {
        let position = self.here();
        let next = self.emit.plus(position, length);
        self.emit.def_var(self.position, next);
    }

    pub(super) fn read_since(&mut self, start: Value) -> Span {
        let end = self.here();
        let length = self.emit.sub(end, start);
        Span { start, length }
    }

    /// Reads by a routine that takes the position and `arguments`.
    pub(super) fn read_by(&mut self, routine: Routine, arguments: &[Value], fail: Block) {
        let arguments = [&[self.here()], arguments].concat();
        let end = self.plan.call(self.emit, routine, &arguments)[0];
        self.go_on_from(end, fail);
    }

    /// Jumps to `block`, unless the byte at `position` has yet to come. A grammar without `%each`
    /// always has all its input.
    pub(super) fn starve_or_jump(&mut self, position: Value, block: Block) {
        match self.plan.is_streaming {
            true => starve_or_jump(self.emit, position, block),
            false => self.emit.jump(block),
        }
    }

    /// Goes to `fail` if the condition is `when`. `culprit` gives the place of the byte that is to blame.
    fn fail_at(
        &mut self,
        (condition, when): (Value, bool),
        fail: Block,
        culprit: impl FnOnce(&mut Emitter) -> Value,
    ) {
        if !self.plan.is_streaming {
            return self.emit.leave(condition, when, fail);
        }
        let (doubt, next) = (self.emit.cold_block(), self.emit.create_block());
        let (yes, no) = if when { (doubt, next) } else { (next, doubt) };
        self.emit.ins().brif(condition, yes, &[], no, &[]);
        self.emit.settle_in(doubt);
        let position = culprit(self.emit);
        starve_or_jump(self.emit, position, fail);
        self.emit.settle_in(next);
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
            self.plan
                .look_up(self.emit, byte, |byte| members.contains(byte).into()),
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
        let (position, next) = (self.here(), place.next);
        if !next.contains(END_BYTE) {
            self.require_member(set, next, place.fail);
            return self.advance(1);
        }
        if !(next - set).is_empty() {
            let byte = self.next_byte();
            let (condition, if_member) = self.tell_apart(byte, next & set, next - set);
            self.fail_at((condition, !if_member), place.fail, |_| position);
        }
        if set.contains(END_BYTE) {
            let end = self.emit.get(Field::InputEnd);
            let is_end = self
                .emit
                .is(position, IntCC::UnsignedGreaterThanOrEqual, end);
            self.fail_at((is_end, true), place.fail, |_| position);
        }
        self.advance(1);
    }

    /// Compares up to eight bytes at a time.
    pub(super) fn text(&mut self, text: &[u8], place: Place) {
        if text.contains(&END_BYTE) {
            let text = self.constant(text);
            return self.read_by(Routine::Compare, &[text.start, text.length], place.fail);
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
            let wanted = word_of(&text[done..done + length]);
            let differs = self.emit.compare(found, IntCC::NotEqual, wanted);
            self.fail_at((differs, true), place.fail, |emit| {
                let first = emit.plus(position, offset.into());
                if length == 1 {
                    return first;
                }
                let differences = emit.ins().bxor_imm_s(found, wanted);
                let equal_bits = emit.ins().ctz(differences);
                let equal_bytes = emit.shifted_down(equal_bits, 3);
                emit.add(first, equal_bytes)
            });
            done += length;
        }
        self.advance(text.len() as i64);
    }

    /// Reads every byte of the set that is next. `END_BYTE` is not one.
    pub(super) fn span(&mut self, set: ByteSet) {
        let done = self.emit.create_block();
        if !self.emit.has_vectors() || !vector::is_cheap(set) {
            let head = self.emit.open_loop();
            self.require_member(set, ByteSet::ALL, done);
            self.advance(1);
            self.emit.jump(head);
            self.emit.seal_block(head);
            self.emit.settle_in(done);
            return self.note_scanned();
        }
        if set.len() <= SMALL_SET {
            self.require_member(set, ByteSet::ALL, done);
            self.advance(1);
            self.require_member(set, ByteSet::ALL, done);
        }
        let (head, found) = (self.emit.open_loop(), self.emit.create_block());
        let position = self.here();
        let bytes = vector::load(self.emit, position, 0);
        let outside = vector::mask(self.emit, bytes, !set);
        self.emit.leave(outside, true, found);
        self.advance(VECTOR_BYTES);
        self.note_scanned();
        self.emit.jump(head);
        self.emit.seal_block(head);

        self.emit.settle_in(found);
        let length = self.emit.ins().ctz(outside);
        let end = self.emit.add(position, length);
        self.emit.def_var(self.position, end);
        self.emit.jump(done);
        self.emit.settle_in(done);
    }
}
