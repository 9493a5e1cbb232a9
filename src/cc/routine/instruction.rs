//! Instructions and their operands.

use crate::cc::grammar::FormatId;
use crate::cc::ids::{ClassId, Slot};
use crate::cc::pattern::{Pattern, PatternId};
use crate::cc::record::{Header, NodeId, Span};

/// An instruction, by its place among those of all routines.
#[derive(Clone, Copy, Debug)]
pub(in crate::cc) struct Address(pub(in crate::cc) usize);

/// A parameter as an instruction uses it.
#[derive(Clone, Debug)]
pub(in crate::cc) struct Parameter {
    pub(in crate::cc) slot: Slot,
    /// With an index, this is the class of a member.
    pub(in crate::cc) class: ClassId,
    pub(in crate::cc) access: Access,
}

#[derive(Clone, Debug)]
#[repr(u8)]
pub(in crate::cc) enum Access {
    Whole,
    Member(Box<Word>),
    /// It is a \[PI], \[RESOLVED-P] or \[GENERATED-P].
    HandedOn,
}

impl Parameter {
    pub(in crate::cc) fn is_indexed(&self) -> bool {
        matches!(self.access, Access::Member(_))
    }
}

/// Anything that gives a number: a \[WORD] or a part of one, or the category of an
/// \[OPERATOR], \[COMPARATOR] or \[IU].
#[derive(Clone, Debug)]
#[repr(u8)]
pub(in crate::cc) enum Word {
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
pub(in crate::cc) enum Target {
    Fixed(Address),
    /// A label of this routine, whose number is looked up when the jump is taken.
    Switch(Word),
    /// A parameter: a \[LABEL], or the number of a label of this routine.
    Parameter(Parameter),
}

/// A step in building a phrase. Components come before the node that holds them.
#[derive(Clone, Debug)]
#[repr(u8)]
pub(in crate::cc) enum Piece {
    Constant(NodeId),
    Parameter(Parameter),
    /// With its text, and the number of its components.
    Node(Header, Span, usize),
    Label(Header, Span),
    Register(Header, Span, Slot),
}

/// The paper's incomplete analysis record.
pub(in crate::cc) type Template = Box<[Piece]>;

/// A \[PI] and what it is resolved into.
#[derive(Clone, Debug)]
#[repr(u8)]
pub(in crate::cc) enum Resolution {
    Literal(Parameter, Pattern),
    HandedOn(Parameter, Slot),
}

/// What an instruction gives for one class component of its format.
#[derive(Clone, Debug)]
#[repr(u8)]
pub(in crate::cc) enum Argument {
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
pub(in crate::cc) struct Text {
    pub(in crate::cc) start: Plain,
    pub(in crate::cc) rest: Vec<(Insertion, Plain)>,
}

/// A few bytes of a text that stand for themselves.
#[derive(Clone, Debug, Default)]
pub(in crate::cc) struct Plain {
    pub(in crate::cc) bytes: [u8; 16],
    pub(in crate::cc) length: usize,
}

#[derive(Clone, Debug)]
#[repr(u8)]
pub(in crate::cc) enum Insertion {
    Parameter(Parameter),
    Decimal(Word),
    Keyed(Word),
    /// Between the parts of a long plain stretch.
    Nothing,
}

#[derive(Clone, Debug)]
#[repr(u8)]
pub(in crate::cc) enum Condition {
    Resolves(Resolution),
    /// Left, comparator and right.
    Comparison([Word; 3]),
}

/// What an \[AB] can be set to, besides a word. Each parameter is the instruction's \[PI].
#[derive(Clone, Debug)]
#[repr(u8)]
pub(in crate::cc) enum Query {
    Number(Parameter),
    Category(Parameter),
    Class(Parameter),
    Entry(Text),
    Key(Text),
}

#[derive(Clone, Debug)]
#[repr(u8)]
pub(in crate::cc) enum Instruction {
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
pub(in crate::cc) const IF: i64 = 1;
