//! Baseline code: each element as it is written.

use la_arena::Idx;

use super::emit::Compiler;
use super::summary::Summary;
use crate::stage2::direct::code::{Address, Format, Op, Position, Register};
use crate::stage2::direct::fault::Fault;
use crate::stage2::direct::span::Span;
use crate::stage2::direct::split::Breaks;
use crate::stage2::syntax::{self, Action, MacroId, Offset, Parameter, Piece};

/// Where optimized code can go on in the baseline code of a body.
pub(super) struct BaselineBody {
    pub(super) entry: Address,
    pub(super) statements: Vec<Address>,
}

const FIRST: Register = Register(Parameter::FIRST.0);
const SECOND: Register = Register(Parameter::SECOND.0);
const THIRD: Register = Register(Parameter::THIRD.0);

impl Compiler<'_> {
    pub(super) fn baseline_body(&mut self, id: MacroId) -> BaselineBody {
        let summary = self.summary(id);
        let entry = self.begin(id);
        let mut statements = Vec::new();
        for (index, line) in summary.body.lines.iter().enumerate() {
            self.place_line(index, self.program.end());
            for statement in &line.statements {
                statements.push(self.program.end());
                for (at, piece) in &statement.pieces {
                    self.element(*at, |compiler| compiler.piece(piece, summary));
                }
                self.element(statement.at, |compiler| {
                    compiler.action(&statement.action, summary)
                });
            }
        }
        self.end(summary);
        BaselineBody { entry, statements }
    }

    /// After CONV, work goes on behind all the operations of an element.
    fn element(&mut self, at: Offset, emit: impl FnOnce(&mut Self)) {
        let first = self.program.origins.len();
        self.origin.at = at;
        emit(self);
        self.flush_literal();
        let resume = self.program.end();
        self.program.origins[first..]
            .iter_mut()
            .for_each(|origin| origin.resume = resume);
    }

    pub(super) fn piece(&mut self, piece: &Piece, summary: &Summary) {
        let op = match *piece {
            Piece::Literal(ref range) => {
                return self
                    .literal
                    .extend_from_slice(&summary.body.text[range.clone()]);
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

    pub(super) fn action(&mut self, action: &Action, summary: &Summary) {
        let ops: &[Op] = match *action {
            Action::Submit => &[Op::Submit {
                callee: summary.free,
            }],
            Action::Set(parameter) => &[Op::Set(parameter.into())],
            Action::Iterate(parameter, ref breaks) => &[Op::Iterate(
                parameter.into(),
                self.breaks(&summary.body.text[breaks.clone()]),
            )],
            Action::Stop => &[Op::Raise(Fault::Stop)],
            Action::Write(port, ref format) => &[Op::Write(
                port,
                format.as_ref().map(|format| self.format(format, summary)),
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
            Action::Next => &[Op::Next(summary.free.0)],
            Action::Return => return self.leave(summary),
            Action::Complain(function) => &[Op::Complain(function)],
        };
        for &op in ops {
            self.emit(op);
        }
    }

    pub(super) fn breaks(&mut self, characters: &[u8]) -> Idx<Breaks> {
        self.program
            .breaks
            .alloc(Breaks::new(characters, &self.program.flags))
    }

    fn format(&mut self, format: &syntax::Format, summary: &Summary) -> Idx<Format> {
        let whole = self
            .body_text
            .unwrap_or_else(|| self.constant(&summary.body.text));
        self.body_text = Some(whole);
        let start = whole.start as usize;
        let text = Span::between(start + format.text.start, start + format.text.end);
        self.program.formats.alloc(Format {
            text,
            next_line: self.first_line.plus(format.line + 1),
        })
    }
}
