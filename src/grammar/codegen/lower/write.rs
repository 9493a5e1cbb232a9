//! Making output. Bytes are moved in whole words and vectors, whose excess falls in the
//! slack of the buffer or is written over.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{InstBuilder, StackSlotData, StackSlotKind, Value};

use super::lowering::{Lowering, Place, Span};
use crate::grammar::codegen::abi::Slot;
use crate::grammar::ir::{Id, LabelStyle, Node};
use crate::native::{Field, MOVE_BYTES, SLACK, Stop, UNALIGNED, word_of};

/// No number has more decimal digits.
const MOST_DIGITS: i32 = 24;

impl Lowering<'_, '_, '_> {
    /// Adds `length` bytes to the output, and gives their address.
    pub(super) fn reserve(&mut self, length: Value) -> Value {
        let start = self.emit.use_var(self.out);
        let (end, limit) = (
            self.emit.add(start, length),
            self.emit.get(Field::OutputLimit),
        );
        let is_full = self.emit.is(end, IntCC::UnsignedGreaterThan, limit);
        self.emit.stop_if(is_full, Stop::OutputFull);
        self.emit.def_var(self.out, end);
        start
    }

    pub(super) fn written_since(&mut self, start: Value) -> Span {
        let end = self.emit.use_var(self.out);
        let length = self.emit.sub(end, start);
        Span { start, length }
    }

    pub(super) fn constant(&mut self, text: &[u8]) -> Span {
        Span {
            start: self.plan.address_of(self.emit, text),
            length: self.emit.word(text.len() as i64),
        }
    }

    pub(super) fn write(&mut self, text: &[u8]) {
        if text.len() > MOVE_BYTES {
            let text = self.constant(text);
            return self.append(text);
        }
        let length = self.emit.word(text.len() as i64);
        let to = self.reserve(length);
        for (bytes, offset) in text.chunks(8).zip((0..).step_by(8)) {
            let word = self.emit.word(word_of(bytes));
            self.emit.ins().store(UNALIGNED, word, to, offset);
        }
    }

    /// Runs `body` for what it reads, and gives back its output and its labels.
    pub(super) fn reading(&mut self, body: Id, place: Place) -> Span {
        let (start, out) = (self.here(), self.emit.use_var(self.out));
        let labels = (self.grammar.facts(body).takes_labels).then(|| self.emit.get(Slot::Labels));
        self.expression(body, place.inner());
        self.emit.def_var(self.out, out);
        if let Some(labels) = labels {
            self.emit.set(Slot::Labels, labels);
        }
        self.read_since(start)
    }

    pub(super) fn copy(&mut self, body: Id, place: Place) {
        let span = self.reading(body, place);
        match &self.grammar[body] {
            Node::Text(text) => self.write(text),
            Node::Set(set) if set.len() == 1 => self.write(&Vec::from_iter(set.bytes())),
            Node::Set(_) => {
                let one = self.emit.word(1);
                let (to, byte) = (self.reserve(one), self.emit.load_byte(span.start, 0));
                self.emit.ins().istore8(UNALIGNED, byte, to, 0);
            }
            _ => match self.fixed_length(body) {
                Some(length @ ..=8) => {
                    let length = self.emit.word(length as i64);
                    let to = self.reserve(length);
                    let bytes = self.emit.ins().load(I64, UNALIGNED, span.start, 0);
                    self.emit.ins().store(UNALIGNED, bytes, to, 0);
                }
                _ => self.append(span),
            },
        }
    }

    /// The length of what a short sequence of sets and texts reads.
    fn fixed_length(&self, id: Id) -> Option<usize> {
        let Node::Sequence(items) = &self.grammar[id] else {
            return None;
        };
        let length = |&item: &Id| match &self.grammar[item] {
            Node::Set(_) => Some(1),
            Node::Text(text) => Some(text.len()),
            _ => None,
        };
        items.iter().map(length).sum()
    }

    pub(super) fn append(&mut self, span: Span) {
        let to = self.reserve(span.length);
        self.move_bytes(span, to);
    }

    pub(super) fn move_bytes(&mut self, span: Span, to: Value) {
        self.emit
            .move_bytes(span.start, to, span.length, self.scratch[0]);
    }

    /// Counts the digits, then writes them from the last.
    pub(super) fn label(&mut self, style: LabelStyle) {
        let taken = self.emit.get(Slot::Labels);
        let number = self.emit.plus(taken, 1);
        self.emit.set(Slot::Labels, number);

        let ([length, bound], base) = (self.scratch, i64::from(style.base));
        for (variable, value) in [
            (length, style.width.into()),
            (bound, base.pow(style.width.into())),
        ] {
            let value = self.emit.word(value);
            self.emit.def_var(variable, value);
        }
        let (head, counted) = (self.emit.open_loop(), self.emit.create_block());
        let (digits, beyond) = (self.emit.use_var(length), self.emit.use_var(bound));
        let fits = self.emit.is(number, IntCC::UnsignedLessThan, beyond);
        self.emit.leave(fits, true, counted);
        let (more, farther) = (self.emit.plus(digits, 1), self.emit.times(beyond, base));
        self.emit.def_var(length, more);
        self.emit.def_var(bound, farther);
        self.emit.jump(head);
        self.emit.seal_block(head);

        self.emit.settle_in(counted);
        let start = self.reserve(digits);
        let end = self.emit.use_var(self.out);
        self.digits(number, style.base, end, |this, at, _| {
            this.emit.is(at, IntCC::NotEqual, start)
        });
    }

    /// The digits of a number. If there are several, they are in the function's own frame.
    pub(super) fn decimal(&mut self, number: Value) -> Span {
        let (digits, one) = (self.constant(LabelStyle::DIGITS).start, self.emit.word(1));
        let only = self.emit.add(digits, number);
        let [start, length] = self.scratch;
        self.emit.def_var(start, only);
        self.emit.def_var(length, one);
        let (done, is_short) = (
            self.emit.create_block(),
            self.emit.compare(number, IntCC::UnsignedLessThan, 10),
        );
        self.emit.leave(is_short, true, done);

        let frame = StackSlotData::new(
            StackSlotKind::ExplicitSlot,
            MOST_DIGITS as u32 + SLACK as u32,
            3,
        );
        let slot = self.emit.create_sized_stack_slot(frame);
        let end = self.emit.ins().stack_addr(I64, slot, MOST_DIGITS);
        let first = self.digits(number, 10, end, |_, _, higher| higher);
        let count = self.emit.sub(end, first);
        self.emit.def_var(start, first);
        self.emit.def_var(length, count);
        self.emit.jump(done);
        self.emit.settle_in(done);
        Span {
            start: self.emit.use_var(start),
            length: self.emit.use_var(length),
        }
    }

    /// Writes digits backwards from `end`, while `is_more` holds of the place of the last and
    /// of the number that is left. Gives where they start.
    fn digits(
        &mut self,
        number: Value,
        base: u8,
        end: Value,
        is_more: impl FnOnce(&mut Self, Value, Value) -> Value,
    ) -> Value {
        let [cursor, rest] = self.scratch;
        self.emit.def_var(cursor, end);
        self.emit.def_var(rest, number);
        let head = self.emit.open_loop();
        let (after, number) = (self.emit.use_var(cursor), self.emit.use_var(rest));
        // Dividing is slow, and the first digit needs none.
        let zero = self.emit.word(0);
        self.emit.def_var(rest, zero);
        let is_large = self
            .emit
            .compare(number, IntCC::UnsignedGreaterThanOrEqual, base.into());
        self.emit.when(is_large, |emit| {
            let higher = emit.ins().udiv_imm_s(number, i64::from(base));
            emit.def_var(rest, higher);
        });
        let higher = self.emit.use_var(rest);
        let whole = self.emit.times(higher, base.into());
        let digit = self.emit.sub(number, whole);
        let sign = |digit: u8| LabelStyle::DIGITS[usize::from(digit % base)];
        let (character, at) = (
            self.plan.look_up(self.emit, digit, sign),
            self.emit.plus(after, -1),
        );
        self.emit.ins().istore8(UNALIGNED, character, at, 0);
        self.emit.def_var(cursor, at);
        let is_more = is_more(self, at, higher);
        self.emit.leave(is_more, true, head);
        self.emit.seal_block(head);
        at
    }
}
