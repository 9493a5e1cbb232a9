//! Checking at run time what a prediction assumes.

use la_arena::Idx;

use super::emit::Compiler;
use super::fold::token_of;
use crate::source::ByteSet;
use crate::stage2::direct::code::{Guard, Op};
use crate::stage2::direct::window::Register;
use crate::stage2::syntax::{Parameter, Piece};
use crate::stage2::templates::{Assumption, Prediction, Token};

/// Whether a piece always gives a numeral.
fn is_numeric(piece: Piece) -> bool {
    use Piece::*;
    matches!(piece, Evaluated(_) | Length(_) | Code(_) | Created(_))
}

impl Compiler<'_> {
    /// Guards a line that is predicted to be output, and gives what is left to build of it.
    pub(super) fn guard_line(&mut self, tokens: &[Token], prediction: &Prediction) -> Vec<Token> {
        match prediction.assumptions.is_empty() {
            true => tokens.to_vec(),
            false => self.guard_pieces(tokens, 0, prediction),
        }
    }

    /// The same for each argument of a call.
    pub(super) fn guard_arguments(
        &mut self,
        tokens: &[Token],
        prediction: &Prediction,
    ) -> Vec<Vec<Token>> {
        let function = prediction
            .target
            .and_then(|id| self.summaries[id.index()].function);
        let mut arguments = Vec::new();
        for (number, range) in (0..).zip(&prediction.arguments) {
            let argument = &tokens[range.clone()];
            let is_parsed = function.is_some_and(|each| each.evaluates(Parameter(number)));
            let whole = self.whole_assumption(argument, range.start, prediction);
            arguments.push(match whole.filter(|_| !is_parsed) {
                Some(assumption) => {
                    let register = self.summary.free.plus(number);
                    self.set_guarded(register, argument, assumption);
                    vec![token_of(register)]
                }
                None => self.guard_pieces(argument, range.start, prediction),
            });
        }
        arguments
    }

    /// An assumption that holds of a whole argument just if it holds of its one unknown piece,
    /// which then needs no register of its own.
    fn whole_assumption(
        &self,
        argument: &[Token],
        first: usize,
        prediction: &Prediction,
    ) -> Option<Assumption> {
        let mut unknown = (first..)
            .zip(argument)
            .filter(|each| each.1.character().is_none());
        let (Some((at, &Token::Unknown(piece))), None) = (unknown.next(), unknown.next()) else {
            return None;
        };
        let assumption = self.assumption(piece, at, prediction)?;
        let flags = &self.program.flags;
        let notable = assumption.lacks? | ByteSet::of([flags.open, flags.close]);
        let mut known = argument.iter().filter_map(Token::character);
        let is_same = !known.any(|character| notable.contains(character))
            && (assumption.avoids_first.is_none() || argument.len() == 1);
        (is_same && !matches!(piece, Piece::Value(_))).then_some(assumption)
    }

    /// The pieces that are checked or have effects are put in registers, in order, so that those
    /// which are left can be done in any order. `first` is the place of the tokens in the line.
    fn guard_pieces(
        &mut self,
        tokens: &[Token],
        first: usize,
        prediction: &Prediction,
    ) -> Vec<Token> {
        let mut guarded = tokens.to_vec();
        for (at, token) in (first..).zip(&mut guarded) {
            let Token::Unknown(piece) = *token else {
                continue;
            };
            match (piece, self.assumption(piece, at, prediction)) {
                (Piece::Value(parameter), Some(assumption)) => {
                    let guard = self.guard(assumption);
                    self.emit(Op::Guard(parameter.into(), guard));
                }
                (_, Some(assumption)) => {
                    let register = self.temporary();
                    self.set_guarded(register, &[*token], assumption);
                    *token = token_of(register);
                }
                (Piece::Defined(_) | Piece::Created(_), None) => {
                    *token = token_of(self.register(&[*token]))
                }
                _ => {}
            }
        }
        guarded
    }

    fn set_guarded(&mut self, register: Register, tokens: &[Token], assumption: Assumption) {
        self.append(tokens);
        let guard = self.guard(assumption);
        self.emit(Op::SetGuarded(register, guard));
    }

    /// As much as has to be checked of what is assumed of the piece at `at`.
    fn assumption(&self, piece: Piece, at: usize, prediction: &Prediction) -> Option<Assumption> {
        let (_, mut assumption) = *prediction.assumptions.iter().find(|each| each.0 == at)?;
        if is_numeric(piece) {
            let numerals = self.program.flags.numeral_characters();
            assumption.lacks.take_if(|set| !set.meets(numerals));
            assumption.avoids_first.take_if(|set| !set.meets(numerals));
        } else if self.is_balanced(piece) {
            assumption.lacks.take_if(|set| *set == ByteSet::EMPTY);
        }
        (assumption != Assumption::default()).then_some(assumption)
    }

    pub(super) fn is_balanced(&self, piece: Piece) -> bool {
        match piece {
            Piece::Value(parameter) => self.facts.is_argument(parameter),
            _ => is_numeric(piece),
        }
    }

    fn guard(&mut self, assumption: Assumption) -> Idx<Guard> {
        let program = &mut self.program;
        let new = || program.guards.alloc(Guard::new(assumption, &program.flags));
        *self.guards.entry(assumption).or_insert_with(new)
    }
}
