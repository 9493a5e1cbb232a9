//! Making output. Bytes are moved in whole words and vectors, whose excess falls in the
//! slack of the buffer or is written over.
//!
//! Captures are held at the far end of the output buffer, and lower its limit while they last.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I8X16, I64};
use cranelift_codegen::ir::{InstBuilder, Value};
use cranelift_frontend::Variable;

use super::read::word_of;
use super::{Lowering, Place, Span};
use crate::grammar::ir::{Id, LabelStyle, Node};
use crate::native::{Field, SLACK, Stop, UNALIGNED};

/// How many bytes each round of a copy moves.
const STRIDE: i32 = 32;

impl Lowering<'_, '_, '_> {
    /// Adds `length` bytes to the output, and gives their address.
    fn reserve(&mut self, length: Value) -> Value {
        let start = self.emit.use_var(self.out);
        let (end, limit) = (
            self.emit.ins().iadd(start, length),
            self.emit.get(Field::OutputLimit),
        );
        let is_full = self.emit.ins().icmp(IntCC::UnsignedGreaterThan, end, limit);
        self.emit.stop_if(is_full, Stop::OutputFull);
        self.emit.def_var(self.out, end);
        start
    }

    pub(super) fn write(&mut self, text: &[u8]) {
        let length = self.emit.word(text.len() as i64);
        if text.len() > STRIDE as usize {
            let (state, offset) = (self.emit.state, self.plan.constant(text));
            let start = self.emit.plus(state, offset.into());
            return self.append(Span { start, length });
        }
        let to = self.reserve(length);
        for (bytes, offset) in text.chunks(8).zip((0..).step_by(8)) {
            let word = self.emit.word(word_of(bytes));
            self.emit.ins().store(UNALIGNED, word, to, offset);
        }
    }

    /// What `work` reads.
    pub(super) fn reading(&mut self, work: impl FnOnce(&mut Self)) -> Span {
        let start = self.here();
        work(self);
        let end = self.here();
        let length = self.emit.ins().isub(end, start);
        Span { start, length }
    }

    pub(super) fn copy(&mut self, body: Id, place: Place) {
        let span = self.reading(|this| this.expression(body, place.inner(place.fail)));
        match &self.grammar[body] {
            Node::Text(text) => self.write(text),
            Node::Set(set) if set.len() == 1 => self.write(&Vec::from_iter(set.bytes())),
            Node::Set(_) => {
                let one = self.emit.word(1);
                let to = self.reserve(one);
                let byte = self.emit.ins().uload8(I64, UNALIGNED, span.start, 0);
                self.emit.ins().istore8(UNALIGNED, byte, to, 0);
            }
            _ => self.append(span),
        }
    }

    pub(super) fn append(&mut self, span: Span) {
        let to = self.reserve(span.length);
        self.move_bytes(span, to);
    }

    /// One round is enough for most, and the others go on in a loop.
    fn move_bytes(&mut self, span: Span, to: Value) {
        self.move_stride(span.start, to);
        let (done, stride) = (self.emit.create_block(), self.emit.word(STRIDE.into()));
        let is_short = self
            .emit
            .ins()
            .icmp(IntCC::UnsignedLessThanOrEqual, span.length, stride);
        self.emit.leave(is_short, true, done);
        let [counter, _] = self.loop_variables([stride; 2]);
        let head = self.emit.open_loop();
        let moved = self.emit.use_var(counter);
        let (from, to) = (
            self.emit.ins().iadd(span.start, moved),
            self.emit.ins().iadd(to, moved),
        );
        self.move_stride(from, to);
        let moved = self.emit.plus(moved, STRIDE.into());
        self.emit.def_var(counter, moved);
        let is_more = self
            .emit
            .ins()
            .icmp(IntCC::UnsignedLessThan, moved, span.length);
        self.emit.ins().brif(is_more, head, &[], done, &[]);
        self.emit.seal_block(head);
        self.emit.seal_block(done);
        self.emit.switch_to_block(done);
    }

    fn loop_variables(&mut self, values: [Value; 2]) -> [Variable; 2] {
        for (variable, value) in self.scratch.into_iter().zip(values) {
            self.emit.def_var(variable, value);
        }
        self.scratch
    }

    fn move_stride(&mut self, from: Value, to: Value) {
        let unit = if self.emit.has_vectors() { I8X16 } else { I64 };
        for offset in (0..STRIDE).step_by(unit.bytes() as usize) {
            let bytes = self.emit.ins().load(unit, UNALIGNED, from, offset);
            self.emit.ins().store(UNALIGNED, bytes, to, offset);
        }
    }

    pub(super) fn capture(&mut self, value: Id, scope: Id, place: Place) {
        let later = Place::failing_to(place.fail);
        // Text of the input can stay where it is.
        if let Node::Copy(body) = self.grammar[value] {
            let span = self.reading(|this| this.expression(body, place.inner(place.fail)));
            return self.scope(
                span,
                scope,
                Place {
                    is_last: place.is_last,
                    ..later
                },
            );
        }
        let start = self.emit.use_var(self.out);
        self.expression(value, place.inner(place.fail));
        let end = self.emit.use_var(self.out);
        let length = self.emit.ins().isub(end, start);
        // There must be room for the output and its held copy at once, and for slack between.
        let needed = self.emit.plus(length, SLACK as i64);
        self.reserve(needed);
        self.emit.def_var(self.out, start);
        let limit = self.emit.get(Field::OutputLimit);
        let held = self.emit.ins().isub(limit, length);
        self.move_bytes(Span { start, length }, held);
        let lower_limit = self.emit.plus(held, -(SLACK as i64));
        self.emit.set(Field::OutputLimit, lower_limit);

        let (fail, done) = (self.emit.create_block(), self.emit.create_block());
        self.scope(
            Span {
                start: held,
                length,
            },
            scope,
            Place::failing_to(fail),
        );
        self.emit.set(Field::OutputLimit, limit);
        self.emit.jump(done);
        self.emit.switch_to_block(fail);
        self.emit.set(Field::OutputLimit, limit);
        self.emit.jump(place.fail);
        self.emit.switch_to_block(done);
    }

    fn scope(&mut self, captured: Span, scope: Id, place: Place) {
        self.captures.push(captured);
        self.expression(scope, place);
        self.captures.pop();
    }

    /// Counts the digits, then writes them from the last.
    pub(super) fn label(&mut self, style: LabelStyle) {
        let (base, width) = (i64::from(style.base), i64::from(style.width));
        let taken = self.emit.get(Field::Labels);
        let number = self.emit.plus(taken, 1);
        self.emit.set(Field::Labels, number);

        let (digits, beyond) = (
            self.emit.word(width),
            self.emit.word(base.pow(style.width.into())),
        );
        let [length, bound] = self.loop_variables([digits, beyond]);
        let (head, counted) = (self.emit.open_loop(), self.emit.create_block());
        let (digits, beyond) = (self.emit.use_var(length), self.emit.use_var(bound));
        let fits = self
            .emit
            .ins()
            .icmp(IntCC::UnsignedLessThan, number, beyond);
        self.emit.leave(fits, true, counted);
        let (more, farther) = (
            self.emit.plus(digits, 1),
            self.emit.ins().imul_imm_s(beyond, base),
        );
        self.emit.def_var(length, more);
        self.emit.def_var(bound, farther);
        self.emit.jump(head);

        self.emit.switch_to_block(counted);
        let start = self.reserve(digits);
        let end = self.emit.use_var(self.out);
        let [cursor, rest] = self.loop_variables([end, number]);
        let head = self.emit.open_loop();
        let (after, number) = (self.emit.use_var(cursor), self.emit.use_var(rest));
        let higher = self.emit.ins().udiv_imm_s(number, base);
        let whole = self.emit.ins().imul_imm_s(higher, base);
        let digit = self.emit.ins().isub(number, whole);
        let sign = |digit: u8| LabelStyle::DIGITS[usize::from(digit % style.base)];
        let (character, at) = (self.look_up_byte(digit, sign), self.emit.plus(after, -1));
        self.emit.ins().istore8(UNALIGNED, character, at, 0);
        self.emit.def_var(cursor, at);
        self.emit.def_var(rest, higher);
        let is_more = self.emit.ins().icmp(IntCC::NotEqual, at, start);
        self.emit.leave(is_more, true, head);
    }
}
