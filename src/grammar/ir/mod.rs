//! Translation grammars, in the one form that every notation is read into.
//!
//! Expressions live in a table in which each occurs once, so comparing two is comparing
//! their numbers, and dropping a grammar of any depth needs no recursion.

mod facts;

use std::ops::Index;
use std::sync::Arc;

use hashbrown::HashMap;

use crate::native::deeper;
use crate::source::ByteSet;
pub(crate) use facts::Facts;

/// The name of `.`.
pub(crate) const ANY_CHARACTER: &str = "a character";

/// An expression of a [`Grammar`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Id(u32);

/// A rule of a [`Grammar`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct RuleId(u32);

impl Id {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

impl RuleId {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// An expression either succeeds, having read input and written output, or fails.
/// What a failed one has done is undone by the choice, loop or look-ahead around it.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Node {
    /// Reads these bytes, of which there is at least one.
    Text(Arc<[u8]>),
    /// Reads one byte of the set.
    Set(ByteSet),
    /// The body, which messages call by this name.
    Named(Arc<str>, Id),
    /// Runs a rule. `depth` is 1, plus the calls around it that were inlined.
    Call { rule: RuleId, depth: u32 },
    /// Each in turn. With no items it succeeds.
    Sequence(Arc<[Id]>),
    /// The first that succeeds. With no alternatives it fails.
    Choice(Arc<[Id]>),
    /// The body, as often as it succeeds.
    Repeat(Id),
    /// Succeeds if the body does, but reads and writes nothing.
    And(Id),
    /// Succeeds if the body does not.
    Not(Id),
    /// Writes these bytes.
    Write(Arc<[u8]>),
    /// Writes the text that the body reads, in place of the body's output.
    Copy(Id),
    /// Runs `value` and holds its output back, for `scope` to recall.
    Capture { value: Id, scope: Id },
    /// Writes a capture: 0 is the innermost.
    Recall(u32),
    /// Writes the next unused number.
    Label(LabelStyle),
    /// Notes that this expectation was not met here, and fails. See `explain`.
    Expect(u32),
}

impl Node {
    pub fn children(&self) -> impl Iterator<Item = Id> {
        let (list, pair): (&[Id], _) = match self {
            Self::Sequence(items) | Self::Choice(items) => (items, [None, None]),
            Self::Named(_, body)
            | Self::Repeat(body)
            | Self::And(body)
            | Self::Not(body)
            | Self::Copy(body) => (&[], [Some(*body), None]),
            Self::Capture { value, scope } => (&[], [Some(*value), Some(*scope)]),
            _ => (&[], [None, None]),
        };
        list.iter().copied().chain(pair.into_iter().flatten())
    }

    /// The same operator, on changed operands.
    pub fn map(self, mut change: impl FnMut(Id) -> Id) -> Self {
        deeper(|| match self {
            Self::Sequence(items) => Self::Sequence(items.iter().map(|&id| change(id)).collect()),
            Self::Choice(items) => Self::Choice(items.iter().map(|&id| change(id)).collect()),
            Self::Named(name, body) => Self::Named(name, change(body)),
            Self::Repeat(body) => Self::Repeat(change(body)),
            Self::And(body) => Self::And(change(body)),
            Self::Not(body) => Self::Not(change(body)),
            Self::Copy(body) => Self::Copy(change(body)),
            Self::Capture { value, scope } => Self::Capture {
                value: change(value),
                scope: change(scope),
            },
            leaf => leaf,
        })
    }
}

/// How a label's number is written: in this base, with at least so many digits.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct LabelStyle {
    pub base: u8,
    pub width: u8,
}

impl LabelStyle {
    pub const DIGITS: &[u8] = b"0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz";
}

#[derive(Clone, Debug)]
pub(crate) struct Rule {
    pub name: Arc<str>,
    pub body: Id,
    pub facts: Facts,
    /// Whether its result at each position is remembered. Such a rule writes nothing.
    pub is_memoized: bool,
}

#[derive(Clone, Debug)]
pub(crate) struct Grammar {
    nodes: Vec<Node>,
    facts: Vec<Facts>,
    ids: HashMap<Node, Id>,
    rules: Vec<Rule>,
    /// The whole job: the goal rule, and then the end of the input.
    pub start: Id,
}

impl Grammar {
    /// The empty sequence, which succeeds.
    pub const NOTHING: Id = Id(0);

    pub fn new() -> Self {
        let mut grammar = Self {
            nodes: Vec::new(),
            facts: Vec::new(),
            ids: HashMap::new(),
            rules: Vec::new(),
            start: Self::NOTHING,
        };
        grammar.add(Node::Sequence([].into()));
        grammar
    }

    pub fn add(&mut self, node: Node) -> Id {
        if let Some(&id) = self.ids.get(&node) {
            return id;
        }
        let id = Id(self.nodes.len() as u32);
        self.facts.push(Facts::of(&node, self));
        self.nodes.push(node.clone());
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

    pub fn expression_count(&self) -> usize {
        self.nodes.len()
    }

    pub fn facts(&self, id: Id) -> &Facts {
        &self.facts[id.index()]
    }

    /// Adds a rule whose body is yet to be set.
    pub fn add_rule(&mut self, name: Arc<str>, facts: Facts) -> RuleId {
        self.rules.push(Rule {
            name,
            body: Self::NOTHING,
            facts,
            is_memoized: false,
        });
        RuleId(self.rules.len() as u32 - 1)
    }

    pub fn rule(&self, rule: RuleId) -> &Rule {
        &self.rules[rule.index()]
    }

    pub fn rule_mut(&mut self, rule: RuleId) -> &mut Rule {
        &mut self.rules[rule.index()]
    }

    pub fn rules(&self) -> impl ExactSizeIterator<Item = RuleId> + use<> {
        (0..self.rules.len() as u32).map(RuleId)
    }

    /// The rules that a run can reach, each with the number of places that call it.
    pub fn reachable(&self) -> Vec<(RuleId, usize)> {
        let mut callers = vec![0; self.rules.len()];
        let mut visits = vec![0_u8; self.nodes.len()];
        let mut pending = vec![self.start];
        // An expression can stand in astronomically many places, so counts stop at two.
        while let Some(id) = pending.pop() {
            if let Node::Call { rule, .. } = self[id] {
                callers[rule.index()] += 1;
                pending.extend((callers[rule.index()] == 1).then(|| self.rule(rule).body));
            } else if visits[id.index()] < 2 {
                visits[id.index()] += 1;
                pending.extend(self[id].children());
            }
        }
        let counted = self.rules().zip(callers);
        counted.filter(|&(_, callers)| callers > 0).collect()
    }

    /// The operators that compiling the grammar would visit.
    pub fn size(&self) -> u64 {
        let bodies = self
            .reachable()
            .into_iter()
            .map(|(rule, _)| self.rule(rule).body);
        let sizes = bodies.chain([self.start]).map(|id| self.facts(id).size);
        sizes.map(u64::from).sum()
    }
}

impl Index<Id> for Grammar {
    type Output = Node;

    fn index(&self, id: Id) -> &Node {
        &self.nodes[id.index()]
    }
}
