//! Conversions, created symbols, expressions and F3.

use super::state::{Created, Run};
use crate::stage2::direct::expression::{ExpressionError, Operator};
use crate::stage2::direct::fault::{Fault, Step};
use crate::stage2::direct::formula::{Formula, Operands};
use crate::stage2::direct::memory::Symbol;
use crate::stage2::direct::span::Span;
use crate::stage2::direct::text::Short;
use crate::stage2::direct::window::{Register, Window, defined};

const MOST_CREATED_SYMBOLS: usize = 10;

impl Run<'_, '_, '_> {
    #[inline(always)]
    pub fn append_value(&mut self, literal: &Short, window: &Window, from: Register) -> Step {
        let span = window[from].span;
        match self.text.chunk(span).copied() {
            Some(chunk) if self.text.append_both(literal, &chunk, span.length) => Ok(()),
            _ => self.append_long_value(literal, window, from),
        }
    }

    #[inline(never)]
    fn append_long_value(&mut self, literal: &Short, window: &Window, from: Register) -> Step {
        self.text.append_short(literal)?;
        self.text.append(defined(window, from)?)
    }

    #[inline(always)]
    pub fn append_stored(&mut self, literal: &Short, window: &mut Window, name: Register) -> Step {
        if window[name].symbol == Symbol::UNKNOWN {
            window[name].symbol = self.memory.find(self.text.bytes(), defined(window, name)?);
        }
        self.append_cell(literal, window[name].symbol)
    }

    #[inline(always)]
    pub fn append_cell(&mut self, literal: &Short, symbol: Symbol) -> Step {
        match self.memory.cell(symbol).chunk() {
            Some((chunk, length)) if self.text.append_both(literal, chunk, length) => Ok(()),
            _ => self.append_long_cell(literal, symbol),
        }
    }

    #[inline(never)]
    fn append_long_cell(&mut self, literal: &Short, symbol: Symbol) -> Step {
        self.text.append_short(literal)?;
        self.text.append_bytes(self.memory.text(symbol))
    }

    #[inline(never)]
    pub fn append_defined(&mut self, window: &mut Window, name: Register) -> Step {
        let symbol = self.intern(window, name)?;
        self.define(symbol)?;
        self.append_cell(&Short::default(), symbol)
    }

    /// Gives a name the next value of the counter, unless it has a value.
    #[inline(always)]
    pub fn define(&mut self, symbol: Symbol) -> Step {
        if self.memory.cell(symbol).is_present {
            return Ok(());
        }
        self.counter += 1;
        self.memory.store_counter(symbol, self.counter)
    }

    #[inline(always)]
    pub fn append_following(&mut self, window: &Window, from: Register) -> Step {
        let end = defined(window, from)?.end();
        let length = usize::from(end < window[from].limit as usize);
        self.text.append(Span::between(end, end + length))
    }

    #[inline(never)]
    pub fn append_code(&mut self, window: &Window, from: Register) -> Step {
        match *self.text.get(defined(window, from)?) {
            [character] => self.append_number(character.into()),
            _ => Err(Fault::NotOneCharacter),
        }
    }

    #[inline(never)]
    pub fn append_created(&mut self, name: u8) -> Step {
        let number = self.created_symbol(name, self.depth())?;
        self.append_number(number)
    }

    /// The number of a created symbol of the innermost call, which is at `depth`.
    #[inline(always)]
    pub fn created_symbol(&mut self, name: u8, depth: u32) -> Step<i64> {
        let ours = || {
            self.created
                .iter()
                .rev()
                .take_while(|symbol| symbol.depth == depth)
        };
        if let Some(known) = ours().find(|symbol| symbol.name == name) {
            return Ok(known.number);
        }
        if ours().count() == MOST_CREATED_SYMBOLS {
            return Err(Fault::TooManySymbols);
        }
        self.counter += 1;
        self.created.push(Created {
            depth,
            name,
            number: self.counter,
        });
        Ok(self.counter)
    }

    #[inline(never)]
    pub fn append_number(&mut self, number: i64) -> Step {
        let mut room = [0; 20];
        let length = self.program.flags.numeral(number, &mut room).len();
        match self.text.append_chunk(&room, length as u32) {
            true => Ok(()),
            false => self.text.append_bytes(&room[..length]),
        }
    }

    #[inline(always)]
    pub fn set_number(&mut self, number: i64) {
        self.previous_number = std::mem::replace(&mut self.number, number);
    }

    /// After EXPR the number is 0, and the next operation carries on with it.
    #[inline(always)]
    pub fn evaluate(&mut self, expression: Span) -> Step {
        match self
            .program
            .arithmetic
            .small_numeral(self.text.get(expression))
        {
            Some(number) => self.set_number(number),
            None => return self.evaluate_fully(expression),
        }
        Ok(())
    }

    #[inline(never)]
    fn evaluate_fully(&mut self, expression: Span) -> Step {
        let arithmetic = &self.program.arithmetic;
        let value = arithmetic.evaluate(self.text.bytes(), expression, &mut self.memory);
        self.set_number(value.unwrap_or(0));
        match value {
            Ok(_) => Ok(()),
            Err(ExpressionError::TooDeep) => Err(Fault::OutOfStorage),
            Err(expression_error) => {
                self.expression_error = Some((expression, expression_error));
                Err(Fault::Expression)
            }
        }
    }

    #[inline(always)]
    pub fn compute(&mut self, formula: &Formula, window: &Window) -> Step {
        let mut operands = Operands {
            arithmetic: &self.program.arithmetic,
            text: self.text.bytes(),
            window,
            memory: &mut self.memory,
        };
        let number = operands.compute(formula).ok_or(Fault::GuardFailed)?;
        self.set_number(number);
        Ok(())
    }

    #[inline(always)]
    pub fn offset(&mut self, symbol: Symbol, amount: i64) -> Step {
        let arithmetic = &self.program.arithmetic;
        let stored = arithmetic
            .stored(symbol, &mut self.memory)
            .and_then(Result::ok);
        let sum = stored.and_then(|stored| arithmetic.apply(stored, Operator::Add, amount).ok());
        self.set_number(sum.ok_or(Fault::GuardFailed)?);
        Ok(())
    }

    #[inline(always)]
    fn intern(&mut self, window: &mut Window, name: Register) -> Step<Symbol> {
        if window[name].symbol == Symbol::UNKNOWN {
            window[name].symbol = self
                .memory
                .intern(self.text.bytes(), defined(window, name)?)?;
        }
        Ok(window[name].symbol)
    }

    #[inline(always)]
    pub fn store(&mut self, window: &mut Window, name: Register, value: Register) -> Step {
        if defined(window, name)?.length > 0 {
            let value = defined(window, value)?;
            let symbol = self.intern(window, name)?;
            self.memory.store(symbol, self.text.bytes(), value)?;
        }
        self.text.clear_line();
        Ok(())
    }

    #[inline(never)]
    pub fn store_number(&mut self, window: &mut Window, name: Register) -> Step {
        if defined(window, name)?.length == 0 {
            return Ok(());
        }
        let symbol = self.intern(window, name)?;
        self.memory.store_number(symbol, self.number);
        Ok(())
    }
}
