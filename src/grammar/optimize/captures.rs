//! Doing without captures.

use hashbrown::HashMap;

use super::rewriter::{Rewriter, Unseen};
use crate::grammar::ir::{Captures, Id, Node};

impl Rewriter {
    pub(super) fn capture(&mut self, value: Id, scope: Id) -> Id {
        let uses = self.grammar.facts(scope).uses;
        if uses.is_exact() && !uses.contains(0) && !self.grammar.facts(value).takes_labels {
            let value = self.strip(value, Unseen::OUTPUT);
            let scope = self.unbound(scope);
            return self.sequence(&[value, scope]);
        }
        let in_place = self.is_merging && uses.is_exact() && self.grammar.facts(value).calls;
        let written = in_place
            .then(|| self.written_in_place(value, scope))
            .flatten();
        written.unwrap_or_else(|| self.grammar.add(Node::Capture { value, scope }))
    }

    /// ``b:x `(` $b `)` `` is `` `(` x `)` ``. If `x` is a recursive call, holding its output
    /// back at every level would copy it once for each.
    fn written_in_place(&mut self, value: Id, scope: Id) -> Option<Id> {
        let items = self.items(scope);
        let uses_it = |id: &Id| self.grammar.facts(*id).uses.contains(0);
        let place = items.iter().position(uses_it)?;
        let (before, [recall, after @ ..]) = items.split_at(place) else {
            return None;
        };
        let only_writes = |id: &Id| matches!(self.grammar[*id], Node::Write(_) | Node::Recall(_));
        let (writes, reads): (Vec<Id>, Vec<Id>) = before.iter().partition(|id| only_writes(id));
        let is_movable = self.grammar[*recall] == Node::Recall(0)
            && !matches!(self.grammar[value], Node::Copy(_))
            && !after.iter().any(uses_it)
            && !reads.iter().any(|&id| self.grammar.facts(id).writes);
        is_movable.then(|| {
            let [before, after] = [writes, [&reads, after].concat()].map(|items| {
                let items = self.grammar.sequence(&items);
                self.unbound(items)
            });
            self.sequence(&[before, value, after])
        })
    }

    /// A loop whose body may not use the number of its round.
    pub(super) fn counted(&mut self, first: u32, body: Id) -> Id {
        let uses = self.grammar.facts(body).uses;
        if !uses.is_exact() || uses.contains(0) {
            return self.grammar.add(Node::Counted { first, body });
        }
        let body = self.unbound(body);
        self.build(Node::Repeat(body))
    }

    /// An expression that does not use the innermost capture, for a place without it.
    fn unbound(&mut self, id: Id) -> Id {
        match self.grammar.facts(id).uses {
            Captures::NONE => id,
            _ => self.renumbered(id, 0, &mut HashMap::new()),
        }
    }

    /// The operands of a call, and of a table, are bound right around it, so they never move.
    fn renumbered(&mut self, id: Id, gone: u32, done: &mut HashMap<(Id, u32), Id>) -> Id {
        if !self.grammar.facts(id).uses.reaches(gone) {
            return id;
        }
        if let Some(&known) = done.get(&(id, gone)) {
            return known;
        }
        let moved = |number: u32| number - u32::from(number > gone);
        let node = match self.grammar[id].clone() {
            Node::Recall(number) => Node::Recall(moved(number)),
            Node::BackReference(number) => Node::BackReference(moved(number)),
            node => {
                let mut operands = 0..;
                node.clone().map(|part| {
                    let is_bound = operands.next().is_some_and(|operand| node.binds(operand));
                    self.renumbered(part, gone + u32::from(is_bound), done)
                })
            }
        };
        let changed = self.grammar.add(node);
        done.insert((id, gone), changed);
        changed
    }
}
