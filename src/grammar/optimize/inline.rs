//! Putting the bodies of rules in place of their calls.

use hashbrown::HashMap;

use super::rewriter::Rewriter;
use crate::grammar::ir::{Id, Node, RuleId};
use crate::native::deeper;

/// A rule of at most this size is inlined wherever it is called.
const SMALL: u32 = 48;

/// A rule with one caller is inlined up to this size. Larger functions compile slowly.
const LARGE: u32 = 400;

#[derive(Clone, Copy, PartialEq)]
enum Progress {
    Open,
    /// It was called while it was open. Every cycle has such a rule, which stays a function.
    Recursive,
    Done,
}

struct Inliner<'a> {
    rewriter: &'a mut Rewriter,
    callers: HashMap<RuleId, usize>,
    progress: HashMap<RuleId, Progress>,
    done: HashMap<Id, Id>,
}

pub(super) fn run(rewriter: &mut Rewriter) {
    let mut inliner = Inliner {
        callers: rewriter.grammar.reachable().into_iter().collect(),
        progress: HashMap::new(),
        done: HashMap::new(),
        rewriter,
    };
    for index in 0..inliner.rewriter.grammar.stages.len() {
        let body = inliner.expression(inliner.rewriter.grammar.stages[index].body);
        inliner.rewriter.grammar.stages[index].body = body;
    }
}

impl Inliner<'_> {
    fn expression(&mut self, id: Id) -> Id {
        if let Some(&done) = self.done.get(&id) {
            return done;
        }
        let done = deeper(|| match self.rewriter.grammar[id].clone() {
            Node::Call { rule, depth } => match self.body_to_inline(rule) {
                Some(body) => self.deepen(body, depth),
                None => id,
            },
            // It is rarely run, so its calls stay as they are, and so do their rules.
            Node::Recovery(_) => id,
            node => {
                let node = node.map(|part| self.expression(part));
                self.rewriter.build(node)
            }
        });
        self.done.insert(id, done);
        done
    }

    fn body_to_inline(&mut self, rule: RuleId) -> Option<Id> {
        let mut body = self.rewriter.grammar[rule].body;
        match self.progress.get(&rule) {
            None => {
                self.progress.insert(rule, Progress::Open);
                body = self.expression(body);
                self.rewriter.grammar[rule].body = body;
                if self.progress[&rule] == Progress::Open {
                    self.progress.insert(rule, Progress::Done);
                }
            }
            Some(Progress::Open) => _ = self.progress.insert(rule, Progress::Recursive),
            Some(Progress::Recursive | Progress::Done) => {}
        }
        let most = if self.callers.get(&rule) == Some(&1) {
            LARGE
        } else {
            SMALL
        };
        let fits = self.rewriter.grammar.facts(body).size <= most;
        (fits && self.progress[&rule] == Progress::Done).then_some(body)
    }

    /// Makes the calls in an inlined body count towards the depth limit as they did before.
    fn deepen(&mut self, id: Id, by: u32) -> Id {
        let node = match self.rewriter.grammar[id].clone() {
            _ if !self.rewriter.grammar.facts(id).calls => return id,
            Node::Call { rule, depth } => Node::Call {
                rule,
                depth: depth + by,
            },
            node => node.map(|part| self.deepen(part, by)),
        };
        self.rewriter.grammar.add(node)
    }
}
