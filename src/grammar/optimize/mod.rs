//! Rewrites that make a grammar faster and leave what it does unchanged.

mod inline;
mod memoize;
mod quiet;
mod simplify;

use hashbrown::HashMap;

pub(crate) use memoize::memoized;

use super::ir::{Grammar, Id, Node, RuleId};
use crate::native::deeper;

/// A grammar being rewritten. A new body means what the old one did, so the facts
/// known of each rule stay true.
struct Rewriter {
    grammar: Grammar,
    /// Whether neighbouring items are merged. That hides common prefixes, so it comes last.
    is_merging: bool,
    simplified: HashMap<Id, Id>,
    quieted: HashMap<Id, Id>,
    quiet_twins: HashMap<RuleId, RuleId>,
}

/// Factors common prefixes, turns right recursion into loops, inlines and merges.
/// In the result nothing inside `Copy`, `And` or `Not` writes, and nothing is `Named`.
pub(crate) fn optimized(grammar: &Grammar) -> Grammar {
    let mut rewriter = Rewriter::new(grammar);
    // Simplifying adds the quiet twins of rules, which need simplifying in their turn.
    let mut done = 0;
    while let Some(rule) = rewriter.grammar.rules().nth(done) {
        let body = rewriter.simplify(rewriter.grammar.rule(rule).body);
        let body = rewriter.as_loop(rule, body).unwrap_or(body);
        rewriter.grammar.rule_mut(rule).body = body;
        done += 1;
    }
    rewriter.is_merging = true;
    inline::run(&mut rewriter);
    rewriter.grammar
}

impl Rewriter {
    fn new(grammar: &Grammar) -> Self {
        Self {
            grammar: grammar.clone(),
            is_merging: false,
            simplified: HashMap::new(),
            quieted: HashMap::new(),
            quiet_twins: HashMap::new(),
        }
    }

    fn simplify(&mut self, id: Id) -> Id {
        if let Some(&done) = self.simplified.get(&id) {
            return done;
        }
        let node = self.grammar[id].clone();
        let hides_output = matches!(node, Node::Copy(_) | Node::And(_) | Node::Not(_));
        let node = node.map(|part| {
            let part = if hides_output { self.quiet(part) } else { part };
            self.simplify(part)
        });
        let done = deeper(|| self.build(node));
        self.simplified.insert(id, done);
        done
    }

    /// `s = x (p s / q s / y)` is `x (p x / q x)* y`, provided that `y` cannot fail:
    /// then the inner `s` fails only where its `x` does.
    fn as_loop(&mut self, rule: RuleId, body: Id) -> Option<Id> {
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
}
