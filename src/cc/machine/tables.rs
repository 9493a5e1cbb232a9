//! What lasts from statement to statement: numbered words, the dictionary and the keys.

use std::rc::Rc;

use hashbrown::HashMap;

use crate::cc::options::out_of_memory;
use crate::source::Result;

/// Words below this number are kept in a plain array.
const DENSE_WORDS: u64 = 1 << 20;

/// What an entry of a hash table takes beyond its text, spare capacity included.
const WORD_ENTRY_BYTES: usize = 32;
const TEXT_ENTRY_BYTES: usize = 96;

/// Words that are numbered from 0 without end, and start at zero.
pub(super) struct SparseArray {
    name: &'static str,
    memory: usize,
    dense: Vec<i64>,
    sparse: HashMap<u64, i64>,
}

impl SparseArray {
    pub(super) fn new(name: &'static str, memory: usize) -> Self {
        Self {
            name,
            memory,
            dense: Vec::new(),
            sparse: HashMap::new(),
        }
    }

    #[inline]
    pub(super) fn get(&self, number: u64) -> i64 {
        let dense = usize::try_from(number).ok().and_then(|n| self.dense.get(n));
        dense
            .or_else(|| self.sparse.get(&number))
            .copied()
            .unwrap_or(0)
    }

    #[inline]
    pub(super) fn set(&mut self, number: u64, value: i64) -> Result<()> {
        match usize::try_from(number)
            .ok()
            .and_then(|n| self.dense.get_mut(n))
        {
            Some(word) => *word = value,
            None => self.set_slow(number, value)?,
        }
        Ok(())
    }

    #[inline(never)]
    fn set_slow(&mut self, number: u64, value: i64) -> Result<()> {
        // The array may have an eighth of the memory.
        if number < DENSE_WORDS.min(self.memory as u64 / 64) {
            self.dense.resize(number as usize, 0);
            self.dense.push(value);
        } else if value == 0 {
            self.sparse.remove(&number);
        } else if self.sparse.len() * WORD_ENTRY_BYTES < self.memory
            || self.sparse.contains_key(&number)
        {
            self.sparse.insert(number, value);
        } else {
            return Err(out_of_memory(self.name));
        }
        Ok(())
    }
}

/// The entries of ENTER, and the texts numbered by KEY.
pub(super) struct Dictionary {
    bytes_left: usize,
    entries: HashMap<Box<[u8]>, i64>,
    keys: HashMap<Rc<[u8]>, i64>,
    texts: Vec<Rc<[u8]>>,
}

impl Dictionary {
    pub(super) fn new(memory: usize) -> Self {
        Self {
            bytes_left: memory,
            entries: HashMap::new(),
            keys: HashMap::new(),
            texts: Vec::new(),
        }
    }

    pub(super) fn entry(&self, text: &[u8]) -> i64 {
        self.entries.get(text).copied().unwrap_or(0)
    }

    pub(super) fn enter(&mut self, text: &[u8], value: i64) -> Result<()> {
        if let Some(entry) = self.entries.get_mut(text) {
            *entry = value;
        } else {
            self.charge(text)?;
            self.entries.insert(text.into(), value);
        }
        Ok(())
    }

    pub(super) fn key(&mut self, text: &[u8]) -> Result<i64> {
        if let Some(&key) = self.keys.get(text) {
            return Ok(key);
        }
        self.charge(text)?;
        let (text, key) = (Rc::from(text), self.texts.len() as i64 + 1);
        self.texts.push(Rc::clone(&text));
        self.keys.insert(text, key);
        Ok(key)
    }

    pub(super) fn text_of(&self, key: i64) -> Option<&[u8]> {
        let index = usize::try_from(key).ok()?.checked_sub(1)?;
        self.texts.get(index).map(|text| &**text)
    }

    fn charge(&mut self, text: &[u8]) -> Result<()> {
        let bytes_left = self.bytes_left.checked_sub(text.len() + TEXT_ENTRY_BYTES);
        self.bytes_left = bytes_left.ok_or_else(|| out_of_memory("the dictionary"))?;
        Ok(())
    }
}
