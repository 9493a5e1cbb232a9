//! Rules as functions, `(position, out) = rule(state, position, out, depth, texts...)`, and
//! stages as functions, `stop = stage(state)`.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{Block, InstBuilder, Value};

use super::lowering::{Binding, Lowering, OwnCall, Place, Span};
use crate::grammar::codegen::abi::{FAILED, STOPPED, Slot, UNKNOWN};
use crate::grammar::codegen::plan::{Plan, Routine};
use crate::grammar::ir::{Id, Node, RuleId, Stage, StageKind};
use crate::native::{Emitter, Field, Stop};

/// How many copies of its checks a rule may have, to spare the alternatives that need none.
const MOST_CHECKS: usize = 2;

pub(crate) fn rule(emit: &mut Emitter, plan: &mut Plan, rule: RuleId, arguments: &[Value]) {
    let mut lowering = Lowering::new(emit, plan, [arguments[0], arguments[1], arguments[2]]);
    let texts = arguments[3..].as_chunks().0.iter();
    lowering.captures =
        Vec::from_iter(texts.map(|&[start, length]| Binding::Text(Span { start, length })));
    lowering.rule(rule);
}

pub(crate) fn stage(emit: &mut Emitter, plan: &mut Plan, stage: Stage) {
    let arguments = [
        emit.get(Slot::Position),
        emit.get(Field::Output),
        emit.get(Field::Depth),
    ];
    let mut lowering = Lowering::new(emit, plan, arguments);
    for offset in (0..stage.captures as i32).map(|number| number * 16) {
        let kept = lowering.emit.get(Slot::Kept);
        let [start, length] = [0, 8].map(|part| lowering.emit.load_word(kept, offset + part));
        lowering
            .captures
            .push(Binding::Text(Span { start, length }));
    }
    match stage.kind {
        StageKind::Once => lowering.once(stage.body),
        kind => lowering.each(stage.body, kind == StageKind::EachCounted),
    }
}

impl<'g> Lowering<'_, '_, 'g> {
    fn rule(&mut self, rule: RuleId) {
        let (definition, number) = (&self.grammar[rule], self.plan.functions[&rule].1 as i64);
        let (start, out) = (self.here(), self.emit.use_var(self.out));
        let facts = self.grammar.facts(definition.body);
        let is_memoized = definition.is_memoized && (facts.calls || facts.loops);
        let ways = self.mixed_choice(definition.body).filter(|_| !is_memoized);
        if facts.calls {
            let is_spent = self.emit.compare(self.depth, IntCC::SignedLessThan, 0);
            self.emit.stop_at_if(is_spent, Stop::TooDeep, start);
        }
        if ways.is_none() {
            self.check_call(definition.body);
        }
        if is_memoized {
            let is_inside = self.is_memoizing_at(start);
            self.emit.rarely(is_inside, |emit| {
                let number = emit.word(number);
                let known = self.plan.call(emit, Routine::Recall, &[number, start])[0];
                let is_known = emit.compare(known, IntCC::NotEqual, UNKNOWN);
                emit.return_if(is_known, &[known, out]);
            });
        }
        let finish = |this: &mut Self, results: [Value; 2]| {
            if is_memoized {
                let is_inside = this.is_memoizing_at(start);
                this.emit.rarely(is_inside, |emit| {
                    let number = emit.word(number);
                    this.plan
                        .call(emit, Routine::Remember, &[number, start, results[0]]);
                });
            }
            this.emit.ins().return_(&results);
        };

        let (top, failed) = (self.emit.open_loop(), self.emit.create_block());
        self.own_call = (definition.parameters == 0).then_some(OwnCall { rule, top, failed });
        let place = Place {
            is_last: true,
            ..Place::failing_to(failed)
        };
        match ways {
            Some(ways) => self.choice_with(ways, place, Self::check_call),
            None => self.expression(definition.body, place),
        }
        let results = [self.here(), self.emit.use_var(self.out)];
        finish(self, results);
        self.emit.switch_to_block(failed);
        let failure = self.emit.word(FAILED);
        finish(self, [failure; 2]);
        self.emit.finish_stops(|emit| vec![emit.word(STOPPED); 2]);
    }

    /// Checks the stack and the credit at the start of a rule. Work that calls no rule can
    /// neither nest nor multiply, and needs no check.
    fn check_call(&mut self, work: Id) {
        if self.grammar.facts(work).calls {
            let start = self.here();
            self.emit.check_stack();
            self.meter(start);
        }
    }

    /// The alternatives of a choice in which a few call rules, and the others do not.
    fn mixed_choice(&self, id: Id) -> Option<&'g [Id]> {
        let Node::Choice(alternatives) = &self.grammar[id] else {
            return None;
        };
        let calls = |id: &&Id| self.grammar.facts(**id).calls;
        let calling = alternatives.iter().filter(calls).count();
        (calling <= MOST_CHECKS && calling < alternatives.len()).then_some(alternatives)
    }

    pub(super) fn is_memoizing_at(&mut self, position: Value) -> Value {
        let end = self.emit.get(Slot::MemoEnd);
        self.emit.is(position, IntCC::UnsignedLessThan, end)
    }

    /// A call that is the farthest yet earns a few calls of every rule, and any other call
    /// spends one. So the calls of a run that keeps in credit are linear in its input.
    fn meter(&mut self, start: Value) {
        let (farthest, credit) = (self.emit.get(Slot::Farthest), self.emit.get(Slot::Credit));
        let (no_farther, done) = (self.emit.create_block(), self.emit.create_block());
        let is_farther = self.emit.is(start, IntCC::UnsignedGreaterThan, farthest);
        self.emit.leave(is_farther, false, no_farther);
        self.emit.set(Slot::Farthest, start);
        self.emit.when(credit, |emit| {
            let (earned, full) = (emit.plus(credit, self.plan.earning()), emit.word(0));
            let earned = emit.ins().smin(earned, full);
            emit.set(Slot::Credit, earned);
        });
        self.emit.jump(done);

        self.emit.settle_in(no_farther);
        let left = self.emit.plus(credit, -1);
        self.emit.set(Slot::Credit, left);
        let is_spent = self
            .emit
            .compare(left, IntCC::SignedLessThan, -self.plan.overdraft());
        match self.plan.needs.is_memoizing {
            true => self.emit.rarely(is_spent, |emit| {
                self.plan.call_or_stop(emit, Routine::Overdrawn, &[])
            }),
            false => self.emit.stop_if(is_spent, Stop::Deoptimize),
        }
        self.emit.jump(done);
        self.emit.settle_in(done);
    }

    pub(super) fn call(&mut self, rule: RuleId, depth: u32, place: Place) {
        let (definition, position) = (&self.grammar[rule], self.here());
        if let Some(own) = self.own_call
            && (rule, place.fail, place.is_last) == (own.rule, own.failed, true)
        {
            self.emit.set(Slot::Scanned, position);
            if !definition.is_memoized {
                return self.jump_away(own.top);
            }
            let is_inside = self.is_memoizing_at(position);
            self.emit.leave(is_inside, false, own.top);
        }
        let depth = self.emit.plus(self.depth, -i64::from(depth));
        let mut arguments = vec![position, self.emit.use_var(self.out), depth];
        for number in (0..definition.parameters).rev() {
            let text = self.captured(number);
            arguments.extend([text.start, text.length]);
        }
        let results = self.emit.call(self.plan.functions[&rule].0, &arguments);
        self.go_on_from(results[0], place.fail);
        if self.grammar.rule_facts(rule).writes {
            self.emit.def_var(self.out, results[1]);
        }
    }

    /// Takes the result of a function as the position, unless it is a failure or a stop.
    pub(super) fn go_on_from(&mut self, result: Value, fail: Block) {
        let (succeeded, stopped) = (self.emit.create_block(), self.emit.stopped);
        let is_position = self
            .emit
            .compare(result, IntCC::UnsignedGreaterThan, STOPPED);
        self.emit.leave(is_position, true, succeeded);
        self.emit.ins().brif(result, stopped, &[], fail, &[]);
        self.emit.settle_in(succeeded);
        self.emit.def_var(self.position, result);
    }

    /// Tells the host that all so far is final.
    fn commit(&mut self) {
        let (position, out) = (self.here(), self.emit.use_var(self.out));
        self.emit.set(Slot::Position, position);
        self.emit.set(Field::Output, out);
    }

    fn return_stop(&mut self, stop: Stop) {
        let stop = self.emit.word(stop as i64);
        self.emit.ins().return_(&[stop]);
    }

    /// Runs what `work` writes as one attempt, which is given back if the run stops in it.
    /// `work` must end its last block.
    fn atomically(&mut self, body: Id, work: impl FnOnce(&mut Self, Block)) {
        let (mark, outer) = (self.mark(&[body]), self.emit.begin_stops());
        let failed = self.emit.stop(Stop::Refused, None);
        work(self, failed);
        self.emit.gather_stops(outer);
        self.restore(mark);
        self.emit.jump(self.emit.stopped);
    }

    fn once(&mut self, body: Id) {
        self.atomically(body, |this, failed| {
            this.expression(body, Place::failing_to(failed));
            this.commit();
            this.return_stop(Stop::Finished);
        });
        self.emit.finish_stops(|emit| vec![emit.get(Field::Stop)]);
    }

    fn each(&mut self, body: Id, is_counted: bool) {
        let skipping = if is_counted {
            None
        } else {
            self.skipping(body)
        };
        let head = self.emit.open_loop();
        self.commit();
        let next = self.skip(skipping.as_ref());
        if skipping.is_some() {
            self.commit();
        }
        let (position, until) = (self.here(), self.emit.get(Slot::Until));
        let is_done = self
            .emit
            .is(position, IntCC::UnsignedGreaterThanOrEqual, until);
        self.emit.stop_if(is_done, Stop::Paused);
        self.skip_wide(skipping.as_ref(), head);
        self.atomically(body, |this, failed| {
            let place = Place {
                next,
                ..Place::failing_to(failed)
            };
            if is_counted {
                let before = this.emit.get(Slot::Rounds);
                let round = this.emit.plus(before, 1);
                this.in_round(round, |this| this.choice_of(body, place));
                this.emit.set(Slot::Rounds, round);
            } else {
                this.choice_of(body, place);
            }
            this.emit.jump(head);
        });
        self.emit.finish_stops(|emit| vec![emit.get(Field::Stop)]);
    }
}
