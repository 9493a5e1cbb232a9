//! STAGE2's memory, from strings to strings.
//!
//! A name is interned once, as a [`Symbol`]. The constants of a program are interned when it
//! is compiled, so that using one as a name costs no search at all.

use foldhash::HashMap;
use smallvec::SmallVec;

use super::fault::{Fault, Step};
use super::span::Span;
use crate::stage2::syntax::Flags;

/// Names shorter than this, and values no longer, take no allocation of their own.
pub(super) const SHORT: usize = 16;

/// The number of places in the cache of names.
pub(super) const CACHED: usize = 1024;

/// The multiplier of Fibonacci hashing.
pub(super) const SPREAD: u64 = 0x9E37_79B9_7F4A_7C15;

/// The length of a number whose digits have not been needed yet.
pub(super) const UNWRITTEN: u32 = u32::MAX;

/// What one more name takes, roughly, besides its characters.
const ENTRY_COST: usize = 128;

/// A name's place in the memory. The name need not have a value.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[repr(transparent)]
pub(super) struct Symbol(pub(super) u32);

impl Symbol {
    /// Stands for a name that has not been looked up, or was not found. It never has a value.
    pub(super) const UNKNOWN: Self = Self(0);
}

/// Machine code reads and writes the fields that are not private.
#[derive(Clone, Default)]
#[repr(C)]
pub(super) struct Cell {
    pub(super) short: [u8; SHORT],
    pub(super) length: u32,
    pub(super) is_present: bool,
    /// Whether `number` is the value as an operand.
    pub(super) is_number: bool,
    pub(super) number: i64,
    long: Vec<u8>,
    /// Makes the size a power of two.
    _padding: u64,
}

impl Cell {
    #[inline(always)]
    pub(super) fn number(&self) -> Option<i64> {
        self.is_number.then_some(self.number)
    }

    /// The value, if its digits have been written.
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
type Key = [u64; 2];

/// A name that was looked up lately. At first each is the empty name, which is unknown.
#[derive(Clone, Copy, Default)]
#[repr(C, align(32))]
pub(super) struct Cached {
    pub(super) key: Key,
    pub(super) symbol: Symbol,
}

/// For each length of a short name, the bits of its characters.
pub(super) static MASKS: [u128; SHORT] = {
    let mut masks = [0; SHORT];
    let mut length = 0;
    while length < SHORT {
        masks[length] = (1 << (8 * length)) - 1;
        length += 1;
    }
    masks
};

/// `text` must go on for a block past the name.
#[inline(always)]
fn key(text: &[u8], name: Span) -> Option<Key> {
    let mask = MASKS.get(name.length as usize)?;
    let bits = u128::from_le_bytes(*chunk(text, name)) & mask;
    Some([
        bits as u64,
        (bits >> 64) as u64 | u64::from(name.length) << 56,
    ])
}

/// A key's place in the cache.
#[inline(always)]
fn place([low, high]: Key) -> usize {
    ((low ^ high).wrapping_mul(SPREAD) >> (u64::BITS - CACHED.ilog2())) as usize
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
    flags: Flags,
    pub(super) cells: Vec<Cell>,
    short_names: HashMap<Key, Symbol>,
    long_names: HashMap<Box<[u8]>, Symbol>,
    /// Each short name has the one place that its hash gives. Only a run has any.
    pub(super) cache: Vec<Cached>,
    /// How many more bytes may be used.
    allowance: usize,
}

impl Memory {
    pub(super) fn new(flags: Flags) -> Self {
        Self {
            flags,
            cells: vec![Cell::default()],
            short_names: HashMap::default(),
            long_names: HashMap::default(),
            cache: Vec::new(),
            allowance: usize::MAX,
        }
    }

    /// A copy for a run, which may grow by `allowance` bytes.
    pub(super) fn with_allowance(&self, allowance: usize) -> Self {
        let mut cache = vec![Cached::default(); CACHED];
        let empty = Key::default();
        cache[place(empty)].symbol = self.short_names.get(&empty).copied().unwrap_or_default();
        Self {
            allowance,
            cache,
            ..self.clone()
        }
    }

    #[inline(always)]
    pub(super) fn cell(&self, symbol: Symbol) -> &Cell {
        &self.cells[symbol.0 as usize]
    }

    #[inline(always)]
    fn cell_mut(&mut self, symbol: Symbol) -> &mut Cell {
        &mut self.cells[symbol.0 as usize]
    }

    /// The value of a name. A number gets its digits here.
    #[inline]
    pub(super) fn text(&mut self, symbol: Symbol) -> &[u8] {
        if self.cell(symbol).length == UNWRITTEN {
            self.write_digits(symbol);
        }
        self.cell(symbol).text()
    }

    #[inline(never)]
    fn write_digits(&mut self, symbol: Symbol) {
        let mut buffer = [0; 20];
        let length = self
            .flags
            .numeral(self.cell(symbol).number, &mut buffer)
            .len();
        let cell = self.cell_mut(symbol);
        cell.length = length as u32;
        cell.short.copy_from_slice(&buffer[..SHORT]);
        if length > SHORT {
            buffer[..length].clone_into(&mut cell.long);
        }
    }

    /// Remembers what the value of a name is as an operand.
    pub(super) fn note_number(&mut self, symbol: Symbol, number: i64) {
        let cell = self.cell_mut(symbol);
        (cell.number, cell.is_number) = (number, true);
    }

    /// Looking does not intern, so that only what is stored takes room.
    #[inline(always)]
    pub(super) fn find(&mut self, text: &[u8], name: Span) -> Symbol {
        match key(text, name).and_then(|key| Some((key, self.cache.get(place(key))?))) {
            Some((key, cached)) if cached.key == key => cached.symbol,
            _ => self.find_and_cache(text, name),
        }
    }

    #[inline(never)]
    fn find_and_cache(&mut self, text: &[u8], name: Span) -> Symbol {
        let symbol = self.search(text, name);
        self.remember(text, name, symbol);
        symbol
    }

    #[inline(always)]
    fn remember(&mut self, text: &[u8], name: Span, symbol: Symbol) {
        if let Some(key) = key(text, name)
            && let Some(cached) = self.cache.get_mut(place(key))
        {
            *cached = Cached { key, symbol };
        }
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
        let mut padded = SmallVec::<[u8; 64]>::from_slice(name);
        padded.extend_from_slice(&[0; SHORT]);
        self.intern(&padded, Span::between(0, name.len()))
            .unwrap_or(Symbol::UNKNOWN)
    }

    #[inline(never)]
    fn add(&mut self, text: &[u8], name: Span) -> Step<Symbol> {
        self.spend(ENTRY_COST + name.length as usize)?;
        let symbol = Symbol(self.cells.len() as u32);
        self.cells.push(Cell::default());
        self.remember(text, name, symbol);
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
        (cell.length, cell.is_present, cell.is_number) = (value.length, true, false);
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
        (cell.length, cell.is_present, cell.is_number) = (value.len() as u32, true, false);
        Ok(())
    }

    /// Stores the result of an expression. It stays a number until its digits are needed.
    #[inline(always)]
    pub(super) fn store_number(&mut self, symbol: Symbol, number: i64) {
        let digit = self.flags.zero.wrapping_add(number as u8);
        let cell = self.cell_mut(symbol);
        (cell.short[0], cell.number) = (digit, number);
        cell.length = if (0..10).contains(&number) {
            1
        } else {
            UNWRITTEN
        };
        (cell.is_present, cell.is_number) = (true, true);
    }

    /// Stores the digits of the counter, which unlike an operand does not wrap.
    pub(super) fn store_counter(&mut self, symbol: Symbol, counter: i64) -> Step {
        let mut buffer = [0; 20];
        self.store_bytes(symbol, self.flags.numeral(counter, &mut buffer))
    }
}
