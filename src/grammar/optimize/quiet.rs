//! Expressions without their output, for where it would only be thrown away.

use super::Rewriter;
use crate::grammar::ir::{Facts, Grammar, Id, Node, RuleId};
use crate::native::deeper;

impl Rewriter {
    /// An expression that reads what `id` reads, and writes nothing.
    pub(super) fn quiet(&mut self, id: Id) -> Id {
        if !self.grammar.facts(id).writes {
            return id;
        }
        if let Some(&done) = self.quieted.get(&id) {
            return done;
        }
        let done = deeper(|| match self.grammar[id].clone() {
            Node::Write(_) | Node::Recall(_) | Node::Label(_) => Grammar::NOTHING,
            Node::Copy(body) => self.quiet(body),
            Node::Capture { value, scope } => {
                let parts = [self.quiet(value), self.quiet(scope)];
                self.sequence(&parts)
            }
            Node::Call { rule, depth } => {
                let rule = self.quiet_twin(rule);
                self.grammar.add(Node::Call { rule, depth })
            }
            node => {
                let node = node.map(|part| self.quiet(part));
                self.build(node)
            }
        });
        self.quieted.insert(id, done);
        done
    }

    fn quiet_twin(&mut self, rule: RuleId) -> RuleId {
        if let Some(&twin) = self.quiet_twins.get(&rule) {
            return twin;
        }
        let original = self.grammar.rule(rule).clone();
        let facts = Facts {
            writes: false,
            takes_labels: false,
            ..original.facts
        };
        let twin = self
            .grammar
            .add_rule(format!("<{}>", original.name).into(), facts);
        self.quiet_twins.insert(rule, twin);
        self.grammar.rule_mut(twin).body = self.quiet(original.body);
        twin
    }
}
