//! Why input was refused.
//!
//! A translation keeps no record of its failures. When it refuses, a second grammar is run
//! on the same input: it writes nothing, and each literal or class `x` in it has become
//! `x / Expect`. The expectations noted farthest into the input make the message.

use hashbrown::HashMap;

use super::ir::{ANY_CHARACTER, Facts, Grammar, Id, Node, RuleId};
use crate::grammar::text::{Text, quoted};
use crate::native::deeper;
use crate::source::{ByteSet, Error, ErrorKind};

/// How many expectations a message lists.
pub(crate) const MOST_LISTED: usize = 16;

/// Of a literal, only so many characters are told apart; the rest fail as one.
const LONGEST_SPELLED: usize = 32;

/// Something that could have come next.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Expectation {
    pub words: String,
    /// Such as white space: mentioned only if nothing else was expected.
    pub is_minor: bool,
}

/// The grammar that notes expectations, and those that it can note.
pub(crate) fn explaining(grammar: &Grammar) -> (Grammar, Vec<Expectation>) {
    let mut builder = Builder {
        grammar: grammar.clone(),
        twins: Vec::new(),
        done: HashMap::new(),
        numbers: HashMap::new(),
        expectations: Vec::new(),
        is_minor: false,
    };
    // The rules themselves stay, for `!x`: what fails in there is not a fault.
    for rule in grammar.rules() {
        let name = grammar.rule(rule).name.clone();
        builder
            .twins
            .push(builder.grammar.add_rule(name, Facts::default()));
    }
    for rule in grammar.rules() {
        builder.is_minor = grammar.rule(rule).name.starts_with('_');
        let body = builder.expression(grammar.rule(rule).body);
        builder.grammar.rule_mut(builder.twins[rule.index()]).body = body;
    }
    builder.is_minor = false;
    let start = builder.expression(grammar.start);
    // As a look-ahead, it is rid of its captures too when it is optimized.
    builder.grammar.start = builder.grammar.add(Node::And(start));
    builder.grammar.settle();
    (builder.grammar, builder.expectations)
}

struct Builder {
    grammar: Grammar,
    twins: Vec<RuleId>,
    done: HashMap<(Id, bool), Id>,
    numbers: HashMap<Expectation, u32>,
    expectations: Vec<Expectation>,
    /// Whether the rule at hand is one whose name starts with `_`.
    is_minor: bool,
}

impl Builder {
    fn expression(&mut self, id: Id) -> Id {
        if let Some(&done) = self.done.get(&(id, self.is_minor)) {
            return done;
        }
        let done = deeper(|| match self.grammar[id].clone() {
            Node::Text(text) => self.literal(&text),
            Node::Named(name, body) => self.expecting(body, name.to_string(), false),
            Node::Not(body) if self.is_anything(body) => {
                self.expecting(id, "the end of the input".into(), false)
            }
            Node::Not(_) => self.expecting(id, "something else".into(), true),
            Node::Call { rule, .. } => self.grammar.call(self.twins[rule.index()]),
            Node::Write(_) | Node::Recall(_) | Node::Label(_) => Grammar::NOTHING,
            Node::Copy(body) => self.expression(body),
            node => {
                let node = node.map(|part| self.expression(part));
                self.grammar.add(node)
            }
        });
        self.done.insert((id, self.is_minor), done);
        done
    }

    fn is_anything(&self, id: Id) -> bool {
        match &self.grammar[id] {
            Node::Named(name, _) => **name == *ANY_CHARACTER,
            node => *node == Node::Set(ByteSet::ALL),
        }
    }

    /// A literal is read a character at a time, so that a misspelling is found where it is.
    fn literal(&mut self, text: &[u8]) -> Id {
        let is_start = |&at: &usize| at == 0 || text[at] & 0xC0 != 0x80;
        let mut cuts: Vec<_> = (0..text.len())
            .filter(is_start)
            .take(LONGEST_SPELLED)
            .collect();
        cuts.push(text.len());
        let mut items = Vec::new();
        for cut in cuts.windows(2) {
            let piece = self.grammar.add(Node::Text(text[cut[0]..cut[1]].into()));
            let start = if cut[0] == 0 { "" } else { "the rest of " };
            items.push(self.expecting(piece, format!("{start}{}", quoted(text)), false));
        }
        self.grammar.sequence(&items)
    }

    fn expecting(&mut self, body: Id, words: String, is_minor: bool) -> Id {
        let is_minor = is_minor || self.is_minor;
        let entry = self.numbers.entry(Expectation { words, is_minor });
        let number = *entry.or_insert_with_key(|expectation| {
            self.expectations.push(expectation.clone());
            self.expectations.len() as u32 - 1
        });
        let note = self.grammar.add(Node::Expect(number));
        self.grammar.choice(&[body, note])
    }
}

/// The error for refused input. `unmet` is as the explaining grammar's run has left it.
pub(crate) fn refusal(text: &Text, expectations: &[Expectation], unmet: &[usize]) -> Error {
    let farthest = unmet.iter().copied().max().unwrap_or(0);
    let there = || {
        let noted = expectations.iter().zip(unmet);
        noted
            .filter(|&(_, &at)| at == farthest)
            .map(|(expectation, _)| expectation)
    };
    let only_minor = there().all(|expectation| expectation.is_minor);
    let listed = there().filter(|expectation| expectation.is_minor == only_minor);
    let words: Vec<_> = listed
        .map(|expectation| expectation.words.as_str())
        .collect();
    let at = farthest.saturating_sub(1);
    let message = format!("expected {}, found {}", list(&words), text.found(at));
    Error::new(ErrorKind::Refused, message).at(text.locate(at))
}

/// "`A` to `Z`, `+` or `-`"
fn list(words: &[&str]) -> String {
    let character = |word: &str| match word.as_bytes() {
        [b'`', byte, b'`'] if byte.is_ascii_alphanumeric() => Some(*byte),
        _ => None,
    };
    let characters = ByteSet::of(words.iter().filter_map(|word| character(word)));
    let mut items = Vec::new();
    for range in characters.ranges() {
        match range.len() {
            4.. => items.push(format!(
                "{} to {}",
                quoted(&[*range.start()]),
                quoted(&[*range.end()])
            )),
            _ => items.extend(range.map(|byte| quoted(&[byte]))),
        }
    }
    let others = words.iter().filter(|word| character(word).is_none());
    items.extend(others.map(|word| word.to_string()));
    if items.len() > MOST_LISTED {
        let more = items.len() - (MOST_LISTED - 1);
        items.splice(MOST_LISTED - 1.., [format!("one of {more} others")]);
    }
    match items.split_last() {
        Some((last, [])) => last.clone(),
        Some((last, rest)) => format!("{} or {last}", rest.join(", ")),
        None => "nothing".into(),
    }
}
