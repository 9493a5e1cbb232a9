//! Plain code: each element as it is written.

use super::{Compiler, Outline};
use crate::stage2::direct::Fault;
use crate::stage2::direct::code::{Address, Format, Id, Op, Register};
use crate::stage2::direct::split::Breaks;
use crate::stage2::direct::text::Span;
use crate::stage2::syntax::{self, Action, MacroId, Offset, Parameter, Piece};

/// Where quick code can go on in the plain code of a body.
pub(super) struct PlainBody {
    pub(super) entry: Address,
    pub(super) statements: Vec<Address>,
}

const FIRST: Register = Register(Parameter::FIRST.0);
const SECOND: Register = Register(Parameter::SECOND.0);
const THIRD: Register = Register(Parameter::THIRD.0);

impl Compiler<'_> {
    pub(super) fn plain_body(&mut self, id: MacroId) -> PlainBody {
        let outline = self.outline(id);
        let entry = self.begin(id);
        let mut statements = Vec::new();
        for (index, line) in outline.body.lines.iter().enumerate() {
            self.place_line(index, self.program.code.next());
            for statement in &line.statements {
                statements.push(self.program.code.next());
                for (at, piece) in &statement.pieces {
                    self.element(*at, |compiler| compiler.piece(piece, outline));
                }
                self.element(statement.at, |compiler| {
                    compiler.action(&statement.action, outline)
                });
            }
        }
        self.end(outline);
        PlainBody { entry, statements }
    }

    /// After CONV, work goes on behind all the operations of an element.
    fn element(&mut self, at: Offset, emit: impl FnOnce(&mut Self)) {
        let first = self.program.origins.len();
        self.origin.at = at;
        emit(self);
        self.flush_literal();
        let resume = self.program.code.next();
        self.program.origins[first..]
            .iter_mut()
            .for_each(|origin| origin.resume = resume);
    }

    pub(super) fn piece(&mut self, piece: &Piece, outline: &Outline) {
        let op = match *piece {
            Piece::Literal(ref range) => {
                return self
                    .literal
                    .extend_from_slice(&outline.body.text[range.clone()]);
            }
            Piece::Value(parameter) => Op::Value(self.short_literal(), parameter.into()),
            Piece::Stored(parameter) => Op::Stored(self.short_literal(), parameter.into()),
            Piece::Defined(parameter) => Op::Defined(parameter.into()),
            Piece::Following(parameter) => Op::Following(parameter.into()),
            Piece::Evaluated(parameter) => {
                self.emit(Op::Evaluate(parameter.into()));
                Op::Number
            }
            Piece::Length(parameter) => Op::Length(parameter.into()),
            Piece::Code(parameter) => Op::Code(parameter.into()),
            Piece::Created(name) => Op::Created(name),
            Piece::UnknownConversion => Op::Raise(Fault::UnknownConversion),
        };
        self.emit(op);
    }

    pub(super) fn action(&mut self, action: &Action, outline: &Outline) {
        let ops: &[Op] = match *action {
            Action::Submit => &[Op::Submit {
                callee: outline.free,
            }],
            Action::Set(parameter) => &[Op::Set(parameter.into())],
            Action::Iterate(parameter, ref breaks) => &[Op::Iterate(
                parameter.into(),
                self.breaks(&outline.body.text[breaks.clone()]),
            )],
            Action::Stop => &[Op::Raise(Fault::Stop)],
            Action::Write(port, ref format) => &[Op::Write(
                port,
                format.as_ref().map(|format| self.format(format, outline)),
            )],
            Action::Copy(port) => &[Op::Copy(port)],
            Action::Store => &[Op::Store {
                name: FIRST,
                value: SECOND,
            }],
            Action::Skip => &[Op::Evaluate(FIRST), Op::Skip],
            Action::CompareText(condition) => &[
                Op::CompareText(FIRST, SECOND, condition),
                Op::Evaluate(THIRD),
                Op::Skip,
            ],
            Action::CompareNumbers(condition) => &[
                Op::Evaluate(FIRST),
                Op::Evaluate(SECOND),
                Op::CompareNumbers(condition),
                Op::Evaluate(THIRD),
                Op::Skip,
            ],
            Action::Repeat => &[Op::EvaluateLine, Op::Repeat],
            Action::Next => &[Op::Next(outline.free.0)],
            Action::Return => return self.leave(outline),
            Action::Complain(function) => &[Op::Complain(function)],
        };
        for &op in ops {
            self.emit(op);
        }
    }

    pub(super) fn breaks(&mut self, characters: &[u8]) -> Id<Breaks> {
        self.program
            .breaks
            .add(Breaks::new(characters, &self.program.flags))
    }

    fn format(&mut self, format: &syntax::Format, outline: &Outline) -> Id<Format> {
        let whole = self
            .body_text
            .unwrap_or_else(|| self.constant(&outline.body.text));
        self.body_text = Some(whole);
        let start = whole.start as usize;
        let text = Span::between(start + format.text.start, start + format.text.end);
        self.program.formats.add(Format {
            text,
            next_line: self.first_line.plus(format.line + 1),
        })
    }
}
