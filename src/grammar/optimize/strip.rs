//! Expressions without the output, or the messages, that would only be thrown away.

use std::sync::Arc;

use super::rewriter::{Rewriter, Unseen};
use crate::grammar::ir::{Captures, Facts, Grammar, Id, Node, RuleId};
use crate::native::deeper;

impl Rewriter {
    /// An expression that reads and stores what `id` does, and leaves out what is `unseen`.
    /// Where output goes, so do labels unless they matter; the caller gives them back.
    pub(super) fn strip(&mut self, id: Id, unseen: Unseen) -> Id {
        let facts = self.grammar.facts(id);
        let has_output = facts.writes || facts.takes_labels || facts.uses != facts.needs;
        if !(unseen.output && has_output || unseen.messages && facts.sends) {
            return id;
        }
        if let Some(&done) = self.stripped.get(&(id, unseen)) {
            return done;
        }
        let done = deeper(|| self.strip_operator(id, unseen));
        self.stripped.insert((id, unseen), done);
        done
    }

    fn strip_operator(&mut self, id: Id, unseen: Unseen) -> Id {
        let seen = Unseen {
            output: false,
            ..unseen
        };
        let is_needed = |this: &Self, scope| this.grammar.facts(scope).needs.contains(0);
        let node = match self.operator(id) {
            Node::Call { rule, depth } => Node::Call {
                rule: self.twin(rule, unseen),
                depth,
            },
            Node::Recovery(_) if unseen.messages => return Grammar::NOTHING,
            Node::Message(_, body) if unseen.messages => return self.strip(body, Unseen::ALL),
            Node::Recovery(_) | Node::Message(..) => return id,
            node if !unseen.output => node.map(|part| self.strip(part, unseen)),

            Node::Label(_) if self.labels_matter => return self.discarded(id),
            Node::Write(_) | Node::Recall(_) | Node::Label(_) => return Grammar::NOTHING,
            Node::Fetch { table, .. } => Node::Fetch {
                table,
                writes: false,
            },
            Node::Words { trie, rest } => Node::Words {
                trie: if trie.writes() {
                    Arc::new(trie.without_output())
                } else {
                    trie
                },
                rest: self.strip(rest, unseen),
            },
            Node::Copy(body) => {
                let body = self.strip(body, unseen);
                if !self.grammar.facts(body).takes_labels {
                    return body;
                }
                let copy = self.grammar.add(Node::Copy(body));
                return self.discarded(copy);
            }
            Node::Capture { value, scope } => Node::Capture {
                value: self.strip(value, if is_needed(self, scope) { seen } else { unseen }),
                scope: self.strip(scope, unseen),
            },
            Node::Grow { step, .. } if is_needed(self, step) => {
                let whole = self.strip(id, seen);
                return self.discarded(whole);
            }
            Node::Grow { seed, step } => {
                let (value, scope) = (Grammar::NOTHING, self.strip(step, unseen));
                let round = self.build(Node::Capture { value, scope });
                Node::Sequence([self.strip(seed, unseen), self.build(Node::Repeat(round))].into())
            }
            node => node.map(|part| self.strip(part, unseen)),
        };
        self.build(node)
    }

    /// Runs `value` as it is, and throws its output away.
    fn discarded(&mut self, value: Id) -> Id {
        self.grammar.add(Node::Capture {
            value,
            scope: Grammar::NOTHING,
        })
    }

    /// A twin that writes nothing has no parameters, unless what it reads depends on one.
    fn twin(&mut self, rule: RuleId, unseen: Unseen) -> RuleId {
        // A twin may not have its body yet, so a twin of it is made from their original.
        let (rule, unseen) = match self.originals.get(&rule) {
            Some(&(original, left_out)) => (original, unseen | left_out),
            None => (rule, unseen),
        };
        if let Some(&twin) = self.twins.get(&(rule, unseen)) {
            return twin;
        }
        let (original, known) = (self.grammar[rule].clone(), *self.grammar.rule_facts(rule));
        let is_closed = unseen.output && known.needs == Captures::NONE;
        let keeps_labels = self.labels_matter || !unseen.output;
        let facts = Facts {
            writes: known.writes && !unseen.output,
            takes_labels: known.takes_labels && keeps_labels,
            touches_labels: known.touches_labels && keeps_labels,
            touches_messages: known.touches_messages && !unseen.messages,
            sends: known.sends && !unseen.messages,
            ..known
        };
        let name = format!("<{}>", original.name.trim_matches(['<', '>'])).into();
        let twin =
            self.grammar
                .add_rule(name, if is_closed { 0 } else { original.parameters }, facts);
        self.twins.insert((rule, unseen), twin);
        self.originals.insert(twin, (rule, unseen));
        self.grammar[twin].body = self.strip(original.body, unseen);
        twin
    }
}
