//! Procedures to Cranelift IR: `results = procedure(state, depth, parameters)`.
//!
//! Every skip is forward, so one pass in order meets each place after all the ways into it.
//! The first way in fixes the depth there. `data` lowers the instructions that only compute.

mod data;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{Block, InstBuilder, InstructionData, Value};
use cranelift_frontend::Variable;
use cranelift_module::FuncId;
use hashbrown::HashMap;

use super::shape::{MOST_ITEMS, Shape, operands};
use super::stack::{Stack, Storage};
use crate::native::{Emitter, Field, Functions, Stop};
use crate::seed::machine::code::{Code, Fault, LOCALS, Op};
use crate::seed::machine::item::{Item, Strings};
use crate::seed::machine::jit::slot::Slot;
use crate::source::Result;

/// What the functions of one program share.
struct Plan<'a> {
    code: &'a Code,
    shape: Shape,
    storage: Storage,
    /// For each procedure. In place of the main program, which cannot be called, is the
    /// dispatcher: it calls the procedure whose index is its last argument.
    functions: Vec<FuncId>,
}

impl Plan<'_> {
    /// The words that a function returns: its items, or the bytes of items in memory.
    /// The first is `Item::NONE` if the run is stopping, so there is always one.
    fn words_returned(&self, procedure: usize) -> usize {
        match self.storage {
            Storage::Registers => self.shape.results[procedure].max(1),
            Storage::Memory => 1,
        }
    }
}

/// `Field::Detail` for a fault.
fn fault_detail(fault: Fault, procedure: usize) -> i64 {
    (procedure * Fault::ALL.len() + fault as usize) as i64
}

pub(super) fn lower(code: &Code, storage: Storage, functions: &mut Functions) -> Result<FuncId> {
    let arguments = 1 + code.machine.parameters() + usize::from(storage == Storage::Memory);
    let mut plan = Plan {
        code,
        shape: Shape::of(code, functions.most_results()),
        storage,
        functions: vec![functions.declare(arguments + 1, 1)?],
    };
    for procedure in 1..code.procedures.len() {
        plan.functions
            .push(functions.declare(arguments, plan.words_returned(procedure))?);
    }
    for (procedure, &id) in plan.functions.iter().enumerate().skip(1) {
        functions.define(id, &code.title(procedure), |emit, arguments| {
            Lowering::new(emit, &plan, procedure, arguments).procedure();
        })?;
    }
    if storage == Storage::Memory {
        functions.define(plan.functions[0], "the dispatcher", |emit, all| {
            dispatch(emit, &plan.functions, all[arguments], &all[..arguments]);
        })?;
    }
    functions.entry("main_program", |emit, depth| {
        let mut arguments = vec![depth, emit.word(Strings::GRAMMAR.0), emit.get(Field::Input)];
        arguments.extend((!code.machine.appends()).then(|| emit.word(Item::output(0).0)));
        arguments.push(emit.word(0));
        Lowering::new(emit, &plan, 0, &arguments).body();
    })
}

fn dispatch(emit: &mut Emitter, functions: &[FuncId], index: Value, arguments: &[Value]) {
    let blocks: Vec<_> = functions.iter().map(|_| emit.create_block()).collect();
    emit.switch(index, &blocks, blocks[0]);
    for (procedure, (&block, &function)) in blocks.iter().zip(functions).enumerate() {
        emit.switch_to_block(block);
        let results = match procedure {
            0 => vec![emit.word(Item::NONE.0)],
            _ => emit.call(function, arguments),
        };
        emit.ins().return_(&results);
    }
}

/// A place that is skipped to.
struct Join {
    block: Block,
    depth: usize,
}

struct Lowering<'a, 'f> {
    emit: &'a mut Emitter<'f>,
    plan: &'a Plan<'a>,
    procedure: usize,
    /// How many more calls may nest.
    depth: Variable,
    locals: Vec<Variable>,
    stack: Stack,
    /// The variables that carry the stack's items to a join, from the bottom.
    slots: Vec<Variable>,
    joins: HashMap<usize, Join>,
    /// Where a procedure's last call of itself jumps.
    top: Option<Block>,
    /// For each item that is a truth value, the condition that it stands for.
    conditions: HashMap<Value, Value>,
}

impl<'a, 'f> Lowering<'a, 'f> {
    fn new(
        emit: &'a mut Emitter<'f>,
        plan: &'a Plan<'a>,
        procedure: usize,
        arguments: &[Value],
    ) -> Self {
        let (parameters, rest) = arguments[1..].split_at(plan.code.machine.parameters());
        let zero = emit.word(Item::FALSE.0);
        let initial = |local| parameters.get(local).copied().unwrap_or(zero);
        Self {
            depth: emit.variable(arguments[0]),
            locals: (0..LOCALS)
                .map(|local| emit.variable(initial(local)))
                .collect(),
            stack: Stack {
                items: Vec::new(),
                stored: (plan.storage == Storage::Memory).then(|| emit.variable(rest[0])),
            },
            slots: Vec::new(),
            joins: HashMap::new(),
            top: None,
            conditions: HashMap::new(),
            emit,
            plan,
            procedure,
        }
    }

    fn procedure(&mut self) {
        self.emit.check_stack();
        self.top = Some(self.emit.open_loop());
        // A call that has become a jump still counts, so that endless recursion ends.
        let depth = self.emit.use_var(self.depth);
        let depth = self.emit.plus(depth, -1);
        self.emit.def_var(self.depth, depth);
        let is_spent = self.emit.compare(depth, IntCC::SignedLessThan, 0);
        let (too_deep, ip) = (self.emit.cold_block(), self.emit.use_var(self.locals[1]));
        self.emit.leave(is_spent, true, too_deep);
        self.body();
        self.emit.switch_to_block(too_deep);
        self.emit.set(Slot::Verdict, ip);
        let stop = self.emit.stop(Stop::TooDeep, Some(self.procedure as i64));
        self.emit.jump(stop);
        let count = self.plan.words_returned(self.procedure);
        self.emit
            .finish_stops(|emit| vec![emit.word(Item::NONE.0); count]);
    }

    fn body(&mut self) {
        let mut is_reached = true;
        for at in self.plan.code.procedures[self.procedure].ops.clone() {
            if self.joins.contains_key(&at) {
                if is_reached {
                    self.go_to(at);
                }
                let Join { block, depth } = self.joins[&at];
                self.emit.seal_block(block);
                self.emit.switch_to_block(block);
                self.stack.items = self.slots[..depth]
                    .iter()
                    .map(|&slot| self.emit.use_var(slot))
                    .collect();
                is_reached = true;
            }
            is_reached = is_reached && self.instruction(at);
        }
    }

    /// False if control does not pass to the next instruction.
    fn instruction(&mut self, at: usize) -> bool {
        let op = self.plan.code.ops[at];
        if self.plan.shape.is_exit[at] {
            self.exit();
            return false;
        }
        if self.stack.items.len() > MOST_ITEMS {
            self.stack.store(self.emit);
        }
        let (count, detail) = (
            operands(op, self.plan.code),
            fault_detail(Fault::Underflow, self.procedure),
        );
        let is_at_hand = self.stack.fetch(self.emit, count, |emit| {
            emit.stop(Stop::Fault, Some(detail))
        });
        if !is_at_hand || self.stack.items.len() > MOST_ITEMS {
            self.give_up();
            return false;
        }
        let operands = self.stack.items.split_off(self.stack.items.len() - count);
        match op {
            Op::Skip(target) => {
                self.go_to(target as usize);
                return false;
            }
            Op::Test(_)
                if self
                    .constant(operands[0])
                    .is_some_and(|item| Some(item) == self.constant(operands[1])) => {}
            Op::Test(target) => {
                self.skip_if(false, operands[0], operands[1], target, &operands[..1])
            }
            Op::If(target) => {
                let falsehood = self.emit.word(Item::FALSE.0);
                self.skip_if(true, operands[0], falsehood, target, &[]);
            }
            Op::Call => return self.call(at, operands[0], &operands[1..]),
            _ => self.compute(op, &operands),
        }
        true
    }

    fn give_up(&mut self) {
        let guard = self.emit.stop(Stop::Deoptimize, None);
        self.emit.jump(guard);
    }

    fn fault_if(&mut self, condition: Value, fault: Fault) {
        let block = self
            .emit
            .stop(Stop::Fault, Some(fault_detail(fault, self.procedure)));
        self.emit.leave(condition, true, block);
    }

    fn constant(&self, value: Value) -> Option<Item> {
        let graph = &self.emit.func.dfg;
        match graph.insts[graph.value_def(graph.resolve_aliases(value)).inst()?] {
            InstructionData::UnaryImm { imm, .. } => Some(Item(imm.bits())),
            _ => None,
        }
    }

    /// Skips, with `kept` pushed, if whether the two items are equal is `when_equal`.
    fn skip_if(
        &mut self,
        when_equal: bool,
        item: Value,
        other: Value,
        target: u32,
        kept: &[Value],
    ) {
        let known = self
            .conditions
            .get(&self.emit.func.dfg.resolve_aliases(item))
            .copied();
        let (condition, when) = match (known, self.constant(other)) {
            (Some(condition), Some(Item::TRUE)) => (condition, when_equal),
            (Some(condition), Some(Item::FALSE)) => (condition, !when_equal),
            _ => (self.emit.ins().icmp(IntCC::Equal, item, other), when_equal),
        };
        self.stack.store(self.emit);
        let (staying, stay) = (self.stack.clone(), self.emit.create_block());
        self.emit.leave(condition, !when, stay);
        // On this path a truth value is known, which decides the second test of an IF.
        let truth = known
            .filter(|&known| known == condition)
            .map(|_| self.emit.word(when.into()));
        self.stack
            .items
            .extend(kept.iter().map(|&item| truth.unwrap_or(item)));
        self.go_to(target as usize);
        self.emit.seal_block(stay);
        self.emit.switch_to_block(stay);
        self.stack = staying;
    }

    fn go_to(&mut self, target: usize) {
        if self.plan.shape.is_exit[target] {
            return self.exit();
        }
        self.stack.store(self.emit);
        let depth = self.stack.items.len();
        let join = self.joins.entry(target).or_insert_with(|| Join {
            block: self.emit.create_block(),
            depth,
        });
        if join.depth != depth {
            return self.give_up();
        }
        for (index, &item) in self.stack.items.iter().enumerate() {
            match self.slots.get(index) {
                Some(&slot) => self.emit.def_var(slot, item),
                None => self.slots.push(self.emit.variable(item)),
            }
        }
        self.emit.jump(join.block);
    }

    fn exit(&mut self) {
        self.stack.store(self.emit);
        let results = if self.procedure == 0 {
            let none = self.emit.word(Item::NONE.0);
            let count = if self.plan.code.machine.appends() {
                1
            } else {
                2
            };
            for (index, &field) in [Slot::Verdict, Slot::Translation][..count]
                .iter()
                .enumerate()
            {
                let item = self.stack.bottom(self.emit, index, none);
                self.emit.set(field, item);
            }
            vec![self.emit.word(Stop::Finished as i64)]
        } else if let Some(stored) = self.stack.stored {
            vec![self.emit.use_var(stored)]
        } else if self.stack.items.len() != self.plan.shape.results[self.procedure] {
            return self.give_up();
        } else if self.stack.items.is_empty() {
            vec![self.emit.word(0)]
        } else {
            self.stack.items.clone()
        };
        self.emit.ins().return_(&results);
    }

    fn call(&mut self, at: usize, address: Value, parameters: &[Value]) -> bool {
        self.stack.store(self.emit);
        match self.constant(address).and_then(Item::as_procedure) {
            Some(callee)
                if callee == self.procedure
                    && self.plan.shape.is_exit[at + 1]
                    && self.stack.items.is_empty() =>
            {
                let zero = self.emit.word(Item::FALSE.0);
                for (index, &local) in self.locals.iter().enumerate() {
                    self.emit
                        .def_var(local, parameters.get(index).copied().unwrap_or(zero));
                }
                self.emit.jump(
                    self.top
                        .expect("the main program has no name to be called by"),
                );
                return false;
            }
            Some(callee) => {
                let results = self.invoke(self.plan.functions[callee], parameters, &[]);
                self.stack
                    .items
                    .extend(results.iter().take(self.plan.shape.results[callee]));
            }
            None if self.plan.storage == Storage::Memory => {
                let index = self.emit.plus(address, -Item::FIRST_PROCEDURE);
                let count = self.plan.functions.len() as i64;
                let is_other = self
                    .emit
                    .compare(index, IntCC::UnsignedGreaterThanOrEqual, count);
                self.fault_if(is_other, Fault::NotAProcedure);
                self.invoke(self.plan.functions[0], parameters, &[index]);
            }
            None => {
                self.give_up();
                return false;
            }
        }
        true
    }

    /// Calls a function, and gives the words that it returns unless they are the stack's size.
    fn invoke(&mut self, function: FuncId, parameters: &[Value], more: &[Value]) -> Vec<Value> {
        let mut arguments = [&[self.emit.use_var(self.depth)], parameters].concat();
        arguments.extend(self.stack.stored.map(|stored| self.emit.use_var(stored)));
        let mut results = self.emit.call(function, &[&arguments, more].concat());
        let is_stopping = self.emit.compare(results[0], IntCC::Equal, Item::NONE.0);
        let stopped = self.emit.stopped;
        self.emit.leave(is_stopping, true, stopped);
        if let Some(stored) = self.stack.stored {
            self.emit.def_var(stored, results.remove(0));
        }
        results
    }
}
