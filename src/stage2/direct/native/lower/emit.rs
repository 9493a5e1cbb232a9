//! The function being written, and the small steps that all of its code is made of.

use std::mem::offset_of;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I8X16, I64};
use cranelift_codegen::ir::{
    AbiParam, Block, InstBuilder, InstructionData, Opcode, SigRef, Signature, Value,
};
use cranelift_codegen::isa::CallConv;

use crate::native::{Emitter, UNALIGNED};
use crate::stage2::direct::code::Program;
use crate::stage2::direct::native::machine::Machine;
use crate::stage2::scan::BLOCK;

/// The place of a field in the machine.
macro_rules! field {
    ($($name:ident).+) => {
        std::mem::offset_of!($crate::stage2::direct::native::machine::Machine, $($name).+)
    };
}
pub(super) use field;

/// The address of a helper.
macro_rules! helper {
    ($name:ident) => {
        $crate::stage2::direct::native::helpers::$name as *const ()
    };
}
pub(super) use helper;

/// An address, with the part that is known kept apart so that instructions can take it.
#[derive(Clone, Copy)]
pub(super) struct Place {
    pub base: Value,
    pub offset: usize,
}

impl Place {
    pub fn at(base: Value) -> Self {
        Self { base, offset: 0 }
    }

    pub fn plus(self, bytes: usize) -> Self {
        Self {
            offset: self.offset + bytes,
            ..self
        }
    }
}

/// What the host's processor and calling convention offer.
#[derive(Clone, Copy)]
pub(super) struct Host {
    pub convention: CallConv,
    /// Whether one instruction looks 16 bytes up in a table.
    pub has_shuffle: bool,
}

pub(super) struct Builder<'a, 'e> {
    pub emit: &'a mut Emitter<'e>,
    pub program: &'a Program,
    pub host: Host,
    /// The address of the text.
    pub text: Value,
    /// Where the statement being written goes when a guard fails, once it has had one.
    pub failure: Option<Block>,
    /// For helpers, by the number of their arguments.
    signatures: [Option<SigRef>; 6],
}

impl<'a, 'e> Builder<'a, 'e> {
    pub fn new(emit: &'a mut Emitter<'e>, program: &'a Program, host: Host) -> Self {
        let (state, offset) = (emit.state, offset_of!(Machine, shared.text) as i32);
        let text = emit.ins().load(I64, UNALIGNED, state, offset);
        Self {
            emit,
            program,
            host,
            text,
            failure: None,
            signatures: [None; 6],
        }
    }

    pub fn word(&mut self, value: usize) -> Value {
        self.emit.word(value as i64)
    }

    /// The number that a value always is, if it is written as one.
    pub fn constant(&self, value: Value) -> Option<i64> {
        let graph = &self.emit.func.dfg;
        match graph.insts[graph.value_def(value).inst()?] {
            InstructionData::UnaryImm {
                opcode: Opcode::Iconst,
                imm,
            } => Some(imm.bits()),
            _ => None,
        }
    }

    pub fn plus(&mut self, value: Value, amount: usize) -> Value {
        self.emit.plus(value, amount as i64)
    }

    pub fn field(&self, offset: usize) -> Place {
        Place::at(self.emit.state).plus(offset)
    }

    pub fn address(&mut self, place: Place) -> Value {
        self.plus(place.base, place.offset)
    }

    /// The place of a position in the text.
    pub fn in_text(&mut self, position: Value) -> Place {
        match self.constant(position) {
            Some(known) => Place::at(self.text).plus(known as usize),
            None => Place::at(self.emit.add(self.text, position)),
        }
    }

    /// Loads 1, 2, 4 or 8 bytes as a word.
    pub fn load(&mut self, bytes: usize, place: Place) -> Value {
        let (ins, base, offset) = (self.emit.ins(), place.base, place.offset as i32);
        match bytes {
            1 => ins.uload8(I64, UNALIGNED, base, offset),
            2 => ins.uload16(I64, UNALIGNED, base, offset),
            4 => ins.uload32(UNALIGNED, base, offset),
            _ => ins.load(I64, UNALIGNED, base, offset),
        }
    }

    /// Stores the low 1, 2 or 4 bytes of a word, or else the whole of any value.
    pub fn store(&mut self, bytes: usize, place: Place, value: Value) {
        let (ins, base, offset) = (self.emit.ins(), place.base, place.offset as i32);
        match bytes {
            1 => ins.istore8(UNALIGNED, value, base, offset),
            2 => ins.istore16(UNALIGNED, value, base, offset),
            4 => ins.istore32(UNALIGNED, value, base, offset),
            _ => ins.store(UNALIGNED, value, base, offset),
        };
    }

    pub fn store_constant(&mut self, bytes: usize, place: Place, value: usize) {
        let value = self.word(value);
        self.store(bytes, place, value);
    }

    pub fn get(&mut self, offset: usize) -> Value {
        self.load(8, self.field(offset))
    }

    pub fn set(&mut self, offset: usize, value: Value) {
        self.store(8, self.field(offset), value);
    }

    pub fn load_block(&mut self, place: Place) -> Value {
        self.emit
            .ins()
            .load(I8X16, UNALIGNED, place.base, place.offset as i32)
    }

    pub fn copy_block(&mut self, to: Place, from: Place) {
        let block = self.load_block(from);
        self.store(BLOCK, to, block);
    }

    /// At most a block of bytes, with zeros after them.
    pub fn block_of(&mut self, bytes: &[u8]) -> Value {
        let mut block = [0; BLOCK];
        block[..bytes.len()].copy_from_slice(bytes);
        let constant = self.emit.func.dfg.constants.insert(block[..].into());
        self.emit.ins().vconst(I8X16, constant)
    }

    /// Jumps to `block` if the comparison holds, and otherwise goes on.
    pub fn leave_if(&mut self, one: Value, condition: IntCC, other: Value, block: Block) {
        let holds = self.emit.is(one, condition, other);
        self.emit.leave(holds, true, block);
    }

    pub fn leave_if_constant(&mut self, one: Value, condition: IntCC, other: i64, block: Block) {
        let holds = self.emit.compare(one, condition, other);
        self.emit.leave(holds, true, block);
    }

    pub fn failure(&mut self) -> Block {
        *self.failure.get_or_insert_with(|| self.emit.cold_block())
    }

    pub fn fail_if(&mut self, one: Value, condition: IntCC, other: Value) {
        let failure = self.failure();
        self.leave_if(one, condition, other, failure);
    }

    pub fn fail_if_constant(&mut self, one: Value, condition: IntCC, other: i64) {
        let failure = self.failure();
        self.leave_if_constant(one, condition, other, failure);
    }

    /// A block with so many words as its parameters.
    pub fn block_with(&mut self, parameters: usize) -> Block {
        let block = self.emit.create_block();
        for _ in 0..parameters {
            self.emit.append_block_param(block, I64);
        }
        block
    }

    pub fn jump_with<const N: usize>(&mut self, block: Block, arguments: [Value; N]) {
        self.emit.ins().jump(block, &arguments.map(Into::into));
    }

    /// Jumps to `block` with arguments if `condition` is not zero, and otherwise goes on.
    pub fn leave_with<const N: usize>(
        &mut self,
        condition: Value,
        block: Block,
        arguments: [Value; N],
    ) {
        let next = self.emit.create_block();
        self.emit
            .ins()
            .brif(condition, block, &arguments.map(Into::into), next, &[]);
        self.emit.seal_block(next);
        self.emit.switch_to_block(next);
    }

    /// Goes on writing in `block`, and gives its parameters.
    pub fn resume<const N: usize>(&mut self, block: Block) -> [Value; N] {
        self.emit.switch_to_block(block);
        std::array::from_fn(|index| self.emit.block_params(block)[index])
    }

    /// Writes the code that `rare` gives out of line. It runs if `condition` is not zero.
    pub fn seldom(&mut self, condition: Value, rare: impl FnOnce(&mut Self)) {
        self.seldom_instead(condition, [], |this| {
            rare(this);
            []
        });
    }

    /// The same, where that code gives other values in place of the `usual` ones.
    pub fn seldom_instead<const N: usize>(
        &mut self,
        condition: Value,
        usual: [Value; N],
        rare: impl FnOnce(&mut Self) -> [Value; N],
    ) -> [Value; N] {
        let (cold, done) = (self.emit.cold_block(), self.block_with(N));
        self.emit
            .ins()
            .brif(condition, cold, &[], done, &usual.map(Into::into));
        self.emit.switch_to_block(cold);
        self.emit.coldly(true);
        let others = rare(self);
        self.emit.coldly(false);
        self.jump_with(done, others);
        self.resume(done)
    }

    pub fn call(&mut self, helper: *const (), arguments: &[Value]) -> Value {
        let signature = *self.signatures[arguments.len()].get_or_insert_with(|| {
            self.emit
                .import_signature(signature(self.host.convention, arguments.len()))
        });
        let address = self.word(helper.expose_provenance());
        let arguments = [&[self.emit.state], arguments].concat();
        let call = self
            .emit
            .ins()
            .call_indirect(signature, address, &arguments);
        self.emit.inst_results(call)[0]
    }

    /// Calls a helper that may fail, which fails the statement.
    pub fn attempt(&mut self, helper: *const (), arguments: &[Value]) -> Value {
        let result = self.call(helper, arguments);
        self.fail_if_constant(result, IntCC::SignedLessThan, 0);
        result
    }
}

/// That of a function which takes the machine and so many words, and gives one.
pub(super) fn signature(convention: CallConv, arguments: usize) -> Signature {
    Signature {
        params: vec![AbiParam::new(I64); 1 + arguments],
        returns: vec![AbiParam::new(I64)],
        call_conv: convention,
    }
}
