//! The compiled form of a macro set.

use std::ops::{Index, IndexMut};

use la_arena::{Arena, Idx, RawIdx};

use super::expression::{Arithmetic, Formula};
use super::fault::Fault;
use super::memory::{Memory, Symbol};
use super::span::Span;
use super::split::Breaks;
use super::text::{CHUNK, Short, Value};
use crate::stage2::syntax::{Condition, Flags, MacroId, Nesting, Offset, Parameter, Port};
use crate::stage2::templates::{GapId, NodeId, Templates};

/// Code and lines are laid out in order, so their indices can be counted with.
pub(super) trait Position: Copy {
    fn at(index: usize) -> Self;

    fn index(self) -> usize;

    #[inline(always)]
    fn plus(self, count: usize) -> Self {
        Self::at(self.index() + count)
    }
}

impl<T> Position for Idx<T> {
    #[inline(always)]
    fn at(index: usize) -> Self {
        Self::from_raw(RawIdx::from_u32(index as u32))
    }

    #[inline(always)]
    fn index(self) -> usize {
        self.into_raw().into_u32() as usize
    }
}

/// A place in the code.
pub(super) type Address = Idx<Op>;

/// Where the calls that input lines make come from. The next address reads on.
pub(super) const TOP_LEVEL: Address = Idx::from_raw(RawIdx::from_u32(0));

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
    /// These two append a literal first, which in baseline code is empty.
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
    Write(Port, Option<Idx<Format>>),
    Copy(Port),
    /// Makes N the skip count.
    Skip,
    /// Unless the condition holds, these pass over the next two operations, which skip.
    /// The second compares N with the number before it.
    CompareText(Register, Register, Condition),
    CompareNumbers(Condition),
    /// Starts a loop of N turns.
    Repeat,
    Iterate(Register, Idx<Breaks>),
    /// F8, in a call that has so many registers.
    Next(u8),

    // The rest are in optimized code only.
    /// Writes a pattern and goes to the address. If it cannot, the operations in between
    /// write the same lines.
    Print(Idx<Pattern>, Address),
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
        breaks: Idx<Breaks>,
    },
    /// Sets N.
    Constant(i64),
    Compute(Idx<Formula>),
    StoreAt(Symbol, Register),
    /// Stores N.
    StoreNumber(Register),
    StoreNumberAt(Symbol),
}

/// What is known of an operation but seldom needed.
#[derive(Clone, Copy)]
pub(super) struct Origin {
    pub(super) owner: MacroId,
    pub(super) at: Offset,
    /// Where a skip goes on.
    pub(super) next_line: Idx<Line>,
    /// In baseline code, where work goes on after CONV. In optimized code, a more general version
    /// of the same statement.
    pub(super) resume: Address,
}

impl Origin {
    pub(super) fn of(owner: MacroId) -> Self {
        Self {
            owner,
            at: Offset::default(),
            next_line: Idx::at(0),
            resume: TOP_LEVEL,
        }
    }
}

#[derive(Clone, Copy)]
pub(super) struct Line {
    pub(super) start: Address,
    /// `None` for the closing line, whose code returns.
    pub(super) nesting: Option<Nesting>,
}

pub(super) struct Format {
    pub(super) text: Span,
    pub(super) next_line: Idx<Line>,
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
    pub(super) baseline: Address,
    pub(super) optimized: Address,
    /// The body, if it does nothing but print. Then a call needs no frame.
    pub(super) pattern: Option<Pattern>,
}

pub(in crate::stage2) struct Program {
    pub(super) flags: Flags,
    pub(super) templates: Templates,
    pub(super) arithmetic: Arithmetic,
    /// All baseline code, and then from `optimized_start` all optimized code.
    pub(super) code: Vec<Op>,
    pub(super) optimized_start: Address,
    /// One for each operation.
    pub(super) origins: Vec<Origin>,
    /// One for each macro.
    pub(super) entries: Vec<Entry>,
    pub(super) lines: Arena<Line>,
    pub(super) formats: Arena<Format>,
    pub(super) breaks: Arena<Breaks>,
    pub(super) formulas: Arena<Formula>,
    pub(super) patterns: Arena<Pattern>,
    /// The characters of all constants, which a run's text begins with.
    pub(super) constants: Vec<u8>,
    /// No values yet, but the constants are interned.
    pub(super) memory: Memory,
}

impl Program {
    /// The address that the next operation will have.
    pub(super) fn end(&self) -> Address {
        Address::at(self.code.len())
    }

    pub(super) fn origin(&self, address: Address) -> &Origin {
        &self.origins[address.index()]
    }
}
