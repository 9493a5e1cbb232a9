//! Quick code: whatever can be worked out before the run is.
//!
//! Any operation here may give up, and other code then does its whole statement again. So a
//! statement must do nothing that shows, or that cannot be repeated, before its last operation.

use super::plain::PlainBody;
use super::{Compiler, Outline};
use crate::stage2::direct::code::{Address, Entry, Op, Pattern, Register};
use crate::stage2::direct::text::Value;
use crate::stage2::syntax::{Action, MacroId, Piece, Port, Statement};
use crate::stage2::templates::Token;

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

impl<'a> Compiler<'a> {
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
        self.second_guesses(outline);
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

    fn statement(&mut self, statement: &'a Statement, outline: &Outline) {
        if !is_repeatable(statement, &mut false) || matches!(statement.action, Action::Copy(_)) {
            self.emit(Op::Jump(self.origin.resume));
        } else if self.is_output(statement, outline) {
            self.output(&[statement], outline);
        } else if let Some(tokens) = Token::submitted_by(statement, &outline.body) {
            self.submit(tokens, outline);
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

    pub(super) fn value(&mut self, text: &[u8]) -> Value {
        let mut value = Value::whole(self.constant(text));
        if text.len() <= LONGEST_NAME {
            value.symbol = self.program.memory.intern_constant(text);
        }
        value
    }
}
