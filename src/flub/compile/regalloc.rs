//! Register allocation: which fields cross each label in machine registers.
//!
//! Every field has a slot in the stack frame. Making all of them SSA values instead is slow
//! to compile and slower to run, because a FLUB program is one great loop in which far more
//! fields are live than a machine has registers. So a label in a small loop receives the
//! fields of that loop, and any other label those that every way to it has at hand and that
//! are about to be read. Spills are put off until a label needs them.

use super::fields::Fields;
use super::liveness::Liveness;
use super::operation::{Graph, Operation};
use crate::flub::statement::Place;

/// The longest loop, in statements, whose fields are kept in registers, and the most fields.
const LONGEST_LOOP: usize = 12;
const MOST_IN_REGISTERS: u32 = 9;
/// How many statements ahead a read makes a field worth carrying.
const HORIZON: usize = 10;

/// The fields that are in machine registers at some point.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) struct InRegisters {
    pub(super) all: Fields,
    /// Those whose slots are out of date.
    pub(super) dirty: Fields,
}

pub(super) struct Allocation {
    /// What is in registers on arrival at each place that is jumped to. Invariant: any other live
    /// field is then in its slot.
    pub(super) labels: Vec<InRegisters>,
    pub(super) is_in_loop: Vec<bool>,
}

impl Allocation {
    pub(super) fn of(graph: &Graph, liveness: &Liveness) -> Self {
        let loops = in_small_loops(graph, liveness);
        let optimistic = |(in_loop, soon): (&Option<InRegisters>, Fields)| {
            in_loop.unwrap_or(InRegisters {
                all: soon,
                dirty: soon,
            })
        };
        let mut labels: Vec<_> = loops
            .iter()
            .zip(read_soon(graph, liveness))
            .map(optimistic)
            .collect();
        labels[0] = loops[0].unwrap_or_default();
        let mut changed = true;
        while std::mem::take(&mut changed) {
            let mut in_registers = InRegisters::default();
            for (place, operation) in graph.operations.iter().enumerate() {
                if graph.is_label[place] {
                    in_registers = labels[place];
                }
                in_registers.all = in_registers.all | liveness.reads[place];
                if clobbers_registers(operation) {
                    in_registers = InRegisters::default();
                }
                in_registers.all = in_registers.all | liveness.writes[place];
                in_registers.dirty = in_registers.dirty | liveness.writes[place];
                for to in graph.successors(place).filter(|&to| loops[to].is_none()) {
                    let label = InRegisters {
                        all: labels[to].all & in_registers.all,
                        dirty: labels[to].dirty & in_registers.dirty,
                    };
                    changed |= std::mem::replace(&mut labels[to], label) != label;
                }
            }
        }
        let is_in_loop = loops.iter().map(Option::is_some).collect();
        Self { labels, is_in_loop }
    }
}

fn clobbers_registers(operation: &Operation) -> bool {
    matches!(
        operation,
        Operation::Io(..) | Operation::Return(..) | Operation::Dispatch(_)
    )
}

/// For each place, the fields of the smallest loop around it, if that is small enough.
fn in_small_loops(graph: &Graph, liveness: &Liveness) -> Vec<Option<InRegisters>> {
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
            .any(clobbers_registers)
    });
    loops.sort_by_key(|places| std::cmp::Reverse(places.len()));

    let mut in_registers = vec![None; graph.operations.len()];
    for places in loops {
        let writes: Fields = liveness.writes[places.clone()].iter().copied().collect();
        let reads: Fields = liveness.reads[places.clone()].iter().copied().collect();
        let at = |place: Place| InRegisters {
            all: (reads | writes) & liveness.before[place],
            dirty: writes & liveness.before[place],
        };
        if places
            .clone()
            .all(|place| at(place).all.len() <= MOST_IN_REGISTERS)
        {
            places.for_each(|place| in_registers[place] = Some(at(place)));
        }
    }
    // A jump table carries nothing.
    for place in (0..in_registers.len())
        .filter(|&place| matches!(graph.operations[place], Operation::Dispatch(_)))
    {
        graph
            .successors(place)
            .for_each(|back| in_registers[back] = None);
    }
    in_registers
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
