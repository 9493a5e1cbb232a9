//! Moving fields between SSA values and their slots in the stack frame.

use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{
    Block, BlockArg, InstBuilder, StackSlot, StackSlotData, StackSlotKind, Value,
};
use cranelift_frontend::FunctionBuilder;

use super::Lowering;
use crate::flub::compile::fields::Fields;
use crate::flub::compile::operation::Operand;
use crate::flub::compile::residence::Held;
use crate::flub::statement::{Field, Place};

/// Where the fields are at the point being written.
#[derive(Clone)]
pub(super) struct Homes {
    frame: StackSlot,
    held: Held,
    values: [Option<Value>; Field::COUNT],
}

impl Homes {
    pub(super) fn new(builder: &mut FunctionBuilder) -> Self {
        let frame = StackSlotData::new(StackSlotKind::ExplicitSlot, 8 * Field::COUNT as u32, 3);
        Self {
            frame: builder.create_sized_stack_slot(frame),
            held: Held::default(),
            values: [None; Field::COUNT],
        }
    }

    fn hold(&mut self, field: Field, value: Value) {
        self.held.all = self.held.all | field;
        self.values[field.index()] = Some(value);
    }
}

fn offset(field: Field) -> i32 {
    8 * field.index() as i32
}

impl Lowering<'_> {
    pub(super) fn initialize_fields(&mut self) {
        for field in self.liveness.before[0].iter() {
            let value = self.constant(field.initial(self.layout.words));
            self.builder
                .ins()
                .stack_store(I64, value, self.homes.frame, offset(field));
        }
    }

    pub(super) fn value(&mut self, operand: Operand) -> Value {
        let field = match operand {
            Operand::Constant(value) => return self.constant(value),
            Operand::Field(field) => field,
        };
        let held = self.homes.values[field.index()].filter(|_| self.homes.held.all.has(field));
        held.unwrap_or_else(|| {
            let value = self
                .builder
                .ins()
                .stack_load(I64, I64, self.homes.frame, offset(field));
            self.homes.hold(field, value);
            value
        })
    }

    /// Computes a value and sets the field to it, if the field is live.
    pub(super) fn assign(&mut self, field: Field, compute: impl FnOnce(&mut Self) -> Value) {
        if self.liveness.writes[self.place].has(field) {
            let value = compute(self);
            self.homes.hold(field, value);
            self.homes.held.unsaved = self.homes.held.unsaved | field;
        }
    }

    fn save(&mut self, fields: Fields) {
        for field in (self.homes.held.unsaved & fields).iter() {
            let value = self.value(Operand::Field(field));
            self.builder
                .ins()
                .stack_store(I64, value, self.homes.frame, offset(field));
        }
        self.homes.held.unsaved = self.homes.held.unsaved - fields;
    }

    /// Empties the machine registers, as a call is about to.
    pub(super) fn release_all(&mut self) {
        self.save(self.liveness.before[self.place + 1] - self.liveness.writes[self.place]);
        self.homes.held = Held::default();
    }

    /// Before a branch: saves now what the label needs saved and the other way needs too.
    pub(super) fn save_for_both(&mut self, place: Place) {
        let due = self.liveness.before[place] - self.residence.labels[place].unsaved;
        self.save(due & self.liveness.before[self.place + 1]);
    }

    pub(super) fn is_prepared_for(&self, place: Place) -> bool {
        let (label, held) = (self.residence.labels[place], self.homes.held);
        let to_save = (held.unsaved & self.liveness.before[place]) - label.unsaved;
        to_save | (label.all - held.all) == Fields::NONE
    }

    /// Puts each field where the label at `place` expects it. Gives its block and arguments.
    pub(super) fn prepare_jump(&mut self, place: Place) -> (Block, Vec<BlockArg>) {
        let label = self.residence.labels[place];
        self.save(self.liveness.before[place] - label.unsaved);
        let argument = |field| self.value(Operand::Field(field)).into();
        let arguments = label.all.iter().map(argument).collect();
        (self.block(place), arguments)
    }

    /// Starts writing the block of the label at `place`.
    pub(super) fn arrive(&mut self, place: Place) {
        let block = self.block(place);
        for field in self.residence.labels[place].all.iter() {
            let value = self.builder.append_block_param(block, I64);
            self.homes.hold(field, value);
        }
        self.homes.held = self.residence.labels[place];
        self.builder.switch_to_block(block);
    }
}
