//! The form of a grammar that never repeats the work of a rule.
//!
//! Remembering output would be costly, so only rules that write nothing are memoized, and
//! an alternative that writes is first tried without its output: `a / b` becomes `&a a / b`.
//! A rule that writes then runs only where it is known to succeed.

use hashbrown::HashMap;

use super::Rewriter;
use crate::grammar::ir::{Grammar, Id, Node};

struct Guards {
    rewriter: Rewriter,
    done: HashMap<Id, Id>,
}

/// `grammar` must be optimized.
pub(crate) fn memoized(grammar: &Grammar) -> Grammar {
    let mut guards = Guards {
        rewriter: Rewriter::new(grammar),
        done: HashMap::new(),
    };
    let start = guards.guarded(grammar.start);
    let rules = grammar.reachable().into_iter();
    let bodies: Vec<_> = rules
        .map(|(rule, _)| (rule, guards.within(grammar.rule(rule).body)))
        .collect();

    let mut grammar = guards.rewriter.grammar;
    grammar.start = start;
    for (rule, body) in bodies {
        grammar.rule_mut(rule).body = body;
    }
    for rule in grammar.rules() {
        grammar.rule_mut(rule).is_memoized = !grammar.rule(rule).facts.writes;
    }
    grammar
}

impl Guards {
    fn is_costly(&self, id: Id) -> bool {
        let facts = self.rewriter.grammar.facts(id);
        facts.writes && facts.calls
    }

    /// For an expression whose failure is not the end of the matter.
    fn guarded(&mut self, id: Id) -> Id {
        let body = self.within(id);
        if !self.is_costly(id) || self.rewriter.grammar.facts(id).is_sure {
            return body;
        }
        let trial = self.rewriter.quiet(id);
        let guard = self.rewriter.grammar.add(Node::And(trial));
        self.rewriter.grammar.sequence(&[guard, body])
    }

    /// For an expression that is known to succeed.
    fn within(&mut self, id: Id) -> Id {
        if !self.is_costly(id) {
            return id;
        }
        if let Some(&done) = self.done.get(&id) {
            return done;
        }
        let node = self.rewriter.grammar[id].clone();
        let mut fallible = match &node {
            Node::Choice(alternatives) => 1..alternatives.len(),
            Node::Repeat(_) => 0..1,
            _ => 0..0,
        };
        let node = node.map(|part| match fallible.next() {
            Some(_) => self.guarded(part),
            None => self.within(part),
        });
        let done = self.rewriter.grammar.add(node);
        self.done.insert(id, done);
        done
    }
}
