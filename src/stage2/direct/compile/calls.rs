//! Optimized code for a line that is submitted.
//!
//! If its template can be predicted, guards check the unknown texts, only the parameters are
//! built, and the macro is called or inlined. Otherwise the match at least starts after the
//! line's literal beginning.

use la_arena::Idx;

use super::emit::{Compiler, Constants, Speculation};
use super::fold::token_of;
use super::summary::{Function, Summary};
use crate::stage2::direct::code::{Entry, Op, Origin, Position, Site};
use crate::stage2::syntax::{MacroId, Parameter, Piece};
use crate::stage2::templates::{NodeId, Prediction, Token};

/// Each unknown text may need a few registers.
const MOST_UNKNOWN: usize = 24;

/// A body of more statements gets no version of its own for constant arguments.
const LONGEST_SPECIALIZED: usize = 12;

impl Compiler<'_> {
    pub(super) fn submit(&mut self, tokens: Vec<Token>) {
        let unknown = tokens.iter().filter(|token| token.character().is_none());
        let prediction = (unknown.count() <= MOST_UNKNOWN)
            .then(|| self.program.templates.predict(&tokens, &self.program.flags))
            .flatten();
        let Some(prediction) = prediction.filter(|each| self.is_worth_trying(each, &tokens)) else {
            self.expect_skip(&tokens);
            return self.search(&tokens);
        };
        let origin = self.origin;
        if let Some(target) = prediction.target {
            let arguments = self.guard_arguments(&tokens, &prediction);
            if self.summaries[target.index()].function.is_none() {
                self.expect_skip(&tokens);
            }
            self.call(target, &Vec::from_iter(arguments.iter().map(Vec::as_slice)));
        } else {
            let line = self.guard_line(&tokens, &prediction);
            self.output(&line);
        }
        let may_fail = |op: &Op| matches!(op, Op::Guard(..) | Op::SetGuarded(..) | Op::Compute(_));
        let ops = &self.program.code[origin.statement.index()..];
        if ops.iter().any(may_fail) && tokens.iter().any(|token| token.character().is_none()) {
            let end = self.program.end();
            self.speculations.push(Speculation {
                tokens,
                origin,
                end,
            });
        }
    }

    /// A doubtful prediction must have much to gain, or a line that looks like no call at all.
    fn is_worth_trying(&self, prediction: &Prediction, tokens: &[Token]) -> bool {
        let Some(target) = prediction.target else {
            let templates = &self.program.templates;
            let prefix = templates.known_prefix(tokens).unwrap_or_default();
            let has_keyword = templates.depth(prefix) > 1;
            return !prediction.is_doubtful || (!has_keyword && tokens[0].character().is_some());
        };
        let called = &self.summaries[target.index()];
        (!prediction.is_doubtful || called.function.is_some())
            && !called.sees_calling_line
            && prediction.arguments.len() <= Parameter::COUNT
    }

    /// A call that ends in a small number probably skips so many lines.
    fn expect_skip(&mut self, tokens: &[Token]) {
        let digit = |token: &Token| self.program.flags.digit(token.character()?);
        let (mut count, mut weight) = (0, 1);
        for digit in tokens.iter().rev().take(2).map_while(digit) {
            (count, weight) = (count + weight * usize::from(digit), weight * 10);
        }
        if count > 0 {
            self.facts.expect_jump(self.facts.line + 1 + count);
        }
    }

    /// Emits, out of the way, the search that each speculation falls back on.
    pub(super) fn emit_fallbacks(&mut self) {
        for speculation in std::mem::take(&mut self.speculations) {
            let (origin, search) = (speculation.origin, self.program.end());
            let speculated = origin.statement.index()..speculation.end.index();
            for origin in &mut self.program.origins[speculated] {
                origin.resume = search;
            }
            self.origin = Origin {
                is_fallback: true,
                ..origin
            };
            self.begin_statement();
            self.search(&speculation.tokens);
            self.emit(Op::Jump(speculation.end));
        }
    }

    fn search(&mut self, tokens: &[Token]) {
        let templates = &self.program.templates;
        let from = templates.known_prefix(tokens).unwrap_or_default();
        let (known, rest) = tokens.split_at(templates.depth(from));
        let flags = &self.program.flags;
        let is_balanced = |token: &Token| match *token {
            Token::Known(character) => character != flags.open && character != flags.close,
            Token::Unknown(piece) => self.is_balanced(piece),
        };
        let site = Site {
            from,
            known: known.len() as u32,
            callee: self.summary.free,
            is_balanced: tokens.iter().all(is_balanced),
        };
        let op = match *rest {
            [Token::Unknown(Piece::Value(text))] if from != NodeId::ROOT => {
                let prefix = self.constant(&Token::text(known).unwrap_or_default());
                Op::SubmitValue(site, prefix.start, text.into())
            }
            _ => {
                self.append(tokens);
                Op::Submit(site)
            }
        };
        self.emit(op);
    }

    fn call(&mut self, target: MacroId, arguments: &[&[Token]]) {
        let called = &self.summaries[target.index()];
        if let Some(function) = called.function {
            return self.inline(function, arguments);
        }
        let first = self.summary.free;
        // A traceback needs the arguments as they were.
        let copies = match called.changes_arguments {
            true => arguments.len() as u8,
            false => 0,
        };
        for (number, argument) in (0..).zip(arguments) {
            let from = first.plus(number);
            self.assign(from, argument);
            if copies > 0 {
                let to = from.plus(copies);
                self.emit(Op::SetSame { to, from });
            }
        }
        let target = self.version(target, called, arguments);
        self.emit(Op::Call {
            target,
            arguments: first,
            callee: first.plus(copies),
        });
    }

    fn inline(&mut self, function: Function, arguments: &[&[Token]]) {
        // Building an argument may fail, even if the function would not have looked at it.
        let mut built = Vec::new();
        for (number, argument) in (0..).zip(arguments) {
            let is_safe = function.always_reads(Parameter(number))
                || argument.iter().all(|token| token.character().is_some());
            built.push((!is_safe).then(|| [token_of(self.register(argument))]));
        }
        let operands = arguments.iter().zip(&built);
        let operands = operands.map(|(&argument, built)| built.as_ref().map_or(argument, |b| b));
        self.function(function, &operands.collect::<Vec<_>>());
    }

    /// The version of a body to call: one for these constant arguments, if that is cheap.
    fn version(&mut self, id: MacroId, called: &Summary, arguments: &[&[Token]]) -> Idx<Entry> {
        let general = Entry::general(id);
        let constants: Constants = arguments.iter().map(|each| Token::text(each)).collect();
        if called.statements > LONGEST_SPECIALIZED || constants.iter().all(Option::is_none) {
            return general;
        }
        let key = (id, constants);
        if let Some(&known) = self.specialized.get(&key) {
            return known;
        }
        let Some(left) = self.growth_left.checked_sub(called.statements) else {
            return general;
        };
        self.growth_left = left;
        let copy = self.program.entries[general].clone();
        let entry = self.program.entries.alloc(copy);
        self.waiting.push((entry, key.1.clone()));
        self.specialized.insert(key, entry);
        entry
    }
}
