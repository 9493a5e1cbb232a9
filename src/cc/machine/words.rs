//! Evaluating words, and setting registers and the store.

use super::fault::{Fault, RunResult};
use super::state::Machine;
use crate::cc::record::{NodeId, Role};
use crate::cc::routine::{Form, Operator, Word};

/// Something that holds a word.
#[derive(Clone, Copy)]
pub(super) enum Cell {
    /// Among the cells of all calls.
    A(usize),
    B(u64),
    Store(u64),
}

impl Machine {
    #[inline(always)]
    pub(super) fn word(&self, word: &Word) -> RunResult<i64> {
        match *word {
            Word::Number(number) => Ok(number),
            Word::A(slot, plus) => Ok(self.cells[self.cell_of(slot)].wrapping_add(plus)),
            Word::B(number, plus) => Ok(self.b_registers.get(number).wrapping_add(plus)),
            _ => self.compound_word(word),
        }
    }

    #[inline(never)]
    fn compound_word(&self, word: &Word) -> RunResult<i64> {
        match word {
            Word::Number(_) | Word::A(..) | Word::B(..) => self.word(word),
            Word::Parameter(parameter) => self.evaluate(self.record(parameter)?),
            Word::Stored(address) => Ok(self.get(stored(self.word(address)?)?)),
            Word::Operation(parts) => {
                let [left, operator, right] = &**parts;
                apply(
                    self.word(left)?,
                    Operator::of(self.word(operator)?),
                    self.word(right)?,
                )
            }
        }
    }

    /// The present value of a word that a parameter holds.
    pub(super) fn evaluate(&self, node: NodeId) -> RunResult<i64> {
        match Form::of(&self.records, node) {
            Form::Number(number) => Ok(number),
            Form::A(_) | Form::B(_) => Ok(self.get(self.register(node)?)),
            Form::Same(inner) => self.evaluate(inner),
            Form::Negated(inner) => Ok(-self.evaluate(inner)?),
            Form::Stored(address) => Ok(self.get(stored(self.evaluate(address)?)?)),
            Form::Operation(left, operator, right) => {
                apply(self.evaluate(left)?, operator, self.evaluate(right)?)
            }
        }
    }

    /// Left, the category of a \[COMPARATOR], and right.
    #[inline(always)]
    pub(super) fn compare(&self, [left, comparator, right]: &[Word; 3]) -> RunResult<bool> {
        let (left, right) = (self.word(left)?, self.word(right)?);
        Ok(match self.word(comparator)? {
            1 => left == right,
            2 => left != right,
            3 => left > right,
            4 => left < right,
            5 => left >= right,
            _ => left <= right,
        })
    }

    #[inline(always)]
    pub(super) fn set(&mut self, variable: &Word, value: i64) -> RunResult<()> {
        match variable {
            Word::A(slot, _) => self.put(Cell::A(self.cell_of(*slot)), value),
            _ => self.put(self.cell(variable)?, value),
        }
    }

    /// What an \[AB] or an `([ADDR])` names.
    #[inline(always)]
    pub(super) fn cell(&self, variable: &Word) -> RunResult<Cell> {
        match variable {
            Word::A(slot, _) => Ok(Cell::A(self.cell_of(*slot))),
            Word::B(number, _) => Ok(Cell::B(*number)),
            _ => self.cell_slow(variable),
        }
    }

    #[inline(never)]
    fn cell_slow(&self, variable: &Word) -> RunResult<Cell> {
        match variable {
            Word::Parameter(parameter) => self.register(self.record(parameter)?),
            Word::Stored(address) => stored(self.word(address)?),
            _ => unreachable!("no format sets such a word"),
        }
    }

    /// The register that the record of an \[AB], an \[A] or a \[B] names.
    fn register(&self, node: NodeId) -> RunResult<Cell> {
        match Form::of(&self.records, node) {
            Form::Same(inner) => self.register(inner),
            Form::B(number) => Ok(Cell::B(number as u64)),
            _ if let Role::Register { slot, .. } = self.records.role(node) => {
                let base = self.frames[self.owner(node)?].base;
                Ok(Cell::A((base + slot.0) as usize))
            }
            _ => Fault::Dangling(node).raise(),
        }
    }

    #[inline(always)]
    fn get(&self, cell: Cell) -> i64 {
        match cell {
            Cell::A(cell) => self.cells[cell],
            Cell::B(number) => self.b_registers.get(number),
            Cell::Store(address) => self.store.get(address),
        }
    }

    #[inline(always)]
    pub(super) fn put(&mut self, cell: Cell, value: i64) -> RunResult<()> {
        match cell {
            Cell::A(cell) => self.cells[cell] = value,
            Cell::B(number) => self.b_registers.set(number, value)?,
            Cell::Store(address) => self.store.set(address, value)?,
        }
        Ok(())
    }
}

#[inline(always)]
fn apply(left: i64, operator: Operator, right: i64) -> RunResult<i64> {
    operator
        .apply(left, right)
        .map_or_else(|| Fault::DivisionByZero.raise(), Ok)
}

fn stored(address: i64) -> RunResult<Cell> {
    match u64::try_from(address) {
        Ok(address) => Ok(Cell::Store(address)),
        Err(_) => Fault::NegativeAddress(address).raise(),
    }
}
