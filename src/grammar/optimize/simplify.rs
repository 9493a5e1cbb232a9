//! Building an expression from simple operands, in its simplest form.

use super::rewriter::{Rewriter, Unseen};
use crate::grammar::ir::{Grammar, Id, Node, RuleId, case_variants};
use crate::native::deeper;
use crate::source::ByteSet;

/// The longest list or text that is taken apart or added to, which keeps the work linear.
const LONGEST: usize = 256;

impl Rewriter {
    pub(super) fn simplify(&mut self, id: Id) -> Id {
        if let Some(&done) = self.simplified.get(&id) {
            return done;
        }
        let node = self.operator(id);
        let unseen = match node {
            Node::Copy(_) => Some(Unseen::OUTPUT),
            Node::And(_) | Node::Not(_) | Node::Recovery(_) => Some(Unseen::ALL),
            _ => None,
        };
        let node = node.map(|part| {
            let part = self.simplify(part);
            let stripped = unseen.map_or(part, |unseen| self.strip(part, unseen));
            if stripped == part {
                part
            } else {
                self.simplify(stripped)
            }
        });
        let done = deeper(|| self.build(node));
        self.simplified.insert(id, done);
        done
    }

    /// `s = x (p s / q s / y)` is `x (p x / q x)* y`, provided that `y` cannot fail:
    /// then the inner `s` fails only where its `x` does.
    pub(super) fn as_loop(&mut self, rule: RuleId, body: Id) -> Option<Id> {
        let call = self.grammar.call(rule);
        let items = self.items(body);
        let (&last, head) = items.split_last()?;
        let alternatives = self.alternatives(last);
        let mut rounds = Vec::new();
        for &alternative in &alternatives {
            match self.items(alternative).strip_suffix(&[call]) {
                Some(lead) => rounds.push(self.sequence(&[lead, head].concat())),
                None => break,
            }
        }
        let exit = self.choice(&alternatives[rounds.len()..]);
        if rounds.is_empty() || !self.grammar.facts(exit).is_sure {
            return None;
        }
        let round = self.choice(&rounds);
        let repeat = self.build(Node::Repeat(round));
        Some(self.sequence(&[head, &[repeat, exit]].concat()))
    }

    pub(super) fn build(&mut self, node: Node) -> Id {
        match node {
            Node::Text(text) if text.len() == 1 => self.set(ByteSet::of([text[0]])),
            Node::Named(_, body) => body,
            Node::Sequence(items) => self.sequence(&items),
            Node::Choice(alternatives) => self.choice(&alternatives),
            Node::Folded(text) => {
                let cases = |character| self.grammar.class(&case_variants(character));
                let characters = Vec::from_iter(text.chars().map(cases));
                self.sequence(&characters)
            }
            Node::Capture { value, scope } => self.capture(value, scope),
            Node::Counted { first, body } => self.counted(first, body),
            Node::Call { rule, .. } if self.called.insert(rule) => {
                self.unsimplified.push(rule);
                self.grammar.add(node)
            }
            Node::Copy(body) if body == Grammar::NOTHING => body,
            Node::Repeat(body) => match self.grammar[body] {
                Node::Copy(read) if !self.grammar.facts(read).takes_labels => {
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
            (&Node::Copy(x), &Node::Copy(y)) if !self.grammar.facts(x).takes_labels => {
                Node::Copy(self.sequence(&[x, y]))
            }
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
        let alternatives = self.alternatives(item);
        let doubtful = self.grammar.facts(excluded).viable();
        let (mut certain, mut rest) = (Vec::new(), Vec::new());
        let mut taken = ByteSet::EMPTY;
        for alternative in alternatives {
            let viable = self.grammar.facts(alternative).viable();
            match self.grammar[alternative] {
                _ if viable.meets(taken) => return None,
                Node::Set(set) => {
                    let is_decided = matches!(self.grammar[excluded], Node::Set(_));
                    certain
                        .extend((!(set - doubtful).is_empty()).then(|| self.set(set - doubtful)));
                    rest.extend(
                        (!is_decided && set.meets(doubtful)).then(|| self.set(set & doubtful)),
                    );
                }
                Node::Wide(_) if !viable.meets(doubtful) => certain.push(alternative),
                _ => rest.push(alternative),
            }
            taken = taken | viable;
        }
        if certain.is_empty() {
            return None;
        }
        if !rest.is_empty() {
            let rest = self.grammar.choice(&rest);
            certain.push(self.grammar.sequence(&[look_ahead, rest]));
        }
        Some(self.choice(&certain))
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
        let leads = self.starts_with_set(new);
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

    /// Whether the first thing that it tries is to read, or to copy, one byte and no more.
    fn starts_with_set(&self, mut id: Id) -> bool {
        loop {
            id = match &self.grammar[id] {
                Node::Copy(read) => *read,
                Node::Choice(alternatives) if !alternatives.is_empty() => alternatives[0],
                node => return matches!(node, Node::Set(_)),
            };
        }
    }
}
