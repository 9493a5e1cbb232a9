//! Optimized code: whatever can be worked out before the run is.
//!
//! Any operation here may give up, and other code then does its whole statement again. So a
//! statement must do nothing that shows, or that cannot be repeated, before its last operation.

use super::baseline::BaselineBody;
use super::emit::Compiler;
use super::summary::Summary;
use crate::stage2::direct::code::{Entry, Op, Pattern, Position, Register, TOP_LEVEL};
use crate::stage2::syntax::{Action, MacroId, Piece, Port, Statement};
use crate::stage2::templates::Token;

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
    pub(super) fn optimized_body(&mut self, id: MacroId, baseline: &BaselineBody) -> Entry {
        let summary = self.summary(id);
        let optimized = self.begin(id);
        let opening = self.opening_output(summary);
        let mut pattern = Some(Pattern::default());
        if let Some(first) = opening.first() {
            (self.origin.at, self.origin.resume) = (first.at, baseline.statements[0]);
            pattern = self.output(&opening, summary);
        }
        let mut baseline_starts = baseline.statements[opening.len()..].iter();
        for (index, line) in summary.body.lines.iter().enumerate().skip(opening.len()) {
            self.place_line(index, self.program.end());
            for (statement, &baseline) in line.statements.iter().zip(&mut baseline_starts) {
                (self.origin.at, self.origin.resume) = (statement.at, baseline);
                self.statement(statement, summary);
            }
        }
        self.end(summary);
        self.emit_fallbacks(summary);
        let only_prints = opening.len() == summary.body.lines.len() && summary.undefined.is_empty();
        Entry {
            baseline: baseline.entry,
            optimized,
            pattern: pattern.filter(|_| only_prints),
        }
    }

    /// The lines of output that a body opens with, which can be written as one statement.
    /// No skip can end among them, for nothing has come before.
    fn opening_output<'o>(&self, summary: &'o Summary) -> Vec<&'o Statement> {
        let mut has_looked = false;
        let lines = summary
            .body
            .lines
            .iter()
            .map_while(|line| match &line.statements[..] {
                [only] if self.is_output(only, summary) && is_repeatable(only, &mut has_looked) => {
                    Some(only)
                }
                _ => None,
            });
        lines.collect()
    }

    /// Writes lines to channel 3, and gives their pattern if they have one.
    fn output(&mut self, lines: &[&Statement], summary: &Summary) -> Option<Pattern> {
        let pattern = Pattern::of(lines, &summary.body);
        let id = pattern
            .clone()
            .map(|pattern| self.program.patterns.alloc(pattern));
        let print = id.map(|id| self.emit(Op::Print(id, TOP_LEVEL)));
        for (index, line) in lines.iter().enumerate() {
            self.literal.extend((index > 0).then_some(b'\n'));
            self.pieces(line, summary);
        }
        let after = self.emit(Op::Output).plus(1);
        if let Some((print, id)) = print.zip(id) {
            self.program.code[print.index()] = Op::Print(id, after);
        }
        pattern
    }

    /// Whether a statement is sure to write its line to channel 3.
    fn is_output(&self, statement: &Statement, summary: &Summary) -> bool {
        match Token::submitted_by(statement, &summary.body) {
            Some(tokens) => self.program.templates.known_prefix(&tokens).is_none(),
            None => {
                statement.action == Action::Write(Port::OUTPUT, None) && statement.has_literal()
            }
        }
    }

    fn statement(&mut self, statement: &'a Statement, summary: &Summary) {
        if !is_repeatable(statement, &mut false) || matches!(statement.action, Action::Copy(_)) {
            self.emit(Op::Jump(self.origin.resume));
        } else if self.is_output(statement, summary) {
            self.output(&[statement], summary);
        } else if let Some(tokens) = Token::submitted_by(statement, &summary.body) {
            self.submit(tokens, summary);
        } else {
            self.other_statement(statement, summary);
        }
    }

    fn pieces(&mut self, statement: &Statement, summary: &Summary) {
        statement
            .pieces
            .iter()
            .for_each(|(_, piece)| self.piece(piece, summary));
    }

    fn other_statement(&mut self, statement: &Statement, summary: &Summary) {
        let constant = summary.body.constant(statement);
        let op = match (&statement.action, constant, only_value(statement)) {
            (&Action::Set(to), Some(text), _) => Op::SetConstant(to.into(), self.value(text)),
            (&Action::Set(to), _, Some(from)) => Op::SetSame {
                to: to.into(),
                from,
            },
            (Action::Iterate(item, breaks), _, Some(list)) => {
                let breaks = self.breaks(&summary.body.text[breaks.clone()]);
                Op::IterateOver {
                    item: (*item).into(),
                    list,
                    breaks,
                }
            }
            _ => {
                self.pieces(statement, summary);
                return self.action(&statement.action, summary);
            }
        };
        self.emit(op);
    }
}
