//! One copy of a body in a function: its labels, its calls, and its ways out.

use std::mem::offset_of;

use cranelift_codegen::ir::{Block, InstBuilder, Value};
use cranelift_frontend::Variable;
use foldhash::HashMap;
use la_arena::Idx;

use super::emit::{Builder, Place, helper};
use super::module::{Function, Module};
use super::registers::Registers;
use super::statement::Statement;
use super::strings::{Cursor, Slice};
use crate::stage2::direct::code::{Address, Entry, Op, Position, Site};
use crate::stage2::direct::run::Frame;
use crate::stage2::direct::window::Register;

/// How many operations of other bodies may be inlined in one function.
pub(super) const INLINE_BUDGET: usize = 150;

/// A call that is about to run its body.
#[derive(Clone, Copy)]
pub(super) struct Call {
    pub window: Place,
    pub frame: Place,
    /// The end of the text.
    pub top: Value,
}

/// Where an inlined body goes when it is over.
#[derive(Clone, Copy)]
pub(super) struct Continuation {
    pub returned: Block,
    /// Takes any status.
    pub finished: Block,
}

/// One copy of a body in the function being written.
pub(super) struct Body<'a, 'm, 'p> {
    pub module: &'m mut Module<'p>,
    pub budget: &'m mut usize,
    pub entry: &'a Entry,
    pub is_hot: bool,
    pub statement: Statement<'a>,
    /// The end of the text, between statements.
    pub top: Variable,
    pub continuation: Option<Continuation>,
    /// How many calls have been inlined on the way here.
    pub depth: usize,
    /// The addresses that code may jump to, with the block of each that it does.
    pub labels: HashMap<Address, Option<Block>>,
    pub unwritten: Vec<Address>,
    /// For each statement that can fail: the block, its first address and the text's end there.
    pub failures: Vec<(Block, Address, Value)>,
    /// These blocks are shared by the whole body. The first takes the status of a call that did
    /// not simply return. The next two take an address and the end of the text.
    pub after_call: Option<Block>,
    pub skip: Option<Block>,
    pub deoptimize: Option<Block>,
}

impl<'p: 'a, 'a, 'm> Body<'a, 'm, 'p> {
    pub fn new(
        b: &mut Builder,
        module: &'m mut Module<'p>,
        budget: &'m mut usize,
        entry: Idx<Entry>,
        call: Call,
    ) -> Self {
        let program = module.program;
        let is_hot = module.is_hot(entry);
        let entry = &program.entries[entry];
        let mut labels = HashMap::default();
        for address in entry.code() {
            let (mut op, origin) = (program.code[address], &program.origins[address]);
            let is_reached = |address: Address| module.plan.reached[address.index()];
            let target = match op {
                _ if origin.is_fallback && !is_reached(origin.statement) => None,
                Op::Print(..) => None,
                _ if op.opens_loop() || matches!(op, Op::Next(_)) => Some(Address::at(address + 1)),
                _ => op.target_mut().copied(),
            };
            let here =
                Some(Address::at(address)).filter(|&at| at == origin.statement && is_reached(at));
            labels.extend(target.into_iter().chain(here).map(|label| (label, None)));
        }
        Self {
            module,
            budget,
            entry,
            is_hot,
            statement: Statement {
                registers: Registers::new(call.window, entry),
                frame: call.frame,
                start: call.top,
                cursor: Cursor {
                    top: call.top,
                    is_output: false,
                },
                numbers: [None; 2],
            },
            top: b.emit.variable(call.top),
            continuation: None,
            depth: 0,
            labels,
            unwritten: Vec::new(),
            failures: Vec::new(),
            after_call: None,
            skip: None,
            deoptimize: None,
        }
    }

    /// The block of the statement at `address`. The text's end is to be set before a jump to it.
    pub fn label(&mut self, b: &mut Builder, address: Address) -> Block {
        *self
            .labels
            .entry(address)
            .or_default()
            .get_or_insert_with(|| {
                self.unwritten.push(address);
                b.emit.create_block()
            })
    }

    /// The same, with the text's end set as this statement leaves it.
    pub fn target(&mut self, b: &mut Builder, address: Address) -> Block {
        b.emit.def_var(self.top, self.statement.start);
        self.label(b, address)
    }

    pub fn own_call(&mut self, b: &mut Builder) -> [Value; 2] {
        [self.statement.registers.window, self.statement.frame].map(|place| b.address(place))
    }

    pub fn finish(&mut self, b: &mut Builder, status: Value) {
        match self.continuation {
            Some(continuation) => b.jump_with(continuation.finished, [status]),
            None => drop(b.emit.ins().return_(&[status])),
        }
    }

    pub fn release(&mut self, b: &mut Builder, loops: bool, symbols: bool) {
        if loops {
            b.drop_loops(self.statement.frame);
        }
        if symbols {
            let frame = b.address(self.statement.frame);
            b.call(helper!(release_created), &[frame]);
        }
    }

    /// Pushes the frame of a call, whose text ends at `top`.
    pub fn push_frame(
        &mut self,
        b: &mut Builder,
        here: Address,
        callee: Register,
        flags: [bool; 2],
        top: Value,
    ) -> Call {
        const _: () = assert!(offset_of!(Frame, is_partial) == offset_of!(Frame, shift) + 2);
        const _: () = assert!(offset_of!(Frame, is_balanced) == offset_of!(Frame, shift) + 3);
        let frame = self.statement.frame.plus(size_of::<Frame>());
        let packed = u32::from_le_bytes([callee.0, 0, flags[0].into(), flags[1].into()]);
        b.store_constant(4, frame.plus(offset_of!(Frame, site)), here.index());
        b.store_constant(4, frame.plus(offset_of!(Frame, shift)), packed as usize);
        b.store(4, frame.plus(offset_of!(Frame, mark)), self.statement.start);
        Call {
            window: self.statement.registers.place(callee),
            frame,
            top,
        }
    }

    pub fn submit(
        &mut self,
        b: &mut Builder,
        here: Address,
        site: Site,
        (line, is_partial): (Slice, bool),
    ) {
        let top = self.statement.cursor.top;
        let call = self.push_frame(b, here, site.callee, [is_partial, site.is_balanced], top);
        b.store_span(
            call.frame.plus(offset_of!(Frame, line)),
            line.start,
            line.length,
        );
        let (at, end) = match is_partial {
            true => (line.start, b.emit.add(line.start, line.length)),
            false => (b.plus(line.start, site.known as usize), top),
        };
        let arguments = [b.address(call.window), b.address(call.frame), top, at, end];
        let matcher = self.module.id(b, Function::Node(site.from));
        let status = b.emit.call(matcher, &arguments)[0];
        self.check_status(b, status);
    }

    pub fn after_call_block(&mut self, b: &mut Builder) -> Block {
        *self.after_call.get_or_insert_with(|| cold_block_with(b, 1))
    }

    pub fn skip_block(&mut self, b: &mut Builder) -> Block {
        *self.skip.get_or_insert_with(|| cold_block_with(b, 2))
    }

    pub fn deoptimize(&mut self, b: &mut Builder, address: Value, top: Value) {
        let block = *self.deoptimize.get_or_insert_with(|| cold_block_with(b, 2));
        b.jump_with(block, [address, top]);
    }

    pub fn check_status(&mut self, b: &mut Builder, status: Value) {
        let after_call = self.after_call_block(b);
        b.leave_with(status, after_call, [status]);
        self.statement.clear_line();
    }
}

fn cold_block_with(b: &mut Builder, parameters: usize) -> Block {
    let block = b.block_with(parameters);
    b.emit.set_cold_block(block);
    block
}

/// Runs a body that has no machine code, and gives its status.
pub(super) fn call_interpreted(b: &mut Builder, entry: Idx<Entry>, call: Call) -> Value {
    let arguments = [
        b.address(call.window),
        b.address(call.frame),
        call.top,
        b.word(entry.index()),
    ];
    b.call(helper!(call), &arguments)
}
