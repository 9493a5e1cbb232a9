//! The compiled form of a macro set.

use std::marker::PhantomData;
use std::ops::{Index, IndexMut};

use super::Fault;
use super::expression::{Arithmetic, Formula};
use super::memory::{Memory, Symbol};
use super::split::Breaks;
use super::text::{CHUNK, Short, Span, Value};
use crate::stage2::syntax::{Condition, Flags, MacroId, Nesting, Offset, Parameter, Port};
use crate::stage2::templates::{GapId, NodeId, Templates};

/// The place of a `T` in a [`Table`].
pub(super) struct Id<T>(u32, PhantomData<fn() -> T>);

impl<T> Id<T> {
    #[inline(always)]
    pub(super) const fn new(index: usize) -> Self {
        Self(index as u32, PhantomData)
    }

    #[inline(always)]
    pub(super) fn index(self) -> usize {
        self.0 as usize
    }

    #[inline(always)]
    pub(super) fn plus(self, count: usize) -> Self {
        Self::new(self.index() + count)
    }
}

impl<T> Clone for Id<T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Copy for Id<T> {}

impl<T> Default for Id<T> {
    fn default() -> Self {
        Self::new(0)
    }
}

pub(super) struct Table<T>(Vec<T>);

impl<T> Table<T> {
    pub(super) fn new() -> Self {
        Self(Vec::new())
    }

    /// The place that the next item will have.
    pub(super) fn next(&self) -> Id<T> {
        Id::new(self.0.len())
    }

    pub(super) fn add(&mut self, item: T) -> Id<T> {
        self.0.push(item);
        Id::new(self.0.len() - 1)
    }

    pub(super) fn as_slice(&self) -> &[T] {
        &self.0
    }
}

impl<T> Index<Id<T>> for Table<T> {
    type Output = T;

    #[inline(always)]
    fn index(&self, id: Id<T>) -> &T {
        &self.0[id.index()]
    }
}

impl<T> IndexMut<Id<T>> for Table<T> {
    fn index_mut(&mut self, id: Id<T>) -> &mut T {
        &mut self.0[id.index()]
    }
}

/// A place in the code.
pub(super) type Address = Id<Op>;

/// Where the calls that input lines make come from. The next address reads on.
pub(super) const TOP_LEVEL: Address = Id::new(0);

/// A place among the values of the running call. Its parameters come first; above them it
/// prepares those of the next call.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Register(pub(super) u8);

impl Register {
    #[inline(always)]
    pub(super) fn plus(self, count: u8) -> Self {
        Self(self.0.wrapping_add(count))
    }
}

impl From<Parameter> for Register {
    fn from(parameter: Parameter) -> Self {
        Self(parameter.0)
    }
}

/// As many values as a register can name, so that no access needs a check. The windows of
/// successive calls overlap.
pub(super) type Window = [Value; WINDOW];
pub(super) const WINDOW: usize = 1 << u8::BITS;

impl Index<Register> for Window {
    type Output = Value;

    #[inline(always)]
    fn index(&self, register: Register) -> &Value {
        &self[usize::from(register.0)]
    }
}

impl IndexMut<Register> for Window {
    #[inline(always)]
    fn index_mut(&mut self, register: Register) -> &mut Value {
        &mut self[usize::from(register.0)]
    }
}

/// One operation. CL is the constructed line, and N the number last computed.
/// A `callee` register is the one that becomes the first of the call that is made.
#[derive(Clone, Copy)]
pub(super) enum Op {
    /// Matches the next input line.
    Read,
    /// Matches CL, and writes it if nothing matches.
    Submit {
        callee: Register,
    },
    Return,
    /// Drops this call's loops and created symbols.
    Release,
    Jump(Address),
    Raise(Fault),
    /// FE or an unknown function, by its character.
    Complain(u8),

    // Appending to CL.
    Literal(Span),
    Short(Short),
    /// These two append a literal first, which in plain code is empty.
    Value(Short, Register),
    Stored(Short, Register),
    Defined(Register),
    Following(Register),
    Length(Register),
    Code(Register),
    Created(u8),
    Number,

    // Computing N.
    Evaluate(Register),
    EvaluateLine,

    Undefine(Register),
    Set(Register),
    Store {
        name: Register,
        value: Register,
    },
    Write(Port, Option<Id<Format>>),
    Copy(Port),
    /// Makes N the skip count.
    Skip,
    /// Unless the condition holds, these pass over the next two operations, which skip.
    /// The second compares N with the number before it.
    CompareText(Register, Register, Condition),
    CompareNumbers(Condition),
    /// Starts a loop of N turns.
    Repeat,
    Iterate(Register, Id<Breaks>),
    /// F8, in a call that has so many registers.
    Next(u8),

    // The rest are in quick code only.
    /// Writes a pattern and goes to the address. If it cannot, the operations in between
    /// write the same lines.
    Print(Id<Pattern>, Address),
    /// Writes CL to channel 3.
    Output,
    /// Matches CL as the rest of a line that leads to the node.
    Match {
        from: NodeId,
        callee: Register,
    },
    /// The same, where the rest is just one parameter. One that a template set is balanced.
    MatchValue {
        from: NodeId,
        text: Register,
        is_balanced: bool,
        callee: Register,
    },
    /// Calls a macro whose parameters are in place. `arguments` has them, or a copy that the
    /// macro will not change, for a traceback.
    Call {
        target: MacroId,
        arguments: Register,
        callee: Register,
    },
    /// Sets an argument from another register, or from CL, if the gap would take all of it.
    Pass {
        to: Register,
        from: Register,
        gap: GapId,
    },
    Take {
        to: Register,
        gap: GapId,
    },
    SetConstant(Register, Value),
    SetSame {
        to: Register,
        from: Register,
    },
    /// `Iterate`, with the list in a register.
    IterateOver {
        item: Register,
        list: Register,
        breaks: Id<Breaks>,
    },
    /// Sets N.
    Constant(i64),
    Compute(Id<Formula>),
    StoreAt(Symbol, Register),
    /// Stores N.
    StoreNumber(Register),
    StoreNumberAt(Symbol),
}

/// What is known of an operation but seldom needed.
#[derive(Clone, Copy, Default)]
pub(super) struct Origin {
    pub(super) owner: MacroId,
    pub(super) at: Offset,
    /// Where a skip goes on.
    pub(super) next_line: Id<Line>,
    /// In plain code, where work goes on after CONV. In quick code, a more general version
    /// of the same statement.
    pub(super) resume: Address,
}

#[derive(Clone, Copy)]
pub(super) struct Line {
    pub(super) start: Address,
    /// `None` for the closing line, whose code returns.
    pub(super) nesting: Option<Nesting>,
}

pub(super) struct Format {
    pub(super) text: Span,
    pub(super) next_line: Id<Line>,
}

/// Whole lines of output, with their line ends.
#[derive(Clone, Default)]
pub(super) struct Pattern(pub(super) Vec<Segment>);

impl Pattern {
    pub(super) const MOST_SEGMENTS: usize = 60;
}

/// The first `length` bytes of `literal`, and then a conversion of `register`.
#[derive(Clone)]
pub(super) struct Segment {
    pub(super) literal: [u8; CHUNK],
    pub(super) length: u8,
    pub(super) hole: Hole,
    pub(super) register: Register,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Hole {
    None,
    Value,
    Stored,
    Defined,
}

/// Where the two versions of a body begin.
pub(super) struct Entry {
    pub(super) plain: Address,
    pub(super) quick: Address,
    /// The body, if it does nothing but print. Then a call needs no frame.
    pub(super) pattern: Option<Pattern>,
}

pub(in crate::stage2) struct Program {
    pub(super) flags: Flags,
    pub(super) templates: Templates,
    pub(super) arithmetic: Arithmetic,
    /// All plain code, and then from `quick_start` all quick code.
    pub(super) code: Table<Op>,
    pub(super) quick_start: Address,
    /// One for each operation.
    pub(super) origins: Vec<Origin>,
    /// One for each macro.
    pub(super) entries: Vec<Entry>,
    pub(super) lines: Table<Line>,
    pub(super) formats: Table<Format>,
    pub(super) breaks: Table<Breaks>,
    pub(super) formulas: Table<Formula>,
    pub(super) patterns: Table<Pattern>,
    /// The characters of all constants, which a run's text begins with.
    pub(super) constants: Vec<u8>,
    /// No values yet, but the constants are interned.
    pub(super) memory: Memory,
}

impl Program {
    pub(super) fn origin(&self, address: Address) -> &Origin {
        &self.origins[address.index()]
    }
}
