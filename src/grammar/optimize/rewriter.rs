//! A grammar being rewritten.

use std::ops::BitOr;

use hashbrown::{HashMap, HashSet};

use crate::grammar::ir::{Grammar, Id, Node, RuleId};

/// What nobody will see of an expression's work.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Unseen {
    pub output: bool,
    pub messages: bool,
}

impl Unseen {
    pub const OUTPUT: Self = Self {
        output: true,
        messages: false,
    };
    pub const ALL: Self = Self {
        output: true,
        messages: true,
    };
}

impl BitOr for Unseen {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self {
            output: self.output || other.output,
            messages: self.messages || other.messages,
        }
    }
}

/// A new body means what the old one did, so the facts known of each rule stay true.
pub(super) struct Rewriter {
    pub grammar: Grammar,
    /// Whether neighbouring items are merged. That hides common prefixes, so it comes last.
    pub is_merging: bool,
    /// Whether a label can get into a text that is compared, stored or sent. If so, even
    /// labels that are thrown away must be counted.
    pub labels_matter: bool,
    pub simplified: HashMap<Id, Id>,
    /// The rules that simplified expressions call, and those whose own turn is yet to come.
    pub called: HashSet<RuleId>,
    pub unsimplified: Vec<RuleId>,
    pub stripped: HashMap<(Id, Unseen), Id>,
    pub twins: HashMap<(RuleId, Unseen), RuleId>,
    /// The inverse of `twins`.
    pub originals: HashMap<RuleId, (RuleId, Unseen)>,
}

impl Rewriter {
    pub fn new(grammar: Grammar) -> Self {
        let facts = |id| grammar.facts(id);
        let labels_matter = grammar.expressions().any(|(id, node)| match *node {
            Node::Capture { value, scope } => {
                facts(value).takes_labels && facts(scope).needs.contains(0)
            }
            Node::Grow { step, .. } => facts(id).takes_labels && facts(step).needs.contains(0),
            Node::Message(_, body) => facts(body).takes_labels,
            _ => false,
        });
        Self {
            grammar,
            is_merging: false,
            labels_matter,
            simplified: HashMap::new(),
            called: HashSet::new(),
            unsimplified: Vec::new(),
            stripped: HashMap::new(),
            twins: HashMap::new(),
            originals: HashMap::new(),
        }
    }
}
