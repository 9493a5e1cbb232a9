//! Conversions, created symbols, expressions and F3.

use super::state::{Created, Run, defined};
use crate::stage2::direct::code::{Register, Window};
use crate::stage2::direct::expression::{ExpressionError, Formula};
use crate::stage2::direct::fault::{Fault, Step};
use crate::stage2::direct::memory::Symbol;
use crate::stage2::direct::span::Span;
use crate::stage2::direct::text::Short;

const MOST_CREATED_SYMBOLS: usize = 10;

impl Run<'_, '_, '_> {
    #[inline(always)]
    pub(super) fn append_value(
        &mut self,
        literal: &Short,
        window: &Window,
        from: Register,
    ) -> Step {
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
    pub(super) fn append_stored(
        &mut self,
        literal: &Short,
        window: &mut Window,
        name: Register,
    ) -> Step {
        if window[name].symbol == Symbol::UNKNOWN {
            window[name].symbol = self.memory.find(self.text.bytes(), defined(window, name)?);
        }
        self.append_cell(literal, window[name].symbol)
    }

    #[inline(always)]
    fn append_cell(&mut self, literal: &Short, symbol: Symbol) -> Step {
        match self.memory.cell(symbol).chunk() {
            Some((chunk, length)) if self.text.append_both(literal, chunk, length) => Ok(()),
            _ => self.append_long_cell(literal, symbol),
        }
    }

    #[inline(never)]
    fn append_long_cell(&mut self, literal: &Short, symbol: Symbol) -> Step {
        self.text.append_short(literal)?;
        self.text.append_bytes(self.memory.cell(symbol).text())
    }

    #[inline(never)]
    pub(super) fn append_defined(&mut self, window: &mut Window, name: Register) -> Step {
        let symbol = self.intern(window, name)?;
        if !self.memory.cell(symbol).is_present {
            self.counter += 1;
            self.memory
                .store_numeral(symbol, self.counter, None, &self.program.flags)?;
        }
        self.append_cell(&Short::default(), symbol)
    }

    #[inline(always)]
    pub(super) fn append_following(&mut self, window: &Window, from: Register) -> Step {
        let end = defined(window, from)?.end();
        let length = usize::from(end < window[from].limit as usize);
        self.text.append(Span::between(end, end + length))
    }

    #[inline(never)]
    pub(super) fn append_code(&mut self, window: &Window, from: Register) -> Step {
        match *self.text.get(defined(window, from)?) {
            [character] => self.append_number(character.into()),
            _ => Err(Fault::NotOneCharacter),
        }
    }

    #[inline(never)]
    pub(super) fn append_created(&mut self, name: u8) -> Step {
        let depth = self.depth();
        let ours = || {
            self.created
                .iter()
                .rev()
                .take_while(|symbol| symbol.depth == depth)
        };
        if let Some(known) = ours().find(|symbol| symbol.name == name) {
            return self.append_number(known.number);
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
        self.append_number(self.counter)
    }

    #[inline(never)]
    pub(super) fn append_number(&mut self, number: i64) -> Step {
        let mut room = [0; 20];
        let length = self.program.flags.numeral(number, &mut room).len();
        match self.text.append_chunk(&room, length as u32) {
            true => Ok(()),
            false => self.text.append_bytes(&room[..length]),
        }
    }

    #[inline(always)]
    pub(super) fn set_number(&mut self, number: i64) {
        self.previous_number = std::mem::replace(&mut self.number, number);
    }

    /// After EXPR the number is 0, and the next operation carries on with it.
    #[inline(always)]
    pub(super) fn evaluate(&mut self, expression: Span) -> Step {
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
        let value = arithmetic.evaluate(
            self.text.bytes(),
            expression,
            &mut self.memory,
            &mut self.groups,
        );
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
    pub(super) fn compute(&mut self, formula: &Formula) -> Step {
        let number = self.program.arithmetic.compute(formula, &mut self.memory);
        number
            .map(|number| self.set_number(number))
            .ok_or(Fault::GuardFailed)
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
    pub(super) fn store(&mut self, window: &mut Window, name: Register, value: Register) -> Step {
        if defined(window, name)?.length > 0 {
            let value = defined(window, value)?;
            let symbol = self.intern(window, name)?;
            self.memory.store(symbol, self.text.bytes(), value)?;
        }
        self.text.clear_line();
        Ok(())
    }

    #[inline(never)]
    pub(super) fn store_number(&mut self, window: &mut Window, name: Register) -> Step {
        if window[name].span.length == 0 {
            return Ok(());
        }
        let symbol = self.intern(window, name)?;
        self.store_number_at(symbol)
    }

    /// Stores the number last computed, so that it need not be parsed again.
    #[inline(always)]
    pub(super) fn store_number_at(&mut self, symbol: Symbol) -> Step {
        let (number, flags) = (self.number, &self.program.flags);
        self.memory
            .store_numeral(symbol, number, Some(number), flags)
    }
}
