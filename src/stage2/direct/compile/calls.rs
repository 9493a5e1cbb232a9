//! Optimized code for a line that is submitted.
//!
//! If its template can be predicted, only the parameters are built, and the macro is called or
//! inlined. Otherwise the match at least starts after the line's literal beginning.

use super::emit::{Compiler, Speculation};
use super::summary::Summary;
use crate::stage2::direct::code::{Op, Position, Register};
use crate::stage2::syntax::{Action, MacroId, Parameter, Piece, Statement};
use crate::stage2::templates::{Argument, NodeId, Token};

/// A parameter of a macro that is inlined.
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
    fn of(summary: &'a Summary) -> Option<Self> {
        let statements: Vec<_> = summary.body.statements().take(3).collect();
        let highest = statements
            .iter()
            .map(|statement| statement.reads().highest())
            .max();
        let is_bare = |statement: &Statement| statement.pieces.is_empty();
        match statements[..] {
            _ if highest.is_some_and(|highest| usize::from(highest) > summary.arity) => None,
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

impl<'a> Compiler<'a> {
    pub(super) fn submit(&mut self, tokens: Vec<Token<'a>>, summary: &Summary) {
        let predicted = self
            .program
            .templates
            .first_match(&tokens, &self.program.flags);
        let Some((target, arguments)) = predicted.filter(|(target, arguments)| {
            !self.summary(*target).sees_calling_line && arguments.len() <= Parameter::COUNT
        }) else {
            return self.search(&tokens, summary);
        };
        let (origin, start) = (self.origin, self.program.end());
        self.call(target, &tokens, &arguments, summary);
        if tokens
            .iter()
            .any(|token| matches!(token, Token::Unknown(_)))
        {
            let end = self.program.end();
            self.speculations.push(Speculation {
                tokens,
                origin,
                start,
                end,
            });
        }
    }

    /// Emits, out of the way, the search that each speculation falls back on.
    pub(super) fn emit_fallbacks(&mut self, summary: &Summary) {
        for Speculation {
            tokens,
            origin,
            start,
            end,
        } in std::mem::take(&mut self.speculations)
        {
            let search = self.program.end();
            self.program.origins[start.index()..end.index()]
                .iter_mut()
                .for_each(|origin| origin.resume = search);
            self.origin = origin;
            self.search(&tokens, summary);
            self.emit(Op::Jump(end));
        }
    }

    fn search(&mut self, tokens: &[Token], summary: &Summary) {
        let from = self
            .program
            .templates
            .known_prefix(tokens)
            .unwrap_or_default();
        let callee = summary.free;
        let op = match tokens[self.program.templates.depth(from)..] {
            ref all if from == NodeId::ROOT => {
                self.tokens(all, summary);
                Op::Submit { callee }
            }
            [Token::Unknown(&Piece::Value(text))] => {
                let is_balanced = summary.keeps_argument(text);
                Op::MatchValue {
                    from,
                    text: text.into(),
                    is_balanced,
                    callee,
                }
            }
            ref rest => {
                self.tokens(rest, summary);
                Op::Match { from, callee }
            }
        };
        self.emit(op);
    }

    fn tokens(&mut self, tokens: &[Token], summary: &Summary) {
        for token in tokens {
            match *token {
                Token::Known(character) => self.literal.push(character),
                Token::Unknown(piece) => self.piece(piece, summary),
            }
        }
    }

    fn call(
        &mut self,
        target: MacroId,
        tokens: &[Token],
        arguments: &[Argument],
        summary: &Summary,
    ) {
        let mut operands = Vec::new();
        for (number, Argument { tokens: range, gap }) in (0..).zip(arguments) {
            let (tokens, to, gap) = (&tokens[range.clone()], summary.free.plus(number), *gap);
            let constant = Token::text(tokens);
            if let [Token::Unknown(&Piece::Value(from))] = *tokens {
                self.emit(Op::Pass {
                    to,
                    from: from.into(),
                    gap,
                });
            } else if constant.is_none() {
                self.tokens(tokens, summary);
                self.emit(Op::Take { to, gap });
            }
            operands.push(Operand {
                register: to,
                constant,
            });
        }

        let called = self.summary(target);
        if let Some(primitive) = Primitive::of(called) {
            return self.primitive(primitive, &operands);
        }
        let count = operands.len() as u8;
        let callee = summary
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
            arguments: summary.free,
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
            Some(formula) => formula.constant().map_or_else(
                || Op::Compute(program.formulas.alloc(formula)),
                Op::Constant,
            ),
            None => Op::Evaluate(self.register(operand)),
        }
    }
}
