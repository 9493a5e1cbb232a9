//! Writing Cranelift functions whose arguments and results are all 64-bit words.

use std::ops::{Deref, DerefMut};

use cranelift_codegen::Context;
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I32, I64};
use cranelift_codegen::ir::{
    AbiParam, Block, Endianness, FuncRef, InstBuilder, JumpTableData, MemFlagsData, Signature,
    Value,
};
use cranelift_codegen::isa::CallConv;
use cranelift_frontend::{FunctionBuilder, FunctionBuilderContext, Variable};
use cranelift_module::{FuncId, Linkage, Module};
use hashbrown::HashMap;
use target_lexicon::Architecture;

use super::error::compile_error;
use super::state::{Field, Stop};
use crate::source::{Error, ErrorKind, Result};

/// For text, where the first byte is the lowest of a word.
pub(crate) const UNALIGNED: MemFlagsData = MemFlagsData::new()
    .with_notrap()
    .with_endianness(Endianness::Little);

/// The functions of one module.
pub(crate) struct Functions<'a> {
    module: &'a mut dyn Module,
    context: Context,
    scratch: FunctionBuilderContext,
    /// If there is a listing, functions go into it, and are not compiled.
    listing: Option<&'a mut String>,
}

impl<'a> Functions<'a> {
    pub fn new(module: &'a mut dyn Module, listing: Option<&'a mut String>) -> Result<Self> {
        if module.isa().pointer_type() != I64 {
            return Err(Error::new(
                ErrorKind::NoNativeCode,
                "machine code needs a 64-bit machine",
            ));
        }
        Ok(Self {
            context: module.make_context(),
            scratch: FunctionBuilderContext::new(),
            module,
            listing,
        })
    }

    /// A function that takes the state and so many words.
    pub fn declare(&mut self, arguments: usize, results: usize) -> Result<FuncId> {
        // This convention returns the most values in registers.
        let signature = signature(CallConv::Tail, arguments, results);
        self.module
            .declare_anonymous_function(&signature)
            .map_err(compile_error)
    }

    /// Defines the function that the host calls. `body` is given the depth that is allowed.
    pub fn entry(&mut self, name: &str, body: impl FnOnce(&mut Emitter, Value)) -> Result<FuncId> {
        let signature = signature(self.module.isa().default_call_conv(), 0, 1);
        let id = self
            .module
            .declare_function(name, Linkage::Export, &signature);
        let id = id.map_err(compile_error)?;
        self.define(id, name, |emit, _| {
            let (top, bytes) = (emit.ins().get_stack_pointer(I64), emit.get(Field::Stack));
            let lowest = emit.ins().isub(top, bytes);
            emit.set(Field::Stack, lowest);
            let depth = emit.get(Field::Depth);
            body(emit, depth);
            emit.finish_stops(|emit| vec![emit.get(Field::Stop)]);
        })?;
        Ok(id)
    }

    /// `body` is given the arguments after the state.
    pub fn define(
        &mut self,
        id: FuncId,
        title: &str,
        body: impl FnOnce(&mut Emitter, &[Value]),
    ) -> Result<()> {
        self.module.clear_context(&mut self.context);
        self.context.func.signature = self
            .module
            .declarations()
            .get_function_decl(id)
            .signature
            .clone();
        let mut builder = FunctionBuilder::new(&mut self.context.func, &mut self.scratch);
        let first = builder.create_block();
        builder.append_block_params_for_function_params(first);
        builder.switch_to_block(first);
        builder.seal_block(first);
        let arguments = builder.block_params(first).to_vec();
        let mut emitter = Emitter {
            stopped: builder.create_block(),
            builder,
            module: self.module,
            id,
            state: arguments[0],
            callees: HashMap::new(),
            stops: Vec::new(),
        };
        body(&mut emitter, &arguments[1..]);
        emitter.builder.seal_all_blocks();
        emitter.builder.finalize(emitter.module.target_config());
        match &mut self.listing {
            Some(listing) => **listing += &format!("; {title}\n{}\n", self.context.func.display()),
            None => self
                .module
                .define_function(id, &mut self.context)
                .map_err(compile_error)?,
        }
        Ok(())
    }
}

fn signature(convention: CallConv, arguments: usize, results: usize) -> Signature {
    Signature {
        params: vec![AbiParam::new(I64); 1 + arguments],
        returns: vec![AbiParam::new(I64); results],
        call_conv: convention,
    }
}

/// The function being written.
pub(crate) struct Emitter<'a> {
    builder: FunctionBuilder<'a>,
    module: &'a mut dyn Module,
    id: FuncId,
    callees: HashMap<FuncId, FuncRef>,
    /// The blocks that set `Field::Stop`, and perhaps a constant `Field::Detail`.
    stops: Vec<(Stop, Option<i64>, Block)>,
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

impl Emitter<'_> {
    /// Whether every machine of this kind works on 16 bytes at once.
    pub fn has_vectors(&self) -> bool {
        let architecture = self.module.isa().triple().architecture;
        matches!(
            architecture,
            Architecture::X86_64 | Architecture::Aarch64(_)
        )
    }

    pub fn word(&mut self, value: i64) -> Value {
        self.ins().iconst(I64, value)
    }

    pub fn variable(&mut self, value: Value) -> Variable {
        let variable = self.declare_var(I64);
        self.def_var(variable, value);
        variable
    }

    pub fn plus(&mut self, value: Value, amount: i64) -> Value {
        match amount {
            0 => value,
            _ => self.ins().iadd_imm_s(value, amount),
        }
    }

    pub fn compare(&mut self, value: Value, condition: IntCC, other: i64) -> Value {
        self.ins().icmp_imm_s(condition, value, other)
    }

    pub fn get(&mut self, field: Field) -> Value {
        let state = self.state;
        self.ins()
            .load(I64, MemFlagsData::trusted(), state, field as i32 * 8)
    }

    pub fn set(&mut self, field: Field, value: Value) {
        let state = self.state;
        self.ins()
            .store(MemFlagsData::trusted(), value, state, field as i32 * 8);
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
        let block = self.create_block();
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

    pub fn call(&mut self, callee: FuncId, arguments: &[Value]) -> Vec<Value> {
        let function = &mut *self.builder.func;
        let reference = *self.callees.entry(callee).or_insert_with(|| {
            let reference = self.module.declare_func_in_func(callee, function);
            // The JIT may put two functions farther apart than a relative call can reach.
            function.dfg.ext_funcs[reference].colocated =
                callee == self.id || self.module.isa().flags().is_pic();
            reference
        });
        let arguments = [&[self.state], arguments].concat();
        let call = self.ins().call(reference, &arguments);
        self.inst_results(call).to_vec()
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

    pub fn check_stack(&mut self) {
        let (top, lowest) = (self.ins().get_stack_pointer(I64), self.get(Field::Stack));
        let is_full = self.ins().icmp(IntCC::UnsignedLessThan, top, lowest);
        self.stop_if(is_full, Stop::StackFull);
    }

    /// Ends the function with the blocks that stop, which return `results`.
    pub fn finish_stops(&mut self, results: impl FnOnce(&mut Self) -> Vec<Value>) {
        let stopped = self.stopped;
        for (stop, detail, block) in std::mem::take(&mut self.stops) {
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
        let results = results(self);
        self.ins().return_(&results);
    }
}
