//! Which fields cross each label in machine registers.
//!
//! Every field has a slot in the stack frame. Making all of them SSA values instead is slow
//! to compile and slower to run, because a FLUB program is one great loop in which far more
//! fields are live than a machine has registers. So a label in a small loop receives the
//! fields of that loop, and any other label those that every way to it has at hand and that
//! are about to be read. Stores are put off until a label needs them.

use super::fields::Fields;
use super::liveness::Liveness;
use super::operation::{Graph, Operation};
use crate::flub::statement::Place;

/// The longest loop, in statements, whose fields are kept in registers, and the most fields.
const LONGEST_LOOP: usize = 12;
const MOST_HELD: u32 = 9;
/// How many statements ahead a read makes a field worth carrying.
const HORIZON: usize = 10;

/// The fields that are in machine registers at some point.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) struct Held {
    pub(super) all: Fields,
    /// Those whose slots are out of date.
    pub(super) unsaved: Fields,
}

pub(super) struct Residence {
    /// What is held on arrival at each place that is jumped to. Invariant: any other live
    /// field is then in its slot.
    pub(super) labels: Vec<Held>,
    pub(super) is_in_loop: Vec<bool>,
}

impl Residence {
    pub(super) fn of(graph: &Graph, liveness: &Liveness) -> Self {
        let loops = in_small_loops(graph, liveness);
        let hope = |(in_loop, soon): (&Option<Held>, Fields)| {
            in_loop.unwrap_or(Held {
                all: soon,
                unsaved: soon,
            })
        };
        let mut labels: Vec<_> = loops
            .iter()
            .zip(read_soon(graph, liveness))
            .map(hope)
            .collect();
        labels[0] = loops[0].unwrap_or_default();
        let mut changed = true;
        while std::mem::take(&mut changed) {
            let mut held = Held::default();
            for (place, operation) in graph.operations.iter().enumerate() {
                if graph.is_label[place] {
                    held = labels[place];
                }
                held.all = held.all | liveness.reads[place];
                if empties_registers(operation) {
                    held = Held::default();
                }
                held.all = held.all | liveness.writes[place];
                held.unsaved = held.unsaved | liveness.writes[place];
                for to in graph.successors(place).filter(|&to| loops[to].is_none()) {
                    let label = Held {
                        all: labels[to].all & held.all,
                        unsaved: labels[to].unsaved & held.unsaved,
                    };
                    changed |= std::mem::replace(&mut labels[to], label) != label;
                }
            }
        }
        let is_in_loop = loops.iter().map(Option::is_some).collect();
        Self { labels, is_in_loop }
    }
}

fn empties_registers(operation: &Operation) -> bool {
    matches!(
        operation,
        Operation::Io(..) | Operation::Return(..) | Operation::Dispatch(_)
    )
}

/// For each place, the fields of the smallest loop around it, if that is small enough.
fn in_small_loops(graph: &Graph, liveness: &Liveness) -> Vec<Option<Held>> {
    let mut loops = Vec::new();
    for last in 0..graph.operations.len() {
        let is_near = |&first: &Place| first <= last && last - first < LONGEST_LOOP;
        loops.extend(
            graph
                .successors(last)
                .filter(is_near)
                .map(|first| first..last + 1),
        );
    }
    loops.retain(|places| {
        !graph.operations[places.clone()]
            .iter()
            .any(empties_registers)
    });
    loops.sort_by_key(|places| std::cmp::Reverse(places.len()));

    let mut held = vec![None; graph.operations.len()];
    for places in loops {
        let writes: Fields = liveness.writes[places.clone()].iter().copied().collect();
        let reads: Fields = liveness.reads[places.clone()].iter().copied().collect();
        let at = |place: Place| Held {
            all: (reads | writes) & liveness.before[place],
            unsaved: writes & liveness.before[place],
        };
        if places.clone().all(|place| at(place).all.len() <= MOST_HELD) {
            places.for_each(|place| held[place] = Some(at(place)));
        }
    }
    // A jump table carries nothing.
    for place in
        (0..held.len()).filter(|&place| matches!(graph.operations[place], Operation::Dispatch(_)))
    {
        graph.successors(place).for_each(|back| held[back] = None);
    }
    held
}

/// For each place, the fields that some path reads within the horizon.
fn read_soon(graph: &Graph, liveness: &Liveness) -> Vec<Fields> {
    let mut within = vec![Fields::NONE; graph.operations.len()];
    for _ in 0..HORIZON {
        let one_further = |place: Place| {
            let after: Fields = graph.successors(place).map(|to| within[to]).collect();
            (after - liveness.writes[place]) | liveness.reads[place]
        };
        within = (0..within.len()).map(one_further).collect();
    }
    within
}
