//! Quick code: whatever can be worked out before the run is.
//!
//! Any operation here may give up, and plain code then does its whole statement again. So a
//! statement must do nothing that shows, or that cannot be repeated, before its last operation.

use super::plain::PlainBody;
use super::{Compiler, Outline};
use crate::stage2::direct::code::{Address, Entry, Op, Pattern, Register};
use crate::stage2::direct::text::Value;
use crate::stage2::syntax::{Action, MacroId, Parameter, Piece, Port, Statement};
use crate::stage2::templates::{Argument, NodeId, Token};

/// Longer constants are not worth interning.
const LONGEST_NAME: usize = 1000;

/// Whether building a statement's line twice has the effect of building it once. It has not
/// if conversion 2 may store something that an earlier piece has looked for.
fn is_repeatable(statement: &Statement, has_looked: &mut bool) -> bool {
    statement.pieces.iter().all(|(_, piece)| {
        *has_looked |= matches!(piece, Piece::Stored(_) | Piece::Evaluated(_));
        !(*has_looked && matches!(piece, Piece::Defined(_)))
    })
}

/// The parameter that is the whole of the constructed line.
fn only_value(statement: &Statement) -> Option<Register> {
    match statement.pieces[..] {
        [(_, Piece::Value(parameter))] => Some(parameter.into()),
        _ => None,
    }
}

/// A parameter of a macro that is done in place.
struct Operand {
    register: Register,
    /// Its text, if that is known. Then the register has not been set.
    constant: Option<Vec<u8>>,
}

/// What a macro does, if that is one function on its parameters.
enum Primitive<'a> {
    Nothing,
    Function(&'a Action),
    /// `#x4#26 #F3`
    StoreNumber(Parameter),
}

impl<'a> Primitive<'a> {
    fn of(outline: &'a Outline) -> Option<Self> {
        let statements: Vec<_> = outline.body.statements().take(3).collect();
        let highest = statements
            .iter()
            .map(|statement| statement.reads().highest())
            .max();
        let is_bare = |statement: &Statement| statement.pieces.is_empty();
        match statements[..] {
            _ if highest.is_some_and(|highest| usize::from(highest) > outline.arity) => None,
            [] => Some(Self::Nothing),
            [only] if is_bare(only) => match only.action {
                Action::Store
                | Action::Skip
                | Action::CompareText(_)
                | Action::CompareNumbers(_) => Some(Self::Function(&only.action)),
                _ => None,
            },
            [set, store]
                if set.action == Action::Set(Parameter::SECOND)
                    && store.action == Action::Store
                    && is_bare(store) =>
            {
                match set.pieces[..] {
                    [(_, Piece::Evaluated(parameter))] => Some(Self::StoreNumber(parameter)),
                    _ => None,
                }
            }
            _ => None,
        }
    }
}

impl Compiler<'_> {
    pub(super) fn quick_body(&mut self, id: MacroId, plain: &PlainBody) -> Entry {
        let outline = self.outline(id);
        let quick = self.begin(id);
        let opening = self.opening_output(outline);
        let mut pattern = Some(Pattern::default());
        if let Some(first) = opening.first() {
            (self.origin.at, self.origin.resume) = (first.at, plain.statements[0]);
            pattern = self.output(&opening, outline);
        }
        let mut plain_starts = plain.statements[opening.len()..].iter();
        for (index, line) in outline.body.lines.iter().enumerate().skip(opening.len()) {
            self.place_line(index, self.program.code.next());
            for (statement, &plain) in line.statements.iter().zip(&mut plain_starts) {
                (self.origin.at, self.origin.resume) = (statement.at, plain);
                self.statement(statement, outline);
            }
        }
        self.end(outline);
        let only_prints = opening.len() == outline.body.lines.len() && outline.undefined.is_empty();
        Entry {
            plain: plain.entry,
            quick,
            pattern: pattern.filter(|_| only_prints),
        }
    }

    /// The lines of output that a body opens with, which can be written as one statement.
    /// No skip can end among them, for nothing has come before.
    fn opening_output<'o>(&self, outline: &'o Outline) -> Vec<&'o Statement> {
        let mut has_looked = false;
        let lines = outline
            .body
            .lines
            .iter()
            .map_while(|line| match &line.statements[..] {
                [only] if self.is_output(only, outline) && is_repeatable(only, &mut has_looked) => {
                    Some(only)
                }
                _ => None,
            });
        lines.collect()
    }

    /// Writes lines to channel 3, and gives their pattern if they have one.
    fn output(&mut self, lines: &[&Statement], outline: &Outline) -> Option<Pattern> {
        let pattern = Pattern::of(lines, &outline.body);
        let id = pattern
            .clone()
            .map(|pattern| self.program.patterns.add(pattern));
        let print = id.map(|id| self.emit(Op::Print(id, Address::default())));
        for (index, line) in lines.iter().enumerate() {
            self.literal.extend((index > 0).then_some(b'\n'));
            self.pieces(line, outline);
        }
        let after = self.emit(Op::Output).plus(1);
        if let Some((print, id)) = print.zip(id) {
            self.program.code[print] = Op::Print(id, after);
        }
        pattern
    }

    /// Whether a statement is sure to write its line to channel 3.
    fn is_output(&self, statement: &Statement, outline: &Outline) -> bool {
        match Token::submitted_by(statement, &outline.body) {
            Some(tokens) => self.program.templates.sure_start(&tokens).is_none(),
            None => {
                statement.action == Action::Write(Port::OUTPUT, None) && statement.has_literal()
            }
        }
    }

    fn statement(&mut self, statement: &Statement, outline: &Outline) {
        if !is_repeatable(statement, &mut false) || matches!(statement.action, Action::Copy(_)) {
            self.emit(Op::Jump(self.origin.resume));
        } else if self.is_output(statement, outline) {
            self.output(&[statement], outline);
        } else if let Some(tokens) = Token::submitted_by(statement, &outline.body) {
            self.submit(&tokens, outline);
        } else {
            self.other_statement(statement, outline);
        }
    }

    fn pieces(&mut self, statement: &Statement, outline: &Outline) {
        statement
            .pieces
            .iter()
            .for_each(|(_, piece)| self.piece(piece, outline));
    }

    fn other_statement(&mut self, statement: &Statement, outline: &Outline) {
        let constant = outline.body.constant(statement);
        let op = match (&statement.action, constant, only_value(statement)) {
            (&Action::Set(to), Some(text), _) => Op::SetConstant(to.into(), self.value(text)),
            (&Action::Set(to), _, Some(from)) => Op::SetSame {
                to: to.into(),
                from,
            },
            (Action::Iterate(item, breaks), _, Some(list)) => {
                let breaks = self.breaks(&outline.body.text[breaks.clone()]);
                Op::IterateOver {
                    item: (*item).into(),
                    list,
                    breaks,
                }
            }
            _ => {
                self.pieces(statement, outline);
                return self.action(&statement.action, outline);
            }
        };
        self.emit(op);
    }

    fn submit(&mut self, tokens: &[Token], outline: &Outline) {
        let templates = &self.program.templates;
        if let Some((target, arguments)) = templates.first_match(tokens, &self.program.flags)
            && !self.outline(target).sees_calling_line
            && arguments.len() <= Parameter::COUNT
        {
            return self.call(target, tokens, &arguments, outline);
        }
        let from = templates.sure_start(tokens).unwrap_or_default();
        let callee = outline.free;
        let op = match tokens[self.program.templates.depth(from)..] {
            [Token::Unknown(&Piece::Value(text))] if from != NodeId::ROOT => Op::MatchValue {
                from,
                text: text.into(),
                callee,
            },
            ref rest => {
                self.tokens(rest, outline);
                if from == NodeId::ROOT {
                    Op::Submit { callee }
                } else {
                    Op::Match { from, callee }
                }
            }
        };
        self.emit(op);
    }

    fn tokens(&mut self, tokens: &[Token], outline: &Outline) {
        for token in tokens {
            match *token {
                Token::Known(character) => self.literal.push(character),
                Token::Unknown(piece) => self.piece(piece, outline),
            }
        }
    }

    fn call(
        &mut self,
        target: MacroId,
        tokens: &[Token],
        arguments: &[Argument],
        outline: &Outline,
    ) {
        let mut operands = Vec::new();
        for (number, Argument { tokens: range, gap }) in (0..).zip(arguments) {
            let (tokens, to, gap) = (&tokens[range.clone()], outline.free.plus(number), *gap);
            let constant = Token::text(tokens);
            if let [Token::Unknown(&Piece::Value(from))] = *tokens {
                self.emit(Op::Pass {
                    to,
                    from: from.into(),
                    gap,
                });
            } else if constant.is_none() {
                self.tokens(tokens, outline);
                self.emit(Op::Take { to, gap });
            }
            operands.push(Operand {
                register: to,
                constant,
            });
        }

        let called = self.outline(target);
        if let Some(primitive) = Primitive::of(called) {
            return self.primitive(primitive, &operands);
        }
        let count = operands.len() as u8;
        let callee = outline
            .free
            .plus(if called.changes_arguments { count } else { 0 });
        for operand in &operands {
            let from = self.register(operand);
            if called.changes_arguments {
                self.emit(Op::SetSame {
                    to: from.plus(count),
                    from,
                });
            }
        }
        self.emit(Op::Call {
            target,
            arguments: outline.free,
            callee,
        });
    }

    /// A skip that a macro's last line sets goes on in its caller, so it can be set there.
    fn primitive(&mut self, primitive: Primitive, operands: &[Operand]) {
        let name = operands.first().and_then(|name| name.constant.as_deref());
        let symbol = name
            .filter(|name| !name.is_empty())
            .map(|name| self.program.memory.intern_constant(name));
        let ops: &[Op] = match (primitive, symbol) {
            (Primitive::StoreNumber(parameter), symbol) => &[
                self.evaluation(&operands[usize::from(parameter.0)]),
                symbol.map_or_else(
                    || Op::StoreNumber(self.register(&operands[0])),
                    Op::StoreNumberAt,
                ),
            ],
            (Primitive::Function(Action::Store), Some(symbol)) => {
                &[Op::StoreAt(symbol, self.register(&operands[1]))]
            }
            (Primitive::Function(Action::Store), None) => &[Op::Store {
                name: self.register(&operands[0]),
                value: self.register(&operands[1]),
            }],
            (Primitive::Function(Action::Skip), _) => &[self.evaluation(&operands[0]), Op::Skip],
            (Primitive::Function(&Action::CompareText(condition)), _) => &[
                Op::CompareText(
                    self.register(&operands[0]),
                    self.register(&operands[1]),
                    condition,
                ),
                self.evaluation(&operands[2]),
                Op::Skip,
            ],
            (Primitive::Function(&Action::CompareNumbers(condition)), _) => &[
                self.evaluation(&operands[0]),
                self.evaluation(&operands[1]),
                Op::CompareNumbers(condition),
                self.evaluation(&operands[2]),
                Op::Skip,
            ],
            _ => &[],
        };
        for &op in ops {
            self.emit(op);
        }
    }

    /// Makes sure that the operand is in its register.
    fn register(&mut self, operand: &Operand) -> Register {
        if let Some(text) = &operand.constant {
            let value = self.value(text);
            self.emit(Op::SetConstant(operand.register, value));
        }
        operand.register
    }

    /// The one operation that computes the operand's value. It is not emitted yet.
    fn evaluation(&mut self, operand: &Operand) -> Op {
        let program = &mut self.program;
        let text = operand.constant.as_deref();
        match text.and_then(|text| program.arithmetic.formula(text, &mut program.memory)) {
            Some(formula) => formula
                .constant()
                .map_or_else(|| Op::Compute(program.formulas.add(formula)), Op::Constant),
            None => Op::Evaluate(self.register(operand)),
        }
    }

    fn value(&mut self, text: &[u8]) -> Value {
        let mut value = Value::whole(self.constant(text));
        if text.len() <= LONGEST_NAME {
            value.symbol = self.program.memory.intern_constant(text);
        }
        value
    }
}
