//! The code for jumps and returns.

use std::ops::Range;

use cranelift_codegen::ir::condcodes::{CondCode, IntCC};
use cranelift_codegen::ir::types::{I32, I64};
use cranelift_codegen::ir::{Block, InstBuilder, JumpTableData};

use super::state::Lowering;
use crate::flub::compile::abi;
use crate::flub::compile::operation::{Address, Operand};
use crate::flub::fault::Fault;
use crate::flub::statement::{Place, Site, Test};

/// A return to one of so few sites is cheaper as comparisons than as a table.
const MOST_COMPARED_SITES: usize = 4;

/// A branch back over fewer statements than this is expected to be taken.
const TIGHT_LOOP: usize = 5;

impl Lowering<'_> {
    pub(super) fn block(&mut self, place: Place) -> Block {
        *self.blocks[place].get_or_insert_with(|| self.builder.create_block())
    }

    pub(super) fn jump(&mut self, to: Place) {
        let (block, arguments) = self.prepare_jump(to);
        self.builder.ins().jump(block, &arguments);
    }

    pub(super) fn jump_if(&mut self, to: Place, left: Operand, test: Test, right: Operand) {
        let (left, right) = (self.value(left), self.value(right));
        if !self.allocation.is_in_loop[self.place] {
            self.spill_before_branch(to);
        }
        let [taken, next] = [(); 2].map(|()| self.builder.create_block());
        let direct = self.is_prepared_for(to).then(|| self.prepare_jump(to));
        let (block, arguments) = direct.clone().unwrap_or((taken, Vec::new()));
        // Cranelift lays out the second branch first, and a loop should stay in one piece.
        if (to..to + TIGHT_LOOP).contains(&self.place) {
            let fails = self
                .builder
                .ins()
                .icmp(condition(test).complement(), left, right);
            self.builder.ins().brif(fails, next, &[], block, &arguments);
        } else {
            let holds = self.builder.ins().icmp(condition(test), left, right);
            self.builder.ins().brif(holds, block, &arguments, next, &[]);
        }
        if direct.is_none() {
            let cache = self.cache.clone();
            self.enter(taken);
            self.jump(to);
            self.cache = cache;
        }
        self.enter(next);
    }

    pub(super) fn return_through(&mut self, dispatch: Place, address: Address) {
        let value = self.value(address.operand);
        if address.needs_check {
            let site = self.add(value, -self.layout.size.first_return_address());
            let count = self.graph.returns.len() as i64;
            let is_site = self.compare(site, IntCC::UnsignedLessThan, count);
            self.check(is_site, Fault::Return, value);
        }
        let (block, _) = self.prepare_jump(dispatch);
        self.builder.ins().jump(block, &[value.into()]);
    }

    pub(super) fn dispatch(&mut self, sites: Range<Site>) {
        let current = self
            .builder
            .current_block()
            .expect("a dispatch starts a block");
        let address = self.builder.append_block_param(current, I64);
        let first = self.layout.size.first_return_address() + i64::from(sites.start);
        let places = &self.graph.returns[sites.start as usize..sites.end as usize];
        let Some((&last, others)) = places.split_last() else {
            // With no calls in the program, no return has passed its check.
            return self.end_with(abi::STOPPED);
        };
        if places.len() <= MOST_COMPARED_SITES {
            for (candidate, &place) in (first..).zip(others) {
                let is_this = self.compare(address, IntCC::Equal, candidate);
                let block = self.block(place);
                self.branch(is_this, block);
            }
            return self.jump(last);
        }
        let index = self.add(address, -first);
        let index = self.builder.ins().ireduce(I32, index);
        let mut call = |place: &Place| {
            let block = self.block(*place);
            self.builder.func.dfg.block_call(block, &[])
        };
        let table: Vec<_> = others.iter().map(&mut call).collect();
        let table = JumpTableData::new(call(&last), &table);
        let table = self.builder.create_jump_table(table);
        self.builder.ins().br_table(index, table);
    }
}

fn condition(test: Test) -> IntCC {
    match test {
        Test::Equal => IntCC::Equal,
        Test::NotEqual => IntCC::NotEqual,
        Test::AtLeast => IntCC::SignedGreaterThanOrEqual,
        Test::Less => IntCC::SignedLessThan,
    }
}
