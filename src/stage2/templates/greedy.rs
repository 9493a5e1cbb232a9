//! The first path of the search, laid out to be followed fast.
//!
//! Most lines match without the search ever going back. Following only that path needs no
//! memo, and a label and the gap after it can be taken as one edge.

use super::trie::{Edge, GapId, GapScan, NodeId, Otherwise, Step, Templates};
use crate::stage2::scan::{self, BLOCK};
use crate::stage2::syntax::MacroId;

/// A line of at most 255 characters and what follows it. Its places fit in a byte, so that no
/// access needs a check.
pub(in crate::stage2) type ShortLine = [u8; 256 + BLOCK];

/// What the first path comes to.
pub(in crate::stage2) enum Verdict {
    Matched(MacroId),
    Unmatched,
    /// Only the whole search can tell.
    Unsure,
}

impl Templates {
    pub(super) fn edges(&self) -> Vec<Edge> {
        let mut ending_at = vec![None; self.nodes.len()];
        for (index, gap) in (0..).zip(&self.gaps) {
            ending_at[gap.node.0 as usize] = Some(GapId(index));
        }
        (0..)
            .map(NodeId)
            .zip(ending_at)
            .map(|(id, gap)| self.edge(id, gap))
            .collect()
    }

    fn edge(&self, id: NodeId, ending_here: Option<GapId>) -> Edge {
        let node = self.node(id);
        let is_forced = node.children.width == 0 && node.accepts.is_none();
        let gap = ending_here.or(self.gap_at(id).filter(|_| is_forced));
        let choice = gap.map_or(id, |gap| self.gap(gap).node);
        let next = self.node(choice);
        let first_child = self.child(&next.children, next.children.lowest);
        Edge {
            label: node.label,
            length: node.length as usize,
            lanes: node.lanes,
            gap_scan: gap.map(|gap| GapScan {
                prefilter: self.stops(gap).prefilter().clone(),
                slot: self.gap(gap).slot,
                gap,
            }),
            accepts: next.accepts,
            children: next.children,
            only_child: first_child
                .filter(|_| next.children.width == 1)
                .unwrap_or_default(),
            otherwise: match self.gap_at(choice) {
                Some(gap) => Otherwise::Take(self.gap(gap).node),
                None if gap
                    .map_or(next.otherwise, |gap| self.gap(gap).exhausted)
                    .step
                    == Step::Fail =>
                {
                    Otherwise::Fail
                }
                None => Otherwise::GoBack,
            },
        }
    }

    /// The child whose label is at `at`.
    #[inline(always)]
    fn descend_into(&self, edge: &Edge, line: &ShortLine, at: usize, end: usize) -> Option<&Edge> {
        let child = match edge.only_child {
            NodeId::ROOT => self.child(&edge.children, line[at & 255])?,
            only => only,
        };
        let child = &self.edges[child.0 as usize];
        let fits = child.lanes & !scan::agreement(scan::block(line, at & 255), child.label) == 0;
        (fits && at + child.length <= end).then_some(child)
    }

    /// Grows a gap from `at` until a child's label follows it, or it can grow no more.
    #[inline(never)]
    fn grow(
        &self,
        edge: &Edge,
        gap: GapId,
        line: &ShortLine,
        mut at: usize,
        end: usize,
    ) -> (usize, Option<&Edge>) {
        // The gap that comes straight after this one has its turn first.
        if matches!(edge.otherwise, Otherwise::Take(_)) {
            return (at, None);
        }
        let stops = self.stops(gap);
        loop {
            at = stops.seek_nearby(line, at, end);
            let child = self.descend_into(edge, line, at, end);
            match child.is_none().then(|| stops.step(line, at, end)).flatten() {
                Some(further) => at = further,
                None => return (at, child),
            }
        }
    }

    /// As [`find`](Self::find), for the first `end` characters of `line`.
    #[inline(always)]
    pub(in crate::stage2) fn follow(
        &self,
        from: NodeId,
        line: &ShortLine,
        end: u8,
        mut capture: impl FnMut(u8, usize, usize),
    ) -> Verdict {
        let (edges, end) = (&self.edges[..], usize::from(end));
        let (mut edge, mut at) = (&edges[from.0 as usize], 0);
        loop {
            let mut child = None;
            if let Some(gap_scan) = &edge.gap_scan {
                let first = at;
                at += gap_scan.prefilter.skip(scan::block(line, at & 255));
                if at < end {
                    child = self.descend_into(edge, line, at, end);
                    if child.is_none() {
                        (at, child) = self.grow(edge, gap_scan.gap, line, at, end);
                    }
                } else {
                    at = end;
                }
                capture(gap_scan.slot, first, at);
            } else if at < end {
                child = self.descend_into(edge, line, at, end);
            }

            edge = match (child, edge.accepts, edge.otherwise) {
                (Some(child), ..) => {
                    at += child.length;
                    child
                }
                (_, Some(id), _) if at == end => return Verdict::Matched(id),
                (.., Otherwise::Take(node)) => &edges[node.0 as usize],
                (.., Otherwise::Fail) => return Verdict::Unmatched,
                (.., Otherwise::GoBack) => return Verdict::Unsure,
            };
        }
    }
}
