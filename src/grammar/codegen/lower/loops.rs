//! Loops. Rounds that only pass over a character are done many at a time.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{Block, InstBuilder, Value};
use cranelift_frontend::Variable;

use super::lowering::{Binding, Lowering, Place, Span};
use crate::grammar::codegen::abi::Slot;
use crate::grammar::codegen::plan::Routine;
use crate::grammar::ir::{Id, Node, Wide};
use crate::grammar::optimize::Prefilter;
use crate::source::ByteSet;

/// How a loop skips.
pub(super) struct Skipping {
    filter: Prefilter,
    /// With anchors: the place of the last hit, up to which rounds are run one by one.
    hit: Option<Variable>,
}

impl Lowering<'_, '_, '_> {
    pub(super) fn repeat(&mut self, body: Id) {
        let skipping = self.skipping(body);
        let (head, exit) = (self.emit.open_loop(), self.emit.create_block());
        let next = self.skip(skipping.as_ref());
        let viable = next & self.grammar.facts(body).viable();
        // A loop is more often left than its rarer alternatives are taken, so that comes first.
        if viable.is_empty() {
            let position = self.here();
            self.starve_or_jump(position, exit);
        } else {
            let round = self.emit.create_block();
            self.dispatch([(viable, round), (next - viable, exit)].into_iter());
            self.emit.settle_in(round);
            self.skip_wide(skipping.as_ref(), head);
            self.round(body, viable, exit, |this, place| {
                this.choice_of(body, place)
            });
            self.emit.jump(head);
        }
        self.emit.seal_block(head);
        self.emit.settle_in(exit);
    }

    /// `x x*`, with one copy of the code of `x`: it has matched if the loop has moved.
    pub(super) fn repeat_at_least_once(&mut self, body: Id, fail: Block) {
        let start = self.here();
        self.repeat(body);
        let end = self.here();
        let is_empty = self.emit.is(start, IntCC::Equal, end);
        self.emit.leave(is_empty, true, fail);
    }

    /// One round by `work`, before a byte of `next`. If it fails, it is given back, and the
    /// loop ends at `exit`.
    pub(super) fn round(
        &mut self,
        body: Id,
        next: ByteSet,
        exit: Block,
        work: impl FnOnce(&mut Self, Place),
    ) {
        let mark = self.mark(&[body]);
        let (failed, done) = (self.emit.create_block(), self.emit.create_block());
        work(
            self,
            Place {
                next,
                ..Place::failing_to(failed)
            },
        );
        self.emit.jump(done);
        self.emit.settle_in(failed);
        self.go_back(mark);
        self.emit.jump(exit);
        self.emit.settle_in(done);
        self.note_scanned();
    }

    pub(super) fn note_scanned(&mut self) {
        let position = self.here();
        self.emit.set(Slot::Scanned, position);
    }

    /// To be called before the loop begins.
    pub(super) fn skipping(&mut self, body: Id) -> Option<Skipping> {
        let filter = Prefilter::of(self.grammar, body)?;
        let hit = (!filter.anchors.is_empty()).then(|| {
            let none = self.emit.word(0);
            self.emit.variable(none)
        });
        Some(Skipping { filter, hit })
    }

    /// Does the simple rounds that come next, and gives the bytes that may follow them.
    pub(super) fn skip(&mut self, skipping: Option<&Skipping>) -> ByteSet {
        let (Some(Skipping { filter, hit }), start) = (skipping, self.here()) else {
            return ByteSet::ALL;
        };
        let Some(hit) = *hit else {
            if !filter.bytes.is_empty() {
                self.span(filter.bytes);
                self.pass_over(filter, start);
            }
            return !filter.bytes;
        };
        let (last, done) = (self.emit.use_var(hit), self.emit.create_block());
        let is_past = self.emit.is(start, IntCC::UnsignedGreaterThan, last);
        self.emit.leave(is_past, false, done);
        let found = self
            .plan
            .call(self.emit, Routine::Scan(filter.clone()), &[start]);
        self.emit.def_var(self.position, found[0]);
        self.emit.def_var(hit, found[1]);
        self.emit.set(Slot::Scanned, found[0]);
        self.pass_over(filter, start);
        self.emit.jump(done);
        self.emit.settle_in(done);
        ByteSet::ALL
    }

    /// Where the bytes of a span end at a character above U+007F that is a simple round too,
    /// goes on by a routine that checks UTF-8, and then back to `head`.
    pub(super) fn skip_wide(&mut self, skipping: Option<&Skipping>, head: Block) {
        let Some(Skipping { filter, hit: None }) = skipping else {
            return;
        };
        if !filter.is_wide || !self.emit.has_vectors() {
            return;
        }
        let (start, byte) = (self.here(), self.next_byte());
        let (wide, done) = (self.emit.cold_block(), self.emit.create_block());
        let is_wide = self.emit.compare(
            byte,
            IntCC::UnsignedGreaterThanOrEqual,
            (*Wide::LEADS.start()).into(),
        );
        self.emit.ins().brif(is_wide, wide, &[], done, &[]);
        self.emit.settle_in(wide);
        self.emit.coldly(true);
        let end = self
            .plan
            .call(self.emit, Routine::Scan(filter.clone()), &[start])[0];
        let is_stuck = self.emit.is(end, IntCC::Equal, start);
        self.emit.leave(is_stuck, true, done);
        self.emit.def_var(self.position, end);
        self.note_scanned();
        self.pass_over(filter, start);
        self.emit.jump(head);
        self.emit.coldly(false);
        self.emit.settle_in(done);
    }

    /// Writes what the simple rounds from `start` to here write.
    fn pass_over(&mut self, filter: &Prefilter, start: Value) {
        if filter.copies {
            let text = self.read_since(start);
            self.append(text);
        }
    }

    pub(super) fn counted(&mut self, first: u32, body: Id) {
        let first = self.emit.word(first.into());
        let counter = self.emit.variable(first);
        let (head, exit) = (self.emit.open_loop(), self.emit.create_block());
        let (viable, entered) = (self.grammar.facts(body).viable(), self.emit.create_block());
        let number = self.emit.use_var(counter);
        self.dispatch([(viable, entered), (!viable, exit)].into_iter());
        if !viable.is_empty() {
            self.emit.settle_in(entered);
            self.round(body, viable, exit, |this, place| {
                this.in_round(number, |this| this.expression(body, place))
            });
            let next = self.emit.plus(number, 1);
            self.emit.def_var(counter, next);
            self.emit.jump(head);
        }
        self.emit.seal_block(head);
        self.emit.settle_in(exit);
    }

    /// Does `work` with the digits of `number` as a capture.
    pub(super) fn in_round(&mut self, number: Value, work: impl FnOnce(&mut Self)) {
        let digits: Span = self.decimal(number);
        self.captures.push(Binding::Text(digits));
        work(self);
        self.captures.pop();
    }

    pub(super) fn chunk(&mut self, body: Id, rest: Id, place: Place) {
        let start = self.here();
        let (head, exit) = (self.emit.open_loop(), self.emit.create_block());
        self.round(body, ByteSet::ALL, exit, |this, place| {
            this.expression(body, place)
        });
        let end = self.here();
        let differences = self.emit.ins().bxor(start, end);
        let is_within = self.emit.compare(
            differences,
            IntCC::UnsignedLessThan,
            Node::CHUNK_BYTES as i64,
        );
        self.emit.leave(is_within, true, head);
        self.emit.seal_block(head);
        self.expression(rest, Place::failing_to(place.fail));
        self.emit.jump(exit);
        self.emit.settle_in(exit);
    }
}
