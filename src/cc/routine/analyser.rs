//! What is known while a routine is analysed. The files that import this add its methods.

use hashbrown::{HashMap, HashSet};

use super::instruction::{Address, Parameter};
use super::library::Library;
use crate::cc::grammar::Grammar;
use crate::cc::ids::{ClassId, Slot};
use crate::cc::options::Options;
use crate::cc::record::Records;

/// The analysis of one routine.
pub(in crate::cc) struct Analyser<'a> {
    pub(super) grammar: &'a mut Grammar,
    pub(super) library: &'a mut Library,
    /// Where the parts of phrases that hold no parameter are kept.
    pub(super) constants: &'a mut Records,
    pub(super) options: &'a Options,

    /// Each parameter, by its class and label.
    pub(super) slots: HashMap<(ClassId, Option<String>), Slot>,
    pub(super) slot_names: Vec<String>,
    /// The parameters that LET resolves: the heading's, and those of earlier patterns.
    pub(super) resolvable: HashSet<Slot>,
    pub(super) registers: HashMap<i64, Slot>,
    pub(super) labels: HashMap<i64, Address>,

    /// The record of the instruction in hand, and its parameters by their place in its line.
    pub(super) scratch: Records,
    pub(super) parameters: HashMap<u32, Parameter>,
}

impl<'a> Analyser<'a> {
    pub(in crate::cc) fn new(
        grammar: &'a mut Grammar,
        library: &'a mut Library,
        constants: &'a mut Records,
        options: &'a Options,
    ) -> Self {
        Self {
            grammar,
            library,
            constants,
            options,
            slots: HashMap::new(),
            slot_names: Vec::new(),
            resolvable: HashSet::new(),
            registers: HashMap::new(),
            labels: HashMap::new(),
            scratch: Records::default(),
            parameters: HashMap::new(),
        }
    }
}
