//! Routines, in the form in which they run.
//!
//! Each instruction is recognised once, when its block of definitions ends, and then turned
//! into an [`Instruction`]. Whatever has no parameter in it becomes direct, as with the
//! paper's primary assembly routines: a number, a register or the place of a label, or else
//! a record that is built then and never again.

mod analyse;
mod operands;
mod phrases;
mod text;
mod words;

use hashbrown::HashMap;

pub(super) use analyse::{Analyser, Title};
pub(super) use words::{Form, Operator};

use super::grammar::{ClassId, FormatId};
use super::record::{Head, NodeId};
use crate::source::Location;

/// A parameter, by its place among those of its routine. The heading's come first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Slot(pub(super) u32);

/// An A register, by its place among those that its routine spells.
#[derive(Clone, Copy, Debug)]
pub(super) struct Register(pub(super) u32);

/// An instruction, by its place among those of all routines.
#[derive(Clone, Copy, Debug)]
pub(super) struct Address(pub(super) u32);

#[derive(Clone, Copy, Debug)]
pub(super) struct RoutineId(pub(super) u32);

#[derive(Clone, Copy, Debug)]
pub(super) struct PatternId(pub(super) u32);

/// A parameter as an instruction uses it.
#[derive(Clone, Debug)]
pub(super) struct Parameter {
    pub(super) slot: Slot,
    /// With an index, this is the class of a member.
    pub(super) class: ClassId,
    pub(super) index: Option<Box<Word>>,
}

/// Anything that gives a number: a \[WORD] or a part of one, or the category of an
/// \[OPERATOR], \[COMPARATOR] or \[IU].
#[derive(Clone, Debug)]
pub(super) enum Word {
    Number(i64),
    A(Register),
    B(i64),
    Parameter(Parameter),
    /// The word of the store at an address.
    Stored(Box<Word>),
    /// Left, operator and right.
    Operation(Box<[Word; 3]>),
}

/// A \[LABEL].
#[derive(Clone, Debug)]
pub(super) enum Target {
    Fixed(Address),
    /// A label of this routine, whose number is looked up when the jump is taken.
    Switch(Word),
    /// A parameter: a \[LABEL], or the number of a label of this routine.
    Parameter(Parameter),
}

/// A step in building a phrase. Components come before the node that holds them.
#[derive(Clone, Debug)]
pub(super) enum Piece {
    Constant(NodeId),
    Parameter(Parameter),
    Node { head: Head, components: usize },
    List { head: Head, components: usize },
    Label(Head),
    Register(Head, Register),
}

/// The paper's incomplete analysis record.
pub(super) type Template = Box<[Piece]>;

/// A \[RESOLVED-P]: the nodes that a record must have, each after the one that holds it.
#[derive(Clone, Debug)]
pub(super) struct Pattern {
    pub(super) class: ClassId,
    pub(super) probes: Box<[Probe]>,
    /// Each parameter, and the probe that finds its value.
    pub(super) settings: Box<[(Slot, usize)]>,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Probe {
    /// An earlier probe, and which component of its node this is. The first probe has none.
    pub(super) holder: usize,
    pub(super) component: usize,
    /// The lowest and the highest category that agree.
    pub(super) categories: (i64, i64),
}

/// What an instruction gives for one class component of its format.
#[derive(Clone, Debug)]
pub(super) enum Argument {
    Record(Template),
    /// A \[PI].
    Subject(Parameter),
    Resolved(PatternId),
    Generated(ClassId, Template),
    /// A parameter of class \[PI], \[RESOLVED-P] or \[GENERATED-P].
    HandedOn(Slot),
}

/// A part of the quoted text of a text instruction.
#[derive(Clone, Debug)]
pub(super) enum Fragment {
    Literal(String),
    Parameter(Parameter),
    Decimal(Word),
    Keyed(Word),
}

pub(super) type Text = Box<[Fragment]>;

/// What an \[AB] can be set to, besides a word.
#[derive(Clone, Debug)]
pub(super) enum Query {
    Number(Parameter),
    Category(Parameter),
    Class(Parameter),
    Entry(Text),
    Key(Text),
}

#[derive(Clone, Debug)]
pub(super) enum Condition {
    /// Left, comparator and right.
    Comparison([Word; 3]),
    Resolves(Parameter, Argument),
}

/// A [`Parameter`] that stands alone in one of these is the instruction's \[PI].
#[derive(Clone, Debug)]
#[repr(u8)]
pub(super) enum Instruction {
    /// Sets a register, or a word of the store.
    Set(Word, Word),
    Ask(Word, Query),
    Jump(Target),
    /// The word is the category of the \[IU].
    Branch(Target, Word, Box<Condition>),
    Resolve(Parameter, Argument),
    Generate(Parameter, Argument),
    Call(FormatId, Box<[Argument]>),
    CallSystem(Word),
    /// Runs the statement that an \[SS] parameter holds.
    Obey(Template),
    End,
    Write(Text),
    Report(Text),
    Enter(Word, Text),
}

#[derive(Clone, Debug)]
pub(super) struct Routine {
    pub(super) entry: Address,
    /// The spelling of the parameter in each slot.
    pub(super) parameters: Box<[String]>,
    pub(super) registers: usize,
    pub(super) labels: HashMap<i64, Address>,
    pub(super) heading: Location,
}

/// The paper's format routine library. A call finds its routine when it is made, so a later
/// routine replaces an earlier one for every caller.
#[derive(Clone, Debug, Default)]
pub(super) struct Library {
    pub(super) instructions: Vec<Instruction>,
    pub(super) patterns: Vec<Pattern>,
    routines: Vec<Routine>,
    of_formats: Vec<Option<RoutineId>>,
    pub(super) system: HashMap<i64, RoutineId>,
    pub(super) start: Option<RoutineId>,
    pub(super) finish: Option<RoutineId>,
    /// How many nodes the templates and patterns have in all.
    nodes: usize,
}

impl Library {
    #[inline]
    pub(super) fn routine(&self, id: RoutineId) -> &Routine {
        &self.routines[id.0 as usize]
    }

    #[inline]
    pub(super) fn routine_of(&self, format: FormatId) -> Option<RoutineId> {
        *self.of_formats.get(format.0 as usize)?
    }

    fn add(&mut self, title: Title, routine: Routine) {
        let id = RoutineId(self.routines.len() as u32);
        self.routines.push(routine);
        match title {
            Title::Start => self.start = Some(id),
            Title::Finish => self.finish = Some(id),
            Title::System(number) => drop(self.system.insert(number, id)),
            Title::Format(format) => {
                let place = format.0 as usize;
                self.of_formats
                    .resize(self.of_formats.len().max(place + 1), None);
                self.of_formats[place] = Some(id);
            }
        }
    }
}
