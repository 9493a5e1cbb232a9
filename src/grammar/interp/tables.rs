//! The tables of the reference interpreter.

use std::sync::Arc;

use hashbrown::HashMap;
use la_arena::ArenaMap;

use crate::grammar::ir::{Grammar, TableId};

/// What an entry is taken to cost beyond its texts.
const ENTRY_BYTES: usize = 48;

type Text = Box<[u8]>;

/// Clones share what they hold until one of them changes.
#[derive(Clone)]
pub(crate) struct Tables {
    maps: Arc<ArenaMap<TableId, HashMap<Text, Text>>>,
    /// For each store that can still be given back, the key and what it held before.
    trail: Vec<(TableId, Text, Option<Text>)>,
    bytes: usize,
}

fn cost(key: &[u8], value: &[u8]) -> usize {
    ENTRY_BYTES + key.len() + value.len()
}

impl Tables {
    pub fn new(grammar: &Grammar) -> Self {
        let mut tables = Self {
            maps: Arc::new(
                grammar
                    .tables
                    .iter()
                    .map(|(id, _)| (id, HashMap::new()))
                    .collect(),
            ),
            trail: Vec::new(),
            bytes: 0,
        };
        for (id, table) in grammar.tables.iter() {
            for (key, value) in table.rows() {
                tables.store(id, key, value);
                tables.commit();
            }
        }
        tables
    }

    pub(super) fn bytes(&self) -> usize {
        self.bytes
    }

    pub(super) fn fetch(&self, table: TableId, key: &[u8]) -> Option<&[u8]> {
        self.maps[table].get(key).map(|value| &**value)
    }

    pub(super) fn store(&mut self, table: TableId, key: &[u8], value: &[u8]) {
        self.bytes += cost(key, value);
        let old = Arc::make_mut(&mut self.maps)[table].insert(key.into(), value.into());
        self.trail.push((table, key.into(), old));
    }

    pub(super) fn mark(&self) -> usize {
        self.trail.len()
    }

    /// Gives back what was stored after `mark`.
    pub(super) fn undo(&mut self, mark: usize) {
        for (table, key, old) in self.trail.drain(mark..).rev() {
            let map = &mut Arc::make_mut(&mut self.maps)[table];
            self.bytes -= map.remove(&key).map_or(0, |value| cost(&key, &value));
            map.extend(old.map(|old| (key, old)));
        }
    }

    /// Makes what was stored final.
    pub(super) fn commit(&mut self) {
        for (_, key, old) in self.trail.drain(..) {
            self.bytes -= old.map_or(0, |old| cost(&key, &old));
        }
    }
}
