//! Backward analysis: which fields will still be read, and which deserve a machine register.
//!
//! Invariant: a field that is not live after an operation has no effect on the rest of any
//! run, so it need not be computed, loaded or kept.

use super::operation::{Operand, Operation};
use crate::flub::Program;
use crate::flub::statement::{Field, Operator};

/// A set of fields.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) struct Fields(u128);

impl Fields {
    pub(super) fn has(self, field: Field) -> bool {
        self.0 >> field.index() & 1 == 1
    }

    fn with(self, operand: Operand) -> Self {
        match operand {
            Operand::Field(field) => Self(self.0 | 1 << field.index()),
            Operand::Constant(_) => self,
        }
    }

    fn without(self, field: Field) -> Self {
        Self(self.0 & !(1 << field.index()))
    }

    fn indexes(mut self) -> impl Iterator<Item = usize> {
        std::iter::from_fn(move || {
            let index = (self.0 != 0).then(|| self.0.trailing_zeros() as usize)?;
            self.0 &= self.0 - 1;
            Some(index)
        })
    }
}

pub(super) struct Liveness {
    pub(super) at_start: Fields,
    /// The fields that are live after each operation.
    pub(super) after: Vec<Fields>,
    /// Whether any GET has a use for FLG, VAL and PTR. If none has, a STO skips that field.
    pub(super) in_memory: [bool; 3],
    /// The fields to keep as SSA values. The others live in the stack frame.
    pub(super) in_registers: Fields,
}

impl Liveness {
    pub(super) fn of(operations: &[Operation], program: &Program) -> Self {
        let mut before = vec![Fields::default(); operations.len()];
        let mut after = before.clone();
        let mut in_memory = [false; 3];
        let mut changed = true;
        while std::mem::take(&mut changed) {
            let memory_was = in_memory;
            for (place, operation) in operations.iter().enumerate().rev() {
                let next = operation.falls_through().then_some(place + 1);
                let successors = operation.targets(&program.returns).iter().chain(&next);
                after[place] = Fields(successors.fold(0, |live, &to| live | before[to].0));
                let live = live_before(operation, after[place], &mut in_memory);
                changed |= std::mem::replace(&mut before[place], live) != live;
            }
            changed |= in_memory != memory_was;
        }
        Self {
            at_start: before[0],
            in_registers: choose_registers(operations, &after, in_memory),
            after,
            in_memory,
        }
    }
}

fn live_before(operation: &Operation, after: Fields, in_memory: &mut [bool; 3]) -> Fields {
    match *operation {
        Operation::Set(to, from) if after.has(to) => after.without(to).with(from),
        Operation::Arithmetic(to, left, _, right) if after.has(to) => {
            after.without(to).with(left).with(right)
        }
        // Even an unused quotient can be a fault.
        Operation::Arithmetic(_, _, Operator::Divide, right) => after.with(right),
        Operation::Get(to, address) => {
            for (wanted, field) in in_memory.iter_mut().zip(to.fields()) {
                *wanted |= after.has(field);
            }
            to.fields()
                .into_iter()
                .fold(after, Fields::without)
                .with(address.operand)
        }
        Operation::Store(address, word) => {
            let stored = word
                .into_iter()
                .zip(*in_memory)
                .filter(|&(_, wanted)| wanted);
            stored.fold(after.with(address.operand), |live, (operand, _)| {
                live.with(operand)
            })
        }
        Operation::Call(_, to, _) | Operation::GetChar(to) => after.without(to),
        Operation::Return(_, address) => after.with(address.operand),
        Operation::Branch(_, left, _, right) => after.with(left).with(right),
        Operation::PutChar(flag, value) | Operation::Io(_, flag, value) => {
            after.without(flag).with(value)
        }
        _ => after,
    }
}

/// A field that is live for long and seldom used would only be spilled, after costing the
/// register allocator much time. So fields are taken in order of uses for each place where
/// they are live, until the places are as full as a machine's registers allow.
fn choose_registers(
    operations: &[Operation],
    after: &[Fields],
    mut in_memory: [bool; 3],
) -> Fields {
    let budget: usize = std::env::var("BUDGET").map_or(8, |v| v.parse().unwrap());
    let mut span = [0_usize; Field::COUNT];
    let mut uses = [0_usize; Field::COUNT];
    for (operation, &live) in operations.iter().zip(after) {
        live.indexes().for_each(|index| span[index] += 1);
        let written = match *operation {
            Operation::Set(to, _) | Operation::Arithmetic(to, ..) => Operand::Field(to),
            _ => Operand::Constant(0),
        };
        let read = live_before(operation, Fields::default().with(written), &mut in_memory);
        read.with(written)
            .indexes()
            .for_each(|index| uses[index] += 1);
    }
    let mut fields: Vec<_> = Field::all().collect();
    fields.sort_by_key(|field| span[field.index()] * 16 / (uses[field.index()] + 1));
    let mut room = budget * operations.len();
    let mut chosen = Fields::default();
    for field in fields {
        if let Some(left) = room.checked_sub(span[field.index()]) {
            room = left;
            chosen = chosen.with(Operand::Field(field));
        }
    }
    chosen
}
