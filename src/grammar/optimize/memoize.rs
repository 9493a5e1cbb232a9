//! The form of a grammar that can avoid repeating the work of a rule or a loop.
//!
//! Remembering output would be costly, so only rules that just read are memoized, and an
//! alternative that does more is first tried without: `a / b` becomes `&a a / b`. A rule that
//! writes then runs only where it is known to succeed. A loop becomes a rule that calls
//! itself once in each chunk of the input, so that a second pass soon meets the first.
//!
//! All this stands under `IfMemoizing`, and so costs little away from the places that need it.

use hashbrown::HashMap;

use super::rewriter::{Rewriter, Unseen};
use crate::grammar::ir::{Grammar, Id, Node, StageKind};

/// The body of a loop is needed in two more places. One larger than this becomes a rule there.
const LARGEST_COPIED: u32 = 8;

struct Memoizer {
    rewriter: Rewriter,
    done: HashMap<Id, Id>,
}

/// `grammar` must be optimized.
pub(crate) fn memoized(grammar: &Grammar) -> Grammar {
    let mut memoizer = Memoizer {
        rewriter: Rewriter::new(grammar.clone()),
        done: HashMap::new(),
    };
    let mut stages = grammar.stages.clone();
    for stage in &mut stages {
        stage.body = match stage.kind {
            StageKind::Once => memoizer.within(stage.body),
            _ => memoizer.guarded(stage.body),
        };
    }
    // Twins are made from the old bodies, so none is replaced until all are done. Guards add
    // twins to the rules that are to be done, and loops add rules that need nothing.
    let mut bodies = Vec::from_iter(
        grammar
            .reachable()
            .into_iter()
            .map(|(rule, _)| (rule, memoizer.within(grammar[rule].body))),
    );
    let mut twins = Vec::from_iter(memoizer.rewriter.twins.values().copied());
    twins.sort_unstable();
    for twin in twins {
        bodies.push((twin, memoizer.within(memoizer.rewriter.grammar[twin].body)));
    }

    let mut grammar = memoizer.rewriter.grammar;
    (grammar.stages, grammar.is_memoizing) = (stages, true);
    for (rule, body) in bodies {
        let call = grammar.call(rule);
        grammar[rule].is_memoized = grammar.facts(call).is_pure();
        grammar[rule].body = body;
    }
    grammar
}

impl Memoizer {
    fn grammar(&mut self) -> &mut Grammar {
        &mut self.rewriter.grammar
    }

    /// For an expression whose failure is not the end of the matter.
    fn guarded(&mut self, id: Id) -> Id {
        let (body, facts) = (self.within(id), *self.grammar().facts(id));
        if facts.is_sure || !(facts.calls || facts.loops) {
            return body;
        }
        // A trial that cannot be remembered would only double the work.
        let trial = self.rewriter.strip(id, Unseen::ALL);
        if trial == id || facts.is_stateful || facts.stores {
            return body;
        }
        let mut trial = self.within(trial);
        if self.grammar().facts(trial).is_pure() {
            trial = outlined(self.grammar(), trial);
        }
        let (then, otherwise) = (self.grammar().add(Node::And(trial)), Grammar::NOTHING);
        let guard = self.grammar().add(Node::IfMemoizing { then, otherwise });
        self.grammar().sequence(&[guard, body])
    }

    /// For an expression that is known to succeed, or that only reads.
    fn within(&mut self, id: Id) -> Id {
        let facts = *self.grammar().facts(id);
        if !facts.calls && !facts.loops {
            return id;
        }
        if let Some(&done) = self.done.get(&id) {
            return done;
        }
        let node = self.grammar()[id].clone();
        let fallible = match &node {
            Node::Choice(alternatives) => 0..alternatives.len(),
            Node::Repeat(_) | Node::Counted { .. } | Node::Words { .. } => 0..1,
            Node::Grow { .. } => 1..2,
            _ => 0..0,
        };
        // If a choice is known to succeed, so is its last alternative, when its turn comes.
        let last = matches!(node, Node::Choice(_)).then(|| fallible.end.saturating_sub(1));
        let mut operands = 0..;
        let node = node.map(|part| match operands.next() {
            Some(operand) if fallible.contains(&operand) && Some(operand) != last => {
                self.guarded(part)
            }
            _ => self.within(part),
        });
        let done = match node {
            Node::Repeat(body) if facts.is_pure() => self.memoized_loop(body),
            node => self.grammar().add(node),
        };
        self.done.insert(id, done);
        done
    }

    fn memoized_loop(&mut self, mut body: Id) -> Id {
        let grammar = self.grammar();
        let otherwise = grammar.add(Node::Repeat(body));
        if grammar.facts(body).size > LARGEST_COPIED {
            body = outlined(grammar, body);
        }
        let rule = grammar.add_rule("*".into(), 0, *grammar.facts(otherwise));
        let rest = grammar.add(Node::Call { rule, depth: 0 });
        let chunk = grammar.add(Node::Chunk { body, rest });
        (grammar[rule].body, grammar[rule].is_memoized) = (chunk, true);
        // The first chunk starts anywhere, and is not worth remembering.
        let then = outlined(grammar, chunk);
        grammar.add(Node::IfMemoizing { then, otherwise })
    }
}

/// A call that runs `body`, and does not count towards the depth.
fn outlined(grammar: &mut Grammar, body: Id) -> Id {
    let rule = grammar.add_rule("()".into(), 0, *grammar.facts(body));
    grammar[rule].body = body;
    grammar.add(Node::Call { rule, depth: 0 })
}
