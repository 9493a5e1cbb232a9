//! Building an expression from simple operands, in its simplest form.

use super::Rewriter;
use crate::grammar::ir::{Grammar, Id, Node};
use crate::native::deeper;
use crate::source::ByteSet;

/// The longest list or text that is taken apart or added to, which keeps the work linear.
const LONGEST: usize = 256;

impl Rewriter {
    pub(super) fn build(&mut self, node: Node) -> Id {
        match node {
            Node::Text(text) if text.len() == 1 => self.set(ByteSet::of([text[0]])),
            Node::Named(_, body) => body,
            Node::Sequence(items) => self.sequence(&items),
            Node::Choice(alternatives) => self.choice(&alternatives),
            Node::Copy(Grammar::NOTHING) => Grammar::NOTHING,
            Node::Repeat(body) => match self.grammar[body] {
                Node::Copy(read) => {
                    let run = self.grammar.add(Node::Repeat(read));
                    self.grammar.add(Node::Copy(run))
                }
                _ => self.grammar.add(node),
            },
            node => self.grammar.add(node),
        }
    }

    fn set(&mut self, set: ByteSet) -> Id {
        self.grammar.add(Node::Set(set))
    }

    /// An expression as a sequence.
    pub(super) fn items(&self, id: Id) -> Vec<Id> {
        match &self.grammar[id] {
            Node::Sequence(items) if items.len() <= LONGEST => items.to_vec(),
            _ => vec![id],
        }
    }

    /// An expression as a choice.
    pub(super) fn alternatives(&self, id: Id) -> Vec<Id> {
        match &self.grammar[id] {
            Node::Choice(alternatives) if alternatives.len() <= LONGEST => alternatives.to_vec(),
            _ => vec![id],
        }
    }

    pub(super) fn sequence(&mut self, parts: &[Id]) -> Id {
        let mut items: Vec<Id> = Vec::new();
        for &part in parts {
            for mut item in self.items(part) {
                while let Some(&last) = items.last().filter(|_| self.is_merging)
                    && let Some(merged) = deeper(|| self.merge_items(last, item))
                {
                    items.pop();
                    item = merged;
                }
                items.push(item);
            }
        }
        self.grammar.sequence(&items)
    }

    /// The one text that an expression reads, if it is short.
    fn text(&self, id: Id) -> Option<Vec<u8>> {
        match &self.grammar[id] {
            Node::Text(text) if text.len() <= LONGEST => Some(text.to_vec()),
            Node::Set(set) if set.len() == 1 => Some(set.bytes().collect()),
            _ => None,
        }
    }

    /// One item that does what `a b` does.
    fn merge_items(&mut self, a: Id, b: Id) -> Option<Id> {
        let is_text = |id, text: &[u8]| self.text(id).is_some_and(|read| read == text);
        let node = match (&self.grammar[a], &self.grammar[b]) {
            (Node::Write(x), Node::Write(y)) if x.len() + y.len() <= LONGEST => {
                Node::Write([&x[..], y].concat().into())
            }
            (_, Node::Write(text)) if is_text(a, text) => Node::Copy(a),
            (Node::Write(text), _) if is_text(b, text) => Node::Copy(b),
            (&Node::Copy(x), &Node::Copy(y)) => Node::Copy(self.sequence(&[x, y])),
            (&Node::Not(excluded), _) => return self.except(a, excluded, b),
            _ => Node::Text([self.text(a)?, self.text(b)?].concat().into()),
        };
        Some(self.grammar.add(node))
    }

    /// In `!x [set]`, the bytes with which `x` cannot start need no look-ahead.
    fn except(&mut self, look_ahead: Id, excluded: Id, item: Id) -> Option<Id> {
        if let Node::Copy(read) = self.grammar[item] {
            let read = self.except(look_ahead, excluded, read)?;
            return Some(self.grammar.add(Node::Copy(read)));
        }
        let mut others = self.alternatives(item);
        let Node::Set(set) = self.grammar[*others.first()?] else {
            return None;
        };
        let doubtful = self.grammar.facts(excluded).viable();
        if (set - doubtful).is_empty() {
            return None;
        }
        others.remove(0);
        if !matches!(self.grammar[excluded], Node::Set(_)) && set.meets(doubtful) {
            others.insert(0, self.set(set & doubtful));
        }
        let mut rest = self.grammar.choice(&others);
        if self.grammar.facts(rest).viable().meets(doubtful) {
            rest = self.grammar.sequence(&[look_ahead, rest]);
        }
        let certain = self.set(set - doubtful);
        Some(self.choice(&[certain, rest]))
    }

    pub(super) fn choice(&mut self, parts: &[Id]) -> Id {
        let mut alternatives = Vec::new();
        for &part in parts {
            for alternative in self.alternatives(part) {
                if alternatives
                    .last()
                    .is_some_and(|&last| self.grammar.facts(last).is_sure)
                {
                    break;
                }
                deeper(|| self.add_alternative(&mut alternatives, alternative));
            }
        }
        self.grammar.choice(&alternatives)
    }

    /// An alternative may pass those that can never apply where it does. It moves up to one
    /// that it merges with, and a set moves up anyway, since a loop looks for one in front.
    fn add_alternative(&mut self, alternatives: &mut Vec<Id>, new: Id) {
        let viable = self.grammar.facts(new).viable();
        let mut place = alternatives.len();
        while place > 0 && alternatives.len() - place < LONGEST {
            let other = alternatives[place - 1];
            if let Some(merged) = self.merge_alternatives(other, new) {
                alternatives[place - 1] = merged;
                return;
            }
            if self.grammar.facts(other).viable().meets(viable) || viable == ByteSet::ALL {
                break;
            }
            place -= 1;
        }
        let leads = self.grammar.leading_set(new).is_some();
        alternatives.insert(if leads { place } else { alternatives.len() }, new);
    }

    /// One alternative that does what `a / b` does.
    fn merge_alternatives(&mut self, a: Id, b: Id) -> Option<Id> {
        let node = match (&self.grammar[a], &self.grammar[b]) {
            (&Node::Set(x), &Node::Set(y)) => Node::Set(x | y),
            (&Node::Copy(x), &Node::Copy(y)) if self.is_merging => Node::Copy(self.choice(&[x, y])),
            (
                &Node::Capture { value, scope: x },
                &Node::Capture {
                    value: same,
                    scope: y,
                },
            ) if value == same => {
                let scope = self.choice(&[x, y]);
                Node::Capture { value, scope }
            }
            _ => return self.factor(a, b),
        };
        Some(self.grammar.add(node))
    }

    /// `p x / p y` is `p (x / y)`, since `p` does the same both times.
    fn factor(&mut self, a: Id, b: Id) -> Option<Id> {
        let (a, b) = (self.items(a), self.items(b));
        let shared = a.iter().zip(&b).take_while(|(x, y)| x == y).count();
        if shared == 0 {
            return None;
        }
        let tails = [&a, &b].map(|items| self.grammar.sequence(&items[shared..]));
        let tail = self.choice(&tails);
        Some(self.sequence(&[&a[..shared], &[tail]].concat()))
    }
}

impl Grammar {
    /// The set that an expression tries first, if reading or copying one such byte is all
    /// that it then does. A loop over it can take a whole run of them at once.
    pub(crate) fn leading_set(&self, mut id: Id) -> Option<ByteSet> {
        loop {
            id = match &self[id] {
                Node::Set(set) => return Some(*set),
                Node::Copy(read) => *read,
                Node::Choice(alternatives) => *alternatives.first()?,
                _ => return None,
            };
        }
    }
}
