//! Evaluating words, and setting registers and the store.

use super::{Fault, Machine, Run};
use crate::cc::record::{NodeId, Role};
use crate::cc::routine::{Form, Operator, Word};

/// Something that holds a word.
#[derive(Clone, Copy)]
pub(super) enum Cell {
    /// Among the A registers of all calls.
    A(usize),
    B(u64),
    Store(u64),
}

impl Machine<'_> {
    #[inline(always)]
    pub(super) fn word(&self, word: &Word) -> Run<i64> {
        match word {
            Word::Number(number) => Ok(*number),
            Word::A(register) => Ok(self.registers[self.own_registers + register.0 as usize]),
            _ => self.compound_word(word),
        }
    }

    #[inline(never)]
    fn compound_word(&self, word: &Word) -> Run<i64> {
        match word {
            Word::Parameter(parameter) => self.evaluate(self.record(parameter)?),
            Word::Operation(parts) => {
                let [left, operator, right] = &**parts;
                apply(
                    self.word(left)?,
                    Operator::of(self.word(operator)?),
                    self.word(right)?,
                )
            }
            _ => Ok(self.get(self.cell(word)?)),
        }
    }

    /// The present value of a word that a parameter holds.
    pub(super) fn evaluate(&self, node: NodeId) -> Run<i64> {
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
    pub(super) fn compare(&self, [left, comparator, right]: &[Word; 3]) -> Run<bool> {
        let order = self.word(left)?.cmp(&self.word(right)?);
        Ok(match self.word(comparator)? {
            1 => order.is_eq(),
            2 => order.is_ne(),
            3 => order.is_gt(),
            4 => order.is_lt(),
            5 => order.is_ge(),
            _ => order.is_le(),
        })
    }

    /// What an \[AB] or an `([ADDR])` names.
    #[inline(always)]
    pub(super) fn cell(&self, variable: &Word) -> Run<Cell> {
        match variable {
            Word::A(register) => Ok(Cell::A(self.own_registers + register.0 as usize)),
            Word::B(number) => Ok(Cell::B(*number as u64)),
            Word::Parameter(parameter) => self.register(self.record(parameter)?),
            Word::Stored(address) => stored(self.word(address)?),
            Word::Number(_) | Word::Operation(_) => unreachable!("no format sets such a word"),
        }
    }

    /// The register that the record of an \[AB], an \[A] or a \[B] names.
    fn register(&self, node: NodeId) -> Run<Cell> {
        match (Form::of(&self.records, node), self.records[node].role) {
            (Form::Same(inner), _) => self.register(inner),
            (Form::B(number), _) => Ok(Cell::B(number as u64)),
            (_, Role::Register { register, .. }) => {
                let call = &self.calls[self.owner(node)?];
                Ok(Cell::A(call.registers + register.0 as usize))
            }
            _ => Err(Fault::Ownerless(node).into()),
        }
    }

    #[inline(always)]
    fn get(&self, cell: Cell) -> i64 {
        match cell {
            Cell::A(register) => self.registers[register],
            Cell::B(number) => self.b_registers.get(number),
            Cell::Store(address) => self.store.get(address),
        }
    }

    #[inline(always)]
    pub(super) fn set(&mut self, cell: Cell, value: i64) -> Run<()> {
        match cell {
            Cell::A(register) => self.registers[register] = value,
            Cell::B(number) => self.b_registers.set(number, value)?,
            Cell::Store(address) => self.store.set(address, value)?,
        }
        Ok(())
    }
}

#[inline(always)]
fn apply(left: i64, operator: Operator, right: i64) -> Run<i64> {
    operator
        .apply(left, right)
        .ok_or_else(|| Fault::DivisionByZero.into())
}

fn stored(address: i64) -> Run<Cell> {
    let cell = u64::try_from(address).map(Cell::Store);
    cell.map_err(|_| Fault::NegativeAddress(address).into())
}
