//! Conversions, created symbols, expressions and F3.

use super::{Run, defined};
use crate::stage2::direct::code::{Register, Window};
use crate::stage2::direct::expression::Flaw;
use crate::stage2::direct::memory::Symbol;
use crate::stage2::direct::text::Span;
use crate::stage2::direct::{Fault, Step};
use crate::stage2::syntax::Parameter;

const MOST_CREATED_SYMBOLS: usize = 10;

/// A created symbol of the call at some depth.
pub(super) struct Created {
    pub(super) depth: u32,
    name: u8,
    number: i64,
}

impl Run<'_, '_, '_> {
    #[inline(always)]
    pub(super) fn append_value(&mut self, window: &Window, from: Register) -> Step {
        match self.text.append_short(window[from].span) {
            true => Ok(()),
            false => self.text.append_long(defined(window, from)?),
        }
    }

    #[inline(always)]
    pub(super) fn append_stored(&mut self, window: &mut Window, name: Register) -> Step {
        if window[name].symbol == Symbol::UNKNOWN {
            window[name].symbol = self.memory.find(self.text.bytes(), defined(window, name)?);
        }
        self.memory
            .cell(window[name].symbol)
            .append_to(&mut self.text)
    }

    #[inline]
    pub(super) fn append_defined(&mut self, window: &mut Window, name: Register) -> Step {
        let symbol = self.intern(window, name)?;
        if !self.memory.cell(symbol).is_present {
            self.counter += 1;
            self.memory
                .store_numeral(symbol, self.counter, &self.program.flags)?;
        }
        self.memory.cell(symbol).append_to(&mut self.text)
    }

    #[inline(always)]
    pub(super) fn append_following(&mut self, window: &Window, from: Register) -> Step {
        let end = defined(window, from)?.end();
        let length = usize::from(end < window[from].limit as usize);
        self.text.append(Span::between(end, end + length))
    }

    pub(super) fn append_code(&mut self, window: &Window, from: Register) -> Step {
        match *self.text.get(defined(window, from)?) {
            [character] => self.append_number(character.into()),
            _ => Err(Fault::NotOneCharacter(Parameter(from.0))),
        }
    }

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
    #[inline(never)]
    pub(super) fn evaluate(&mut self, expression: Span) -> Step {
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
            Err(Flaw::TooDeep) => Err(Fault::OutOfStorage),
            Err(flaw) => {
                self.flaw = Some((expression, flaw));
                Err(Fault::Expression)
            }
        }
    }

    #[inline(always)]
    pub(super) fn intern(&mut self, window: &mut Window, name: Register) -> Step<Symbol> {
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

    /// Stores the number last computed, so that it need not be parsed again.
    #[inline(always)]
    pub(super) fn store_number(&mut self, symbol: Symbol) -> Step {
        self.memory
            .store_numeral(symbol, self.number, &self.program.flags)?;
        self.memory.cell_mut(symbol).number = Some(self.number);
        Ok(())
    }
}
