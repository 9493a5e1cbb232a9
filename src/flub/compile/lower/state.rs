//! The function under construction. The other files of this folder add its methods.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{
    AbiParam, Block, InstBuilder, SigRef, Signature, StackSlot, StackSlotData, StackSlotKind, Value,
};
use cranelift_frontend::FunctionBuilder;

use crate::flub::compile::abi::Layout;
use crate::flub::compile::liveness::Liveness;
use crate::flub::compile::operation::Graph;
use crate::flub::compile::regalloc::{Allocation, InRegisters};
use crate::flub::fault::Fault;
use crate::flub::statement::{Field, Place};

pub(super) struct Lowering<'a> {
    pub(super) builder: FunctionBuilder<'a>,
    pub(super) graph: &'a Graph<'a>,
    pub(super) lines: &'a [usize],
    pub(super) liveness: Liveness,
    pub(super) allocation: Allocation,
    pub(super) layout: Layout,
    /// The block of each place that is jumped to.
    pub(super) blocks: Vec<Option<Block>>,
    pub(super) cache: FieldCache,
    pub(super) exits: Exits,
    pub(super) host: Value,
    pub(super) memory: Value,
    /// The operation being written.
    pub(super) place: Place,
}

impl Lowering<'_> {
    pub(super) fn constant(&mut self, value: i64) -> Value {
        self.builder.ins().iconst(I64, value)
    }

    pub(super) fn compare(&mut self, value: Value, test: IntCC, with: i64) -> Value {
        let with = self.constant(with);
        self.builder.ins().icmp(test, value, with)
    }

    pub(super) fn add(&mut self, value: Value, amount: i64) -> Value {
        let amount = self.constant(amount);
        self.builder.ins().iadd(value, amount)
    }

    /// Goes to `taken` if `condition` is not zero, and otherwise on in a new block.
    pub(super) fn branch(&mut self, condition: Value, taken: Block) {
        let next = self.builder.create_block();
        self.builder.ins().brif(condition, taken, &[], next, &[]);
        self.enter(next);
    }

    /// Goes on in a block whose predecessors have all been written.
    pub(super) fn enter(&mut self, block: Block) {
        self.builder.seal_block(block);
        self.builder.switch_to_block(block);
    }
}

/// Where the fields are at the point being written.
#[derive(Clone)]
pub(super) struct FieldCache {
    pub(super) frame: StackSlot,
    pub(super) in_registers: InRegisters,
    pub(super) values: [Option<Value>; Field::COUNT],
}

impl FieldCache {
    pub(super) fn new(builder: &mut FunctionBuilder) -> Self {
        let frame = StackSlotData::new(StackSlotKind::ExplicitSlot, 8 * Field::COUNT as u32, 3);
        Self {
            frame: builder.create_sized_stack_slot(frame),
            in_registers: InRegisters::default(),
            values: [None; Field::COUNT],
        }
    }

    pub(super) fn insert(&mut self, field: Field, value: Value) {
        self.in_registers.all = self.in_registers.all | field;
        self.values[field.index()] = Some(value);
    }
}

/// The ways out of the function, which are written after all else.
pub(super) struct Exits {
    pub(super) serve: SigRef,
    pub(super) host_failed: Block,
    /// A block for each check, with its fault, source line and operand.
    pub(super) faults: Vec<(Block, Fault, usize, Value)>,
}

impl Exits {
    pub(super) fn new(builder: &mut FunctionBuilder) -> Self {
        let mut serve = Signature::new(builder.func.signature.call_conv);
        serve.params = vec![AbiParam::new(I64); 4];
        serve.returns = vec![AbiParam::new(I64)];
        Self {
            serve: builder.import_signature(serve),
            host_failed: cold_block(builder),
            faults: Vec::new(),
        }
    }
}

pub(super) fn cold_block(builder: &mut FunctionBuilder) -> Block {
    let block = builder.create_block();
    builder.set_cold_block(block);
    block
}
