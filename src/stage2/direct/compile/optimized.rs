//! Optimized code: whatever can be worked out before the run is.
//!
//! Any operation here may give up, and other code then does its whole statement again. So a
//! statement must do nothing that shows, or that cannot be repeated, before its last operation.

use la_arena::Idx;

use super::baseline::BaselineBody;
use super::emit::Compiler;
use super::facts::Facts;
use super::summary::Function;
use crate::stage2::direct::code::{Entry, Op, Pattern, Position};
use crate::stage2::syntax::{Action, Parameter, Piece, Port, Statement};
use crate::stage2::templates::Token;

/// Whether building a statement's line twice has the effect of building it once. It has not
/// if conversion 2 may store something that an earlier piece has looked for.
fn is_repeatable(statement: &Statement, has_looked: &mut bool) -> bool {
    statement.pieces.iter().all(|(_, piece)| {
        *has_looked |= matches!(piece, Piece::Stored(_) | Piece::Evaluated(_));
        !(*has_looked && matches!(piece, Piece::Defined(_)))
    })
}

impl Compiler<'_> {
    /// Compiles a version of a body, for the arguments that are `constants`.
    pub(super) fn optimized_body(
        &mut self,
        entry: Idx<Entry>,
        constants: &[Option<Vec<u8>>],
        baseline: &BaselineBody,
    ) {
        let start = self.begin(self.program.entries[entry].owner);
        let summary = self.summary;
        let value = |text: &Option<Vec<u8>>| Some(self.value(text.as_ref()?));
        self.facts = Facts::on_entry(summary, &Vec::from_iter(constants.iter().map(value)));

        let lines = &summary.body.lines;
        let (done, pattern) = self.opening(baseline);
        let statements_done: usize = lines[..done].iter().map(|line| line.statements.len()).sum();
        let mut baseline_starts = baseline.statements[statements_done..].iter();
        for (index, line) in lines.iter().enumerate().skip(done) {
            self.place_line(index);
            self.facts.begin_line(index);
            for (statement, &resume) in line.statements.iter().zip(&mut baseline_starts) {
                (self.origin.at, self.origin.resume) = (statement.at, resume);
                self.begin_statement();
                self.statement(statement);
            }
        }
        self.end();

        for (index, needed) in std::mem::take(&mut self.facts).dependencies() {
            let general = self.program.lines[baseline.first_line.plus(index)].start;
            let line = &mut self.program.lines[self.first_line.plus(index)];
            (line.baseline, line.skippable_from) = (general, self.first_line.plus(needed + 2));
        }
        self.emit_fallbacks();

        let only_prints = done == lines.len() && summary.undefined.is_empty();
        let end = self.program.end();
        let entry = &mut self.program.entries[entry];
        (entry.optimized, entry.end) = (start, end);
        entry.pattern = pattern.filter(|_| only_prints);
    }

    /// Compiles as one statement the first lines of a body, among which no skip can end, if
    /// they store a number or are output. Gives their count, and the pattern that they write.
    fn opening(&mut self, baseline: &BaselineBody) -> (usize, Option<Pattern>) {
        let lines = &self.summary.body.lines;
        let Some(first) = lines.first() else {
            return (0, Some(Pattern::default()));
        };
        (self.origin.at, self.origin.resume) = (first.statements[0].at, baseline.statements[0]);
        if let Some(function @ Function::StoreNumber(_)) = self.summary.function {
            self.own_function(function);
            return (lines.len(), None);
        }
        let (mut output, mut count, mut has_looked) = (Vec::new(), 0, false);
        while let Some([only]) = lines.get(count).map(|line| &line.statements[..])
            && matches!(only.action, Action::Submit | Action::Write(..))
            && is_repeatable(only, &mut has_looked)
            && let Some(tokens) = self.line(only)
            && self.is_output(only, &tokens)
        {
            output.extend((count > 0).then_some(Token::Known(b'\n')));
            output.extend(tokens);
            count += 1;
        }
        (count, (count > 0).then(|| self.output(&output)).flatten())
    }

    /// Whether a statement is sure to write its line to channel 3.
    fn is_output(&self, statement: &Statement, tokens: &[Token]) -> bool {
        match statement.action {
            Action::Submit => self.program.templates.known_prefix(tokens).is_none(),
            Action::Write(Port::OUTPUT, _) => tokens.iter().any(|each| each.character().is_some()),
            _ => false,
        }
    }

    fn statement(&mut self, statement: &Statement) {
        let action = &statement.action;
        let is_possible =
            is_repeatable(statement, &mut false) && !matches!(action, Action::Copy(_));
        let Some(tokens) = is_possible.then(|| self.line(statement)).flatten() else {
            self.emit(Op::Jump(self.origin.resume));
            return self.note_effects(action, None);
        };
        match *action {
            _ if self.is_output(statement, &tokens) => drop(self.output(&tokens)),
            Action::Submit => return self.submit(tokens),
            Action::Set(to) => self.assign(to.into(), &tokens),
            Action::Write(port, Some(ref format)) if tokens.is_empty() => {
                self.formatted(port, format);
            }
            Action::Iterate(item, ref breaks)
                if let [Token::Unknown(Piece::Value(list))] = tokens[..] =>
            {
                let op = Op::IterateOver {
                    item: item.into(),
                    list: list.into(),
                    breaks: self.breaks(&self.summary.body.text[breaks.clone()]),
                    is_balanced: self.facts.is_argument(list),
                };
                self.emit(op);
            }
            _ if let Some(function) = Function::of(action).filter(|_| tokens.is_empty()) => {
                self.own_function(function);
            }
            _ => {
                self.append(&tokens);
                self.action(action);
            }
        }
        self.note_effects(action, self.program.code.last().copied());
    }

    /// A function on the parameters of this call.
    fn own_function(&mut self, function: Function) {
        let operands: Vec<_> = (0..function.arity())
            .map(|number| self.parameter(Parameter(number)))
            .collect();
        self.function(
            function,
            &Vec::from_iter(operands.iter().map(Vec::as_slice)),
        );
    }

    fn note_effects(&mut self, action: &Action, last: Option<Op>) {
        match (action, last) {
            // The end of a loop restores its item, and any call may end the loop by a skip.
            (&Action::Set(to), Some(Op::SetConstant(_, value)))
                if !self.summary.items.contains(to) =>
            {
                self.facts.set(to, Some(value));
            }
            (&Action::Set(to), _) => self.facts.set(to, None),
            (Action::Iterate(..) | Action::Repeat, _) => self.facts.begin_loop(self.summary),
            (Action::Write(_, Some(format)), _) => self.facts.expect_jump(format.line + 1),
            _ => {}
        }
    }
}
