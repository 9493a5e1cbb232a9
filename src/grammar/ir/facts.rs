//! What can be known of an expression without running it.

use std::ops::BitOr;

use super::characters::{Wide, case_variants};
use super::node::{Id, Node};
use crate::source::ByteSet;

/// A set of captures by their numbers. The highest bit stands for itself and all beyond.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Captures(i64);

impl Captures {
    pub const NONE: Self = Self(0);

    fn only(number: u32) -> Self {
        Self(1 << number.min(63))
    }

    pub fn innermost(count: u32) -> Self {
        Self((1 << count) - 1)
    }

    pub fn contains(self, number: u32) -> bool {
        self.0 & Self::only(number).0 != 0
    }

    /// Whether it has this capture, or one farther out.
    pub fn reaches(self, number: u32) -> bool {
        self.0 >> number.min(63) != 0
    }

    /// Whether every member is known by its own number.
    pub fn is_exact(self) -> bool {
        self.0 >= 0
    }

    /// The same captures, as they are numbered outside the innermost.
    fn outside(self) -> Self {
        Self(self.0 >> 1)
    }
}

impl BitOr for Captures {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

/// The default is the least that can be claimed; `Grammar::settle` works upwards from it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Facts {
    /// Holds every byte that it can read first, or note an expectation at.
    pub first: ByteSet,
    /// Holds every byte that it can read.
    pub reads: ByteSet,
    /// If false, it reads something whenever it succeeds.
    pub is_nullable: bool,
    /// If true, it never fails.
    pub is_sure: bool,
    /// If false, it leaves no output.
    pub writes: bool,
    /// If false, it leaves no label taken.
    pub takes_labels: bool,
    /// If false, it leaves no message.
    pub sends: bool,
    /// If false, it leaves nothing stored.
    pub stores: bool,
    /// If false, it does not take a label, send or store even for a while, or on its way to failing.
    pub touches_labels: bool,
    pub touches_messages: bool,
    pub touches_tables: bool,
    /// If false, what it reads depends only on the input and on its captures.
    pub is_stateful: bool,
    /// Whether it holds a call.
    pub calls: bool,
    /// Whether it holds a loop, in itself or in a rule that it calls.
    pub loops: bool,
    /// Whether it can note an expectation.
    pub expects: bool,
    /// The captures that it mentions.
    pub uses: Captures,
    /// Those of them that matter even if its output is thrown away.
    pub needs: Captures,
    /// The work of compiling it: about its operators, without the rules that it calls.
    pub size: u32,
}

impl Facts {
    /// Before any other byte, and at the end of the input unless this is every byte,
    /// the expression fails and has no effect.
    pub fn viable(&self) -> ByteSet {
        match self.is_nullable {
            true => ByteSet::ALL,
            false => self.first,
        }
    }

    /// Whether all that it does is read, in a way that only the input decides.
    pub fn is_pure(&self) -> bool {
        let has_effect = self.writes || self.takes_labels || self.sends || self.stores;
        !has_effect && !self.is_stateful && self.uses == Captures::NONE
    }

    /// The facts of any operator but a call, from those of its operands.
    pub(super) fn of<'a>(node: &Node, known: impl Fn(Id) -> &'a Self) -> Self {
        let parts = || node.children().map(&known);
        let mut facts = Self {
            size: 1,
            is_nullable: true,
            is_sure: true,
            ..Self::default()
        };
        // These hold of a sequence; the other operators say how they differ.
        for (index, part) in parts().enumerate() {
            facts.append(part, node.binds(index));
        }
        match *node {
            Node::Sequence(_) | Node::Named(..) | Node::Call { .. } => {}
            Node::Text(ref text) => {
                facts.read(ByteSet::of([text[0]]), ByteSet::of(text.iter().copied()));
                facts.size += text.len() as u32 / 8;
            }
            Node::Folded(ref text) => {
                facts.read(
                    text.chars().next().map_or(ByteSet::ALL, first_bytes),
                    ByteSet::ALL,
                );
                facts.size += text.len() as u32;
            }
            Node::Set(set) => facts.read(set, set),
            Node::Wide(ref set) => facts.read(set.first_bytes(), ByteSet::of(0x80..=0xF4)),
            Node::Words { ref trie, .. } => {
                facts.read(trie.first_bytes(), trie.bytes());
                facts.writes |= trie.writes();
                facts.size = facts.size.saturating_add(8);
            }
            Node::Expect(_) => {
                facts.read(ByteSet::ALL, ByteSet::EMPTY);
                facts.expects = true;
            }
            Node::BackReference(number) => {
                (facts.first, facts.reads, facts.is_sure) = (ByteSet::ALL, ByteSet::ALL, false);
                (facts.uses, facts.needs) = (Captures::only(number), Captures::only(number));
            }
            Node::Choice(_) | Node::Recover { .. } | Node::IfMemoizing { .. } => {
                facts.first = parts().fold(ByteSet::EMPTY, |set, part| set | part.first);
                facts.is_nullable = parts().any(|part| part.is_nullable);
                facts.is_sure = match node {
                    Node::IfMemoizing { .. } => parts().all(|part| part.is_sure),
                    _ => parts().any(|part| part.is_sure),
                };
                facts.sends |= matches!(node, Node::Recover { .. });
            }
            Node::Repeat(_) | Node::Counted { .. } | Node::Chunk { .. } => {
                (facts.is_nullable, facts.is_sure, facts.loops) = (true, true, true);
            }
            Node::Grow { seed, step } => {
                (facts.is_nullable, facts.is_sure) = (known(seed).is_nullable, known(seed).is_sure);
                facts.loops = true;
                if known(step).needs.contains(0) {
                    facts.needs = facts.uses;
                    facts.is_stateful |= facts.takes_labels;
                }
            }
            Node::And(_) | Node::Not(_) => {
                facts.give_back();
                facts.is_sure = false;
            }
            Node::Recovery(_) => {
                facts.give_back();
                (facts.first, facts.is_sure) = (ByteSet::EMPTY, true);
                (facts.sends, facts.expects) = (true, false);
            }
            Node::Copy(_) => (facts.writes, facts.takes_labels) = (true, false),
            Node::Capture { value, scope } => {
                facts.writes = known(scope).writes;
                if known(scope).needs.contains(0) {
                    facts.needs = facts.needs | known(value).uses;
                    facts.is_stateful |= known(value).takes_labels;
                }
                // It holds registers all through its scope, so deep nests are slow to compile.
                facts.size = facts.size.saturating_add(facts.size / 64);
            }
            Node::Write(_) => facts.writes = true,
            Node::Recall(number) => (facts.writes, facts.uses) = (true, Captures::only(number)),
            Node::Label(_) => (facts.writes, facts.takes_labels) = (true, true),
            Node::Store(_) => {
                (facts.stores, facts.touches_tables) = (true, true);
                (facts.uses, facts.needs) = (Captures::innermost(2), Captures::innermost(2));
            }
            Node::Fetch { writes, .. } => {
                (facts.writes, facts.is_sure, facts.is_stateful) = (writes, false, true);
                (facts.uses, facts.needs) = (Captures::innermost(1), Captures::innermost(1));
            }
            Node::Scope(_) => facts.stores = false,
            Node::Message(..) => {
                (facts.writes, facts.sends, facts.needs) = (false, true, facts.uses);
            }
        }
        facts.touches_labels |= facts.takes_labels;
        facts.touches_messages |= facts.sends;
        facts
    }

    fn append(&mut self, part: &Self, is_bound: bool) {
        if self.is_nullable {
            self.first = self.first | part.first;
        }
        self.reads = self.reads | part.reads;
        self.is_nullable &= part.is_nullable;
        self.is_sure &= part.is_sure;
        self.writes |= part.writes;
        self.takes_labels |= part.takes_labels;
        self.sends |= part.sends;
        self.stores |= part.stores;
        self.touches_labels |= part.touches_labels;
        self.touches_messages |= part.touches_messages;
        self.touches_tables |= part.touches_tables;
        self.is_stateful |= part.is_stateful;
        self.calls |= part.calls;
        self.loops |= part.loops;
        self.expects |= part.expects;
        let outer = |set: Captures| if is_bound { set.outside() } else { set };
        self.uses = self.uses | outer(part.uses);
        self.needs = self.needs | outer(part.needs);
        self.size = self.size.saturating_add(part.size);
    }

    /// It starts by reading one of `first`.
    fn read(&mut self, first: ByteSet, all: ByteSet) {
        (self.first, self.reads) = (first, self.reads | all);
        (self.is_nullable, self.is_sure) = (false, false);
    }

    fn give_back(&mut self) {
        (self.reads, self.is_nullable) = (ByteSet::EMPTY, true);
        (self.writes, self.takes_labels, self.sends, self.stores) = (false, false, false, false);
    }
}

/// The first bytes of a character in all its cases.
fn first_bytes(character: char) -> ByteSet {
    let variants = case_variants(character);
    let all = variants
        .iter()
        .flat_map(|range| range.start()..=range.end());
    let ascii = ByteSet::of(all.filter(char::is_ascii).map(|variant| variant as u8));
    Wide::of(&variants).map_or(ascii, |wide| ascii | wide.first_bytes())
}
