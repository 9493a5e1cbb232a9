//! Matching a constructed line before it exists, when only its literal parts are known.

use std::ops::Range;

use super::trie::{GapId, NodeId, Step, Templates};
use crate::stage2::syntax::{Action, Body, Flags, MacroId, Piece, Statement};

/// Longer lines are not worth a prediction.
const MOST_TOKENS: usize = 1000;

#[derive(Clone, Copy, PartialEq)]
pub(in crate::stage2) enum Token<'a> {
    Known(u8),
    /// Text that only a run will tell.
    Unknown(&'a Piece),
}

impl<'a> Token<'a> {
    /// The line that a statement submits, if it does and the line is not very long.
    pub fn submitted_by(statement: &'a Statement, body: &Body) -> Option<Vec<Self>> {
        if statement.action != Action::Submit {
            return None;
        }
        let mut tokens = Vec::new();
        for (_, piece) in &statement.pieces {
            match piece {
                Piece::Literal(range) if range.len() > MOST_TOKENS => return None,
                Piece::Literal(range) => {
                    tokens.extend(body.text[range.clone()].iter().map(|&c| Self::Known(c)))
                }
                _ => tokens.push(Self::Unknown(piece)),
            }
        }
        (tokens.len() <= MOST_TOKENS).then_some(tokens)
    }

    /// The text of `tokens`, if it is all known.
    pub fn text(tokens: &[Self]) -> Option<Vec<u8>> {
        let known = |token: &Self| match token {
            Self::Known(character) => Some(*character),
            Self::Unknown(_) => None,
        };
        tokens.iter().map(known).collect()
    }
}

/// The tokens that become one parameter, provided that `gap` grows over them without a stop.
pub(in crate::stage2) struct Argument {
    pub tokens: Range<usize>,
    pub gap: GapId,
}

/// How the next tokens compare with the children of a node.
enum Descent {
    To(NodeId),
    Blocked,
    Unknown,
}

impl Templates {
    /// A node that the search is sure to reach first, with the tokens up to its depth used up.
    /// `None` if no template can match.
    pub(in crate::stage2) fn known_prefix(&self, tokens: &[Token]) -> Option<NodeId> {
        let mut id = NodeId::ROOT;
        loop {
            match self.descend(id, &tokens[self.depth(id)..]) {
                Descent::To(child) => id = child,
                Descent::Unknown => return Some(id),
                Descent::Blocked if self.node(id).otherwise.step == Step::Fail => return None,
                Descent::Blocked if self.gap_at(id).is_some() => return Some(id),
                Descent::Blocked => return Some(NodeId::ROOT),
            }
        }
    }

    /// The match that the search would find, if each argument is as it says. `None` if the
    /// search would go back, or would depend in any other way on unknown text.
    pub(in crate::stage2) fn first_match(
        &self,
        tokens: &[Token],
        flags: &Flags,
    ) -> Option<(MacroId, Vec<Argument>)> {
        let (mut id, mut at) = (NodeId::ROOT, 0);
        let mut arguments = Vec::new();
        loop {
            if at == tokens.len()
                && let Some(found) = self.node(id).accepts
            {
                return Some((found, arguments));
            }
            match self.descend(id, &tokens[at..]) {
                Descent::To(child) => (id, at) = (child, at + self.node(child).length as usize),
                Descent::Unknown => return None,
                Descent::Blocked => {
                    let gap = self.gap_at(id)?;
                    id = self.gap(gap).node;
                    let length = self.extent(id, &tokens[at..], flags)?;
                    arguments.push(Argument {
                        tokens: at..at + length,
                        gap,
                    });
                    at += length;
                }
            }
        }
    }

    /// How many tokens the gap before node `id` takes, if none of the unknown ones stops it.
    fn extent(&self, id: NodeId, tokens: &[Token], flags: &Flags) -> Option<usize> {
        if self.gap_at(id).is_some() {
            return None;
        }
        let mut depth = 0usize;
        for (at, token) in tokens.iter().enumerate() {
            match *token {
                Token::Known(c)
                    if depth == 0 && self.child(&self.node(id).children, c).is_some() =>
                {
                    return Some(at);
                }
                Token::Known(c) if c == flags.open => depth += 1,
                Token::Known(c) if c == flags.close => depth = depth.checked_sub(1)?,
                _ => {}
            }
        }
        // Where a longer template goes on, unknown text is as likely as not to match that one.
        let is_doubtful = self.node(id).children.width > 0 && Token::text(tokens).is_none();
        (depth == 0 && !is_doubtful).then_some(tokens.len())
    }

    fn descend(&self, id: NodeId, tokens: &[Token]) -> Descent {
        let node = self.node(id);
        let child = match tokens.first() {
            None | Some(Token::Unknown(_)) if node.accepts.is_some() => return Descent::Unknown,
            Some(Token::Unknown(_)) if node.children.width > 0 => return Descent::Unknown,
            Some(Token::Known(character)) => self.child(&node.children, *character),
            _ => None,
        };
        let Some(child) = child else {
            return Descent::Blocked;
        };
        let (label, length) = (
            self.node(child).label.to_array(),
            self.node(child).length as usize,
        );
        for (at, &wanted) in label[..length].iter().enumerate() {
            match tokens.get(at) {
                Some(Token::Known(character)) if *character == wanted => {}
                Some(Token::Unknown(_)) => return Descent::Unknown,
                _ => return Descent::Blocked,
            }
        }
        Descent::To(child)
    }
}
