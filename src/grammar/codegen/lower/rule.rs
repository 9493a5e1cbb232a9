//! Rules as functions: `(position, out) = rule(state, position, out, depth)`.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{Block, InstBuilder, MemFlagsData, Value};

use super::{Lowering, MEMO_ENTRY_BYTES, Place};
use crate::grammar::ir::RuleId;
use crate::native::{Field, Stop};

/// Results that are not positions: the rule has failed, or the whole run is stopping.
const FAILED: i64 = 0;
const STOPPED: i64 = 1;

/// A memo entry is 0 until it is known, then this, or the length read plus `MEMO_READ`.
const MEMO_FAILED: i64 = 1;
const MEMO_READ: i64 = 2;

/// What lets a rule's call of itself be a jump.
#[derive(Clone, Copy)]
pub(super) struct OwnCall {
    rule: RuleId,
    top: Block,
    failed: Block,
}

impl Lowering<'_, '_, '_> {
    pub(super) fn rule(&mut self, rule: RuleId) {
        let definition = self.grammar.rule(rule);
        let (start, out) = (self.here(), self.emit.use_var(self.out));
        let entry = definition.is_memoized.then(|| self.look_up(start, out));
        // A rule that calls none can neither nest nor multiply work.
        if self.grammar.facts(definition.body).calls {
            self.check_depth(start);
            self.emit.check_stack();
            if self.plan.is_metered {
                self.meter(start);
            }
        }
        let (top, failed) = (self.emit.open_loop(), self.emit.create_block());
        self.own_call = Some(OwnCall { rule, top, failed });
        let place = Place {
            is_last: true,
            ..Place::failing_to(failed)
        };
        self.expression(definition.body, place);

        let results = [self.here(), self.emit.use_var(self.out)];
        if let Some(entry) = entry {
            let length = self.emit.ins().isub(results[0], start);
            let (value, unknown) = (self.emit.plus(length, MEMO_READ), self.emit.word(0));
            let fits = self
                .emit
                .compare(value, IntCC::UnsignedLessThan, u32::MAX.into());
            let value = self.emit.ins().select(fits, value, unknown);
            self.emit
                .ins()
                .istore32(MemFlagsData::trusted(), value, entry, 0);
        }
        self.emit.ins().return_(&results);

        self.emit.switch_to_block(failed);
        if let Some(entry) = entry {
            let value = self.emit.word(MEMO_FAILED);
            self.emit
                .ins()
                .istore32(MemFlagsData::trusted(), value, entry, 0);
        }
        let failure = self.emit.word(FAILED);
        self.emit.ins().return_(&[failure; 2]);
        self.emit.finish_stops(|emit| vec![emit.word(STOPPED); 2]);
    }

    /// Returns the remembered result, if there is one. Otherwise gives its entry's address.
    fn look_up(&mut self, start: Value, out: Value) -> Value {
        let bytes_for_each = self.emit.get(Field::TableBytes);
        let row = self
            .emit
            .ins()
            .imul_imm_s(bytes_for_each, self.plan.needs.memoized_rules as i64);
        self.plan.needs.memoized_rules += 1;
        let offset = self.offset(start);
        let column = self.emit.ins().imul_imm_s(offset, MEMO_ENTRY_BYTES as i64);
        let (table, within) = (
            self.emit.get(Field::Table),
            self.emit.ins().iadd(row, column),
        );
        let entry = self.emit.ins().iadd(table, within);

        let value = self.emit.ins().uload32(MemFlagsData::trusted(), entry, 0);
        let unknown = self.emit.create_block();
        self.emit.leave(value, false, unknown);
        let has_failed = self.emit.compare(value, IntCC::Equal, MEMO_FAILED);
        let length = self.emit.plus(value, -MEMO_READ);
        let (failure, end) = (self.emit.word(FAILED), self.emit.ins().iadd(start, length));
        let result = self.emit.ins().select(has_failed, failure, end);
        self.emit.ins().return_(&[result, out]);
        self.emit.switch_to_block(unknown);
        entry
    }

    fn check_depth(&mut self, start: Value) {
        let (fits, too_deep) = (self.emit.create_block(), self.emit.cold_block());
        let is_spent = self.emit.compare(self.depth, IntCC::SignedLessThan, 0);
        self.emit.ins().brif(is_spent, too_deep, &[], fits, &[]);
        self.emit.switch_to_block(too_deep);
        self.emit.set(Field::Detail, start);
        let stop = self.emit.stop(Stop::TooDeep, None);
        self.emit.jump(stop);
        self.emit.switch_to_block(fits);
    }

    /// A call that is the farthest yet earns a few calls of every rule, and any other call
    /// spends one. So the calls of a run that keeps in credit are linear in its input.
    fn meter(&mut self, start: Value) {
        let earning = 4 * self.plan.functions.len() as i64 + 4;
        let most_saved = 1024 + 16 * earning;
        let (farthest, credit) = (self.emit.get(Field::Farthest), self.emit.get(Field::Credit));
        let (no_farther, done) = (self.emit.create_block(), self.emit.create_block());
        let is_farther = self
            .emit
            .ins()
            .icmp(IntCC::UnsignedGreaterThan, start, farthest);
        self.emit.leave(is_farther, false, no_farther);
        self.emit.set(Field::Farthest, start);
        // Credit is counted down from zero, so that a run starts with the most.
        let (earned, full) = (
            self.emit.plus(credit, earning),
            self.emit.ins().iconst(I64, 0),
        );
        let earned = self.emit.ins().smin(earned, full);
        self.emit.set(Field::Credit, earned);
        self.emit.jump(done);

        self.emit.switch_to_block(no_farther);
        let left = self.emit.plus(credit, -1);
        self.emit.set(Field::Credit, left);
        let is_spent = self.emit.compare(left, IntCC::SignedLessThan, -most_saved);
        self.emit.stop_if(is_spent, Stop::Deoptimize);
        self.emit.enter(done);
    }

    pub(super) fn call(&mut self, rule: RuleId, depth: u32, place: Place) {
        if let Some(own) = self.own_call
            && (rule, place.fail, place.is_last) == (own.rule, own.failed, true)
        {
            return self.jump_away(own.top);
        }
        let depth = self.emit.plus(self.depth, -i64::from(depth));
        let arguments = [self.here(), self.emit.use_var(self.out), depth];
        let results = self.emit.call(self.plan.functions[&rule], &arguments);
        let succeeded = self.emit.create_block();
        let is_position = self
            .emit
            .compare(results[0], IntCC::UnsignedGreaterThan, STOPPED);
        self.emit.leave(is_position, true, succeeded);
        let stopped = self.emit.stopped;
        self.emit
            .ins()
            .brif(results[0], stopped, &[], place.fail, &[]);
        self.emit.seal_block(succeeded);
        self.emit.switch_to_block(succeeded);
        self.emit.def_var(self.position, results[0]);
        if self.grammar.rule(rule).facts.writes {
            self.emit.def_var(self.out, results[1]);
        }
    }
}
