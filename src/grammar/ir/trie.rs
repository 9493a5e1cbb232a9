//! A list of words as a double-array trie, which costs one load for each byte read.

use std::hash::{Hash, Hasher};
use std::sync::Arc;

use hashbrown::HashMap;

use super::characters::case_variants;
use crate::source::ByteSet;

/// An alternative of a choice of words.
#[derive(Clone, Debug)]
pub(crate) struct Word {
    /// What it reads: bytes, or in a trie that ignores case, folded UTF-8.
    pub text: Arc<[u8]>,
    pub output: Vec<u8>,
}

/// The edge from a state by a byte is the cell at the state's base plus the byte, if that
/// cell is labelled with the byte. No two states with edges have one base, and that of the
/// others is 0. A cell holds its label plus one, then the base of the state that it leads
/// to, then the number, from 1, of the word that ends there.
#[derive(Debug)]
pub(crate) struct Trie {
    pub cells: Vec<u64>,
    pub root: u64,
    /// The outputs of all the words. That of word n lies between ends n - 1 and n.
    pub outputs: Vec<u8>,
    pub output_ends: Vec<u32>,
    all_bytes: ByteSet,
}

/// A state while the trie is being built.
#[derive(Default)]
struct State {
    edges: Vec<(u8, usize)>,
    word: u64,
}

impl Trie {
    pub const LABEL_BITS: u32 = 9;
    pub const BASE_BITS: u32 = 29;
    pub const WORD_SHIFT: u32 = Self::LABEL_BITS + Self::BASE_BITS;

    /// The most bytes of words, and of their outputs, for which the fields of a cell are sure to do.
    pub const MOST_BYTES: usize = 1 << 24;

    pub fn new(words: &[Word], ignores_case: bool) -> Self {
        let states = states(words, ignores_case);
        let (bases, length) = place(&states);
        let mut cells = vec![0; length];
        for (state, base) in states.iter().zip(&bases) {
            for &(byte, next) in &state.edges {
                cells[base + usize::from(byte)] = (u64::from(byte) + 1)
                    | (bases[next] as u64) << Self::LABEL_BITS
                    | states[next].word << Self::WORD_SHIFT;
            }
        }
        let (mut outputs, mut output_ends) = (Vec::new(), vec![0]);
        for word in words {
            outputs.extend(&word.output);
            output_ends.push(outputs.len() as u32);
        }
        let edges = states.iter().flat_map(|state| &state.edges);
        Self {
            cells,
            root: bases[0] as u64,
            outputs,
            output_ends,
            all_bytes: ByteSet::of(edges.map(|&(byte, _)| byte)),
        }
    }

    /// The same words, with no output.
    pub fn without_output(&self) -> Self {
        Self {
            cells: self.cells.clone(),
            outputs: Vec::new(),
            output_ends: vec![0; self.output_ends.len()],
            ..*self
        }
    }

    pub fn writes(&self) -> bool {
        !self.outputs.is_empty()
    }

    pub fn bytes(&self) -> ByteSet {
        self.all_bytes
    }

    pub fn first_bytes(&self) -> ByteSet {
        ByteSet::of((0..=255).filter(|&byte| self.edge(self.root, byte).is_some()))
    }

    pub fn output(&self, word: u32) -> &[u8] {
        let end = |word: u32| self.output_ends[word as usize] as usize;
        &self.outputs[end(word - 1)..end(word)]
    }

    fn edge(&self, base: u64, byte: u8) -> Option<u64> {
        let cell = self.cells[base as usize + usize::from(byte)];
        (cell % (1 << Self::LABEL_BITS) == u64::from(byte) + 1).then_some(cell)
    }

    /// The first word after number `tried` with which `text` begins, and its length. Also
    /// whether more text could give another answer.
    pub fn find(&self, text: &[u8], tried: u32) -> (Option<(u32, usize)>, bool) {
        let (mut base, mut best) = (self.root, None);
        for (&byte, length) in text.iter().zip(1..) {
            let Some(cell) = self.edge(base, byte) else {
                return (best, false);
            };
            base = (cell >> Self::LABEL_BITS) % (1 << Self::BASE_BITS);
            let word = (cell >> Self::WORD_SHIFT) as u32;
            if word > tried && best.is_none_or(|(first, _)| word < first) {
                best = Some((word, length));
            }
        }
        (best, base != 0)
    }
}

/// Where case is ignored, the variants of a character all lead to one state.
fn states(words: &[Word], ignores_case: bool) -> Vec<State> {
    let mut states = vec![State::default()];
    let mut variants = HashMap::new();
    for (word, number) in words.iter().zip(1..) {
        let mut state = 0;
        if ignores_case {
            for character in String::from_utf8_lossy(&word.text).chars() {
                let spellings = variants
                    .entry(character)
                    .or_insert_with(|| spellings(character));
                let mut end = None;
                for spelling in spellings {
                    end = Some(add_path(&mut states, state, spelling.as_bytes(), end));
                }
                state = end.unwrap_or(state);
            }
        } else {
            state = add_path(&mut states, state, &word.text, None);
        }
        if states[state].word == 0 {
            states[state].word = number;
        }
    }
    states
}

fn spellings(character: char) -> Vec<String> {
    let variants = case_variants(character);
    let all = variants
        .iter()
        .flat_map(|range| range.start()..=range.end());
    all.map(String::from).collect()
}

/// Follows `bytes` from `state`, adding what is missing. A last edge that is new leads to `end`.
fn add_path(states: &mut Vec<State>, mut state: usize, bytes: &[u8], end: Option<usize>) -> usize {
    for (index, &byte) in bytes.iter().enumerate() {
        let known = states[state].edges.iter().find(|edge| edge.0 == byte);
        state = known.map(|edge| edge.1).unwrap_or_else(|| {
            let next = end.filter(|_| index + 1 == bytes.len()).unwrap_or_else(|| {
                states.push(State::default());
                states.len() - 1
            });
            states[state].edges.push((byte, next));
            next
        });
    }
    state
}

/// A base for each state, and the number of cells. Looking only near the end of the array
/// for room keeps the work linear.
fn place(states: &[State]) -> (Vec<usize>, usize) {
    const SEARCHED: usize = 48;
    let (mut is_cell, mut is_base) = (vec![false; 1024], vec![false; 1024]);
    let mut highest: usize = 1;
    let mut base_of = |state: &State| {
        if state.edges.is_empty() {
            return 0;
        }
        is_cell.resize(highest + 1024, false);
        is_base.resize(highest + 1024, false);
        let cells = |base| (state.edges.iter()).map(move |edge| base + usize::from(edge.0));
        let mut base = highest.saturating_sub(SEARCHED).max(1);
        while is_base[base] || cells(base).any(|cell| is_cell[cell]) {
            base += 1;
        }
        cells(base).for_each(|cell| is_cell[cell] = true);
        (is_base[base], highest) = (true, highest.max(base));
        base
    };
    let bases = states.iter().map(&mut base_of).collect();
    (bases, highest + 256)
}

/// Two tries are the same expression only if they are the same value.
impl PartialEq for Trie {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self, other)
    }
}

impl Eq for Trie {}

impl Hash for Trie {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        std::ptr::hash(self, hasher);
    }
}
