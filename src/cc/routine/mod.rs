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
use super::record::{Head, NodeId, Span};
use crate::source::Location;

/// A parameter or an A register, by its place among those of its routine.
/// The parameters of the heading come first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Slot(pub(super) u32);

/// An instruction, by its place among those of all routines.
#[derive(Clone, Copy, Debug)]
pub(super) struct Address(pub(super) usize);

#[derive(Clone, Copy, Debug)]
pub(super) struct PatternId(pub(super) u32);

/// A parameter as an instruction uses it.
#[derive(Clone, Debug)]
pub(super) struct Parameter {
    pub(super) slot: Slot,
    /// With an index, this is the class of a member.
    pub(super) class: ClassId,
    pub(super) access: Access,
}

#[derive(Clone, Debug)]
#[repr(u8)]
pub(super) enum Access {
    Whole,
    Member(Box<Word>),
    /// It is a \[PI], \[RESOLVED-P] or \[GENERATED-P].
    HandedOn,
}

impl Parameter {
    pub(super) fn is_indexed(&self) -> bool {
        matches!(self.access, Access::Member(_))
    }
}

/// Anything that gives a number: a \[WORD] or a part of one, or the category of an
/// \[OPERATOR], \[COMPARATOR] or \[IU].
#[derive(Clone, Debug)]
#[repr(u8)]
pub(super) enum Word {
    Number(i64),
    /// A register plus a number.
    A(Slot, i64),
    B(u64, i64),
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
#[repr(u8)]
pub(super) enum Piece {
    Constant(NodeId),
    Parameter(Parameter),
    /// With its text, and the number of its components.
    Node(Head, Span, usize),
    Label(Head, Span),
    Register(Head, Span, Slot),
}

/// The paper's incomplete analysis record.
pub(super) type Template = Box<[Piece]>;

/// A \[RESOLVED-P]. Its nodes are numbered from 0, the root, and each after its holder.
#[derive(Clone, Debug)]
pub(super) struct Pattern {
    pub(super) class: ClassId,
    pub(super) root: Test,
    /// Nodes 1, 2, and so on. A parameter that matches anything is not among them.
    pub(super) nodes: Box<[(Link, Test)]>,
    /// Each parameter, and where its value is.
    pub(super) settings: Box<[(Link, Slot)]>,
    /// The parameter that is the whole pattern.
    pub(super) whole: Option<Slot>,
}

/// A component of one of the nodes of a pattern.
#[derive(Clone, Copy, Debug)]
pub(super) struct Link {
    pub(super) holder: u32,
    pub(super) component: u32,
}

/// The categories that agree: `lowest`, and so many more.
#[derive(Clone, Copy, Debug)]
pub(super) struct Test {
    pub(super) lowest: i64,
    pub(super) more: u64,
}

impl Test {
    #[inline(always)]
    pub(super) fn admits(self, category: i64) -> bool {
        category.wrapping_sub(self.lowest) as u64 <= self.more
    }
}

/// A \[PI] and what it is resolved into.
#[derive(Clone, Debug)]
#[repr(u8)]
pub(super) enum Resolution {
    Spelt(Parameter, Pattern),
    HandedOn(Parameter, Slot),
}

/// What an instruction gives for one class component of its format.
#[derive(Clone, Debug)]
#[repr(u8)]
pub(super) enum Argument {
    /// A parameter as it is, of any class.
    Copy(Slot),
    Constant(NodeId),
    Built(Template),
    /// A \[PI].
    Subject(Parameter),
    Resolved(PatternId),
    Generated(ClassId, Template),
}

/// The quoted text of a text instruction.
#[derive(Clone, Debug, Default)]
pub(super) struct Text {
    pub(super) start: Plain,
    pub(super) rest: Vec<(Insertion, Plain)>,
}

/// A few bytes of a text that stand for themselves.
#[derive(Clone, Debug, Default)]
pub(super) struct Plain {
    pub(super) bytes: [u8; 16],
    pub(super) length: usize,
}

#[derive(Clone, Debug)]
#[repr(u8)]
pub(super) enum Insertion {
    Parameter(Parameter),
    Decimal(Word),
    Keyed(Word),
    /// Between the parts of a long plain stretch.
    Nothing,
}

#[derive(Clone, Debug)]
#[repr(u8)]
pub(super) enum Condition {
    Resolves(Resolution),
    /// Left, comparator and right.
    Comparison([Word; 3]),
}

/// What an \[AB] can be set to, besides a word. Each parameter is the instruction's \[PI].
#[derive(Clone, Debug)]
#[repr(u8)]
pub(super) enum Query {
    Number(Parameter),
    Category(Parameter),
    Class(Parameter),
    Entry(Text),
    Key(Text),
}

#[derive(Clone, Debug)]
#[repr(u8)]
pub(super) enum Instruction {
    /// Sets a register, or a word of the store.
    Set(Word, Word),
    Ask(Word, Query),
    Jump(Target),
    /// Jumps if the condition comes out as the flag says.
    Branch(Address, bool, Condition),
    /// The same where the label is a switch, or it or the \[IU] is a parameter.
    BranchThrough(Box<(Target, Word, Condition)>),
    Resolve(Resolution),
    Generate(Parameter, Argument),
    /// This and the next two end with the address at which the caller goes on.
    Call(FormatId, Box<[Argument]>, Address),
    CallSystem(Word, Address),
    /// Runs the statement that an \[SS] parameter holds.
    Obey(Parameter, Address),
    End,
    Write(Text),
    Report(Text),
    Enter(Word, Text),
}

/// The category of IF in \[IU].
pub(super) const IF: i64 = 1;

/// A routine, by the place of its details in the library.
#[derive(Clone, Copy, Debug)]
pub(super) struct RoutineId(u32);

/// What it takes to call a routine.
#[derive(Clone, Copy, Debug)]
pub(super) struct Routine {
    pub(super) entry: Address,
    pub(super) slots: u32,
    pub(super) id: RoutineId,
}

/// What only switches and messages need to know of a routine.
#[derive(Clone, Debug)]
pub(super) struct Details {
    /// The spelling of what each slot holds.
    pub(super) slot_names: Box<[String]>,
    /// In order.
    labels: Box<[(i64, Address)]>,
    pub(super) heading: Location,
}

impl Details {
    #[inline]
    pub(super) fn label(&self, label: i64) -> Option<Address> {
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
pub(super) struct Library {
    pub(super) instructions: Vec<Instruction>,
    /// Those that are handed on.
    pub(super) patterns: Vec<Pattern>,
    details: Vec<Details>,
    of_formats: Vec<Option<Routine>>,
    pub(super) system: HashMap<i64, Routine>,
    pub(super) start: Option<Routine>,
    pub(super) finish: Option<Routine>,
    /// How many nodes the templates and patterns have in all, and the largest pattern.
    nodes: usize,
    pub(super) largest_pattern: usize,
}

impl Library {
    #[inline]
    pub(super) fn details(&self, routine: RoutineId) -> &Details {
        &self.details[routine.0 as usize]
    }

    #[inline(always)]
    pub(super) fn routine_of(&self, format: FormatId) -> Option<&Routine> {
        self.of_formats.get(format.0 as usize)?.as_ref()
    }

    fn add(&mut self, title: Title, entry: Address, details: Details) {
        let routine = Routine {
            entry,
            slots: details.slot_names.len() as u32,
            id: RoutineId(self.details.len() as u32),
        };
        self.details.push(details);
        match title {
            Title::Start => self.start = Some(routine),
            Title::Finish => self.finish = Some(routine),
            Title::System(number) => drop(self.system.insert(number, routine)),
            Title::Format(format) => {
                let place = format.0 as usize;
                self.of_formats
                    .resize(self.of_formats.len().max(place + 1), None);
                self.of_formats[place] = Some(routine);
            }
        }
    }
}
