//! Writing one Cranelift function. Its first argument is the state.

use std::ops::{Deref, DerefMut};

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I8X16, I32, I64};
use cranelift_codegen::ir::{
    AbiParam, Block, Endianness, FuncRef, InstBuilder, InstructionData, JumpTableData,
    MemFlagsData, Opcode, Signature, Value,
};
use cranelift_codegen::isa::CallConv;
use cranelift_frontend::{FunctionBuilder, Variable};
use cranelift_module::{FuncId, Module};
use hashbrown::HashMap;
use target_lexicon::Architecture;

use super::error::compile_error;
use super::state::{Field, Stop, Word};
use crate::source::{Error, Result};

/// How many bytes each round of a copy moves.
pub(crate) const MOVE_BYTES: usize = 32;

/// For text, where the first byte is the lowest of a word.
pub(crate) const UNALIGNED: MemFlagsData = MemFlagsData::new()
    .with_notrap()
    .with_endianness(Endianness::Little);

/// Up to eight bytes, as a load of them gives them.
pub(crate) fn word_of(bytes: &[u8]) -> i64 {
    (bytes.iter().rev()).fold(0, |word, &byte| word << 8 | i64::from(byte))
}

/// A function that takes the state and so many words.
pub(super) fn declare(module: &mut dyn Module, arguments: usize, results: usize) -> Result<FuncId> {
    let signature = signature(CallConv::Tail, arguments, results);
    module
        .declare_anonymous_function(&signature)
        .map_err(compile_error)
}

pub(super) fn signature(convention: CallConv, arguments: usize, results: usize) -> Signature {
    Signature {
        params: vec![AbiParam::new(I64); 1 + arguments],
        returns: vec![AbiParam::new(I64); results],
        call_conv: convention,
    }
}

/// The blocks that set `Field::Stop`, and perhaps a constant `Field::Detail`.
type Stops = Vec<(Stop, Option<i64>, Block)>;

/// The function being written.
pub(crate) struct Emitter<'a> {
    builder: FunctionBuilder<'a>,
    module: &'a mut dyn Module,
    id: FuncId,
    callees: HashMap<FuncId, FuncRef>,
    stops: Stops,
    has_vectors: bool,
    /// While this is not 0, new blocks are cold.
    coldness: u32,
    failure: Option<Error>,
    pub state: Value,
    /// Returns early, once `Field::Stop` says why.
    pub stopped: Block,
}

impl<'a> Deref for Emitter<'a> {
    type Target = FunctionBuilder<'a>;

    fn deref(&self) -> &Self::Target {
        &self.builder
    }
}

impl DerefMut for Emitter<'_> {
    fn deref_mut(&mut self) -> &mut Self::Target {
        &mut self.builder
    }
}

impl<'a> Emitter<'a> {
    /// `body` is given the arguments after the state.
    pub(super) fn write(
        mut builder: FunctionBuilder<'a>,
        module: &'a mut dyn Module,
        id: FuncId,
        may_use_vectors: bool,
        body: impl FnOnce(&mut Emitter, &[Value]),
    ) -> Result<()> {
        let first = builder.create_block();
        builder.append_block_params_for_function_params(first);
        builder.switch_to_block(first);
        builder.seal_block(first);
        let arguments = builder.block_params(first).to_vec();
        let architecture = module.isa().triple().architecture;
        let mut emitter = Self {
            stopped: builder.create_block(),
            builder,
            module,
            id,
            state: arguments[0],
            callees: HashMap::new(),
            stops: Vec::new(),
            has_vectors: may_use_vectors
                && matches!(
                    architecture,
                    Architecture::X86_64 | Architecture::Aarch64(_)
                ),
            coldness: 0,
            failure: None,
        };
        body(&mut emitter, &arguments[1..]);
        if let Some(failure) = emitter.failure {
            return Err(failure);
        }
        emitter.builder.seal_all_blocks();
        emitter.builder.finalize(emitter.module.target_config());
        Ok(())
    }

    /// A function that is to be defined later. If that cannot be, neither can this one.
    pub fn declare(&mut self, arguments: usize, results: usize) -> FuncId {
        declare(self.module, arguments, results).unwrap_or_else(|failure| {
            self.failure = Some(failure);
            self.id
        })
    }

    /// Whether every machine of this kind works on 16 bytes at once.
    pub fn has_vectors(&self) -> bool {
        self.has_vectors
    }

    pub fn word(&mut self, value: i64) -> Value {
        self.ins().iconst(I64, value)
    }

    pub fn variable(&mut self, value: Value) -> Variable {
        let variable = self.declare_var(I64);
        self.def_var(variable, value);
        variable
    }

    /// Cranelift would make an address of both sums, and spend a register on one constant.
    pub fn plus(&mut self, value: Value, amount: i64) -> Value {
        let (base, offset) = self.as_sum(value).unwrap_or((value, 0));
        match offset.wrapping_add(amount) {
            _ if amount == 0 => value,
            0 => base,
            total => self.ins().iadd_imm_s(base, total),
        }
    }

    /// The word and the constant that were added to give `value`.
    fn as_sum(&self, value: Value) -> Option<(Value, i64)> {
        let dfg = &self.func.dfg;
        let maker = |value| Some(dfg.insts[dfg.value_def(value).inst()?]);
        let InstructionData::Binary {
            opcode: Opcode::Iadd,
            args: [base, added],
        } = maker(value)?
        else {
            return None;
        };
        match maker(added)? {
            InstructionData::UnaryImm {
                opcode: Opcode::Iconst,
                imm,
            } if dfg.value_type(value) == I64 => Some((base, imm.bits())),
            _ => None,
        }
    }

    pub fn compare(&mut self, value: Value, condition: IntCC, other: i64) -> Value {
        self.ins().icmp_imm_s(condition, value, other)
    }

    pub fn is(&mut self, value: Value, condition: IntCC, other: Value) -> Value {
        self.ins().icmp(condition, value, other)
    }

    pub fn add(&mut self, a: Value, b: Value) -> Value {
        self.ins().iadd(a, b)
    }

    pub fn sub(&mut self, a: Value, b: Value) -> Value {
        self.ins().isub(a, b)
    }

    pub fn times(&mut self, value: Value, factor: i64) -> Value {
        if factor.count_ones() != 1 {
            return self.ins().imul_imm_s(value, factor);
        }
        let bits = self.word(factor.trailing_zeros().into());
        self.ins().ishl(value, bits)
    }

    pub fn shifted_down(&mut self, value: Value, bits: u32) -> Value {
        let bits = self.word(bits.into());
        self.ins().ushr(value, bits)
    }

    pub fn masked(&mut self, value: Value, mask: i64) -> Value {
        let mask = self.word(mask);
        self.ins().band(value, mask)
    }

    pub fn load_byte(&mut self, address: Value, offset: i32) -> Value {
        self.ins().uload8(I64, UNALIGNED, address, offset)
    }

    /// Four bytes, the lowest first.
    pub fn load_half(&mut self, address: Value, offset: i32) -> Value {
        self.ins().uload32(UNALIGNED, address, offset)
    }

    /// An aligned word, in the machine's own order.
    pub fn load_word(&mut self, address: Value, offset: i32) -> Value {
        self.ins()
            .load(I64, MemFlagsData::trusted(), address, offset)
    }

    pub fn store_word(&mut self, value: Value, address: Value, offset: i32) {
        self.ins()
            .store(MemFlagsData::trusted(), value, address, offset);
    }

    pub fn get(&mut self, field: impl Word) -> Value {
        self.load_word(self.state, field.index() as i32 * 8)
    }

    pub fn set(&mut self, field: impl Word, value: Value) {
        self.store_word(value, self.state, field.index() as i32 * 8);
    }

    /// Copies upwards in rounds of `MOVE_BYTES`, and so reads and writes past both ends.
    /// One round is enough for most, and the others go on in a loop that uses `counter`.
    pub fn move_bytes(&mut self, from: Value, to: Value, length: Value, counter: Variable) {
        let unit = if self.has_vectors { I8X16 } else { I64 };
        let round = |emit: &mut Self, from, to| {
            for offset in (0..MOVE_BYTES as i32).step_by(unit.bytes() as usize) {
                let bytes = emit.ins().load(unit, UNALIGNED, from, offset);
                emit.ins().store(UNALIGNED, bytes, to, offset);
            }
        };
        round(self, from, to);
        let is_long = self.compare(length, IntCC::UnsignedGreaterThan, MOVE_BYTES as i64);
        self.when(is_long, |emit| {
            let first = emit.word(MOVE_BYTES as i64);
            emit.def_var(counter, first);
            let head = emit.open_loop();
            let moved = emit.use_var(counter);
            let (from, to) = (emit.add(from, moved), emit.add(to, moved));
            round(emit, from, to);
            let moved = emit.plus(moved, MOVE_BYTES as i64);
            emit.def_var(counter, moved);
            let is_more = emit.is(moved, IntCC::UnsignedLessThan, length);
            emit.leave(is_more, true, head);
            emit.seal_block(head);
        });
    }

    pub fn create_block(&mut self) -> Block {
        match self.coldness {
            0 => self.builder.create_block(),
            _ => self.cold_block(),
        }
    }

    /// Begins or ends a stretch of code that is rarely run.
    pub fn coldly(&mut self, begins: bool) {
        self.coldness = if begins {
            self.coldness + 1
        } else {
            self.coldness - 1
        };
    }

    /// Goes on in a block to which no later code will jump.
    pub fn settle_in(&mut self, block: Block) {
        self.seal_block(block);
        self.switch_to_block(block);
    }

    pub fn when(&mut self, condition: Value, body: impl FnOnce(&mut Self)) {
        let done = self.create_block();
        self.leave(condition, false, done);
        body(self);
        self.jump(done);
        self.settle_in(done);
    }

    /// As `when`, for a condition that seldom holds.
    pub fn rarely(&mut self, condition: Value, body: impl FnOnce(&mut Self)) {
        let done = self.create_block();
        self.coldly(true);
        self.leave(condition, false, done);
        body(self);
        self.coldly(false);
        self.jump(done);
        self.settle_in(done);
    }

    pub fn return_if(&mut self, condition: Value, results: &[Value]) {
        let done = self.create_block();
        self.leave(condition, false, done);
        self.ins().return_(results);
        self.settle_in(done);
    }

    /// Runs `body` on `start`, and on each `step` after it that is before `end`.
    pub fn for_each(
        &mut self,
        start: Value,
        end: Value,
        step: i64,
        body: impl FnOnce(&mut Self, Value),
    ) {
        let cursor = self.variable(start);
        let (head, done) = (self.open_loop(), self.create_block());
        let at = self.use_var(cursor);
        let is_inside = self.is(at, IntCC::UnsignedLessThan, end);
        self.leave(is_inside, false, done);
        body(self, at);
        let next = self.plus(at, step);
        self.def_var(cursor, next);
        self.jump(head);
        self.seal_block(head);
        self.settle_in(done);
    }

    pub fn jump(&mut self, block: Block) {
        self.ins().jump(block, &[]);
    }

    /// Goes on in `block`.
    pub fn enter(&mut self, block: Block) {
        self.jump(block);
        self.switch_to_block(block);
    }

    /// Goes on in a new block, to which other code may jump back.
    pub fn open_loop(&mut self) -> Block {
        let head = self.create_block();
        self.enter(head);
        head
    }

    /// Jumps to `block` if the condition is `when`, and otherwise goes on.
    pub fn leave(&mut self, condition: Value, when: bool, block: Block) {
        let next = self.create_block();
        let (yes, no) = if when { (block, next) } else { (next, block) };
        self.ins().brif(condition, yes, &[], no, &[]);
        self.seal_block(next);
        self.switch_to_block(next);
    }

    pub fn cold_block(&mut self) -> Block {
        let block = self.builder.create_block();
        self.set_cold_block(block);
        block
    }

    /// Jumps to the block with this index, which must be less than 2³².
    pub fn switch(&mut self, index: Value, blocks: &[Block], otherwise: Block) {
        let mut call = |block| self.func.dfg.block_call(block, &[]);
        let calls: Vec<_> = blocks.iter().map(|&block| call(block)).collect();
        let table = JumpTableData::new(call(otherwise), &calls);
        let table = self.create_jump_table(table);
        let index = self.ins().ireduce(I32, index);
        self.ins().br_table(index, table);
    }

    fn reference(&mut self, callee: FuncId) -> FuncRef {
        let function = &mut *self.builder.func;
        *self.callees.entry(callee).or_insert_with(|| {
            let reference = self.module.declare_func_in_func(callee, function);
            // The JIT may put two functions farther apart than a relative call can reach.
            function.dfg.ext_funcs[reference].colocated =
                callee == self.id || self.module.isa().flags().is_pic();
            reference
        })
    }

    pub fn call(&mut self, callee: FuncId, arguments: &[Value]) -> Vec<Value> {
        let (reference, arguments) = (self.reference(callee), [&[self.state], arguments].concat());
        let call = self.ins().call(reference, &arguments);
        self.inst_results(call).to_vec()
    }

    /// Ends the block, and the function, with a jump to `callee`.
    pub fn tail_call(&mut self, callee: FuncId, arguments: &[Value]) {
        let (reference, arguments) = (self.reference(callee), [&[self.state], arguments].concat());
        self.ins().return_call(reference, &arguments);
    }

    /// A block that ends the run.
    pub fn stop(&mut self, stop: Stop, detail: Option<i64>) -> Block {
        let known = self
            .stops
            .iter()
            .find(|known| (known.0, known.1) == (stop, detail));
        known.map(|known| known.2).unwrap_or_else(|| {
            let block = self.cold_block();
            self.stops.push((stop, detail, block));
            block
        })
    }

    pub fn stop_if(&mut self, condition: Value, stop: Stop) {
        let block = self.stop(stop, None);
        self.leave(condition, true, block);
    }

    /// As `stop_if`, with `detail` for `Field::Detail`.
    pub fn stop_at_if(&mut self, condition: Value, stop: Stop, detail: Value) {
        let (block, rare, next) = (
            self.stop(stop, None),
            self.cold_block(),
            self.create_block(),
        );
        self.ins().brif(condition, rare, &[], next, &[]);
        self.settle_in(rare);
        self.set(Field::Detail, detail);
        self.jump(block);
        self.settle_in(next);
    }

    pub fn check_stack(&mut self) {
        let (top, lowest) = (self.ins().get_stack_pointer(I64), self.get(Field::Stack));
        let is_full = self.ins().icmp(IntCC::UnsignedLessThan, top, lowest);
        self.stop_if(is_full, Stop::StackFull);
    }

    /// From here on, stops lead to a block of their own. Gives what `gather_stops` needs.
    pub fn begin_stops(&mut self) -> (Stops, Block) {
        let inner = self.cold_block();
        (
            std::mem::take(&mut self.stops),
            std::mem::replace(&mut self.stopped, inner),
        )
    }

    /// Writes the blocks that stop, and goes on where they lead. Later stops are the `outer`.
    pub fn gather_stops(&mut self, outer: (Stops, Block)) {
        let stopped = std::mem::replace(&mut self.stopped, outer.1);
        for (stop, detail, block) in std::mem::replace(&mut self.stops, outer.0) {
            self.switch_to_block(block);
            for (field, value) in [(Field::Stop, Some(stop as i64)), (Field::Detail, detail)] {
                if let Some(value) = value.map(|value| self.word(value)) {
                    self.set(field, value);
                }
            }
            self.jump(stopped);
        }
        self.set_cold_block(stopped);
        self.switch_to_block(stopped);
    }

    /// Ends the function with the blocks that stop, which return `results`.
    pub fn finish_stops(&mut self, results: impl FnOnce(&mut Self) -> Vec<Value>) {
        self.gather_stops((Vec::new(), self.stopped));
        let results = results(self);
        self.ins().return_(&results);
    }
}
