//! Baseline code: each element as it is written.

use la_arena::Idx;

use super::emit::Compiler;
use crate::stage2::direct::code::{Address, Format, Line, Op, Position, Site, TOP_LEVEL};
use crate::stage2::direct::fault::Fault;
use crate::stage2::direct::span::Span;
use crate::stage2::direct::split::Breaks;
use crate::stage2::direct::window::Register;
use crate::stage2::syntax::{self, Action, Condition, MacroId, Offset, Parameter, Piece};

/// Where optimized code can go on in the baseline code of a body.
pub(super) struct BaselineBody {
    pub(super) entry: Address,
    pub(super) first_line: Idx<Line>,
    pub(super) statements: Vec<Address>,
}

const FIRST: Register = Register(Parameter::FIRST.0);
const SECOND: Register = Register(Parameter::SECOND.0);
const THIRD: Register = Register(Parameter::THIRD.0);

impl Compiler<'_> {
    pub(super) fn baseline_body(&mut self, id: MacroId) -> BaselineBody {
        let entry = self.begin(id);
        let summary = self.summary;
        let mut statements = Vec::with_capacity(summary.statements);
        for (index, line) in summary.body.lines.iter().enumerate() {
            self.place_line(index);
            for statement in &line.statements {
                statements.push(self.program.end());
                for &(at, piece) in &statement.pieces {
                    self.element(at, |compiler| compiler.piece(piece));
                }
                self.element(statement.at, |compiler| compiler.action(&statement.action));
            }
        }
        self.end();
        BaselineBody {
            entry,
            first_line: self.first_line,
            statements,
        }
    }

    /// After CONV, work goes on behind all the operations of an element.
    fn element(&mut self, at: Offset, emit: impl FnOnce(&mut Self)) {
        let first = self.program.origins.len();
        self.origin.at = at;
        emit(self);
        self.flush_literal();
        let resume = self.program.end();
        for origin in &mut self.program.origins[first..] {
            origin.resume = resume;
        }
    }

    pub(super) fn piece(&mut self, piece: Piece) {
        let op = match piece {
            Piece::Literal(extent) => {
                let text = &self.summary.body.text[extent.range()];
                return self.literal.extend_from_slice(text);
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

    pub(super) fn action(&mut self, action: &Action) {
        let free = self.summary.free;
        let op = match *action {
            Action::Submit => Op::Submit(Site::whole_line(free)),
            Action::Set(parameter) => Op::Set(parameter.into()),
            Action::Iterate(item, ref breaks) => Op::Iterate {
                item: item.into(),
                breaks: self.breaks(&self.summary.body.text[breaks.clone()]),
            },
            Action::Stop => Op::Raise(Fault::Stop),
            Action::Write(port, ref format) => {
                Op::Write(port, format.as_ref().map(|format| self.format(format)))
            }
            Action::Copy(port) => Op::Copy(port),
            Action::Store => Op::Store {
                name: FIRST,
                value: SECOND,
            },
            Action::Skip => {
                self.emit(Op::Evaluate(FIRST));
                Op::Skip
            }
            Action::CompareText(condition) => {
                return self.skip_unless(Op::BranchOnText {
                    one: FIRST,
                    other: SECOND,
                    if_equal: condition != Condition::Equal,
                    target: TOP_LEVEL,
                });
            }
            Action::CompareNumbers(condition) => {
                self.emit(Op::Evaluate(FIRST));
                self.emit(Op::Evaluate(SECOND));
                return self.skip_unless(Op::BranchOnNumbers {
                    condition,
                    if_holds: false,
                    target: TOP_LEVEL,
                });
            }
            Action::Repeat => {
                self.emit(Op::EvaluateLine);
                Op::Repeat
            }
            Action::Next => Op::Next(free.0),
            Action::Return => return self.leave(),
            Action::Complain(function) => Op::Complain(function),
        };
        self.emit(op);
    }

    fn skip_unless(&mut self, branch: Op) {
        let branch = self.emit(branch);
        self.emit(Op::Evaluate(THIRD));
        self.emit(Op::Skip);
        self.land(branch);
    }

    pub(super) fn breaks(&mut self, characters: &[u8]) -> Idx<Breaks> {
        let breaks = Breaks::new(characters, &self.program.flags);
        self.program.breaks.alloc(breaks)
    }

    fn format(&mut self, format: &syntax::Format) -> Idx<Format> {
        let whole = match self.body_text {
            Some(whole) => whole,
            None => self.constant(&self.summary.body.text),
        };
        self.body_text = Some(whole);
        let start = whole.start as usize;
        self.program.formats.alloc(Format {
            text: Span::between(start + format.text.start, start + format.text.end),
            next_line: self.first_line.plus(format.line + 1),
        })
    }
}
