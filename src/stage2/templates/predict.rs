//! Matching a constructed line before it exists, when only its literal parts are known.
//!
//! This is the search itself, run on tokens. Wherever unknown text could change its course, it
//! assumes that the text does not, and notes the assumption for a guard to check.

use std::ops::Range;

use super::trie::{GapId, NodeId, Step, Templates};
use crate::source::ByteSet;
use crate::stage2::syntax::{Body, Flags, MacroId, Piece, Statement};

/// Longer lines are not worth a prediction.
const MOST_TOKENS: usize = 1000;

/// A prediction is given up after visiting so many nodes.
const MOST_VISITS: u32 = 400;

#[derive(Clone, Copy, PartialEq)]
pub(in crate::stage2) enum Token {
    Known(u8),
    /// Text that only a run will tell.
    Unknown(Piece),
}

impl Token {
    /// The constructed line of a statement, if it is not very long.
    pub fn line_of(statement: &Statement, body: &Body) -> Option<Vec<Self>> {
        let mut tokens = Vec::with_capacity(32);
        for &(_, piece) in &statement.pieces {
            match piece {
                Piece::Literal(extent) if extent.range().len() > MOST_TOKENS => return None,
                Piece::Literal(extent) => tokens.extend(Self::known(&body.text[extent.range()])),
                _ => tokens.push(Self::Unknown(piece)),
            }
        }
        (tokens.len() <= MOST_TOKENS).then_some(tokens)
    }

    pub fn known(text: &[u8]) -> impl Iterator<Item = Self> {
        text.iter().map(|&character| Self::Known(character))
    }

    pub fn character(&self) -> Option<u8> {
        match *self {
            Self::Known(character) => Some(character),
            Self::Unknown(_) => None,
        }
    }

    /// The text of `tokens`, if it is all known.
    pub fn text(tokens: &[Self]) -> Option<Vec<u8>> {
        let is_known = tokens.iter().all(|token| token.character().is_some());
        is_known.then(|| tokens.iter().filter_map(Self::character).collect())
    }
}

/// What a prediction takes for granted about one unknown text.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub(in crate::stage2) struct Assumption {
    /// It is balanced, and has none of these outside its parentheses.
    pub lacks: Option<ByteSet>,
    /// It is not empty, and begins with none of these.
    pub avoids_first: Option<ByteSet>,
}

pub(in crate::stage2) struct Prediction {
    /// `None` if the line matches no template.
    pub target: Option<MacroId>,
    /// The tokens of each parameter.
    pub arguments: Vec<Range<usize>>,
    /// Each with the place of its token.
    pub assumptions: Vec<(usize, Assumption)>,
    /// Whether unknown text stands where templates part, so that it is likely meant to choose.
    pub is_doubtful: bool,
}

/// How the next tokens compare with the children of a node.
enum Descent {
    To(NodeId),
    Blocked,
    /// The token so far ahead is unknown, and has to be one of the characters.
    Unknown(usize, ByteSet),
}

impl Templates {
    /// A node that the search is sure to reach first, with the tokens up to its depth used up.
    /// `None` if no template can match.
    pub(in crate::stage2) fn known_prefix(&self, tokens: &[Token]) -> Option<NodeId> {
        let (mut id, mut last_with_gap) = (NodeId::ROOT, None);
        loop {
            if self.gap_at(id).is_some() {
                last_with_gap = Some(id);
            }
            let rest = &tokens[self.depth(id)..];
            match self.descend(id, rest) {
                Descent::To(child) => id = child,
                Descent::Unknown(..) => return Some(id),
                Descent::Blocked if rest.is_empty() && self.node(id).accepts.is_some() => {
                    return Some(id);
                }
                Descent::Blocked if self.node(id).otherwise.step == Step::Fail => return None,
                Descent::Blocked => return last_with_gap,
            }
        }
    }

    /// What the search would find, if the unknown texts are unremarkable.
    pub(in crate::stage2) fn predict(&self, tokens: &[Token], flags: &Flags) -> Option<Prediction> {
        let mut predictor = Predictor {
            templates: self,
            tokens,
            flags,
            visits: 0,
            prediction: Prediction {
                target: None,
                arguments: Vec::new(),
                assumptions: Vec::new(),
                is_doubtful: false,
            },
        };
        predictor.visit(NodeId::ROOT, 0)?;
        Some(predictor.prediction)
    }

    fn descend(&self, id: NodeId, tokens: &[Token]) -> Descent {
        let node = self.node(id);
        let child = match tokens.first() {
            Some(Token::Unknown(_)) if node.accepts.is_some() || node.children.width > 0 => {
                let firsts = self.branches(id).map(|(character, _)| character);
                return Descent::Unknown(0, ByteSet::of(firsts));
            }
            Some(Token::Known(character)) => self.child(&node.children, *character),
            _ => None,
        };
        let Some(child) = child else {
            return Descent::Blocked;
        };
        for (at, &wanted) in self.label(child).iter().enumerate() {
            match tokens.get(at) {
                Some(Token::Known(character)) if *character == wanted => {}
                Some(Token::Unknown(_)) => return Descent::Unknown(at, ByteSet::of([wanted])),
                _ => return Descent::Blocked,
            }
        }
        Descent::To(child)
    }
}

struct Predictor<'a> {
    templates: &'a Templates,
    tokens: &'a [Token],
    flags: &'a Flags,
    visits: u32,
    prediction: Prediction,
}

impl Predictor<'_> {
    /// Whether the tokens from `at` match below a node. `None` gives up.
    fn visit(&mut self, id: NodeId, at: usize) -> Option<bool> {
        self.visits += 1;
        if self.visits > MOST_VISITS {
            return None;
        }
        let (templates, rest) = (self.templates, &self.tokens[at..]);
        if rest.is_empty() && templates.accepts(id).is_some() {
            self.prediction.target = templates.accepts(id);
            return Some(true);
        }
        match templates.descend(id, rest) {
            Descent::To(child) if self.visit(child, at + templates.label(child).len())? => {
                return Some(true);
            }
            Descent::Unknown(ahead, characters) => {
                *self
                    .assumption(at + ahead)
                    .avoids_first
                    .get_or_insert_default() =
                    self.assumption(at + ahead).avoids_first.unwrap_or_default() | characters;
                self.prediction.is_doubtful = true;
            }
            _ => {}
        }
        match templates.gap_at(id) {
            Some(gap) => self.grow(gap, at),
            None => Some(false),
        }
    }

    fn grow(&mut self, gap: GapId, start: usize) -> Option<bool> {
        let next = self.templates.after(gap);
        let stops = self.templates.stops(gap).characters();
        let (mut depth, mut may_stop) = (0usize, false);
        for at in start..=self.tokens.len() {
            let token = self.tokens.get(at);
            if let Some(Token::Unknown(_)) = token {
                let more = if depth == 0 { stops } else { ByteSet::EMPTY };
                if more == ByteSet::ALL {
                    return None;
                }
                may_stop |= !more.is_empty();
                let lacks = self.assumption(at).lacks.get_or_insert_default();
                *lacks = *lacks | more;
                continue;
            }
            let character = token.and_then(Token::character);
            if depth == 0 && character.is_none_or(|character| stops.contains(character)) {
                self.prediction.arguments.push(start..at);
                if self.visit(next, at)? {
                    self.prediction.is_doubtful |= may_stop && token.is_none();
                    return Some(true);
                }
                self.prediction.arguments.pop();
            }
            if character == Some(self.flags.open) {
                depth += 1;
            } else if character == Some(self.flags.close) {
                let Some(outer) = depth.checked_sub(1) else {
                    break;
                };
                depth = outer;
            }
        }
        self.prediction.is_doubtful |= may_stop;
        Some(false)
    }

    fn assumption(&mut self, token: usize) -> &mut Assumption {
        let all = &mut self.prediction.assumptions;
        let index = all.iter().position(|(at, _)| *at == token);
        let index = index.unwrap_or_else(|| {
            all.push((token, Assumption::default()));
            all.len() - 1
        });
        &mut all[index].1
    }
}
