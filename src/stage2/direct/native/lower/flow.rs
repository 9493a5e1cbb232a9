//! Writing the statements of a body that can be reached, with their branches and inlined calls.

use cranelift_codegen::ir::condcodes::{CondCode, IntCC};
use cranelift_codegen::ir::{Block, InstBuilder, Value};
use la_arena::Idx;

use super::body::{Body, Call, Continuation, call_interpreted};
use super::emit::{Builder, field, helper};
use super::module::Module;
use crate::stage2::direct::code::{Address, Entry, Op, Position};
use crate::stage2::direct::native::machine::Status;
use crate::stage2::direct::native::plan::INLINE_DEPTH;
use crate::stage2::direct::window::Register;
use crate::stage2::syntax::Condition;

/// Writes the rest of a function: a body from `start` on, unless a limit leaves it to the
/// interpreter.
pub(super) fn write<'p>(
    b: &mut Builder,
    module: &mut Module<'p>,
    budget: &mut usize,
    (entry, start): (Idx<Entry>, Address),
    call: Call,
) {
    let mut body = Body::new(b, module, budget, entry, call);
    let too_far = b.emit.cold_block();
    // The limit leaves room for one call more, so a body that makes none need not check.
    if b.program.code[body.entry.code()].iter().any(Op::is_call) {
        let (frame, limit) = (b.address(call.frame), b.get(field!(shared.frame_limit)));
        b.leave_if(frame, IntCC::UnsignedGreaterThanOrEqual, limit, too_far);
    }
    let limit = b.get(field!(shared.text_limit));
    let (fits, begin) = (
        b.emit.is(call.top, IntCC::UnsignedLessThan, limit),
        b.emit.create_block(),
    );
    b.emit.ins().brif(fits, begin, &[], too_far, &[]);
    b.emit.switch_to_block(too_far);
    let address = b.word(start.index());
    body.deoptimize(b, address, call.top);
    b.emit.switch_to_block(begin);
    body.write_from(b, start);
}

impl<'p: 'a, 'a> Body<'a, '_, 'p> {
    fn write_from(mut self, b: &mut Builder, start: Address) {
        if self.labels.contains_key(&start) {
            let block = self.label(b, start);
            b.emit.jump(block);
        } else {
            self.write_run(b, start);
        }
        loop {
            // In the order of the text, so that most jumps fall through.
            self.unwritten.sort_unstable_by(|one, other| other.cmp(one));
            if let Some(address) = self.unwritten.pop() {
                let block = self.label(b, address);
                b.emit.switch_to_block(block);
                self.write_run(b, address);
            } else if let Some(failure) = self.failures.pop() {
                self.write_failure(b, failure);
            } else if let Some(block) = self.after_call.take() {
                self.write_after_call(b, block);
            } else if let Some(block) = self.skip.take() {
                self.write_skip(b, block);
            } else {
                break;
            }
        }
        if let Some(block) = self.deoptimize {
            let [address, top] = b.resume(block);
            let [window, frame] = self.own_call(b);
            let status = b.call(helper!(interpret), &[window, frame, top, address]);
            self.finish(b, status);
        }
    }

    /// Writes statements up to the next label.
    fn write_run(&mut self, b: &mut Builder, mut address: Address) {
        let mut top = b.emit.use_var(self.top);
        loop {
            let first = address;
            self.statement.begin(top);
            let goes_on = self.write_statement(b, &mut address);
            self.failures
                .extend(b.failure.take().map(|block| (block, first, top)));
            if !goes_on {
                return;
            }
            top = self.statement.start;
            if self.labels.contains_key(&address) {
                let block = self.target(b, address);
                return b.emit.jump(block);
            }
        }
    }

    /// Says whether control goes on at the `address` that it leaves.
    fn write_statement(&mut self, b: &mut Builder, address: &mut Address) -> bool {
        loop {
            let here = std::mem::replace(address, address.plus(1));
            if !self.statement.write(b, here) && !self.write_control(b, here) {
                return false;
            }
            if b.program.origin(*address).statement == *address {
                return true;
            }
        }
    }

    /// Says whether control goes on at the next operation.
    fn write_control(&mut self, b: &mut Builder, here: Address) -> bool {
        let program = b.program;
        match program.code[here.index()] {
            Op::Submit(site) => {
                let line = self.statement.line(b);
                self.submit(b, here, site, (line, false));
            }
            Op::SubmitValue(site, _, text) => {
                let text = self.statement.registers.defined(b, text);
                self.submit(b, here, site, (text, true));
            }
            Op::Call { target, callee, .. } => self.call(b, here, target, callee),
            Op::Release { loops, symbols } => self.release(b, loops, symbols),
            Op::BranchOnText {
                one,
                other,
                if_equal,
                target,
            } => {
                let [one, other] =
                    [one, other].map(|each| self.statement.registers.defined(b, each));
                self.branch(b, target, if_equal, |b, unequal| {
                    b.expect_equal(one, other, unequal)
                });
            }
            Op::BranchOnConstant {
                text,
                constant,
                if_equal,
                target,
            } => {
                let text = self.statement.registers.defined(b, text);
                self.branch(b, target, if_equal, |b, unequal| {
                    b.leave_if_constant(
                        text.length,
                        IntCC::NotEqual,
                        constant.length.into(),
                        unequal,
                    );
                    let place = b.in_text(text.start);
                    b.expect(place, &program.constants[constant.range()], unequal);
                });
            }
            Op::BranchOnNumbers {
                condition,
                if_holds,
                target,
            } => {
                let holds = match condition {
                    Condition::Less => IntCC::SignedLessThan,
                    Condition::Equal => IntCC::Equal,
                    Condition::Greater => IntCC::SignedGreaterThan,
                    Condition::Unequal => IntCC::NotEqual,
                };
                let [one, other] = self
                    .statement
                    .numbers
                    .map(|each| each.expect("both are computed"));
                let target = self.target(b, target);
                b.leave_if(
                    one,
                    if if_holds { holds } else { holds.complement() },
                    other,
                    target,
                );
            }
            Op::Skip => self.write_skip_count(b, here),
            Op::Repeat | Op::Iterate { .. } | Op::IterateOver { .. } => self.open_loop(b, here),
            Op::Next(_) => {
                self.next_turn(b, here);
                return false;
            }
            op => {
                self.leave(b, op);
                return false;
            }
        }
        true
    }

    /// The operations after which control never goes on at the next.
    fn leave(&mut self, b: &mut Builder, op: Op) {
        match (op, self.continuation) {
            (Op::Return, Some(continuation)) => b.emit.jump(continuation.returned),
            (Op::Return, None) => {
                let status = b.word(Status::Returned as usize);
                self.finish(b, status);
            }
            (Op::Jump(target), _) if self.entry.code().contains(&target.index()) => {
                let block = self.target(b, target);
                b.emit.jump(block);
            }
            // Errors, F0, F2 and baseline code are the interpreter's.
            _ => {
                let failure = b.failure();
                b.emit.jump(failure);
            }
        }
    }

    /// `test` goes on if two texts are equal, and otherwise to the block that it is given.
    fn branch(
        &mut self,
        b: &mut Builder,
        target: Address,
        if_equal: bool,
        test: impl FnOnce(&mut Builder, Block),
    ) {
        let target = self.target(b, target);
        if if_equal {
            let unequal = b.emit.create_block();
            test(b, unequal);
            b.emit.jump(target);
            b.emit.switch_to_block(unequal);
        } else {
            test(b, target);
        }
    }

    fn call(&mut self, b: &mut Builder, here: Address, target: Idx<Entry>, callee: Register) {
        let target = self.module.stand_in(target);
        self.statement.registers.pass_arguments(b);
        let call = self.push_frame(b, here, callee, [false; 2], self.statement.start);
        let called = &b.program.entries[target];
        if self.module.can_inline(target, self.is_hot)
            && self.depth < INLINE_DEPTH
            && called.code().len() <= *self.budget
        {
            *self.budget -= called.code().len();
            let continuation = Continuation {
                returned: b.emit.create_block(),
                finished: b.block_with(1),
            };
            let failure = b.failure.take();
            let mut inlined = Body::new(b, self.module, self.budget, target, call);
            (inlined.continuation, inlined.depth) = (Some(continuation), self.depth + 1);
            inlined.write_from(b, called.optimized);
            b.failure = failure;

            b.emit.set_cold_block(continuation.finished);
            let [status] = b.resume(continuation.finished);
            let after_call = self.after_call_block(b);
            b.emit.ins().brif(
                status,
                after_call,
                &[status.into()],
                continuation.returned,
                &[],
            );
            return b.emit.switch_to_block(continuation.returned);
        }
        let arguments = [b.address(call.window), b.address(call.frame), call.top];
        let status = match self.module.is_compiled(target) {
            true => {
                let body = self.module.id(b, self.module.body(target));
                b.emit.call(body, &arguments)[0]
            }
            false => call_interpreted(b, target, call),
        };
        self.check_status(b, status);
    }

    /// A statement whose guard has failed before goes on at its fallback.
    fn write_failure(&mut self, b: &mut Builder, (block, address, top): (Block, Address, Value)) {
        b.emit.switch_to_block(block);
        let resume = b.program.origin(address).resume;
        if self.entry.code().contains(&resume.index()) && self.module.plan.reached[resume.index()] {
            b.emit.def_var(self.top, top);
            let fallback = self.label(b, resume);
            return b.emit.jump(fallback);
        }
        let address = b.word(address.index());
        self.deoptimize(b, address, top);
    }
}
