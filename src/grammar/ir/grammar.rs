//! A whole grammar, with the facts of its expressions and rules.

use std::collections::VecDeque;
use std::ops::{Index, IndexMut};
use std::sync::Arc;

use hashbrown::HashMap;
use la_arena::{Arena, ArenaMap, RawIdx};
use regex_syntax::hir::ClassUnicode;

use super::characters::{Wide, fold};
use super::facts::{Captures, Facts};
use super::node::{Id, Node, Rule, RuleId, Stage, StageKind, Table};
use crate::source::{ByteSet, Error, ErrorKind, Result};

#[derive(Clone, Debug)]
pub(crate) struct Grammar {
    nodes: Arena<Node>,
    facts: ArenaMap<Id, Facts>,
    ids: HashMap<Node, Id>,
    rules: Arena<Rule>,
    rule_facts: ArenaMap<RuleId, Facts>,
    pub tables: Arena<Table>,
    /// The whole job.
    pub stages: Vec<Stage>,
    /// `%text`: the input is decoded first.
    pub is_text: bool,
    /// Whether this is a memoizing form.
    pub is_memoizing: bool,
}

impl Grammar {
    /// The empty sequence, which succeeds.
    pub const NOTHING: Id = Id::from_raw(RawIdx::from_u32(0));

    pub fn new() -> Self {
        let mut grammar = Self {
            nodes: Arena::new(),
            facts: ArenaMap::new(),
            ids: HashMap::new(),
            rules: Arena::new(),
            rule_facts: ArenaMap::new(),
            tables: Arena::new(),
            stages: Vec::new(),
            is_text: false,
            is_memoizing: false,
        };
        grammar.add(Node::Sequence([].into()));
        grammar
    }

    pub fn add(&mut self, node: Node) -> Id {
        if let Some(&id) = self.ids.get(&node) {
            return id;
        }
        let (facts, id) = (self.facts_of(&node), self.nodes.alloc(node.clone()));
        self.facts.insert(id, facts);
        self.ids.insert(node, id);
        id
    }

    pub fn sequence(&mut self, items: &[Id]) -> Id {
        match items {
            [only] => *only,
            _ => self.add(Node::Sequence(items.into())),
        }
    }

    pub fn choice(&mut self, alternatives: &[Id]) -> Id {
        match alternatives {
            [only] => *only,
            _ => self.add(Node::Choice(alternatives.into())),
        }
    }

    pub fn call(&mut self, rule: RuleId) -> Id {
        self.add(Node::Call { rule, depth: 1 })
    }

    /// Reads one character of `class`.
    pub fn class(&mut self, class: &ClassUnicode) -> Id {
        let ranges = class.iter().filter(|range| range.start().is_ascii());
        let bytes = ranges.flat_map(|range| range.start() as u8..=range.end().min('\x7F') as u8);
        let ascii = Some(ByteSet::of(bytes)).filter(|set| !set.is_empty());
        let nodes = [ascii.map(Node::Set), Wide::of(class).map(Node::Wide)];
        let alternatives = Vec::from_iter(nodes.into_iter().flatten().map(|node| self.add(node)));
        self.choice(&alternatives)
    }

    /// Reads `text` in any case.
    pub fn folded(&mut self, text: &str) -> Id {
        match text {
            "" => Self::NOTHING,
            _ => self.add(Node::Folded(
                String::from_iter(text.chars().map(fold)).into(),
            )),
        }
    }

    /// Adds the last stage: `body`, and then the end of the input.
    pub fn end_with(&mut self, body: Id, captures: u32) {
        let any_byte = self.add(Node::Set(ByteSet::ALL));
        let end = self.add(Node::Not(any_byte));
        let (kind, body) = (StageKind::Once, self.sequence(&[body, end]));
        self.stages.push(Stage {
            kind,
            captures,
            body,
        });
    }

    /// Whether the goal has `%each`.
    pub fn is_streaming(&self) -> bool {
        self.stages
            .iter()
            .any(|stage| stage.kind != StageKind::Once)
    }

    pub fn expressions(&self) -> impl Iterator<Item = (Id, &Node)> {
        self.nodes.iter()
    }

    pub fn facts(&self, id: Id) -> &Facts {
        &self.facts[id]
    }

    /// Adds a rule whose body is yet to be set. `facts` are true of that body, or else are
    /// the default, and `settle` is to be called.
    pub fn add_rule(&mut self, name: Arc<str>, parameters: u32, facts: Facts) -> RuleId {
        let rule = self.rules.alloc(Rule {
            name,
            parameters,
            body: Self::NOTHING,
            is_memoized: false,
        });
        self.rule_facts.insert(rule, facts);
        rule
    }

    pub fn rule_facts(&self, rule: RuleId) -> &Facts {
        &self.rule_facts[rule]
    }

    pub fn rules(&self) -> impl ExactSizeIterator<Item = RuleId> + use<> {
        (0..self.rules.len() as u32).map(|index| RuleId::from_raw(index.into()))
    }

    /// The rules that a run can reach, each with the number of places that call it.
    pub fn reachable(&self) -> Vec<(RuleId, usize)> {
        let mut callers = ArenaMap::<RuleId, usize>::new();
        let mut visits = ArenaMap::<Id, u8>::new();
        let mut pending = Vec::from_iter(self.stages.iter().map(|stage| stage.body));
        // An expression can stand in astronomically many places, so counts stop at two.
        while let Some(id) = pending.pop() {
            if let Node::Call { rule, .. } = self[id] {
                let count = callers.entry(rule).or_default();
                *count += 1;
                pending.extend((*count == 1).then(|| self[rule].body));
            } else if let count @ ..2 = visits.entry(id).or_default() {
                *count += 1;
                pending.extend(self[id].children());
            }
        }
        callers.into_iter().collect()
    }

    /// The operators that compiling the grammar would visit.
    pub fn size(&self) -> u64 {
        let bodies = self
            .reachable()
            .into_iter()
            .map(|(rule, _)| self[rule].body);
        let bodies = bodies.chain(self.stages.iter().map(|stage| stage.body));
        bodies.map(|id| u64::from(self.facts(id).size)).sum()
    }

    /// With more operators, compiling takes longer than interpreting is likely to.
    pub fn check_size(&self) -> Result<()> {
        match self.size() {
            ..=60_000 => Ok(()),
            _ => Err(Error::new(
                ErrorKind::Limit,
                "the grammar is too large to compile to machine code",
            )),
        }
    }

    fn facts_of(&self, node: &Node) -> Facts {
        let mut facts = Facts::of(node, |id| self.facts(id));
        match *node {
            Node::Call { rule, .. } => {
                facts = *self.rule_facts(rule);
                facts.uses = Captures::innermost(self[rule].parameters);
                if !facts.needs.is_exact() || facts.needs.reaches(self[rule].parameters) {
                    facts.needs = facts.uses;
                }
                (facts.calls, facts.size) = (true, 1);
            }
            Node::Fetch { table, .. } => facts.is_stateful = self.tables[table].changes,
            _ => {}
        }
        facts
    }

    /// Brings the facts of every rule and expression up to date, once rules have their bodies.
    pub fn settle(&mut self) {
        let mut users: ArenaMap<Id, Vec<Id>> =
            self.nodes.iter().map(|(id, _)| (id, Vec::new())).collect();
        for (id, node) in self.nodes.iter() {
            match *node {
                Node::Call { rule, .. } => users[self.rules[rule].body].push(id),
                Node::Store(table) => self.tables[table].changes = true,
                _ => node.children().for_each(|part| users[part].push(id)),
            }
        }
        let mut pending: VecDeque<_> = self.nodes.iter().map(|(id, _)| id).collect();
        let mut is_pending: ArenaMap<Id, bool> = pending.iter().map(|&id| (id, true)).collect();
        while let Some(id) = pending.pop_front() {
            is_pending[id] = false;
            if let Node::Call { rule, .. } = self[id] {
                self.rule_facts[rule] = *self.facts(self[rule].body);
            }
            let facts = self.facts_of(&self[id]);
            if std::mem::replace(&mut self.facts[id], facts) != facts {
                for &user in &users[id] {
                    if !std::mem::replace(&mut is_pending[user], true) {
                        pending.push_back(user);
                    }
                }
            }
        }
        for rule in self.rules() {
            self.rule_facts[rule] = *self.facts(self[rule].body);
        }
    }
}

impl Index<Id> for Grammar {
    type Output = Node;

    fn index(&self, id: Id) -> &Node {
        &self.nodes[id]
    }
}

impl Index<RuleId> for Grammar {
    type Output = Rule;

    fn index(&self, rule: RuleId) -> &Rule {
        &self.rules[rule]
    }
}

impl IndexMut<RuleId> for Grammar {
    fn index_mut(&mut self, rule: RuleId) -> &mut Rule {
        &mut self.rules[rule]
    }
}
