//! Adding the expressions and rules that note expectations.

use std::sync::Arc;

use hashbrown::HashMap;

use super::wording::{Expectation, Rank};
use crate::grammar::ir::{ANY_CHARACTER, Facts, Grammar, Id, Node, RuleId, Stage};
use crate::grammar::text::quoted;
use crate::native::deeper;
use crate::source::ByteSet;

/// Of a literal, only so many characters are told apart; the rest fail as one.
const LONGEST_SPELLED: usize = 32;

/// A choice of more words than this is expected as a whole.
const MOST_WORDS: usize = 256;

pub(crate) struct Explained {
    /// The same grammar, in which each `Recover` has become a choice.
    pub grammar: Grammar,
    /// For each of its stages, one that fails after noting what the stage expects.
    pub stages: Vec<Stage>,
    pub expectations: Vec<Expectation>,
}

pub(crate) fn explained(original: &Grammar) -> Explained {
    let mut builder = Builder {
        grammar: original.clone(),
        twins: HashMap::new(),
        pending: Vec::new(),
        recovering: HashMap::new(),
        done: HashMap::new(),
        numbers: HashMap::new(),
        expectations: Vec::new(),
        within: Within::default(),
    };
    // The rules themselves stay, for `!x`: what fails in there is not a fault.
    for rule in original.rules() {
        builder.within = builder.within_rule(rule, false);
        builder.grammar[rule].body = builder.with_recovery(original[rule].body);
    }
    // In the order of the rules, which is then that of the lists in messages.
    original
        .rules()
        .for_each(|rule| _ = builder.twin(rule, false));
    builder.fill_twins();

    let never = builder.grammar.choice(&[]);
    let mut stages = Vec::new();
    let goal = original.rules().next().filter(|_| original.is_streaming());
    for (index, stage) in original.stages.iter().enumerate() {
        builder.within = goal.map_or_else(Within::default, |goal| builder.within_rule(goal, false));
        let body = builder.with_recovery(stage.body);
        builder.grammar.stages[index].body = body;
        // As a look-ahead, it is rid of its output when it is optimized.
        let twin = builder.expression(body);
        let trial = builder.grammar.add(Node::And(twin));
        let body = builder.grammar.sequence(&[trial, never]);
        stages.push(Stage { body, ..*stage });
    }
    builder.fill_twins();
    builder.grammar.settle();
    Explained {
        grammar: builder.grammar,
        stages,
        expectations: builder.expectations,
    }
}

/// The rule that an expression is part of.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
struct Within {
    rule: Option<RuleId>,
    /// Whether its name starts with `_`, or that of a rule that has called it.
    is_minor: bool,
}

struct Builder {
    grammar: Grammar,
    twins: HashMap<Within, RuleId>,
    /// The rules, with their twins, whose twins have no body yet.
    pending: Vec<(RuleId, Within, RuleId)>,
    recovering: HashMap<(Id, Within), Id>,
    done: HashMap<(Id, Within), Id>,
    numbers: HashMap<Expectation, u32>,
    expectations: Vec<Expectation>,
    within: Within,
}

impl Builder {
    fn within_rule(&self, rule: RuleId, is_minor: bool) -> Within {
        Within {
            rule: Some(rule),
            is_minor: is_minor || self.grammar[rule].name.starts_with('_'),
        }
    }

    fn twin(&mut self, rule: RuleId, is_minor: bool) -> RuleId {
        let within = self.within_rule(rule, is_minor);
        *self.twins.entry(within).or_insert_with(|| {
            let (name, parameters) = (
                self.grammar[rule].name.clone(),
                self.grammar[rule].parameters,
            );
            let twin = self.grammar.add_rule(name, parameters, Facts::default());
            self.pending.push((rule, within, twin));
            twin
        })
    }

    fn fill_twins(&mut self) {
        while !self.pending.is_empty() {
            for (rule, within, twin) in std::mem::take(&mut self.pending) {
                self.within = within;
                self.grammar[twin].body = self.expression(self.grammar[rule].body);
            }
        }
    }

    /// `%recover(x, y)` is `x / Recovery(twin of x) y`.
    fn with_recovery(&mut self, id: Id) -> Id {
        if let Some(&done) = self.recovering.get(&(id, self.within)) {
            return done;
        }
        let node = match self.grammar[id]
            .clone()
            .map(|part| self.with_recovery(part))
        {
            Node::Recover { attempt, fallback } => {
                let twin = self.expression(attempt);
                let recovery = self.grammar.add(Node::Recovery(twin));
                Node::Choice([attempt, self.grammar.sequence(&[recovery, fallback])].into())
            }
            node => node,
        };
        let done = self.grammar.add(node);
        self.recovering.insert((id, self.within), done);
        done
    }

    fn expression(&mut self, id: Id) -> Id {
        if let Some(&done) = self.done.get(&(id, self.within)) {
            return done;
        }
        let done = deeper(|| match self.grammar[id].clone() {
            Node::Text(text) => self.literal(&text),
            Node::Named(name, body) => self.expecting(body, name.to_string(), Rank::Major),
            Node::Not(body) => self.look_ahead(id, body),
            Node::Fetch { table, .. } => {
                let words = format!(
                    "the table `{}` has no such key",
                    self.grammar.tables[table].name
                );
                self.expecting(id, words, Rank::Remark)
            }
            Node::Choice(words) if self.is_word_list(&words) => {
                self.expecting(id, format!("one of {} words", words.len()), Rank::Major)
            }
            Node::Call { rule, .. } => {
                let twin = self.twin(rule, self.within.is_minor);
                self.grammar.call(twin)
            }
            Node::Recovery(_) => Grammar::NOTHING,
            node => {
                let node = node.map(|part| self.expression(part));
                self.grammar.add(node)
            }
        });
        self.done.insert((id, self.within), done);
        done
    }

    fn is_word_list(&self, alternatives: &[Id]) -> bool {
        let is_word = |&id: &Id| self.grammar.facts(id).first.len() <= 3;
        alternatives.len() > MOST_WORDS && alternatives.iter().all(is_word)
    }

    fn look_ahead(&mut self, id: Id, body: Id) -> Id {
        let (words, rank) = match &self.grammar[body] {
            Node::Named(name, _) if **name == *ANY_CHARACTER => {
                ("the end of the input".into(), Rank::Major)
            }
            Node::Set(ByteSet::ALL) => ("the end of the input".into(), Rank::Major),
            &Node::Call { rule, .. } if !self.within_rule(rule, false).is_minor => {
                let name = &self.grammar[rule].name;
                let is_vowel = name.starts_with(['a', 'e', 'i', 'o', 'A', 'E', 'I', 'O']);
                let article = if is_vowel { "an" } else { "a" };
                (
                    format!("{article} `{name}` is not allowed here"),
                    Rank::Remark,
                )
            }
            _ => ("something else".into(), Rank::Minor),
        };
        self.expecting(id, words, rank)
    }

    /// A literal is read a character at a time, so that a misspelling is found where it is.
    fn literal(&mut self, text: &[u8]) -> Id {
        let is_start = |&at: &usize| at == 0 || text[at] & 0xC0 != 0x80;
        let mut cuts = Vec::from_iter((0..text.len()).filter(is_start).take(LONGEST_SPELLED));
        cuts.push(text.len());
        let mut items = Vec::new();
        for cut in cuts.windows(2) {
            let piece = self.grammar.add(Node::Text(text[cut[0]..cut[1]].into()));
            let start = if cut[0] == 0 { "" } else { "the rest of " };
            items.push(self.expecting(piece, format!("{start}{}", quoted(text)), Rank::Major));
        }
        self.grammar.sequence(&items)
    }

    fn expecting(&mut self, body: Id, words: String, rank: Rank) -> Id {
        let (words, rank) = match (rank, self.within.is_minor) {
            (Rank::Remark, true) => ("something else".into(), Rank::Minor),
            (_, true) => (words, Rank::Minor),
            _ => (words, rank),
        };
        let rule = self
            .within
            .rule
            .map(|rule| Arc::clone(&self.grammar[rule].name));
        let entry = self.numbers.entry(Expectation { words, rank, rule });
        let number = *entry.or_insert_with_key(|expectation| {
            self.expectations.push(expectation.clone());
            self.expectations.len() as u32 - 1
        });
        let note = self.grammar.add(Node::Expect(number));
        self.grammar.choice(&[body, note])
    }
}
