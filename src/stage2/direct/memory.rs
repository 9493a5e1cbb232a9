//! STAGE2's memory, from strings to strings.
//!
//! A name is interned once, as a [`Symbol`]. The constants of a program are interned when it
//! is compiled, so that using one as a name costs no search at all.

use foldhash::HashMap;

use super::fault::{Fault, Step};
use super::span::Span;
use crate::stage2::syntax::Flags;

/// Names shorter than this, and values no longer, take no allocation of their own.
const SHORT: usize = 16;

const RECENT: usize = 512;

/// What one more name takes, roughly, besides its characters.
const ENTRY_COST: usize = 128;

/// A name's place in the memory. The name need not have a value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Symbol(u32);

impl Symbol {
    /// Stands for a name that has not been looked up, or was not found. It never has a value.
    pub(super) const UNKNOWN: Self = Self(0);
}

#[derive(Clone, Default)]
pub(super) struct Cell {
    short: [u8; SHORT],
    long: Vec<u8>,
    length: u32,
    pub(super) is_present: bool,
    /// The value as a number, once it has been one.
    pub(super) number: Option<i64>,
}

impl Cell {
    #[inline]
    pub(super) fn text(&self) -> &[u8] {
        self.short.get(..self.length as usize).unwrap_or(&self.long)
    }

    /// The value and its length, if it is short.
    #[inline(always)]
    pub(super) fn chunk(&self) -> Option<(&[u8; SHORT], u32)> {
        (self.length as usize <= SHORT).then_some((&self.short, self.length))
    }
}

/// A short name and its length in one pair of words.
type Key = (u64, u64);

/// `text` must go on for a block past the name.
#[inline(always)]
fn key(text: &[u8], name: Span) -> Option<Key> {
    const MASKS: [u128; SHORT] = {
        let mut masks = [0; SHORT];
        let mut length = 0;
        while length < SHORT {
            masks[length] = (1 << (8 * length)) - 1;
            length += 1;
        }
        masks
    };
    let mask = MASKS.get(name.length as usize)?;
    let bits = u128::from_le_bytes(*chunk(text, name)) & mask;
    Some((
        bits as u64,
        (bits >> 64) as u64 | u64::from(name.length) << 56,
    ))
}

/// A key's place among the recent ones, by Fibonacci hashing.
#[inline(always)]
fn place((low, high): Key) -> usize {
    ((low ^ high).wrapping_mul(0x9E37_79B9_7F4A_7C15) >> (u64::BITS - RECENT.ilog2())) as usize
}

#[inline(always)]
fn chunk(text: &[u8], span: Span) -> &[u8; SHORT] {
    let start = span.start as usize;
    text[start..start + SHORT]
        .try_into()
        .expect("the slice is one chunk long")
}

#[derive(Clone)]
pub(super) struct Memory {
    cells: Vec<Cell>,
    short_names: HashMap<Key, Symbol>,
    long_names: HashMap<Box<[u8]>, Symbol>,
    /// Short names that have been found lately, each in the one place that its hash gives.
    recent: [(Key, Symbol); RECENT],
    /// How many more bytes may be used.
    allowance: usize,
}

impl Memory {
    pub(super) fn new() -> Self {
        let cells = vec![Cell::default()];
        Self {
            cells,
            short_names: HashMap::default(),
            long_names: HashMap::default(),
            // No name has this length.
            recent: [((0, u64::MAX), Symbol::UNKNOWN); RECENT],
            allowance: usize::MAX,
        }
    }

    /// A copy that may grow by `allowance` bytes.
    pub(super) fn with_allowance(&self, allowance: usize) -> Self {
        Self {
            allowance,
            ..self.clone()
        }
    }

    #[inline(always)]
    pub(super) fn cell(&self, symbol: Symbol) -> &Cell {
        &self.cells[symbol.0 as usize]
    }

    #[inline(always)]
    pub(super) fn cell_mut(&mut self, symbol: Symbol) -> &mut Cell {
        &mut self.cells[symbol.0 as usize]
    }

    /// Looking does not intern, so that only what is stored takes room.
    #[inline(always)]
    pub(super) fn find(&mut self, text: &[u8], name: Span) -> Symbol {
        match key(text, name) {
            Some(key) if self.recent[place(key)].0 == key => self.recent[place(key)].1,
            _ => self.find_and_remember(text, name),
        }
    }

    #[inline(never)]
    fn find_and_remember(&mut self, text: &[u8], name: Span) -> Symbol {
        let symbol = self.search(text, name);
        if let Some(key) = key(text, name).filter(|_| symbol != Symbol::UNKNOWN) {
            self.recent[place(key)] = (key, symbol);
        }
        symbol
    }

    #[inline]
    pub(super) fn search(&self, text: &[u8], name: Span) -> Symbol {
        let found = match key(text, name) {
            Some(key) => self.short_names.get(&key),
            None => self.long_names.get(&text[name.range()]),
        };
        found.copied().unwrap_or(Symbol::UNKNOWN)
    }

    #[inline(always)]
    pub(super) fn intern(&mut self, text: &[u8], name: Span) -> Step<Symbol> {
        match self.find(text, name) {
            Symbol::UNKNOWN => self.add(text, name),
            symbol => Ok(symbol),
        }
    }

    pub(super) fn intern_constant(&mut self, name: &[u8]) -> Symbol {
        let padded = [name, &[0; SHORT]].concat();
        self.intern(&padded, Span::between(0, name.len()))
            .unwrap_or(Symbol::UNKNOWN)
    }

    #[inline(never)]
    fn add(&mut self, text: &[u8], name: Span) -> Step<Symbol> {
        self.spend(ENTRY_COST + name.length as usize)?;
        let symbol = Symbol(self.cells.len() as u32);
        self.cells.push(Cell::default());
        match key(text, name) {
            Some(key) => self.short_names.insert(key, symbol),
            None => self.long_names.insert(text[name.range()].into(), symbol),
        };
        Ok(symbol)
    }

    fn spend(&mut self, bytes: usize) -> Step {
        self.allowance = self
            .allowance
            .checked_sub(bytes)
            .ok_or(Fault::OutOfStorage)?;
        Ok(())
    }

    #[inline(always)]
    pub(super) fn store(&mut self, symbol: Symbol, text: &[u8], value: Span) -> Step {
        if value.length as usize > SHORT {
            return self.store_bytes(symbol, &text[value.range()]);
        }
        let cell = self.cell_mut(symbol);
        cell.short = *chunk(text, value);
        (cell.length, cell.is_present, cell.number) = (value.length, true, None);
        Ok(())
    }

    #[inline(never)]
    fn store_bytes(&mut self, symbol: Symbol, value: &[u8]) -> Step {
        if let Some(short) = self.cell_mut(symbol).short.get_mut(..value.len()) {
            short.copy_from_slice(value);
        } else {
            self.spend(
                value
                    .len()
                    .saturating_sub(self.cell(symbol).long.capacity()),
            )?;
            let long = &mut self.cell_mut(symbol).long;
            long.clear();
            long.reserve_exact(value.len());
            long.extend_from_slice(value);
        }
        let cell = self.cell_mut(symbol);
        (cell.length, cell.is_present, cell.number) = (value.len() as u32, true, None);
        Ok(())
    }

    /// Stores the digits of `number`. `value` is what they are as an operand, if that is known.
    #[inline(always)]
    pub(super) fn store_numeral(
        &mut self,
        symbol: Symbol,
        number: i64,
        value: Option<i64>,
        flags: &Flags,
    ) -> Step {
        if (0..10).contains(&number) {
            let cell = self.cell_mut(symbol);
            cell.short[0] = flags.zero.wrapping_add(number as u8);
            (cell.length, cell.is_present, cell.number) = (1, true, value);
        } else {
            self.store_bytes(symbol, flags.numeral(number, &mut [0; 20]))?;
            self.cell_mut(symbol).number = value;
        }
        Ok(())
    }
}
