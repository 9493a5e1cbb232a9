//! Expressions that are parsed at compile time.

use super::expression::{Arithmetic, Operator};
use super::memory::{Memory, Symbol};
use super::window::{Register, Window};

#[derive(Clone)]
pub(super) enum Formula {
    Number(i64),
    Name(Symbol),
    /// The text of a register, as a whole expression.
    Expression(Register),
    /// The text of a register, which has to be one numeral or name.
    Operand(Register),
    Length(Register),
    /// A number whose digits would be read again. They give the same number only if it is at
    /// least so large, for a minus sign is an operator.
    AtLeast(Box<Formula>, i64),
    Binary(Operator, Box<[Formula; 2]>),
}

/// What a formula is computed from.
pub(super) struct Operands<'a> {
    pub(super) arithmetic: &'a Arithmetic,
    pub(super) text: &'a [u8],
    pub(super) window: &'a Window,
    pub(super) memory: &'a mut Memory,
}

impl Operands<'_> {
    /// The value of a formula, unless anything is amiss.
    #[inline(never)]
    pub(super) fn compute(&mut self, formula: &Formula) -> Option<i64> {
        let arithmetic = self.arithmetic;
        match *formula {
            Formula::Number(_) | Formula::Name(_) => self.term(formula),
            Formula::Expression(register) => {
                let span = self.window[register].defined()?;
                arithmetic.value(self.text, span, self.memory)
            }
            Formula::Operand(register) => {
                let span = self.window[register].defined()?;
                arithmetic.single_operand(self.text, span, self.memory)
            }
            Formula::Length(register) => {
                Some(arithmetic.wrapped(self.window[register].defined()?.length.into()))
            }
            Formula::AtLeast(ref inner, least) => self.term(inner).filter(|&value| value >= least),
            Formula::Binary(operator, ref sides) => {
                let (left, right) = (self.term(&sides[0])?, self.term(&sides[1])?);
                arithmetic.apply(left, operator, right).ok()
            }
        }
    }

    #[inline(always)]
    fn term(&mut self, formula: &Formula) -> Option<i64> {
        match *formula {
            Formula::Number(number) => Some(number),
            Formula::Name(symbol) => self.arithmetic.stored(symbol, self.memory)?.ok(),
            _ => self.compute(formula),
        }
    }
}
