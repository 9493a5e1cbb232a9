//! The state of the compiler, and the emitting that all versions of a body share.

use foldhash::HashMap;
use la_arena::Idx;

use super::facts::Facts;
use super::summary::Summary;
use crate::stage2::direct::code::{
    Address, Entry, Guard, Line, Op, Origin, Position, Program, TOP_LEVEL,
};
use crate::stage2::direct::memory::Symbol;
use crate::stage2::direct::span::Span;
use crate::stage2::direct::text::{Short, Value};
use crate::stage2::direct::window::Register;
use crate::stage2::syntax::{MacroId, Parameter};
use crate::stage2::templates::{Assumption, Token};

/// Longer constants are not worth interning.
const LONGEST_NAME: usize = 1000;

/// A predicted line whose unknown texts may turn out to make it match in another way.
pub(super) struct Speculation {
    pub(super) tokens: Vec<Token>,
    pub(super) origin: Origin,
    /// Its operations are from the start of the statement up to here.
    pub(super) end: Address,
}

/// The text of each argument that a caller knows.
pub(super) type Constants = Vec<Option<Vec<u8>>>;

pub(super) struct Compiler<'a> {
    pub(super) program: Program,
    pub(super) summaries: &'a [Summary],
    pub(super) guards: HashMap<Assumption, Idx<Guard>>,
    /// The versions of bodies for constant arguments, and those of them not yet compiled.
    pub(super) specialized: HashMap<(MacroId, Constants), Idx<Entry>>,
    pub(super) waiting: Vec<(Idx<Entry>, Constants)>,
    /// How many more statements such versions may have.
    pub(super) growth_left: usize,

    /// The body being compiled.
    pub(super) summary: &'a Summary,
    /// Where its text is among the constants, if a format has needed it.
    pub(super) body_text: Option<Span>,
    pub(super) first_line: Idx<Line>,
    pub(super) facts: Facts,
    pub(super) speculations: Vec<Speculation>,
    /// Operations that go to a line, which has no address yet.
    pub(super) forward_jumps: Vec<(Address, usize)>,

    /// That of the operations emitted next.
    pub(super) origin: Origin,
    /// Characters for the constructed line that are not yet an operation.
    pub(super) literal: Vec<u8>,
    /// How many temporary registers this statement has taken.
    temporaries: u8,
}

impl<'a> Compiler<'a> {
    pub(super) fn new(program: Program, summaries: &'a [Summary]) -> Self {
        Self {
            program,
            summaries,
            guards: HashMap::default(),
            specialized: HashMap::default(),
            waiting: Vec::new(),
            growth_left: summaries.iter().map(|summary| summary.statements).sum(),
            summary: &summaries[0],
            body_text: None,
            first_line: Idx::at(0),
            facts: Facts::default(),
            speculations: Vec::new(),
            forward_jumps: Vec::new(),
            origin: Origin::of(MacroId::default()),
            literal: Vec::new(),
            temporaries: 0,
        }
    }

    pub(super) fn emit(&mut self, op: Op) -> Address {
        self.flush_literal();
        self.program.origins.push(self.origin);
        self.program.code.push(op);
        Address::at(self.program.code.len() - 1)
    }

    /// Emits a jump or a branch whose target is a later line.
    pub(super) fn emit_to_line(&mut self, op: Op, line: usize) {
        let address = self.emit(op);
        self.forward_jumps.push((address, line));
        self.facts.expect_jump(line);
    }

    /// Makes the jump or branch at `address` go to the next operation.
    pub(super) fn land(&mut self, address: Address) {
        let here = self.program.end();
        self.program.code[address.index()].set_target(here);
    }

    pub(super) fn flush_literal(&mut self) {
        if !self.literal.is_empty() {
            let mut literal = std::mem::take(&mut self.literal);
            let op = match Short::new(&literal) {
                Some(short) => Op::Short(short),
                None => Op::Literal(self.constant(&literal)),
            };
            self.emit(op);
            literal.clear();
            self.literal = literal;
        }
    }

    /// The pending literal, if it can be part of the next operation.
    pub(super) fn short_literal(&mut self) -> Short {
        Short::new(&self.literal)
            .inspect(|_| self.literal.clear())
            .unwrap_or_default()
    }

    pub(super) fn constant(&mut self, text: &[u8]) -> Span {
        let start = self.program.constants.len();
        self.program.constants.extend_from_slice(text);
        Span::between(start, start + text.len())
    }

    pub(super) fn value(&mut self, text: &[u8]) -> Value {
        Value {
            symbol: self.symbol(text).unwrap_or(Symbol::UNKNOWN),
            ..Value::whole(self.constant(text))
        }
    }

    pub(super) fn symbol(&mut self, name: &[u8]) -> Option<Symbol> {
        (name.len() <= LONGEST_NAME).then(|| self.program.memory.intern_constant(name))
    }

    pub(super) fn begin_statement(&mut self) {
        self.origin.statement = self.program.end();
        self.temporaries = 0;
    }

    /// A register for the rest of this statement, above any that a call is prepared in.
    pub(super) fn temporary(&mut self) -> Register {
        self.temporaries += 1;
        let above = 2 * Parameter::COUNT as u8 + self.temporaries;
        self.summary.free.plus(above)
    }

    /// Starts a version of a body. Its lines are listed, but have no addresses yet.
    pub(super) fn begin(&mut self, id: MacroId) -> Address {
        self.summary = &self.summaries[id.index()];
        self.origin = Origin::of(id);
        self.body_text = None;
        self.first_line = Idx::at(self.program.lines.len());
        let nestings = self
            .summary
            .body
            .lines
            .iter()
            .map(|line| Some(line.nesting));
        for nesting in nestings.chain([None]) {
            self.program.lines.alloc(Line::new(TOP_LEVEL, nesting));
        }
        let entry = self.program.end();
        self.begin_statement();
        for parameter in self.summary.undefined.iter() {
            self.emit(Op::Undefine(parameter.into()));
        }
        entry
    }

    /// Makes line number `index` begin here.
    pub(super) fn place_line(&mut self, index: usize) {
        self.program.lines[self.first_line.plus(index)].start = self.program.end();
        self.origin.next_line = self.first_line.plus(index + 1);
    }

    /// The code of the closing line.
    pub(super) fn end(&mut self) {
        self.place_line(self.summary.body.lines.len());
        self.begin_statement();
        self.leave();
        for (address, line) in self.forward_jumps.drain(..) {
            let target = self.program.lines[self.first_line.plus(line)].start;
            self.program.code[address.index()].set_target(target);
        }
    }

    pub(super) fn leave(&mut self) {
        let (loops, symbols) = (self.summary.has_loops, self.summary.has_created_symbols);
        if loops || symbols {
            self.emit(Op::Release { loops, symbols });
        }
        self.emit(Op::Return);
    }
}
