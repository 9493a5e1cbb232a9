//! What the functions of one grammar share.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{Block, InstBuilder, Value};
use cranelift_module::FuncId;
use hashbrown::HashMap;

use super::abi::{Needs, Slot};
use crate::grammar::ir::{Grammar, Node, RuleId, Wide};
use crate::grammar::optimize::Prefilter;
use crate::native::{Emitter, State, Stop};

/// A function that is written once, if any rule calls it. Each takes the state first.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Routine {
    /// `(position, text, length) -> end`
    Compare,
    /// `(position) -> end`
    Character(Wide),
    /// `(position) -> (end of the skipped rounds, place of the hit)`
    Scan(Prefilter),
    /// `(position, cells, root, word tried) -> (end, word)`
    FindWord,
    /// `(kind, position, text, length) -> stopped`
    Send,
    /// `(table, key, length) -> link`, the address of the pointer to the entry or to none
    FindEntry,
    /// `(table, key, length, value, length) -> stopped`
    Store,
    /// `(end of the entries)`
    Undo,
    /// `(rule, position) -> result`
    Recall,
    /// `(rule, position, result)`
    Remember,
    /// `(position) -> stopped`, after a long way back to there
    Rescan,
    /// `() -> stopped`, when the credit is spent
    Overdrawn,
}

impl Routine {
    /// How many arguments and results it has.
    fn shape(&self) -> (usize, usize) {
        match self {
            Self::Overdrawn => (0, 1),
            Self::Undo => (1, 0),
            Self::Character(_) | Self::Rescan => (1, 1),
            Self::Scan(_) => (1, 2),
            Self::Recall => (2, 1),
            Self::Remember => (3, 0),
            Self::Compare | Self::FindEntry => (3, 1),
            Self::Send => (4, 1),
            Self::FindWord => (4, 2),
            Self::Store => (5, 1),
        }
    }

    pub fn name(&self) -> &'static str {
        match self {
            Self::Compare => "%compare",
            Self::Character(_) => "%character",
            Self::Scan(_) => "%scan",
            Self::FindWord => "%find_word",
            Self::Send => "%send",
            Self::FindEntry => "%find_entry",
            Self::Store => "%store",
            Self::Undo => "%undo",
            Self::Recall => "%recall",
            Self::Remember => "%remember",
            Self::Rescan => "%rescan",
            Self::Overdrawn => "%overdrawn",
        }
    }
}

/// Stops the run if the byte at `position` has yet to come, and otherwise jumps to `block`.
pub(super) fn starve_or_jump(emit: &mut Emitter, position: Value, block: Block) {
    let horizon = emit.get(Slot::Horizon);
    let is_missing = emit.is(position, IntCC::UnsignedGreaterThanOrEqual, horizon);
    let starved = emit.stop(Stop::Starved, None);
    emit.ins().brif(is_missing, starved, &[], block, &[]);
}

pub(super) struct Plan<'a> {
    pub grammar: &'a Grammar,
    /// Each rule's function, and its number among them.
    pub functions: HashMap<RuleId, (FuncId, usize)>,
    /// Whether the input may be only a window, so that looking at its end starves the run.
    pub is_streaming: bool,
    pub needs: Needs,
    /// The routines that have been called, but not yet written.
    pub unwritten: Vec<(Routine, FuncId)>,
    routines: HashMap<Routine, FuncId>,
    offsets: HashMap<Vec<u8>, i32>,
}

impl<'a> Plan<'a> {
    pub fn new(grammar: &'a Grammar) -> Self {
        let expected = |(_, node): (_, &Node)| match node {
            Node::Expect(number) => *number as usize + 1,
            _ => 0,
        };
        Self {
            grammar,
            functions: HashMap::new(),
            is_streaming: grammar.is_streaming(),
            needs: Needs {
                stages: grammar.stages.len(),
                is_memoizing: grammar.is_memoizing,
                expectations: grammar.expressions().map(expected).max().unwrap_or(0),
                ..Needs::default()
            },
            unwritten: Vec::new(),
            routines: HashMap::new(),
            offsets: HashMap::new(),
        }
    }

    /// What a call earns that is the farthest yet: a few calls of every rule.
    pub fn earning(&self) -> i64 {
        4 * self.needs.rules as i64 + 4
    }

    /// How far the credit may fall.
    pub fn overdraft(&self) -> i64 {
        1024 + 16 * self.earning()
    }

    /// The offset from the state at which these bytes will be.
    pub fn constant(&mut self, bytes: &[u8]) -> i32 {
        *self.offsets.entry(bytes.to_vec()).or_insert_with(|| {
            self.needs.constants.extend(bytes);
            State::DATA + (self.needs.constants.len() - bytes.len()) as i32
        })
    }

    pub fn address_of(&mut self, emit: &mut Emitter, bytes: &[u8]) -> Value {
        let offset = self.constant(bytes);
        emit.plus(emit.state, offset.into())
    }

    /// The entry for `byte` in a table of all bytes.
    pub fn look_up(&mut self, emit: &mut Emitter, byte: Value, entry: impl Fn(u8) -> u8) -> Value {
        let table = self.constant(&Vec::from_iter((0..=255).map(entry)));
        let address = emit.add(emit.state, byte);
        emit.load_byte(address, table)
    }

    pub fn call(
        &mut self,
        emit: &mut Emitter,
        routine: Routine,
        arguments: &[Value],
    ) -> Vec<Value> {
        let function = *self.routines.entry(routine).or_insert_with_key(|routine| {
            let (arguments, results) = routine.shape();
            let function = emit.declare(arguments, results);
            self.unwritten.push((routine.clone(), function));
            function
        });
        emit.call(function, arguments)
    }

    /// Calls a routine whose one result says whether the run is stopping.
    pub fn call_or_stop(&mut self, emit: &mut Emitter, routine: Routine, arguments: &[Value]) {
        let is_stopping = self.call(emit, routine, arguments)[0];
        emit.leave(is_stopping, true, emit.stopped);
    }
}
