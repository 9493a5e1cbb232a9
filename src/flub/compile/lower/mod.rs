//! Writing the Cranelift IR of a folded program: control flow, arithmetic and memory.

mod fields;
mod host;

use std::mem::offset_of;
use std::ops::Range;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I32, I64};
use cranelift_codegen::ir::{
    AbiParam, Block, Function, InstBuilder, JumpTableData, MemFlagsData, Value,
};
use cranelift_codegen::isa::TargetFrontendConfig;
use cranelift_frontend::{FunctionBuilder, FunctionBuilderContext};

use super::abi::{self, Host, Layout};
use super::liveness::{Fields, Liveness};
use super::operation::{Address, Operand, Operation};
use crate::flub::Program;
use crate::flub::fault::Fault;
use crate::flub::statement::{FIRST_RETURN_ADDRESS, Operator, Place, Site, Test};
use fields::Homes;
use host::Exits;

/// A return to one of so few sites is cheaper as comparisons than as a table.
const MOST_COMPARED_SITES: usize = 4;

pub(super) fn lower(
    program: &Program,
    operations: &[Operation],
    liveness: &Liveness,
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

    let mut blocks = vec![None; operations.len()];
    for operation in operations {
        for &target in operation.targets(&program.returns) {
            blocks[target].get_or_insert_with(|| builder.create_block());
        }
    }
    let host = builder.block_params(entry)[0];
    let offset = offset_of!(Host, memory) as i32;
    let mut lowering = Lowering {
        memory: builder
            .ins()
            .load(I64, MemFlagsData::trusted(), host, offset),
        homes: Homes::new(&mut builder, liveness.in_registers),
        exits: Exits::new(&mut builder),
        builder,
        program,
        layout,
        blocks,
        host,
        in_memory: liveness.in_memory,
        live: liveness.at_start,
        line: 0,
    };
    lowering.initialize_fields();

    let mut is_open = true;
    for (place, operation) in operations.iter().enumerate() {
        if let Some(block) = lowering.blocks[place] {
            if is_open {
                lowering.builder.ins().jump(block, &[]);
            }
            lowering.builder.switch_to_block(block);
            lowering.homes.forget();
        } else if !is_open {
            continue;
        }
        lowering.live = liveness.after[place];
        lowering.line = program.lines.get(place).copied().unwrap_or(0);
        lowering.operation(operation);
        is_open = operation.falls_through();
    }
    lowering.write_exits();
    lowering.builder.seal_all_blocks();
    lowering.builder.finalize(target);
}

struct Lowering<'a> {
    builder: FunctionBuilder<'a>,
    program: &'a Program,
    layout: Layout,
    /// The block of each place that is jumped to.
    blocks: Vec<Option<Block>>,
    homes: Homes,
    exits: Exits,
    host: Value,
    memory: Value,
    in_memory: [bool; 3],
    /// The fields live after the current operation, and its source line.
    live: Fields,
    line: usize,
}

impl Lowering<'_> {
    fn operation(&mut self, operation: &Operation) {
        match *operation {
            Operation::Unreachable | Operation::Nothing => {}
            Operation::Set(to, from) => self.assign(to, |this| this.value(from)),
            Operation::Arithmetic(to, left, operator, right) => {
                if operator == Operator::Divide && !matches!(right, Operand::Constant(1..)) {
                    let divisor = self.value(right);
                    self.check(divisor, Fault::Division, divisor);
                }
                self.assign(to, |this| this.arithmetic(left, operator, right));
            }
            Operation::Get(to, address) => {
                let address = self.address(address);
                for (field, array) in to.fields().into_iter().zip(self.layout.arrays()) {
                    self.assign(field, |this| this.load(array, address));
                }
            }
            Operation::Store(address, word) => {
                let address = self.address(address);
                for ((operand, array), wanted) in word
                    .into_iter()
                    .zip(self.layout.arrays())
                    .zip(self.in_memory)
                {
                    if wanted {
                        self.store(array, address, operand);
                    }
                }
            }
            Operation::Stop => self.end_with(abi::STOPPED),
            Operation::Jump(to) => self.jump(to),
            Operation::Call(to, link, address) => {
                self.assign(link, |this| this.constant(address));
                self.jump(to);
            }
            Operation::Return(dispatch, address) => self.return_through(dispatch, address),
            Operation::Dispatch(ref sites) => self.dispatch(sites.clone()),
            Operation::Branch(to, left, test, right) => {
                let (left, right) = (self.value(left), self.value(right));
                let holds = self.builder.ins().icmp(condition(test), left, right);
                self.branch(holds, self.block(to));
            }
            Operation::GetChar(to) => self.get_char(to),
            Operation::PutChar(flag, code) => self.put_char(flag, code),
            Operation::Io(operation, flag, channel) => self.io(operation, flag, channel),
        }
    }

    fn constant(&mut self, value: i64) -> Value {
        self.builder.ins().iconst(I64, value)
    }

    fn compare(&mut self, value: Value, test: IntCC, with: i64) -> Value {
        let with = self.constant(with);
        self.builder.ins().icmp(test, value, with)
    }

    fn add(&mut self, value: Value, amount: i64) -> Value {
        let amount = self.constant(amount);
        self.builder.ins().iadd(value, amount)
    }

    fn block(&self, place: Place) -> Block {
        self.blocks[place].expect("every target has a block")
    }

    fn jump(&mut self, to: Place) {
        let block = self.block(to);
        self.builder.ins().jump(block, &[]);
    }

    /// Goes to `taken` if `condition` is not zero, and otherwise on in a new block.
    fn branch(&mut self, condition: Value, taken: Block) {
        let next = self.builder.create_block();
        self.builder.ins().brif(condition, taken, &[], next, &[]);
        self.enter(next);
    }

    /// Goes on in a block whose predecessors have all been written.
    fn enter(&mut self, block: Block) {
        self.builder.seal_block(block);
        self.builder.switch_to_block(block);
    }

    fn arithmetic(&mut self, left: Operand, operator: Operator, right: Operand) -> Value {
        let (a, b) = (self.value(left), self.value(right));
        match operator {
            Operator::Add => self.builder.ins().iadd(a, b),
            Operator::Subtract => self.builder.ins().isub(a, b),
            Operator::Multiply => self.builder.ins().imul(a, b),
            Operator::Divide => self.divide(a, b, right),
        }
    }

    fn divide(&mut self, dividend: Value, divisor: Value, operand: Operand) -> Value {
        if matches!(operand, Operand::Constant(1..)) {
            return self.builder.ins().sdiv(dividend, divisor);
        }
        // The machine traps on the most negative number over -1, so -1 negates instead.
        let negates = self.compare(divisor, IntCC::Equal, -1);
        let one = self.constant(1);
        let divisor = self.builder.ins().select(negates, one, divisor);
        let quotient = self.builder.ins().sdiv(dividend, divisor);
        let negated = self.builder.ins().ineg(quotient);
        self.builder.ins().select(negates, negated, quotient)
    }

    fn address(&mut self, address: Address) -> Value {
        let value = self.value(address.operand);
        if address.needs_check {
            let is_word = self.compare(value, IntCC::UnsignedLessThan, self.layout.words as i64);
            self.check(is_word, Fault::Address, value);
        }
        value
    }

    /// The machine address of an element, as a value and a displacement.
    fn element(&mut self, (start, size): (usize, usize), address: Value) -> (Value, i32) {
        let mut index = address;
        if size > 1 {
            let shift = self.constant(size.ilog2().into());
            index = self.builder.ins().ishl(address, shift);
        }
        let sum = self.builder.ins().iadd(self.memory, index);
        match i32::try_from(start) {
            Ok(displacement) => (sum, displacement),
            Err(_) => (self.add(sum, start as i64), 0),
        }
    }

    fn load(&mut self, array: (usize, usize), address: Value) -> Value {
        let (base, offset) = self.element(array, address);
        match array.1 {
            1 => self
                .builder
                .ins()
                .uload8(I64, MemFlagsData::trusted(), base, offset),
            _ => self
                .builder
                .ins()
                .load(I64, MemFlagsData::trusted(), base, offset),
        }
    }

    fn store(&mut self, array: (usize, usize), address: Value, operand: Operand) {
        let value = self.value(operand);
        let (base, offset) = self.element(array, address);
        match array.1 {
            1 => self
                .builder
                .ins()
                .istore8(MemFlagsData::trusted(), value, base, offset),
            _ => self
                .builder
                .ins()
                .store(MemFlagsData::trusted(), value, base, offset),
        };
    }

    fn return_through(&mut self, dispatch: Place, address: Address) {
        let value = self.value(address.operand);
        if address.needs_check {
            let site = self.add(value, -FIRST_RETURN_ADDRESS);
            let count = self.program.returns.len() as i64;
            let is_site = self.compare(site, IntCC::UnsignedLessThan, count);
            self.check(is_site, Fault::Return, value);
        }
        let block = self.block(dispatch);
        if self.builder.block_params(block).is_empty() {
            self.builder.append_block_param(block, I64);
        }
        self.builder.ins().jump(block, &[value.into()]);
    }

    fn dispatch(&mut self, sites: Range<Site>) {
        let current = self
            .builder
            .current_block()
            .expect("a dispatch starts a block");
        let address = self.builder.block_params(current)[0];
        let first = FIRST_RETURN_ADDRESS + i64::from(sites.start);
        let places = &self.program.returns[sites.start as usize..sites.end as usize];
        let Some((&last, others)) = places.split_last() else {
            // With no calls in the program, no return has passed its check.
            return self.end_with(abi::STOPPED);
        };
        if places.len() <= MOST_COMPARED_SITES {
            for (candidate, &place) in (first..).zip(others) {
                let is_this = self.compare(address, IntCC::Equal, candidate);
                self.branch(is_this, self.block(place));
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
