//! From definitions to code: what the plain and the quick version of a body have in common.

mod calls;
mod outline;
mod pattern;
mod plain;
mod quick;

use calls::Guess;
use outline::Outline;

use super::code::{Address, Entry, Id, Line, Op, Origin, Program, Table};
use super::expression::Arithmetic;
use super::memory::Memory;
use super::text::{Short, Span};
use crate::stage2::Options;
use crate::stage2::syntax::{Deck, MacroId};
use crate::stage2::templates::Templates;

impl Program {
    pub(in crate::stage2) fn new(deck: &Deck, options: &Options) -> Self {
        let outlines: Vec<_> = deck.macros().map(|id| Outline::new(deck, id)).collect();
        let program = Self {
            flags: deck.flags,
            templates: Templates::new(deck),
            arithmetic: Arithmetic::new(deck.flags, options.word_bits, options.storage()),
            code: Table::new(),
            quick_start: Address::default(),
            origins: Vec::new(),
            entries: Vec::new(),
            lines: Table::new(),
            formats: Table::new(),
            breaks: Table::new(),
            formulas: Table::new(),
            patterns: Table::new(),
            constants: Vec::new(),
            memory: Memory::new(),
        };
        let mut compiler = Compiler {
            program,
            outlines: &outlines,
            origin: Origin::default(),
            literal: Vec::new(),
            body_text: None,
            guesses: Vec::new(),
            first_line: Id::default(),
        };

        // A call from the top level returns to the second `Read`, and so does a skip.
        compiler.emit(Op::Read);
        let start = compiler.emit(Op::Read);
        compiler.program.lines.add(Line {
            start,
            nesting: None,
        });

        let plain: Vec<_> = deck.macros().map(|id| compiler.plain_body(id)).collect();
        compiler.program.quick_start = compiler.program.code.next();
        // Quick code relies on each character of a number having one meaning.
        let is_foreseeable = deck.flags.ambiguous().is_none();
        for (id, plain) in deck.macros().zip(plain) {
            let entry = match is_foreseeable {
                true => compiler.quick_body(id, &plain),
                false => Entry {
                    plain: plain.entry,
                    quick: plain.entry,
                    pattern: None,
                },
            };
            compiler.program.entries.push(entry);
        }
        compiler.program
    }
}

struct Compiler<'a> {
    program: Program,
    outlines: &'a [Outline],
    /// That of the operations emitted next.
    origin: Origin,
    /// Characters for the constructed line that are not yet an operation.
    literal: Vec<u8>,
    /// Where the text of this body is among the constants, if a format has needed it.
    body_text: Option<Span>,
    /// Those of this body.
    guesses: Vec<Guess<'a>>,
    /// The first line of this version of this body.
    first_line: Id<Line>,
}

impl<'a> Compiler<'a> {
    fn outline(&self, id: MacroId) -> &'a Outline {
        &self.outlines[id.index()]
    }

    fn emit(&mut self, op: Op) -> Address {
        self.flush_literal();
        self.program.origins.push(self.origin);
        self.program.code.add(op)
    }

    fn flush_literal(&mut self) {
        if !self.literal.is_empty() {
            let literal = std::mem::take(&mut self.literal);
            let op = Short::new(&literal)
                .map_or_else(|| Op::Literal(self.constant(&literal)), Op::Short);
            self.emit(op);
        }
    }

    /// The pending literal, if it can be part of the next operation.
    fn short_literal(&mut self) -> Short {
        Short::new(&self.literal)
            .inspect(|_| self.literal.clear())
            .unwrap_or_default()
    }

    fn constant(&mut self, text: &[u8]) -> Span {
        let start = self.program.constants.len();
        self.program.constants.extend_from_slice(text);
        Span::between(start, start + text.len())
    }

    /// Starts a version of a body. Its lines are listed, but have no addresses yet.
    fn begin(&mut self, id: MacroId) -> Address {
        let outline = self.outline(id);
        self.origin = Origin {
            owner: id,
            ..Origin::default()
        };
        self.body_text = None;
        self.first_line = self.program.lines.next();
        for nesting in outline
            .body
            .lines
            .iter()
            .map(|line| Some(line.nesting))
            .chain([None])
        {
            self.program.lines.add(Line {
                start: Address::default(),
                nesting,
            });
        }
        let entry = self.program.code.next();
        for parameter in outline.undefined.iter() {
            self.emit(Op::Undefine(parameter.into()));
        }
        entry
    }

    /// Makes line number `index` begin at `start`.
    fn place_line(&mut self, index: usize, start: Address) {
        self.program.lines[self.first_line.plus(index)].start = start;
        self.origin.next_line = self.first_line.plus(index + 1);
    }

    /// The code of the closing line.
    fn end(&mut self, outline: &Outline) {
        self.place_line(outline.body.lines.len(), self.program.code.next());
        self.leave(outline);
    }

    fn leave(&mut self, outline: &Outline) {
        if outline.needs_release {
            self.emit(Op::Release);
        }
        self.emit(Op::Return);
    }
}
