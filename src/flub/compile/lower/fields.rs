//! Moving fields between SSA values and their slots in the stack frame.

use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{Block, BlockArg, InstBuilder, Value};

use super::state::{Lowering, cold_block};
use crate::flub::compile::fields::Fields;
use crate::flub::compile::operation::Operand;
use crate::flub::compile::regalloc::InRegisters;
use crate::flub::statement::{Field, Place};

fn offset(field: Field) -> i32 {
    8 * field.index() as i32
}

impl Lowering<'_> {
    pub(super) fn initialize_fields(&mut self) {
        for field in self.liveness.before[0].iter() {
            let value = self.constant(field.initial(self.layout.words));
            self.builder
                .ins()
                .stack_store(I64, value, self.cache.frame, offset(field));
        }
    }

    pub(super) fn value(&mut self, operand: Operand) -> Value {
        let field = match operand {
            Operand::Constant(value) => return self.constant(value),
            Operand::Field(field) => field,
        };
        let in_registers =
            self.cache.values[field.index()].filter(|_| self.cache.in_registers.all.has(field));
        in_registers.unwrap_or_else(|| {
            let value = self
                .builder
                .ins()
                .stack_load(I64, I64, self.cache.frame, offset(field));
            self.cache.insert(field, value);
            value
        })
    }

    /// Computes a value and sets the field to it, if the field is live.
    pub(super) fn assign(&mut self, field: Field, compute: impl FnOnce(&mut Self) -> Value) {
        if self.liveness.writes[self.place].has(field) {
            let value = compute(self);
            self.cache.insert(field, value);
            self.cache.in_registers.dirty = self.cache.in_registers.dirty | field;
        }
    }

    fn spill(&mut self, fields: Fields) {
        for field in (self.cache.in_registers.dirty & fields).iter() {
            let value = self.value(Operand::Field(field));
            self.builder
                .ins()
                .stack_store(I64, value, self.cache.frame, offset(field));
        }
        self.cache.in_registers.dirty = self.cache.in_registers.dirty - fields;
    }

    /// Empties the machine registers, as a call is about to.
    pub(super) fn spill_all(&mut self) {
        self.spill(self.liveness.before[self.place + 1] - self.liveness.writes[self.place]);
        self.cache.in_registers = InRegisters::default();
    }

    /// Does `call` in a cold block if `usual` is zero, with the fields put aside in their slots.
    /// Across a call they would compete for the few registers that it keeps, and Cranelift
    /// might then spill the address of the memory in the whole program.
    pub(super) fn call_unless(&mut self, usual: Value, call: impl FnOnce(&mut Self)) {
        let fields = self.cache.in_registers.all & self.liveness.before[self.place];
        let values = Vec::from_iter(fields.iter().map(|field| self.value(Operand::Field(field))));
        let (rare, done) = (cold_block(&mut self.builder), self.builder.create_block());
        let kept = Vec::from_iter(values.iter().copied().map(BlockArg::from));
        self.builder.ins().brif(usual, done, &kept, rare, &[]);

        self.enter(rare);
        let frame = self.cache.frame;
        for (field, value) in fields.iter().zip(values) {
            self.builder
                .ins()
                .stack_store(I64, value, frame, offset(field));
        }
        call(self);
        let reload = |field| {
            self.builder
                .ins()
                .stack_load(I64, I64, frame, offset(field))
                .into()
        };
        let reloaded: Vec<BlockArg> = fields.iter().map(reload).collect();
        self.builder.ins().jump(done, &reloaded);

        for field in fields.iter() {
            let value = self.builder.append_block_param(done, I64);
            self.cache.insert(field, value);
        }
        self.enter(done);
    }

    /// Before a branch: spills now what the label needs spilt and the other way needs too.
    pub(super) fn spill_before_branch(&mut self, place: Place) {
        let due = self.liveness.before[place] - self.allocation.labels[place].dirty;
        self.spill(due & self.liveness.before[self.place + 1]);
    }

    pub(super) fn is_prepared_for(&self, place: Place) -> bool {
        let (label, in_registers) = (self.allocation.labels[place], self.cache.in_registers);
        let to_spill = (in_registers.dirty & self.liveness.before[place]) - label.dirty;
        to_spill | (label.all - in_registers.all) == Fields::NONE
    }

    /// Puts each field where the label at `place` expects it. Gives its block and arguments.
    pub(super) fn prepare_jump(&mut self, place: Place) -> (Block, Vec<BlockArg>) {
        let label = self.allocation.labels[place];
        self.spill(self.liveness.before[place] - label.dirty);
        let argument = |field| self.value(Operand::Field(field)).into();
        let arguments = label.all.iter().map(argument).collect();
        (self.block(place), arguments)
    }

    /// Starts writing the block of the label at `place`.
    pub(super) fn enter_label(&mut self, place: Place) {
        let block = self.block(place);
        for field in self.allocation.labels[place].all.iter() {
            let value = self.builder.append_block_param(block, I64);
            self.cache.insert(field, value);
        }
        self.cache.in_registers = self.allocation.labels[place];
        self.builder.switch_to_block(block);
    }
}
