//! A grammar while it is being read, and the checks that make it fit to run: every rule
//! is defined, none is left-recursive, and no loop can go round without reading.

use hashbrown::{HashMap, HashSet};
use la_arena::ArenaMap;

use crate::grammar::ir::{Facts, Grammar, Id, Node, RuleId};
use crate::grammar::text::Text;
use crate::native::deeper;
use crate::source::{Diagnostic, Error, ErrorKind, Result};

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

/// Something in the text that is repeated, and so must read.
struct Loop {
    what: &'static str,
    body: Id,
    rule: RuleId,
    at: usize,
}

pub(crate) struct Draft<'a> {
    pub grammar: Grammar,
    text: &'a Text,
    names: HashMap<&'a [u8], RuleId>,
    places: ArenaMap<RuleId, Places>,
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
            places: ArenaMap::new(),
            loops: Vec::new(),
            current: None,
            definitions: Vec::new(),
            warnings: Vec::new(),
        }
    }

    fn named(&mut self, name: &'a [u8]) -> RuleId {
        *self.names.entry(name).or_insert_with(|| {
            let rule =
                self.grammar
                    .add_rule(String::from_utf8_lossy(name).into(), 0, Facts::default());
            self.places.insert(rule, Places::default());
            rule
        })
    }

    fn is_defined(&mut self, name: &'a [u8]) -> bool {
        let rule = self.named(name);
        self.places[rule].definition.is_some()
    }

    /// Starts a definition. Of two with one name, the first is used.
    pub fn open_rule(&mut self, name: &'a [u8], at: usize) -> RuleId {
        let rule = self.named(name);
        self.current = (!self.is_defined(name)).then_some(rule);
        self.places[rule].definition.get_or_insert(at);
        if self.current.is_none() && self.warnings.len() < MOST_FAULTS {
            let name = &self.grammar[rule].name;
            let message = format!("rule `{name}` is defined again; the first definition is used");
            self.warnings
                .push(Diagnostic::warning(message).at(self.text.locate(at)));
        }
        rule
    }

    pub fn close_rule(&mut self, rule: RuleId, body: Id) {
        self.definitions.push((rule, body));
        if self.current.take().is_some() {
            self.grammar[rule].body = body;
        }
    }

    /// One of the rules that a definition with parameters stands for. No name leads to it.
    pub fn add_instance(&mut self, name: &str, parameters: u32, at: usize) -> RuleId {
        let rule = self
            .grammar
            .add_rule(name.into(), parameters, Facts::default());
        self.places.insert(
            rule,
            Places {
                definition: Some(at),
                first_use: None,
            },
        );
        rule
    }

    /// Starts the body of an instance.
    pub fn reopen(&mut self, rule: RuleId) {
        self.current = Some(rule);
    }

    /// Notes that a rule of this name must be defined.
    pub fn mention(&mut self, name: &'a [u8], at: usize) {
        let rule = self.named(name);
        self.places[rule].first_use.get_or_insert(at);
    }

    pub fn call(&mut self, name: &'a [u8], at: usize) -> Id {
        if self.current.is_some() {
            self.mention(name, at);
        }
        let rule = self.named(name);
        self.grammar.call(rule)
    }

    /// `what` stands at `at`, and must not be able to succeed without reading.
    pub fn require_reading(&mut self, body: Id, at: usize, what: &'static str) {
        self.loops.extend(self.current.map(|rule| Loop {
            what,
            body,
            rule,
            at,
        }));
    }

    /// Unless the grammar has been given its stages, the first rule is the goal.
    pub fn finish(mut self) -> Result<Checked> {
        let Some(&(goal, _)) = self.definitions.first() else {
            return Err(self.text.error(0, "the grammar has no rules"));
        };
        if self.grammar.stages.is_empty() {
            let call = self.grammar.call(goal);
            self.grammar.end_with(call, 0);
        }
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
        let name = |rule: RuleId| &*self.grammar[rule].name;
        let fault = |rule: RuleId| {
            let places = self.places[rule];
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
        let mut places = HashSet::new();
        let is_empty = move |found: &&Loop| {
            self.grammar.facts(found.body).is_nullable && places.insert(found.at)
        };
        let empty = self.loops.iter().filter(is_empty);
        empty.take(MOST_FAULTS).map(|found| {
            let name = &self.grammar[found.rule].name;
            let message = format!(
                "{} in rule `{name}` can match nothing, so it would never end",
                found.what
            );
            Diagnostic::error(message).at(self.text.locate(found.at))
        })
    }

    fn left_recursion(&self) -> Option<Diagnostic> {
        let mut search = CycleSearch {
            grammar: &self.grammar,
            is_clear: HashSet::new(),
            is_open: HashSet::new(),
            path: Vec::new(),
        };
        let again = self.grammar.rules().find_map(|rule| search.rule(rule))?;
        let name = |rule: &RuleId| &*self.grammar[*rule].name;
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
        let at = self.places[again].definition?;
        let fault = Diagnostic::error(message).at(self.text.locate(at));
        Some(fault.note("a rule must read before it calls itself, unless a `.seed` alternative begins with its name"))
    }
}

/// A depth-first search of the calls that can be made before anything is read.
/// Each step returns the rule that is met again, and then leaves `path` as it stands.
struct CycleSearch<'a> {
    grammar: &'a Grammar,
    is_clear: HashSet<Id>,
    is_open: HashSet<RuleId>,
    path: Vec<RuleId>,
}

impl CycleSearch<'_> {
    fn rule(&mut self, rule: RuleId) -> Option<RuleId> {
        if !self.is_open.insert(rule) {
            return Some(rule);
        }
        self.path.push(rule);
        self.expression(self.grammar[rule].body).or_else(|| {
            self.path.pop();
            self.is_open.remove(&rule);
            None
        })
    }

    fn expression(&mut self, id: Id) -> Option<RuleId> {
        if self.is_clear.contains(&id) {
            return None;
        }
        let grammar = self.grammar;
        let again = deeper(|| match &grammar[id] {
            Node::Call { rule, .. } => self.rule(*rule),
            node @ (Node::Choice(_) | Node::Recover { .. }) => {
                node.children().find_map(|id| self.expression(id))
            }
            node => {
                let mut parts = node.children();
                let skipped = parts.position(|id| !grammar.facts(id).is_nullable);
                let mut leading = node.children().take(skipped.map_or(usize::MAX, |n| n + 1));
                leading.find_map(|id| self.expression(id))
            }
        });
        self.is_clear.extend(again.is_none().then_some(id));
        again
    }
}
