//! All templates as one tree, and the depth-first search that matches a line against it.
//!
//! The search keeps no stack. In a tree, the next thing to try after a failure at a node is
//! always the same, so each node stores it.
//!
//! It also takes linear time for each parameter. Parameters are balanced, so one parameter
//! node always starts at the same depth of parentheses, and each time further to the right.
//! When it has grown as far as it can and failed, any later start up to that place would try
//! the same ends again. One number for each node is therefore a complete memo of failure.

use std::ops::Range;

use wide::u8x16;

use crate::stage2::scan::{self, Prefilter, Stops};
use crate::stage2::syntax::{MacroId, Parameter};

/// A place in the tree. The root is the default.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(in crate::stage2) struct NodeId(pub(super) u32);

impl NodeId {
    pub(in crate::stage2) const ROOT: Self = Self(0);
}

/// A parameter flag in the tree.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(in crate::stage2) struct GapId(pub(super) u32);

/// What to try next, with a gap that begins or ends `back` characters earlier.
#[derive(Clone, Copy, Default)]
pub(super) struct Fallback {
    pub(super) step: Step,
    pub(super) gap: GapId,
    pub(super) back: u32,
}

#[derive(Clone, Copy, Default, PartialEq)]
pub(super) enum Step {
    Begin,
    Grow,
    #[default]
    Fail,
}

#[derive(Clone, Default)]
pub(super) struct Node {
    /// The literal characters that lead here: none for the root or after a gap.
    pub(super) label: u8x16,
    pub(super) length: u32,
    /// One bit for each character of the label.
    pub(super) lanes: u32,
    pub(super) children: Children,
    /// The macro whose template ends here.
    pub(super) accepts: Option<MacroId>,
    /// What to try when no child fits.
    pub(super) otherwise: Fallback,
    /// How many characters of a template lead here.
    pub(super) depth: u32,
}

/// The children for the characters from `lowest` on are `width` entries of a shared table.
#[derive(Clone, Copy, Default)]
pub(super) struct Children {
    pub(super) first: u32,
    pub(super) width: u16,
    pub(super) lowest: u8,
}

pub(super) struct Gap {
    pub(super) stops: Stops,
    /// The node after it.
    pub(super) node: NodeId,
    /// Its number in the template from 0, or 9 for any that cannot be named.
    pub(super) slot: u8,
    /// Whether it ends the only template through it, and no parenthesis comes before.
    pub(super) takes_rest: bool,
    /// What to try when it can grow no more, measured from its start.
    pub(super) exhausted: Fallback,
}

/// There is one for each node: its label, perhaps a gap, and the choice that comes next.
pub(super) struct Edge {
    pub(super) label: u8x16,
    pub(super) length: usize,
    pub(super) lanes: u32,
    /// The gap that ends at this node, or that is the only way on from it.
    pub(super) gap_scan: Option<GapScan>,
    /// The rest is of the node after that gap, if there is one.
    pub(super) accepts: Option<MacroId>,
    pub(super) children: Children,
    /// The root, unless there is just one child.
    pub(super) only_child: NodeId,
    pub(super) otherwise: Otherwise,
}

pub(super) struct GapScan {
    pub(super) prefilter: Prefilter,
    pub(super) slot: u8,
    pub(super) gap: GapId,
}

#[derive(Clone, Copy)]
pub(super) enum Otherwise {
    Take(NodeId),
    Fail,
    GoBack,
}

pub(in crate::stage2) struct Templates {
    pub(super) nodes: Vec<Node>,
    pub(super) gaps: Vec<Gap>,
    /// The root is no node's child, so here it stands for none.
    pub(super) children: Vec<NodeId>,
    pub(super) edges: Vec<Edge>,
}

/// The working state of the search, kept from line to line so that it is never cleared.
pub(in crate::stage2) struct Search {
    gaps: Vec<Tried>,
    /// Added to places, so that those of each line are higher than all before.
    epoch: u64,
    /// Higher than any place in the latest line.
    reach: u64,
}

#[derive(Clone, Default)]
struct Tried {
    start: usize,
    /// The gap fails from every place below this one.
    fails_below: u64,
}

impl Templates {
    pub(in crate::stage2) fn search(&self) -> Search {
        Search {
            gaps: vec![Tried::default(); self.gaps.len()],
            epoch: 0,
            reach: 0,
        }
    }

    /// How many characters of a template lead to `node`.
    pub(in crate::stage2) fn depth(&self, node: NodeId) -> usize {
        self.node(node).depth as usize
    }

    #[inline]
    pub(in crate::stage2) fn stops(&self, gap: GapId) -> &Stops {
        &self.gap(gap).stops
    }

    #[inline(always)]
    pub(super) fn gap(&self, id: GapId) -> &Gap {
        &self.gaps[id.0 as usize]
    }

    /// The literal characters that lead to a node.
    pub(in crate::stage2) fn label(&self, id: NodeId) -> &[u8] {
        &self.node(id).label.as_array()[..self.node(id).length as usize]
    }

    /// The children of a node, each with the first character of its label.
    pub(in crate::stage2) fn branches(&self, id: NodeId) -> impl Iterator<Item = (u8, NodeId)> {
        let Children {
            first,
            width,
            lowest,
        } = self.node(id).children;
        let table = &self.children[first as usize..][..width.into()];
        let all = (lowest..=u8::MAX).zip(table.iter().copied());
        all.filter(|&(_, child)| child != NodeId::ROOT)
    }

    /// The macro whose template ends at a node.
    pub(in crate::stage2) fn accepts(&self, id: NodeId) -> Option<MacroId> {
        self.node(id).accepts
    }

    /// One of the macros whose templates go through a node.
    #[cfg(feature = "cranelift")]
    pub(in crate::stage2) fn some_macro_below(&self, mut id: NodeId) -> MacroId {
        loop {
            id = match (self.accepts(id), self.gap_at(id), self.branches(id).next()) {
                (Some(found), ..) => return found,
                (_, Some(gap), _) => self.after(gap),
                (.., child) => child.expect("every path ends in a template").1,
            };
        }
    }

    /// The node that follows a gap.
    pub(in crate::stage2) fn after(&self, gap: GapId) -> NodeId {
        self.gap(gap).node
    }

    /// Whether a gap takes all the rest of any balanced line.
    #[cfg(feature = "cranelift")]
    pub(in crate::stage2) fn takes_rest(&self, gap: GapId) -> bool {
        self.gap(gap).takes_rest
    }

    /// For a node that no gap leads to, the gap to try when all below it has failed, and the
    /// depth at which that begins.
    #[cfg(feature = "cranelift")]
    pub(in crate::stage2) fn gap_above(&self, id: NodeId) -> Option<(GapId, usize)> {
        match self.gap_at(id) {
            Some(gap) => self.gap_after_failure(gap),
            None => self.gap_of(self.node(id).otherwise),
        }
    }

    /// The same, for a first gap that has failed.
    #[cfg(feature = "cranelift")]
    pub(in crate::stage2) fn gap_after_failure(&self, gap: GapId) -> Option<(GapId, usize)> {
        self.gap_of(self.gap(gap).exhausted)
    }

    #[cfg(feature = "cranelift")]
    fn gap_of(&self, next: Fallback) -> Option<(GapId, usize)> {
        (next.step == Step::Begin).then(|| (next.gap, self.depth(self.after(next.gap)) - 1))
    }

    /// The gap that begins right at a node.
    pub(in crate::stage2) fn gap_at(&self, id: NodeId) -> Option<GapId> {
        let next = self.node(id).otherwise;
        (next.step == Step::Begin && next.back == 0).then_some(next.gap)
    }

    #[inline(always)]
    pub(super) fn node(&self, id: NodeId) -> &Node {
        &self.nodes[id.0 as usize]
    }

    #[inline(always)]
    pub(super) fn child(&self, of: &Children, character: u8) -> Option<NodeId> {
        let index = u16::from(character.wrapping_sub(of.lowest));
        let child =
            (index < of.width).then(|| self.children[of.first as usize + usize::from(index)]);
        child.filter(|&child| child != NodeId::ROOT)
    }

    /// Matches `text[start..end]` against the templates below `from`. The text must be one
    /// that [`scan`] can read. If it is known to be balanced, a last parameter need not be read,
    /// so that a recursion over a list takes linear time.
    ///
    /// `capture` is given the slot, start and end of each parameter that is tried. The last
    /// that it hears of each slot is the value.
    pub(in crate::stage2) fn find(
        &self,
        from: NodeId,
        text: &[u8],
        Range { start, end }: Range<usize>,
        is_balanced: bool,
        search: &mut Search,
        mut capture: impl FnMut(u8, usize, usize),
    ) -> Option<MacroId> {
        search.epoch += search.reach;
        search.reach = end as u64 + 1;
        let (mut node, mut at) = (self.node(from), start);
        loop {
            if at == end {
                if node.accepts.is_some() {
                    return node.accepts;
                }
            } else if let Some(child) = self.child(&node.children, text[at]) {
                let child = self.node(child);
                let agreed = scan::agreement(scan::block(text, at), child.label);
                if child.lanes & !agreed == 0 && at + child.length as usize <= end {
                    (node, at) = (child, at + child.length as usize);
                    continue;
                }
            }

            let mut next = node.otherwise;
            let (gap, first) = loop {
                if next.step == Step::Fail || next.back as usize > at - start {
                    return None;
                }
                at -= next.back as usize;
                let (gap, tried) = (self.gap(next.gap), &mut search.gaps[next.gap.0 as usize]);
                if next.step == Step::Begin {
                    if search.epoch + at as u64 >= tried.fails_below {
                        tried.start = at;
                        break (gap, at);
                    }
                } else if let Some(further) = gap.stops.step(text, at, end) {
                    at = further;
                    break (gap, tried.start);
                } else {
                    tried.fails_below = search.epoch + at as u64 + 1;
                    at = tried.start;
                }
                next = gap.exhausted;
            };
            at = match is_balanced && gap.takes_rest {
                true => end,
                false => gap.stops.seek_nearby(text, at, end),
            };
            capture(gap.slot, first, at);
            node = self.node(gap.node);
        }
    }

    /// The macro that a line would call.
    pub(in crate::stage2) fn recognize(&self, line: &[u8], search: &mut Search) -> Option<MacroId> {
        let padded = [line, &[0; scan::BLOCK]].concat();
        self.find(
            NodeId::ROOT,
            &padded,
            0..line.len(),
            false,
            search,
            |_, _, _| {},
        )
    }
}

/// The slot of the parameter that follows so many others.
pub(super) fn slot(earlier: usize) -> u8 {
    earlier.min(Parameter::COUNT) as u8
}
