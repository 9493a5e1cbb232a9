//! Finding the rounds of a loop that can be done many at a time.
//!
//! In `(a / b / <.>)*` most rounds only copy a character. A prefilter finds by vector the next
//! place where anything else may happen. That is the next byte with which `a` or `b` can start,
//! or, if such bytes are common, the next anchor: a rare pair of bytes that a match must hold.

use crate::grammar::ir::{Grammar, Id, Node, Wide};
use crate::native::END_BYTE;
use crate::source::ByteSet;

/// With more anchors than this, testing for them costs more than it saves.
const MOST_ANCHORS: usize = 6;

/// How many operators are looked at for one alternative's anchor.
const MOST_VISITS: usize = 200;

/// What a round that is not skipped costs, against a test of one range of one byte by vector.
const ROUND_COST: f64 = 1000.0;

/// A byte of one set, followed by a byte of the other.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Anchor(pub ByteSet, pub ByteSet);

#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct Prefilter {
    /// The bytes of which each is a round of its own, unless a match starts there.
    /// `END_BYTE` is never one.
    pub bytes: ByteSet,
    /// Whether the same holds of every character above U+007F.
    pub is_wide: bool,
    /// Whether those rounds copy what they read. If not, they write nothing.
    pub copies: bool,
    /// Every match that starts at one of those has one of these.
    pub anchors: Vec<Anchor>,
    /// Holds every byte of such a match up to the first of its anchor.
    pub prefix: ByteSet,
}

/// An alternative, and whether it stands in `<>`.
type Way = (Id, bool);

impl Prefilter {
    /// For a loop over `body`.
    pub fn of(grammar: &Grammar, body: Id) -> Option<Self> {
        let mut ways = Vec::new();
        flatten(grammar, (body, false), &mut ways, 0);
        let weight =
            |filter: &Self| frequency(filter.bytes) + f64::from(u8::from(filter.is_wide)) * 0.05;
        let best = |has_anchors| {
            let [drops, copies] =
                [false, true].map(|copies| Self::among(grammar, &ways, copies, has_anchors));
            let both = drops
                .into_iter()
                .chain(copies)
                .filter(|filter| weight(filter) > 0.0);
            both.max_by(|a, b| weight(a).total_cmp(&weight(b)))
        };
        let cost = |filter: &Self| {
            let anchors = filter
                .anchors
                .iter()
                .map(|&anchor| cost(anchor, filter.prefix));
            (1.0 - weight(filter).min(1.0)) * ROUND_COST + anchors.sum::<f64>()
        };
        match (best(false), best(true)) {
            (Some(plain), Some(anchored)) if cost(&anchored) * 2.0 < cost(&plain) => Some(anchored),
            (None, Some(anchored)) if cost(&anchored) * 4.0 < ROUND_COST => Some(anchored),
            (plain, _) => plain,
        }
    }

    /// A byte belongs to the first way that can apply to it, passing over those with anchors.
    fn among(grammar: &Grammar, ways: &[Way], copies: bool, has_anchors: bool) -> Option<Self> {
        let leads = ByteSet::of(Wide::LEADS);
        let mut filter = Self {
            bytes: ByteSet::EMPTY,
            is_wide: false,
            copies,
            anchors: Vec::new(),
            prefix: ByteSet::EMPTY,
        };
        let (mut claimed, mut passed) = (ByteSet::of([END_BYTE]), Vec::new());
        for &(id, is_copied) in ways {
            match &grammar[id] {
                Node::Set(set) if is_copied == copies => {
                    filter.bytes = filter.bytes | (*set - claimed)
                }
                Node::Wide(set) if is_copied == copies && set.is_everything() => {
                    filter.is_wide |= !claimed.meets(leads);
                }
                Node::Set(_) | Node::Wide(_) => {}
                _ if has_anchors => {
                    passed.push(id);
                    continue;
                }
                _ => {}
            }
            claimed = claimed | grammar.facts(id).viable();
        }
        // Bytes and characters cannot both be skipped where they overlap.
        filter.is_wide &= !filter.bytes.meets(ByteSet::of(0x80..=0xFF));
        let skipped = if filter.is_wide {
            filter.bytes | leads
        } else {
            filter.bytes
        };
        for id in passed
            .into_iter()
            .filter(|&id| grammar.facts(id).viable().meets(skipped))
        {
            let (anchor, prefix) = best_anchor(grammar, id)?;
            filter.prefix = filter.prefix | prefix;
            if !filter.anchors.contains(&anchor) {
                filter.anchors.push(anchor);
            }
        }
        // A walk back must not end inside a character.
        if filter.is_wide && filter.prefix.meets(ByteSet::of(0x80..=0xFF)) {
            filter.prefix = filter.prefix | ByteSet::of(0x80..=0xFF);
        }
        (filter.anchors.len() <= MOST_ANCHORS).then_some(filter)
    }
}

fn flatten(grammar: &Grammar, (id, is_copied): Way, ways: &mut Vec<Way>, depth: usize) {
    match &grammar[id] {
        _ if depth > 8 => ways.push((id, is_copied)),
        Node::Copy(body) => flatten(grammar, (*body, true), ways, depth + 1),
        Node::Choice(all) => {
            (all.iter()).for_each(|&id| flatten(grammar, (id, is_copied), ways, depth + 1))
        }
        // A guard changes nothing that the alternative does.
        Node::Sequence(items)
            if let [guard, body] = **items
                && is_guard(grammar, guard) =>
        {
            flatten(grammar, (body, is_copied), ways, depth + 1);
        }
        _ => ways.push((id, is_copied)),
    }
}

fn is_guard(grammar: &Grammar, id: Id) -> bool {
    matches!(grammar[id], Node::IfMemoizing { otherwise, .. } if otherwise == Grammar::NOTHING)
}

/// The cheapest anchor that every match of `id` has, and the bytes that can lead up to it.
fn best_anchor(grammar: &Grammar, id: Id) -> Option<(Anchor, ByteSet)> {
    if grammar.facts(id).expects {
        return None;
    }
    let mut search = Search {
        grammar,
        seen: ByteSet::EMPTY,
        last: None,
        visits: 0,
        best: None,
    };
    search.visit(id);
    search.best.map(|(_, anchor, prefix)| (anchor, prefix))
}

/// A walk along what every match must read.
struct Search<'a> {
    grammar: &'a Grammar,
    /// Holds all the bytes so far.
    seen: ByteSet,
    /// Holds the byte just before here, if there must be one.
    last: Option<ByteSet>,
    visits: usize,
    best: Option<(f64, Anchor, ByteSet)>,
}

impl Search<'_> {
    fn visit(&mut self, id: Id) {
        let (grammar, facts) = (self.grammar, self.grammar.facts(id));
        self.visits += 1;
        match &grammar[id] {
            _ if self.visits > MOST_VISITS || facts.reads.is_empty() => self.gap(facts.reads),
            Node::Text(text) => text.iter().for_each(|&byte| self.byte(ByteSet::of([byte]))),
            Node::Set(set) => self.byte(*set),
            Node::Call { rule, .. } => self.visit(grammar[*rule].body),
            Node::IfMemoizing { otherwise, .. } => self.visit(*otherwise),
            node @ (Node::Sequence(_)
            | Node::Copy(_)
            | Node::Capture { .. }
            | Node::Scope(_)
            | Node::Message(..)) => {
                node.children().for_each(|part| self.visit(part));
            }
            _ => {
                if !facts.is_nullable {
                    self.byte(facts.first);
                }
                self.gap(facts.reads);
            }
        }
    }

    /// Exactly one byte of `set` comes next.
    fn byte(&mut self, set: ByteSet) {
        if let Some(last) = self.last {
            self.consider(Anchor(last, set));
        }
        (self.seen, self.last) = (self.seen | set, Some(set));
        self.consider(Anchor(set, ByteSet::ALL));
    }

    /// Any number of bytes of `set` come next.
    fn gap(&mut self, set: ByteSet) {
        (self.seen, self.last) = (self.seen | set, self.last.map(|last| last | set));
    }

    fn consider(&mut self, anchor: Anchor) {
        let cost = cost(anchor, self.seen);
        if self.best.is_none_or(|(least, ..)| cost < least) {
            self.best = Some((cost, anchor, self.seen));
        }
    }
}

/// For each byte of input: the tests, and the rounds from the start of the prefix at each hit.
fn cost(Anchor(first, second): Anchor, prefix: ByteSet) -> f64 {
    let tests = |set: ByteSet| {
        if set == ByteSet::ALL {
            0
        } else {
            set.ranges().len()
        }
    };
    let rounds = 1.0 / (1.0 - frequency(prefix)).max(0.001);
    // Neighbouring bytes are far from independent, so a pair is less rare than its product.
    let (a, b) = (frequency(first), frequency(second));
    (tests(first) + tests(second)) as f64 + a.min(b) * a.max(b).sqrt() * rounds * ROUND_COST
}

/// Roughly what share of a typical text is in `set`.
fn frequency(set: ByteSet) -> f64 {
    let weight = |byte: u8| match byte {
        b' ' => 1300,
        b'e' | b't' | b'a' | b'o' | b'i' | b'n' | b's' | b'r' => 500,
        b'j' | b'k' | b'q' | b'x' | b'z' => 30,
        b'a'..=b'z' | b'\n' => 150,
        b'.' | b',' | b'0'..=b'9' => 80,
        b'"' | b'-' | b'/' | b':' | b'=' | b'_' | b'(' | b')' | b'\t' => 40,
        b'A'..=b'Z' => 15,
        b'!'..=b'~' | b'\r' => 5,
        0x80..=0xF4 => 3,
        _ => 1,
    };
    let total = |set: ByteSet| f64::from(set.bytes().map(weight).sum::<u32>());
    total(set) / total(ByteSet::ALL)
}
