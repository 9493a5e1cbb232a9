//! The state of the compiler, and the emitting that both versions of a body share.

use la_arena::Idx;

use super::summary::Summary;
use crate::stage2::direct::code::{Address, Line, Op, Origin, Position, Program, TOP_LEVEL};
use crate::stage2::direct::span::Span;
use crate::stage2::direct::text::{Short, Value};
use crate::stage2::syntax::MacroId;
use crate::stage2::templates::Token;

/// Longer constants are not worth interning.
const LONGEST_NAME: usize = 1000;

/// A predicted call whose arguments may turn out to make the line match in another way.
pub(super) struct Speculation<'a> {
    pub(super) tokens: Vec<Token<'a>>,
    pub(super) origin: Origin,
    /// Its operations are from `start` up to `end`.
    pub(super) start: Address,
    pub(super) end: Address,
}

pub(super) struct Compiler<'a> {
    pub(super) program: Program,
    pub(super) summaries: &'a [Summary],
    /// That of the operations emitted next.
    pub(super) origin: Origin,
    /// Characters for the constructed line that are not yet an operation.
    pub(super) literal: Vec<u8>,
    /// Where the text of this body is among the constants, if a format has needed it.
    pub(super) body_text: Option<Span>,
    /// Those of this body.
    pub(super) speculations: Vec<Speculation<'a>>,
    /// The first line of this version of this body.
    pub(super) first_line: Idx<Line>,
}

impl<'a> Compiler<'a> {
    pub(super) fn summary(&self, id: MacroId) -> &'a Summary {
        &self.summaries[id.index()]
    }

    pub(super) fn emit(&mut self, op: Op) -> Address {
        self.flush_literal();
        self.program.origins.push(self.origin);
        self.program.code.push(op);
        Address::at(self.program.code.len() - 1)
    }

    pub(super) fn flush_literal(&mut self) {
        if !self.literal.is_empty() {
            let literal = std::mem::take(&mut self.literal);
            let op = Short::new(&literal)
                .map_or_else(|| Op::Literal(self.constant(&literal)), Op::Short);
            self.emit(op);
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

    /// Starts a version of a body. Its lines are listed, but have no addresses yet.
    pub(super) fn begin(&mut self, id: MacroId) -> Address {
        let summary = self.summary(id);
        self.origin = Origin::of(id);
        self.body_text = None;
        self.first_line = Idx::at(self.program.lines.len());
        for nesting in summary
            .body
            .lines
            .iter()
            .map(|line| Some(line.nesting))
            .chain([None])
        {
            self.program.lines.alloc(Line {
                start: TOP_LEVEL,
                nesting,
            });
        }
        let entry = self.program.end();
        for parameter in summary.undefined.iter() {
            self.emit(Op::Undefine(parameter.into()));
        }
        entry
    }

    /// Makes line number `index` begin at `start`.
    pub(super) fn place_line(&mut self, index: usize, start: Address) {
        self.program.lines[self.first_line.plus(index)].start = start;
        self.origin.next_line = self.first_line.plus(index + 1);
    }

    /// The code of the closing line.
    pub(super) fn end(&mut self, summary: &Summary) {
        self.place_line(summary.body.lines.len(), self.program.end());
        self.leave(summary);
    }

    pub(super) fn leave(&mut self, summary: &Summary) {
        if summary.needs_release {
            self.emit(Op::Release);
        }
        self.emit(Op::Return);
    }

    pub(super) fn value(&mut self, text: &[u8]) -> Value {
        let mut value = Value::whole(self.constant(text));
        if text.len() <= LONGEST_NAME {
            value.symbol = self.program.memory.intern_constant(text);
        }
        value
    }
}
