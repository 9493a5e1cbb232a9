//! All routines, and how a call finds one.

use hashbrown::HashMap;
use la_arena::{Arena, Idx};

use super::instruction::{Address, Instruction};
use crate::cc::grammar::FormatId;
use crate::cc::pattern::Pattern;
use crate::source::Location;

/// What a routine is for.
#[derive(Clone, Copy, Debug)]
pub(in crate::cc) enum RoutineKind {
    Format(FormatId),
    System(i64),
    Start,
    Finish,
}

/// A routine, by the place of its `RoutineInfo` in the library.
pub(in crate::cc) type RoutineId = Idx<RoutineInfo>;

/// What it takes to call a routine.
#[derive(Clone, Copy, Debug)]
pub(in crate::cc) struct Routine {
    pub(in crate::cc) entry: Address,
    pub(in crate::cc) slots: u32,
    pub(in crate::cc) id: RoutineId,
}

/// What only switches and messages need to know of a routine.
#[derive(Clone, Debug)]
pub(in crate::cc) struct RoutineInfo {
    /// The spelling of what each slot holds.
    pub(in crate::cc) slot_names: Box<[String]>,
    /// In order.
    pub(super) labels: Box<[(i64, Address)]>,
    pub(in crate::cc) heading: Location,
}

impl RoutineInfo {
    #[inline]
    pub(in crate::cc) fn label(&self, label: i64) -> Option<Address> {
        // Labels are usually 1, 2, 3, and so on.
        let guess = self.labels.get(label.wrapping_sub(1) as usize);
        let search = || {
            self.labels
                .get(self.labels.partition_point(|entry| entry.0 < label))
        };
        let is_it = |entry: &&(i64, Address)| entry.0 == label;
        guess
            .filter(is_it)
            .or_else(|| search().filter(is_it))
            .map(|entry| entry.1)
    }
}

/// The paper's format routine library. A call finds its routine when it is made, so a later
/// routine replaces an earlier one for every caller.
#[derive(Clone, Debug, Default)]
pub(in crate::cc) struct Library {
    pub(in crate::cc) instructions: Vec<Instruction>,
    /// Those that are handed on.
    pub(in crate::cc) patterns: Arena<Pattern>,
    info: Arena<RoutineInfo>,
    of_formats: Vec<Option<Routine>>,
    pub(in crate::cc) system: HashMap<i64, Routine>,
    pub(in crate::cc) start: Option<Routine>,
    pub(in crate::cc) finish: Option<Routine>,
    /// How many nodes the templates and patterns have in all, and the largest pattern.
    pub(super) nodes: usize,
    pub(in crate::cc) largest_pattern: usize,
}

impl Library {
    #[inline]
    pub(in crate::cc) fn info(&self, routine: RoutineId) -> &RoutineInfo {
        &self.info[routine]
    }

    #[inline(always)]
    pub(in crate::cc) fn routine_of(&self, format: FormatId) -> Option<&Routine> {
        self.of_formats.get(format.0 as usize)?.as_ref()
    }

    pub(super) fn add(&mut self, kind: RoutineKind, entry: Address, info: RoutineInfo) {
        let routine = Routine {
            entry,
            slots: info.slot_names.len() as u32,
            id: self.info.alloc(info),
        };
        match kind {
            RoutineKind::Start => self.start = Some(routine),
            RoutineKind::Finish => self.finish = Some(routine),
            RoutineKind::System(number) => drop(self.system.insert(number, routine)),
            RoutineKind::Format(format) => {
                let place = format.0 as usize;
                self.of_formats
                    .resize(self.of_formats.len().max(place + 1), None);
                self.of_formats[place] = Some(routine);
            }
        }
    }
}
