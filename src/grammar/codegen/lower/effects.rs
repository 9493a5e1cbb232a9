//! Messages, expectations and tables.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{InstBuilder, Value};

use super::lowering::{Lowering, Place, Span};
use crate::grammar::codegen::abi::{EPOCH, Slot, entry};
use crate::grammar::codegen::plan::Routine;
use crate::grammar::ir::{Id, MessageKind, TableId};
use crate::native::Field;

impl Lowering<'_, '_, '_> {
    fn send(&mut self, kind: MessageKind, position: Value, text: Span) {
        let arguments = [
            self.emit.word(kind as i64),
            position,
            text.start,
            text.length,
        ];
        self.plan.call_or_stop(self.emit, Routine::Send, &arguments);
    }

    pub(super) fn message(&mut self, kind: MessageKind, body: Id, place: Place) {
        let (position, out) = (self.here(), self.emit.use_var(self.out));
        self.expression(body, place.inner());
        let text = self.written_since(out);
        self.send(kind, position, text);
        self.emit.def_var(self.out, out);
    }

    /// Only a message that will be shown is worth the second run of what failed.
    pub(super) fn recovery(&mut self, body: Id) {
        let (rare, unwanted, done) = (
            self.emit.cold_block(),
            self.emit.cold_block(),
            self.emit.cold_block(),
        );
        self.emit.jump(rare);
        self.emit.settle_in(rare);
        self.emit.coldly(true);
        let (mark, wanted) = (self.mark(&[body]), self.emit.get(Slot::Wanted));
        let is_wanted = self.emit.compare(wanted, IntCC::SignedGreaterThan, 0);
        self.emit.leave(is_wanted, false, unwanted);

        // A remembered result would hide what its rule expected.
        let epoch = self.emit.get(Slot::Epoch);
        let epoch = self.emit.plus(epoch, EPOCH as i64);
        self.emit.set(Slot::Epoch, epoch);
        let bytes = 8 * self.plan.needs.expectations as i64;
        let (start, length) = (self.emit.get(Slot::Unmet), self.emit.word(bytes));
        let (end, zero) = (self.emit.add(start, length), self.emit.word(0));
        self.emit
            .for_each(start, end, 8, |emit, at| emit.store_word(zero, at, 0));
        let tried = self.emit.create_block();
        self.expression(body, Place::failing_to(tried));
        self.emit.jump(tried);
        self.emit.settle_in(tried);
        self.restore(mark);
        self.send(
            MessageKind::Recovered,
            mark.position,
            Span { start, length },
        );
        self.emit.jump(done);

        self.emit.settle_in(unwanted);
        let nothing = self.constant(&[]);
        self.send(MessageKind::Recovered, mark.position, nothing);
        self.emit.jump(done);
        self.emit.coldly(false);
        self.emit.settle_in(done);
    }

    pub(super) fn expect(&mut self, expectation: u32, place: Place) {
        let (position, start) = (self.here(), self.emit.get(Field::Input));
        let offset = self.emit.sub(position, start);
        let (table, slot) = (self.emit.get(Slot::Unmet), expectation as i32 * 8);
        let (old, new) = (self.emit.load_word(table, slot), self.emit.plus(offset, 1));
        let farthest = self.emit.ins().umax(old, new);
        self.emit.store_word(farthest, table, slot);
        self.jump_away(place.fail);
    }

    fn table(&mut self, table: TableId) -> Value {
        self.emit.word(table.into_raw().into_u32().into())
    }

    pub(super) fn store(&mut self, table: TableId) {
        let (key, value) = (self.captured(1), self.captured(0));
        let arguments = [
            self.table(table),
            key.start,
            key.length,
            value.start,
            value.length,
        ];
        self.plan
            .call_or_stop(self.emit, Routine::Store, &arguments);
    }

    pub(super) fn fetch(&mut self, table: TableId, writes: bool, place: Place) {
        let key = self.captured(0);
        let arguments = [self.table(table), key.start, key.length];
        let link = self.plan.call(self.emit, Routine::FindEntry, &arguments)[0];
        let found = self.emit.load_word(link, 0);
        self.emit.leave(found, false, place.fail);
        if writes {
            let texts = self.emit.plus(found, entry::TEXTS.into());
            let (start, length) = (
                self.emit.add(texts, key.length),
                self.emit.load_half(found, entry::VALUE_LENGTH),
            );
            self.append(Span { start, length });
        }
    }

    /// Gives back what was stored since the entries ended at `end`.
    pub(super) fn undo(&mut self, end: Value) {
        let now = self.emit.get(Slot::Entries);
        let has_grown = self.emit.is(now, IntCC::NotEqual, end);
        self.emit.rarely(has_grown, |emit| {
            drop(self.plan.call(emit, Routine::Undo, &[end]))
        });
    }
}
