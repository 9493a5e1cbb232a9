//! Writing the Cranelift IR of a folded program, one operation after another.

mod data;
mod fields;
mod host;
mod jumps;
mod state;

use std::mem::offset_of;

use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{AbiParam, Function, InstBuilder, MemFlagsData};
use cranelift_codegen::isa::TargetFrontendConfig;
use cranelift_frontend::{FunctionBuilder, FunctionBuilderContext};

use super::abi::{self, Host, Layout};
use super::liveness::Liveness;
use super::operation::{Graph, Operation};
use super::regalloc::Allocation;
use state::{Exits, FieldCache, Lowering};

pub(super) fn lower(
    graph: &Graph,
    lines: &[usize],
    layout: Layout,
    function: &mut Function,
    target: TargetFrontendConfig,
) {
    function.signature.params.push(AbiParam::new(I64));
    function.signature.returns.push(AbiParam::new(I64));
    let mut context = FunctionBuilderContext::new();
    let mut builder = FunctionBuilder::new(function, &mut context);
    let entry = builder.create_block();
    builder.append_block_params_for_function_params(entry);
    builder.switch_to_block(entry);
    builder.seal_block(entry);

    let liveness = Liveness::of(graph);
    let host = builder.block_params(entry)[0];
    let offset = offset_of!(Host, memory) as i32;
    let mut lowering = Lowering {
        memory: builder
            .ins()
            .load(I64, MemFlagsData::trusted(), host, offset),
        cache: FieldCache::new(&mut builder),
        exits: Exits::new(&mut builder),
        builder,
        graph,
        lines,
        allocation: Allocation::of(graph, &liveness),
        liveness,
        layout,
        blocks: vec![None; graph.operations.len()],
        host,
        place: 0,
    };
    lowering.initialize_fields();

    let mut is_open = true;
    for (place, operation) in graph.operations.iter().enumerate() {
        if graph.is_label[place] {
            if is_open {
                lowering.jump(place);
            }
            lowering.enter_label(place);
        } else if !is_open {
            continue;
        }
        lowering.place = place;
        lowering.operation(operation);
        is_open = operation.falls_through();
    }
    lowering.write_exits();
    lowering.builder.seal_all_blocks();
    lowering.builder.finalize(target);
}

impl Lowering<'_> {
    fn operation(&mut self, operation: &Operation) {
        match *operation {
            Operation::Unreachable | Operation::Nothing => {}
            Operation::Set(to, from) => self.assign(to, |this| this.value(from)),
            Operation::Arithmetic(to, left, operator, right) => {
                self.calculate(to, left, operator, right)
            }
            Operation::Get(to, address) => self.get_word(to, address),
            Operation::Store(address, word) => self.store_word(address, word),
            Operation::Stop => self.end_with(abi::STOPPED),
            Operation::Jump(to) => self.jump(to),
            Operation::Call(to, link, address) => {
                self.assign(link, |this| this.constant(address));
                self.jump(to);
            }
            Operation::Return(dispatch, address) => self.return_through(dispatch, address),
            Operation::Dispatch(ref sites) => self.dispatch(sites.clone()),
            Operation::Branch(to, left, test, right) => self.jump_if(to, left, test, right),
            Operation::GetChar(to) => self.get_char(to),
            Operation::PutChar(flag, code) => self.put_char(flag, code),
            Operation::Io(operation, flag, channel) => self.io(operation, flag, channel),
        }
    }
}
