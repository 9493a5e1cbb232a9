//! A grammar while it is being read, and the checks that make it fit to run: every rule
//! is defined, none is left-recursive, and no loop can go round without reading.

use hashbrown::HashMap;

use super::ir::{Facts, Grammar, Id, Node, RuleId};
use crate::grammar::text::Text;
use crate::native::deeper;
use crate::source::{ByteSet, Diagnostic, Error, ErrorKind, Result};

/// How many faults of one kind are reported.
const MOST_FAULTS: usize = 20;

/// How many rules of a cycle are named.
const LONGEST_CYCLE: usize = 12;

/// Where a rule is in the text.
#[derive(Clone, Copy, Default)]
struct Places {
    definition: Option<usize>,
    first_use: Option<usize>,
}

/// A repetition in the text.
struct Loop {
    body: Id,
    rule: RuleId,
    at: usize,
}

pub(crate) struct Draft<'a> {
    pub grammar: Grammar,
    text: &'a Text,
    names: HashMap<&'a [u8], RuleId>,
    places: Vec<Places>,
    loops: Vec<Loop>,
    /// The rule being read. There is none in a second definition of a name.
    current: Option<RuleId>,
    /// Every definition, in order.
    definitions: Vec<(RuleId, Id)>,
    warnings: Vec<Diagnostic>,
}

/// A grammar that has passed the checks.
pub(crate) struct Checked {
    pub grammar: Grammar,
    /// Every definition in order, with those that an earlier one hides.
    pub definitions: Vec<(RuleId, Id)>,
    pub warnings: Vec<Diagnostic>,
}

impl<'a> Draft<'a> {
    pub fn new(text: &'a Text) -> Self {
        Self {
            grammar: Grammar::new(),
            text,
            names: HashMap::new(),
            places: Vec::new(),
            loops: Vec::new(),
            current: None,
            definitions: Vec::new(),
            warnings: Vec::new(),
        }
    }

    fn named(&mut self, name: &'a [u8]) -> RuleId {
        *self.names.entry(name).or_insert_with(|| {
            self.places.push(Places::default());
            let name = String::from_utf8_lossy(name).into();
            self.grammar.add_rule(name, Facts::default())
        })
    }

    pub fn is_defined(&mut self, name: &'a [u8]) -> bool {
        let rule = self.named(name);
        self.places[rule.index()].definition.is_some()
    }

    /// Starts a definition. Of two with one name, the first is used.
    pub fn open_rule(&mut self, name: &'a [u8], at: usize) -> RuleId {
        let rule = self.named(name);
        self.current = (!self.is_defined(name)).then_some(rule);
        self.places[rule.index()].definition.get_or_insert(at);
        if self.current.is_none() && self.warnings.len() < MOST_FAULTS {
            let name = &self.grammar.rule(rule).name;
            let message = format!("rule `{name}` is defined again; the first definition is used");
            self.warnings
                .push(Diagnostic::warning(message).at(self.text.locate(at)));
        }
        rule
    }

    pub fn close_rule(&mut self, rule: RuleId, body: Id) {
        self.definitions.push((rule, body));
        if self.current.is_some() {
            self.grammar.rule_mut(rule).body = body;
        }
    }

    pub fn call(&mut self, name: &'a [u8], at: usize) -> Id {
        let rule = self.named(name);
        if self.current.is_some() {
            self.places[rule.index()].first_use.get_or_insert(at);
        }
        self.grammar.call(rule)
    }

    pub fn repeat(&mut self, body: Id, at: usize) -> Id {
        self.loops
            .extend(self.current.map(|rule| Loop { body, rule, at }));
        self.grammar.add(Node::Repeat(body))
    }

    pub fn finish(mut self) -> Result<Checked> {
        let Some(&(goal, _)) = self.definitions.first() else {
            return Err(self.text.error(0, "the grammar has no rules"));
        };
        let any_byte = self.grammar.add(Node::Set(ByteSet::ALL));
        let job = [
            self.grammar.call(goal),
            self.grammar.add(Node::Not(any_byte)),
        ];
        self.grammar.start = self.grammar.sequence(&job);
        self.grammar.settle();

        let mut faults = self.undefined_rules();
        if faults.is_empty() {
            faults.extend(self.left_recursion());
            faults.extend(self.empty_loops());
        }
        if !faults.is_empty() {
            return Err(Error::of(ErrorKind::Invalid, faults));
        }
        Ok(Checked {
            grammar: self.grammar,
            definitions: self.definitions,
            warnings: self.warnings,
        })
    }

    fn undefined_rules(&self) -> Vec<Diagnostic> {
        let name = |rule: RuleId| &*self.grammar.rule(rule).name;
        let fault = |rule: RuleId| {
            let places = self.places[rule.index()];
            let at = places.first_use.filter(|_| places.definition.is_none())?;
            let fault = Diagnostic::error(format!("rule `{}` is not defined", name(rule)));
            let fault = fault.at(self.text.locate(at));
            let is_close = |other: &&str| {
                let lengths = 3..=40;
                lengths.contains(&other.len())
                    && lengths.contains(&name(rule).len())
                    && strsim::osa_distance(other, name(rule)) <= 1 + other.len() / 6
            };
            let mut defined = self.definitions.iter().map(|&(rule, _)| name(rule));
            Some(match defined.find(is_close) {
                Some(other) => fault.note(format!("there is a rule `{other}`")),
                None => fault,
            })
        };
        self.grammar
            .rules()
            .filter_map(fault)
            .take(MOST_FAULTS)
            .collect()
    }

    fn empty_loops(&self) -> impl Iterator<Item = Diagnostic> {
        let empty = self
            .loops
            .iter()
            .filter(|found| self.grammar.facts(found.body).is_nullable);
        empty.take(MOST_FAULTS).map(|found| {
            let name = &self.grammar.rule(found.rule).name;
            let message =
                format!("a loop in rule `{name}` can match nothing, so it would never end");
            Diagnostic::error(message).at(self.text.locate(found.at))
        })
    }

    fn left_recursion(&self) -> Option<Diagnostic> {
        let mut search = CycleSearch {
            grammar: &self.grammar,
            is_clear: vec![false; self.grammar.expression_count()],
            is_open: vec![false; self.places.len()],
            path: Vec::new(),
        };
        let again = self.grammar.rules().find_map(|rule| search.rule(rule))?;
        let name = |rule: &RuleId| &*self.grammar.rule(*rule).name;
        let cycle = search.path.iter().skip_while(|&&rule| rule != again);
        let mut names: Vec<_> = cycle.map(name).collect();
        if names.len() > LONGEST_CYCLE {
            names.splice(LONGEST_CYCLE.., ["..."]);
        }
        names.push(name(&again));
        let message = format!(
            "rule `{}` is left-recursive: {}",
            name(&again),
            names.join(" -> ")
        );
        let at = self.places[again.index()].definition?;
        let fault = Diagnostic::error(message).at(self.text.locate(at));
        Some(fault.note("a rule must read something before it can call itself again"))
    }
}

/// A depth-first search of the calls that can be made before anything is read.
/// Each step returns the rule that is met again, and then leaves `path` as it stands.
struct CycleSearch<'a> {
    grammar: &'a Grammar,
    is_clear: Vec<bool>,
    is_open: Vec<bool>,
    path: Vec<RuleId>,
}

impl CycleSearch<'_> {
    fn rule(&mut self, rule: RuleId) -> Option<RuleId> {
        if std::mem::replace(&mut self.is_open[rule.index()], true) {
            return Some(rule);
        }
        self.path.push(rule);
        self.expression(self.grammar.rule(rule).body).or_else(|| {
            self.path.pop();
            self.is_open[rule.index()] = false;
            None
        })
    }

    fn expression(&mut self, id: Id) -> Option<RuleId> {
        if self.is_clear[id.index()] {
            return None;
        }
        let grammar = self.grammar;
        let again = deeper(|| match &grammar[id] {
            Node::Call { rule, .. } => self.rule(*rule),
            Node::Choice(alternatives) => alternatives.iter().find_map(|&id| self.expression(id)),
            node => {
                let mut parts = node.children();
                let skipped = parts.position(|id| !grammar.facts(id).is_nullable);
                let mut leading = node.children().take(skipped.map_or(usize::MAX, |n| n + 1));
                leading.find_map(|id| self.expression(id))
            }
        });
        self.is_clear[id.index()] = again.is_none();
        again
    }
}
