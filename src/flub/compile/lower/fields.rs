//! Where compiled code keeps the fields of the FLUB registers.

use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{InstBuilder, StackSlot, StackSlotData, StackSlotKind, Value};
use cranelift_frontend::{FunctionBuilder, Variable};

use super::Lowering;
use crate::flub::compile::liveness::Fields;
use crate::flub::compile::operation::Operand;
use crate::flub::statement::Field;

/// Each field is an SSA variable, or else a slot in the stack frame.
pub(super) struct Homes {
    variables: Vec<Option<Variable>>,
    frame: StackSlot,
    /// Values of frame fields that have been loaded or stored since the last label.
    at_hand: [Option<Value>; Field::COUNT],
}

impl Homes {
    pub(super) fn new(builder: &mut FunctionBuilder, in_registers: Fields) -> Self {
        let frame = StackSlotData::new(StackSlotKind::ExplicitSlot, 8 * Field::COUNT as u32, 3);
        let variable = |field| in_registers.has(field).then(|| builder.declare_var(I64));
        Self {
            variables: Field::all().map(variable).collect(),
            frame: builder.create_sized_stack_slot(frame),
            at_hand: [None; Field::COUNT],
        }
    }

    pub(super) fn forget(&mut self) {
        self.at_hand.fill(None);
    }
}

fn offset(field: Field) -> i32 {
    8 * field.index() as i32
}

impl Lowering<'_> {
    pub(super) fn initialize_fields(&mut self) {
        for field in Field::all() {
            self.assign(field, |this| {
                this.constant(field.initial(this.layout.words))
            });
        }
    }

    pub(super) fn value(&mut self, operand: Operand) -> Value {
        let field = match operand {
            Operand::Constant(value) => return self.constant(value),
            Operand::Field(field) => field,
        };
        let Homes {
            variables,
            frame,
            at_hand,
        } = &mut self.homes;
        match variables[field.index()] {
            Some(variable) => self.builder.use_var(variable),
            None => *at_hand[field.index()].get_or_insert_with(|| {
                self.builder
                    .ins()
                    .stack_load(I64, I64, *frame, offset(field))
            }),
        }
    }

    /// Computes a value and sets the field to it, if the field is live.
    pub(super) fn assign(&mut self, field: Field, compute: impl FnOnce(&mut Self) -> Value) {
        if !self.live.has(field) {
            return;
        }
        let value = compute(self);
        match self.homes.variables[field.index()] {
            Some(variable) => self.builder.def_var(variable, value),
            None => {
                self.builder
                    .ins()
                    .stack_store(I64, value, self.homes.frame, offset(field));
                self.homes.at_hand[field.index()] = Some(value);
            }
        }
    }
}
