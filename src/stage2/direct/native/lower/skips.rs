//! Skips whose end is not known at compile time: a helper counts the lines.

use std::mem::offset_of;

use cranelift_codegen::ir::Block;
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_frontend::Switch;

use super::body::Body;
use super::emit::{Builder, field, helper};
use crate::stage2::direct::code::{Address, Op, Position};
use crate::stage2::direct::native::machine::Status;
use crate::stage2::direct::run::Frame;

impl<'p: 'a, 'a> Body<'a, '_, 'p> {
    /// The frame of the call that has just ended tells where it was made.
    pub fn write_after_call(&mut self, b: &mut Builder, block: Block) {
        let [status] = b.resume(block);
        if self.landings().next().is_none() {
            let [window, frame] = self.own_call(b);
            let status = b.call(helper!(after_call), &[window, frame, status]);
            return self.finish(b, status);
        }
        let skipping = b.emit.create_block();
        b.leave_if_constant(status, IntCC::Equal, Status::Skipping as i64, skipping);
        self.finish(b, status);
        b.emit.switch_to_block(skipping);
        let frame = self.statement.frame.plus(size_of::<Frame>());
        let fields = [offset_of!(Frame, site), offset_of!(Frame, mark)];
        let (arguments, skip) = (
            fields.map(|field| b.load(4, frame.plus(field))),
            self.skip_block(b),
        );
        b.jump_with(skip, arguments);
    }

    pub fn write_skip_count(&mut self, b: &mut Builder, here: Address) {
        self.statement.clear_line();
        let (count, none) = (self.statement.number(), b.emit.create_block());
        b.emit.leave(count, false, none);
        b.set(field!(run.skip), count);
        if b.program.lines[b.program.origin(here).next_line]
            .nesting
            .is_none()
        {
            self.return_skipping(b);
        } else {
            let (skip, address) = (self.skip_block(b), b.word(here.index()));
            b.jump_with(skip, [address, self.statement.start]);
        }
        b.emit.switch_to_block(none);
    }

    fn return_skipping(&mut self, b: &mut Builder) {
        let code = &b.program.code[self.entry.code()];
        if let Some(&Op::Release { loops, symbols }) =
            code.iter().find(|op| matches!(op, Op::Release { .. }))
        {
            self.release(b, loops, symbols);
        }
        let status = b.word(Status::Skipping as usize);
        self.finish(b, status);
    }

    /// The addresses at which a skip has ended.
    fn landings(&self) -> impl Iterator<Item = Address> + use<'p> {
        let (program, plan) = (self.module.program, self.module.plan);
        self.entry.code().map(Address::at).filter(move |&address| {
            let origin = program.origin(address);
            plan.reached[address.index()] && origin.statement == address && !origin.is_fallback
        })
    }

    /// Passes over lines, and goes on in machine code if a skip has ended there before.
    pub fn write_skip(&mut self, b: &mut Builder, block: Block) {
        let [address, top] = b.resume(block);
        let [window, frame] = self.own_call(b);
        let landing = b.call(helper!(skip), &[window, frame, address]);
        let (left, is_over) = (b.get(field!(run.skip)), b.emit.create_block());
        b.emit.leave(left, false, is_over);
        self.return_skipping(b);

        b.emit.switch_to_block(is_over);
        b.emit.def_var(self.top, top);
        let (mut switch, otherwise) = (Switch::new(), b.emit.cold_block());
        for address in self.landings() {
            switch.set_entry(address.index() as u128, self.label(b, address));
        }
        switch.emit(b.emit, landing, otherwise);
        b.emit.switch_to_block(otherwise);
        self.deoptimize(b, landing, top);
    }
}
