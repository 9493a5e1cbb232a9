//! The compiled form of a macro set.

use la_arena::{Arena, Idx, RawIdx};

use super::expression::Arithmetic;
use super::fault::Fault;
use super::formula::Formula;
use super::memory::{Memory, Symbol};
use super::span::Span;
use super::split::Breaks;
use super::text::{CHUNK, Short, Value};
use super::window::Register;
use crate::source::ByteSet;
use crate::stage2::scan::Stops;
use crate::stage2::syntax::{Condition, Flags, MacroId, Nesting, Offset, Parameters, Port};
use crate::stage2::templates::{Assumption, NodeId, Templates};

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

/// A lone `Return`, where the interpreter takes over when machine code has finished a call.
pub(super) const RETURN: Address = Idx::from_raw(RawIdx::from_u32(2));

/// How a line is matched.
#[derive(Clone, Copy)]
pub(super) struct Site {
    /// The node that the first `known` characters of the line are known to lead to.
    pub(super) from: NodeId,
    pub(super) known: u32,
    pub(super) callee: Register,
    /// Whether the parentheses of the line are known to balance.
    pub(super) is_balanced: bool,
}

impl Site {
    pub(super) const fn whole_line(callee: Register) -> Self {
        Self {
            from: NodeId::ROOT,
            known: 0,
            callee,
            is_balanced: false,
        }
    }
}

/// One operation. CL is the constructed line, and N the number last computed.
/// A `callee` register is the one that becomes the first of the call that is made.
#[derive(Clone, Copy)]
pub(super) enum Op {
    /// Matches the next input line.
    Read,
    /// Matches CL, and writes it if nothing matches.
    Submit(Site),
    Return,
    /// Drops this call's loops and created symbols.
    Release {
        loops: bool,
        symbols: bool,
    },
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
    /// A branch that is taken empties CL.
    BranchOnText {
        one: Register,
        other: Register,
        if_equal: bool,
        target: Address,
    },
    /// Compares the number before N with N.
    BranchOnNumbers {
        condition: Condition,
        if_holds: bool,
        target: Address,
    },
    /// Starts a loop of N turns.
    Repeat,
    Iterate {
        item: Register,
        breaks: Idx<Breaks>,
    },
    /// F8, in a call that has so many registers.
    Next(u8),

    // The rest are in optimized code only.
    /// Writes a pattern and goes to the address. If it cannot, the operations in between
    /// write the same lines.
    Print(Idx<Pattern>, Address),
    /// Writes CL to channel 3.
    Output,
    /// `Submit` for a line that is not built: the known characters, which are at this place
    /// among the constants, and then a register.
    SubmitValue(Site, u32, Register),
    /// Calls a macro whose parameters are in place. `arguments` has them, or a copy that the
    /// macro will not change, for a traceback.
    Call {
        target: Idx<Entry>,
        arguments: Register,
        callee: Register,
    },
    Guard(Register, Idx<Guard>),
    /// `Set`, and then `Guard`.
    SetGuarded(Register, Idx<Guard>),
    /// `BranchOnText`, where one text is constant.
    BranchOnConstant {
        text: Register,
        constant: Span,
        if_equal: bool,
        target: Address,
    },
    /// `Stored`, for a constant name.
    StoredAt(Short, Symbol),
    /// Appends a literal, and then a field of a format, of this width.
    Field(Short, Register, u32),
    SetConstant(Register, Value),
    SetSame {
        to: Register,
        from: Register,
    },
    /// `Iterate`, with the list in a register.
    IterateOver {
        item: Register,
        list: Register,
        is_balanced: bool,
        breaks: Idx<Breaks>,
    },
    /// Sets N.
    Constant(i64),
    Compute(Idx<Formula>),
    /// `Compute`, for a name plus a constant.
    Offset(Symbol, i64),
    StoreAt(Symbol, Register),
    StoreConstant(Symbol, Span),
    /// Stores N.
    StoreNumber(Register),
    StoreNumberAt(Symbol),
}

impl Op {
    pub(super) fn is_call(&self) -> bool {
        matches!(
            self,
            Self::Submit(_) | Self::SubmitValue(..) | Self::Call { .. }
        )
    }

    pub(super) fn opens_loop(&self) -> bool {
        matches!(
            self,
            Self::Repeat | Self::Iterate { .. } | Self::IterateOver { .. }
        )
    }

    /// Where a jump or a branch goes.
    pub(super) fn target_mut(&mut self) -> Option<&mut Address> {
        match self {
            Self::Jump(target)
            | Self::Print(_, target)
            | Self::BranchOnText { target, .. }
            | Self::BranchOnConstant { target, .. }
            | Self::BranchOnNumbers { target, .. } => Some(target),
            _ => None,
        }
    }

    pub(super) fn set_target(&mut self, address: Address) {
        *self
            .target_mut()
            .expect("only jumps and branches are patched") = address;
    }

    /// The branch that is taken when this one is not.
    pub(super) fn negated(mut self) -> Self {
        if let Self::BranchOnText {
            if_equal: sense, ..
        }
        | Self::BranchOnConstant {
            if_equal: sense, ..
        }
        | Self::BranchOnNumbers {
            if_holds: sense, ..
        } = &mut self
        {
            *sense = !*sense;
        }
        self
    }
}

/// An [`Assumption`], ready to be checked.
pub(super) struct Guard {
    pub(super) stops: Option<Stops>,
    pub(super) avoids_first: Option<ByteSet>,
}

impl Guard {
    pub(super) fn new(assumption: Assumption, flags: &Flags) -> Self {
        Self {
            stops: assumption.lacks.map(|set| Stops::new(set.bytes(), flags)),
            avoids_first: assumption.avoids_first,
        }
    }

    #[inline(always)]
    pub(super) fn passes(&self, text: &[u8], span: Span) -> bool {
        let (start, end) = (span.start as usize, span.end());
        let avoids = |set: &ByteSet| start < end && !set.contains(text[start]);
        self.avoids_first.as_ref().is_none_or(avoids)
            && (self.stops.as_ref()).is_none_or(|stops| stops.passes(text, start, end))
    }
}

/// What is known of an operation but seldom needed.
#[derive(Clone, Copy)]
pub(super) struct Origin {
    pub(super) owner: MacroId,
    pub(super) at: Offset,
    /// In optimized code, the first operation of its statement.
    pub(super) statement: Address,
    /// Whether that statement is what another falls back on.
    pub(super) is_fallback: bool,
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
            statement: TOP_LEVEL,
            is_fallback: false,
            resume: TOP_LEVEL,
        }
    }
}

#[derive(Clone, Copy)]
pub(super) struct Line {
    pub(super) start: Address,
    /// `None` for the closing line, whose code returns.
    pub(super) nesting: Option<Nesting>,
    /// A skip that begins before this line may have passed over one that sets a constant which
    /// the code relies on. It goes on at `baseline` instead.
    pub(super) skippable_from: Idx<Line>,
    pub(super) baseline: Address,
}

impl Line {
    pub(super) fn new(start: Address, nesting: Option<Nesting>) -> Self {
        Self {
            start,
            nesting,
            skippable_from: Idx::at(0),
            baseline: start,
        }
    }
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

/// A way into a body: for any arguments, or for some that are constant.
#[derive(Clone)]
pub(super) struct Entry {
    pub(super) owner: MacroId,
    pub(super) baseline: Address,
    /// The optimized code is from here up to `end`.
    pub(super) optimized: Address,
    pub(super) end: Address,
    /// The first register that is no parameter, and the parameters that are always defined.
    pub(super) free: Register,
    pub(super) defined: Parameters,
    /// The body, if it does nothing but print. Then a call needs no frame.
    pub(super) pattern: Option<Pattern>,
}

impl Entry {
    /// The addresses of the optimized code.
    pub(super) fn code(&self) -> std::ops::Range<usize> {
        self.optimized.index()..self.end.index()
    }

    #[inline(always)]
    pub(super) fn general(id: MacroId) -> Idx<Self> {
        Idx::at(id.index())
    }
}

pub(super) struct Program {
    pub(super) flags: Flags,
    pub(super) templates: Templates,
    pub(super) arithmetic: Arithmetic,
    /// All baseline code, and then from `optimized_start` all optimized code.
    pub(super) code: Vec<Op>,
    pub(super) optimized_start: Address,
    /// One for each operation.
    pub(super) origins: Vec<Origin>,
    /// The general one of each macro, and then the specialized ones.
    pub(super) entries: Arena<Entry>,
    pub(super) guards: Arena<Guard>,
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
