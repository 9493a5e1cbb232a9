//! Building the tree from the sorted templates, in which those that begin alike are together.

use wide::u8x16;

use super::trie::{Children, Fallback, Gap, GapId, Node, NodeId, Step, Templates, slot};
use crate::stage2::scan::{BLOCK, Stops};
use crate::stage2::syntax::{Deck, Flags, MacroId};

type Template<'a> = (&'a [u8], MacroId);

/// A node whose label and depth are known, but not what follows it.
struct Unfinished<'a> {
    node: NodeId,
    templates: &'a [Template<'a>],
    parameters: usize,
    /// What to try when everything from this node on has failed.
    beyond: Fallback,
}

impl Templates {
    pub(in crate::stage2) fn new(deck: &Deck) -> Self {
        let mut sorted: Vec<_> = deck.macros().map(|id| (deck.template(id), id)).collect();
        sorted.sort_unstable();
        sorted.dedup_by_key(|(template, _)| *template);

        let mut tree = Self {
            nodes: vec![Node::default()],
            gaps: Vec::new(),
            children: Vec::new(),
            edges: Vec::new(),
        };
        let beyond = Fallback::default();
        let mut work = vec![Unfinished {
            node: NodeId::ROOT,
            templates: &sorted,
            parameters: 0,
            beyond,
        }];
        while let Some(unfinished) = work.pop() {
            tree.finish(unfinished, &mut work, &deck.flags);
        }
        tree.edges = tree.edges();
        tree
    }

    fn finish<'a>(&mut self, this: Unfinished<'a>, work: &mut Vec<Unfinished<'a>>, flags: &Flags) {
        let depth = self.depth(this.node);
        let (accepts, longer) = match this.templates {
            [(template, id), rest @ ..] if template.len() == depth => (Some(*id), rest),
            all => (None, all),
        };
        let groups = || longer.chunk_by(|one, other| one.0[depth] == other.0[depth]);
        let is_gap = |group: &&[Template]| group[0].0[depth] == flags.parameter;

        let mut otherwise = this.beyond;
        if let Some(templates) = groups().find(is_gap) {
            let gap = GapId(self.gaps.len() as u32);
            let node = self.add(&[], depth + 1);
            let stops = stops(templates, depth + 1, flags);
            self.gaps.push(Gap {
                stops,
                takes_rest: matches!(templates, [(only, _)] if only.len() == depth + 1 && memchr::memchr2(flags.open, flags.close, only).is_none()),
                node,
                slot: slot(this.parameters),
                exhausted: this.beyond,
            });
            otherwise = Fallback {
                step: Step::Begin,
                gap,
                back: 0,
            };
            let beyond = Fallback {
                step: Step::Grow,
                ..otherwise
            };
            work.push(Unfinished {
                node,
                templates,
                parameters: this.parameters + 1,
                beyond,
            });
        }

        let children = self.children.len();
        let mut lowest = None;
        for templates in groups().filter(|group| !is_gap(group)) {
            let (first, last) = (
                &templates[0].0[depth..],
                &templates[templates.len() - 1].0[depth..],
            );
            let shared = first.iter().zip(last).take(BLOCK);
            let length = shared
                .take_while(|(a, b)| a == b && **a != flags.parameter)
                .count();
            let node = self.add(&first[..length], depth + length);
            let index = usize::from(first[0] - *lowest.get_or_insert(first[0]));
            self.children.resize(children + index, NodeId::ROOT);
            self.children.push(node);
            let beyond = Fallback {
                back: otherwise.back + length as u32,
                ..otherwise
            };
            work.push(Unfinished {
                node,
                templates,
                beyond,
                ..this
            });
        }

        let node = &mut self.nodes[this.node.0 as usize];
        node.children = Children {
            first: children as u32,
            width: (self.children.len() - children) as u16,
            lowest: lowest.unwrap_or(0),
        };
        node.accepts = accepts;
        node.otherwise = otherwise;
    }

    fn add(&mut self, label: &[u8], depth: usize) -> NodeId {
        let mut padded = [0; BLOCK];
        padded[..label.len()].copy_from_slice(label);
        self.nodes.push(Node {
            label: u8x16::from_array(padded),
            length: label.len() as u32,
            lanes: (1 << label.len()) - 1,
            depth: depth as u32,
            ..Node::default()
        });
        NodeId(self.nodes.len() as u32 - 1)
    }
}

/// The characters with which `templates` go on at `depth`. A parameter begins with any.
fn stops(templates: &[Template], depth: usize, flags: &Flags) -> Stops {
    let next = templates
        .iter()
        .filter_map(|(template, _)| template.get(depth).copied());
    match next.clone().any(|character| character == flags.parameter) {
        true => Stops::new(0..=u8::MAX, flags),
        false => Stops::new(next, flags),
    }
}
