//! Constant folding: lines, names and expressions, as far as they are known at compile time.

use super::emit::Compiler;
use crate::stage2::direct::code::Op;
use crate::stage2::direct::expression::{Class, Operator};
use crate::stage2::direct::formula::Formula;
use crate::stage2::direct::memory::Symbol;
use crate::stage2::direct::window::Register;
use crate::stage2::syntax::{Parameter, Piece, Statement};
use crate::stage2::templates::Token;

/// Longer constants are not put into lines, and longer expressions are parsed at run time.
const LONGEST_FOLDED: usize = 120;

/// The token that stands for the text in a register.
pub(super) fn token_of(register: Register) -> Token {
    Token::Unknown(Piece::Value(Parameter(register.0)))
}

impl Compiler<'_> {
    /// The constructed line of a statement, with the constant parameters in place.
    pub(super) fn line(&mut self, statement: &Statement) -> Option<Vec<Token>> {
        let mut tokens = Token::line_of(statement, &self.summary.body)?;
        for at in (0..tokens.len()).rev() {
            if let Token::Unknown(piece) = tokens[at]
                && let Some(text) = self.folded(piece)
            {
                tokens.splice(at..=at, Token::known(&text));
            }
        }
        Some(tokens)
    }

    fn constant_text(&mut self, parameter: Parameter) -> Option<Vec<u8>> {
        let text = self.facts.constant(parameter)?.span.range();
        (text.len() <= LONGEST_FOLDED).then(|| self.program.constants[text].to_vec())
    }

    fn folded(&mut self, piece: Piece) -> Option<Vec<u8>> {
        let number = match piece {
            Piece::Value(parameter) => return self.constant_text(parameter),
            Piece::Length(parameter) => self.constant_text(parameter)?.len() as i64,
            Piece::Evaluated(parameter) => match self.value_of(parameter) {
                Formula::Number(number) => number,
                _ => return None,
            },
            _ => return None,
        };
        Some(self.program.flags.numeral(number, &mut [0; 20]).to_vec())
    }

    /// The text of a parameter, as tokens.
    pub(super) fn parameter(&mut self, parameter: Parameter) -> Vec<Token> {
        match self.constant_text(parameter) {
            Some(text) => Token::known(&text).collect(),
            None => vec![token_of(parameter.into())],
        }
    }

    /// Appends to the constructed line.
    pub(super) fn append(&mut self, tokens: &[Token]) {
        for &token in tokens {
            match token {
                Token::Known(character) => self.literal.push(character),
                Token::Unknown(Piece::Stored(name))
                    if let Some(value) = self.facts.constant(name)
                        && value.symbol != Symbol::UNKNOWN =>
                {
                    let literal = self.short_literal();
                    self.emit(Op::StoredAt(literal, value.symbol));
                }
                Token::Unknown(Piece::Evaluated(parameter)) => {
                    let formula = self.value_of(parameter);
                    self.compute(formula);
                    self.emit(Op::Number);
                }
                Token::Unknown(piece) => self.piece(piece),
            }
        }
    }

    /// Sets a register. The constructed line is empty before and after.
    pub(super) fn assign(&mut self, to: Register, tokens: &[Token]) {
        let op = match (tokens, Token::text(tokens)) {
            (_, Some(text)) => Op::SetConstant(to, self.value(&text)),
            _ if tokens == [token_of(to)] && to.0 >= self.summary.free.0 => return,
            (&[Token::Unknown(Piece::Value(from))], _) => Op::SetSame {
                to,
                from: from.into(),
            },
            _ => {
                self.append(tokens);
                Op::Set(to)
            }
        };
        self.emit(op);
    }

    /// A register that holds the text.
    pub(super) fn register(&mut self, tokens: &[Token]) -> Register {
        if let [Token::Unknown(Piece::Value(parameter))] = *tokens {
            return parameter.into();
        }
        let temporary = self.temporary();
        self.assign(temporary, tokens);
        temporary
    }

    /// Sets N.
    pub(super) fn compute(&mut self, formula: Formula) {
        let op = match formula {
            Formula::Number(number) => Op::Constant(number),
            Formula::Expression(register) => Op::Evaluate(register),
            Formula::Name(symbol) => Op::Offset(symbol, 0),
            Formula::Binary(operator @ (Operator::Add | Operator::Subtract), ref sides)
                if let [Formula::Name(symbol), Formula::Number(number @ 0..)] = **sides =>
            {
                Op::Offset(
                    symbol,
                    if operator == Operator::Add {
                        number
                    } else {
                        -number
                    },
                )
            }
            _ => Op::Compute(self.program.formulas.alloc(formula)),
        };
        self.emit(op);
    }

    /// Conversion 4. It emits nothing.
    pub(super) fn value_of(&mut self, parameter: Parameter) -> Formula {
        let constant = self.constant_text(parameter);
        let parsed = constant.and_then(|text| self.parse(&Vec::from_iter(Token::known(&text))));
        parsed.unwrap_or(Formula::Expression(parameter.into()))
    }

    /// The value of a text as an expression. Parts of the text may be put in registers first.
    pub(super) fn formula(&mut self, tokens: &[Token]) -> Formula {
        if let [Token::Unknown(Piece::Evaluated(parameter))] = *tokens {
            return Formula::AtLeast(Box::new(self.value_of(parameter)), i64::MIN + 1);
        }
        let parsed = match tokens {
            [Token::Unknown(Piece::Value(_) | Piece::Stored(_))] => None,
            _ => self.parse(tokens),
        };
        parsed.unwrap_or_else(|| Formula::Expression(self.register(tokens)))
    }

    /// `None` unless the expression is well formed.
    fn parse(&mut self, mut tokens: &[Token]) -> Option<Formula> {
        match tokens.len() {
            0 => Some(Formula::Number(0)),
            1..=LONGEST_FOLDED => self.sum(&mut tokens).filter(|_| tokens.is_empty()),
            _ => None,
        }
    }

    fn class(&self, token: Option<&Token>) -> Class {
        match token.and_then(Token::character) {
            Some(character) => self.program.arithmetic.class(character),
            None => Class::Ordinary,
        }
    }

    /// sum = product (("+" | "-") product)*
    fn sum(&mut self, rest: &mut &[Token]) -> Option<Formula> {
        self.chain(rest, [Operator::Add, Operator::Subtract], Self::product)
    }

    /// product = operand (("*" | "/") operand)*
    fn product(&mut self, rest: &mut &[Token]) -> Option<Formula> {
        self.chain(rest, [Operator::Multiply, Operator::Divide], Self::operand)
    }

    fn chain(
        &mut self,
        rest: &mut &[Token],
        operators: [Operator; 2],
        part: fn(&mut Self, &mut &[Token]) -> Option<Formula>,
    ) -> Option<Formula> {
        let mut left = part(self, rest)?;
        while let Class::Operator(operator) = self.class(rest.first())
            && operators.contains(&operator)
        {
            *rest = &rest[1..];
            left = match (left, part(self, rest)?) {
                (Formula::Number(left), Formula::Number(right)) => {
                    Formula::Number(self.program.arithmetic.apply(left, operator, right).ok()?)
                }
                (left, right) => Formula::Binary(operator, Box::new([left, right])),
            };
        }
        Some(left)
    }

    /// operand = "(" sum ")" | all up to the next operator or ")"
    fn operand(&mut self, rest: &mut &[Token]) -> Option<Formula> {
        if *rest.first()? == Token::Known(self.program.flags.open) {
            *rest = &rest[1..];
            let inner = self.sum(rest)?;
            return (self.class(rest.split_off_first()) == Class::Close).then_some(inner);
        }
        let is_ordinary = |token: &&Token| self.class(Some(token)) == Class::Ordinary;
        let operand = rest.split_off(..rest.iter().take_while(is_ordinary).count())?;
        match (operand, Token::text(operand)) {
            (_, Some(text)) if self.program.arithmetic.is_numeral(&text) => {
                let value = self.program.arithmetic.numeral(&text, Operator::Add)?;
                value.ok().map(Formula::Number)
            }
            (_, Some(name)) => self.symbol(&name).map(Formula::Name),
            (&[Token::Unknown(Piece::Evaluated(parameter))], _) => {
                Some(Formula::AtLeast(Box::new(self.value_of(parameter)), 0))
            }
            (&[Token::Unknown(Piece::Length(parameter))], _) => {
                Some(Formula::Length(parameter.into()))
            }
            _ => Some(Formula::Operand(self.register(operand))),
        }
    }
}
