//! What is allowed in a `.seed` grammar, but cannot have been meant. Each warning is given
//! only where it is certain.

use hashbrown::{HashMap, HashSet};

use super::expand::Expansions;
use crate::grammar::ir::{Grammar, Id, Node};
use crate::grammar::syntax::{ExprId, Kind, Tree};
use crate::grammar::text::Text;
use crate::source::{ByteSet, Diagnostic};

const MOST_WARNINGS: usize = 20;

/// How far into rules and brackets an analysis looks, and how many operators it visits.
const MOST_VISITS: usize = 32;

/// A place, what is wrong there, and what to do about it.
type Finding = (usize, String, &'static str);

struct Linter<'t, 'a> {
    tree: &'t Tree<'a>,
    grammar: &'t Grammar,
    expansions: &'t Expansions<'a>,
    findings: Vec<Finding>,
}

pub(super) fn warnings<'a>(
    text: &Text,
    tree: &Tree<'a>,
    grammar: &Grammar,
    expansions: &Expansions<'a>,
) -> Vec<Diagnostic> {
    let mut linter = Linter {
        tree,
        grammar,
        expansions,
        findings: Vec::new(),
    };
    linter.unused_rules();
    let mut recalled = HashMap::<_, Vec<usize>>::new();
    for expr in tree.exprs.values() {
        if let Kind::Recall(name) | Kind::BackReference(name) = expr.kind {
            recalled
                .entry((expr.definition, name))
                .or_default()
                .push(expr.at);
        }
    }
    for (id, expr) in tree.exprs.iter() {
        match expr.kind {
            Kind::Choice(ref alternatives) => linter.unreached(alternatives),
            Kind::Sequence(ref items) => {
                linter.starved(items);
                linter.empty_captures(id, items, &recalled);
            }
            Kind::And(body) => linter.certain_look_ahead(body, expr.at, "always"),
            Kind::Not(body) => linter.certain_look_ahead(body, expr.at, "never"),
            _ => {}
        }
    }
    linter.findings.sort_by_key(|&(at, ..)| at);
    let findings = linter.findings.into_iter().take(MOST_WARNINGS);
    findings
        .map(|(at, message, advice)| {
            Diagnostic::warning(message)
                .at(text.locate(at))
                .note(advice)
        })
        .collect()
}

impl<'a> Linter<'_, 'a> {
    fn start(&self, mut expr: ExprId<'a>) -> usize {
        while let Kind::Repeat { body, .. } = self.tree.exprs[expr].kind {
            expr = body;
        }
        self.tree.exprs[expr].at
    }

    fn unused_rules(&mut self) {
        let definitions = &self.tree.definitions;
        let numbers: HashMap<_, _> = definitions
            .iter()
            .zip(0..)
            .map(|(rule, number)| (rule.name, number))
            .collect();
        let mut callees = vec![Vec::new(); definitions.len()];
        for expr in self.tree.exprs.values() {
            if let Kind::Call { name, .. } = expr.kind {
                callees[expr.definition].extend(numbers.get(name).copied());
            }
        }
        let (mut is_used, mut pending) = (vec![false; definitions.len()], vec![0_usize]);
        while let Some(number) = pending.pop() {
            is_used[number] = true;
            pending.append(&mut callees[number]);
        }
        for (rule, _) in definitions
            .iter()
            .zip(is_used)
            .filter(|(_, is_used)| !is_used)
        {
            let message = format!("rule `{}` is unused", rule.name);
            self.findings.push((
                rule.at,
                message,
                "the goal is the first rule, and it never calls this one",
            ));
        }
    }

    fn unreached(&mut self, alternatives: &[ExprId<'a>]) {
        // Input that starts with one of these is taken by an earlier alternative.
        let (mut bytes, mut texts, mut is_all_taken) =
            (ByteSet::EMPTY, HashSet::<Vec<u8>>::new(), false);
        for &alternative in alternatives {
            let Some(&id) = self.expansions.get(alternative) else {
                continue;
            };
            let (facts, mut prefix) = (self.grammar.facts(id), Vec::new());
            let is_whole = self.prefix(id, &mut prefix, &mut 0);
            let has_taken_start =
                (1..=prefix.len().min(256)).any(|length| texts.contains(&prefix[..length]));
            if is_all_taken
                || has_taken_start
                || !facts.is_nullable && !facts.first.is_empty() && (facts.first - bytes).is_empty()
            {
                let message =
                    "this alternative is never reached: an earlier one succeeds wherever it would";
                let advice = "the first alternative that succeeds is taken, so put the longer or rarer one first";
                self.findings
                    .push((self.start(alternative), message.into(), advice));
            }
            (bytes, is_all_taken) = (
                bytes | self.certain(id, &mut 0),
                is_all_taken || facts.is_sure,
            );
            if is_whole {
                texts.insert(prefix);
            }
        }
    }

    /// An item after a loop that has taken all that the item could start with.
    fn starved(&mut self, items: &[ExprId<'a>]) {
        let expansion = |expr: ExprId<'a>| match self.tree.exprs[expr].kind {
            Kind::Capture { value, .. } => self.expansions.get(value).copied(),
            _ => self.expansions.get(expr).copied(),
        };
        let (mut gone, mut findings) = (ByteSet::EMPTY, Vec::new());
        for &item in items {
            let Some(id) = expansion(item) else {
                return;
            };
            let facts = self.grammar.facts(id);
            if !facts.is_nullable && !facts.first.is_empty() && (facts.first - gone).is_empty() {
                let message = "this can never match: the loop before it has read all that it could start with";
                let advice = "a loop takes all it can and gives nothing back; stop it with a look-ahead, as in `(!x y)* x`";
                findings.push((self.start(item), message.into(), advice));
            }
            if !facts.reads.is_empty() {
                gone = self.exhausted(id, &mut 0);
            }
        }
        self.findings.append(&mut findings);
    }

    fn empty_captures(
        &mut self,
        sequence: ExprId<'a>,
        items: &[ExprId<'a>],
        recalled: &HashMap<(usize, &str), Vec<usize>>,
    ) {
        let exprs = &self.tree.exprs;
        let end = items.last().map_or(0, |&last| self.last_place(last));
        for &item in items {
            let Kind::Capture { name, value } = exprs[item].kind else {
                continue;
            };
            let places = recalled
                .get(&(exprs[sequence].definition, name))
                .map_or(&[][..], Vec::as_slice);
            let is_used = places.iter().any(|at| (exprs[item].at..=end).contains(at));
            let facts = self.expansions.get(value).map(|&id| self.grammar.facts(id));
            if is_used && facts.is_some_and(|facts| !facts.writes && !facts.reads.is_empty()) {
                let message = format!("`{name}` captures nothing, since its item writes nothing");
                self.findings.push((
                    exprs[item].at,
                    message,
                    "`name:<item>` captures the text that the item reads",
                ));
            }
        }
    }

    /// Where the last part of an expression starts. Its parts are just before it in the arena.
    fn last_place(&self, expr: ExprId<'a>) -> usize {
        let earlier = (0..=expr.into_raw().into_u32()).rev().take(MOST_VISITS);
        earlier
            .map(|index| self.tree.exprs[ExprId::from_raw(index.into())].at)
            .max()
            .unwrap_or(0)
    }

    fn certain_look_ahead(&mut self, body: ExprId<'a>, at: usize, when: &str) {
        if self.expansions.get(body).is_some_and(|&id| {
            self.grammar.facts(id).is_sure && !self.grammar.facts(id).touches_tables
        }) {
            let advice = match self.tree.exprs[body].kind {
                Kind::Recall(_) => "`$name` writes a capture; `=name` reads its text",
                _ => "what it looks for can match nothing, and so never fails",
            };
            self.findings
                .push((at, format!("this look-ahead is {when} true"), advice));
        }
    }

    /// What `id` runs in turn, if it does nothing else that can fail.
    fn parts(&self, id: Id, visits: &mut usize) -> Option<Vec<Id>> {
        *visits += 1;
        match &self.grammar[id] {
            _ if *visits > MOST_VISITS => None,
            Node::Call { rule, .. } => Some(vec![self.grammar[*rule].body]),
            node @ (Node::Sequence(_)
            | Node::Named(..)
            | Node::Copy(_)
            | Node::Capture { .. }
            | Node::Scope(_)
            | Node::Message(..)) => Some(node.children().take(MOST_VISITS + 1).collect())
                .filter(|parts: &Vec<_>| parts.len() <= MOST_VISITS),
            _ => None,
        }
    }

    /// Adds text with which every match starts. True if that text is also enough for a match.
    fn prefix(&self, id: Id, text: &mut Vec<u8>, visits: &mut usize) -> bool {
        let facts = self.grammar.facts(id);
        if let Node::Text(more) = &self.grammar[id] {
            text.extend_from_slice(more);
            return true;
        }
        if facts.is_sure && facts.reads.is_empty() {
            return true;
        }
        self.parts(id, visits).is_some_and(|parts| {
            parts
                .into_iter()
                .all(|part| self.prefix(part, text, visits))
        })
    }

    /// The bytes before which it is sure to succeed.
    fn certain(&self, id: Id, visits: &mut usize) -> ByteSet {
        match &self.grammar[id] {
            Node::Set(set) => *set,
            Node::Text(text) if text.len() == 1 => ByteSet::of([text[0]]),
            Node::Choice(all) if *visits < MOST_VISITS => {
                *visits += 1;
                (all.iter().take(MOST_VISITS))
                    .fold(ByteSet::EMPTY, |set, &id| set | self.certain(id, visits))
            }
            _ => {
                let is_idle = |id: &Id| {
                    self.grammar.facts(*id).is_sure && self.grammar.facts(*id).reads.is_empty()
                };
                let parts = self.parts(id, visits).unwrap_or_default();
                let mut parts = parts.into_iter().skip_while(is_idle);
                match parts.next() {
                    Some(first) if parts.all(|id| self.grammar.facts(id).is_sure) => {
                        self.certain(first, visits)
                    }
                    _ => ByteSet::EMPTY,
                }
            }
        }
    }

    /// The bytes that cannot be next once it has succeeded.
    fn exhausted(&self, id: Id, visits: &mut usize) -> ByteSet {
        if let Node::Repeat(body) | Node::Counted { body, .. } = self.grammar[id] {
            return self.certain(body, visits);
        }
        let parts = self.parts(id, visits).unwrap_or_default();
        let last = parts
            .into_iter()
            .rfind(|&id| !self.grammar.facts(id).reads.is_empty());
        last.map_or(ByteSet::EMPTY, |last| self.exhausted(last, visits))
    }
}
