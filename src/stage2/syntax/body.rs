//! Code bodies as statements.
//!
//! A statement is some pieces that are appended to the constructed line, and the one action
//! that then empties it.

use std::ops::Range;

use super::flags::Flags;
use super::listing::Offset;

/// One of parameters 1-9, counted from 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::stage2) struct Parameter(pub u8);

impl Parameter {
    pub const FIRST: Self = Self(0);
    pub const SECOND: Self = Self(1);
    pub const THIRD: Self = Self(2);
    /// How many can be named.
    pub const COUNT: usize = 9;

    /// The parameter that a character names.
    pub fn named(character: u8, flags: &Flags) -> Option<Self> {
        flags.digit(character)?.checked_sub(1).map(Self)
    }
}

/// A set of parameters.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(in crate::stage2) struct Parameters(u16);

impl Parameters {
    /// Those that a template with so many flags sets.
    pub fn first(count: usize) -> Self {
        Self((1 << count.min(Parameter::COUNT)) - 1)
    }

    pub fn with(self, parameter: Parameter) -> Self {
        Self(self.0 | 1 << parameter.0)
    }

    pub fn union(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }

    pub fn without(self, other: Self) -> Self {
        Self(self.0 & !other.0)
    }

    pub fn contains(self, parameter: Parameter) -> bool {
        usize::from(parameter.0) < Parameter::COUNT && self.0 >> parameter.0 & 1 == 1
    }

    pub fn is_empty(self) -> bool {
        self.0 == 0
    }

    /// The number of the highest, counted from 1.
    pub fn highest(self) -> u8 {
        (u16::BITS - self.0.leading_zeros()) as u8
    }

    pub fn iter(self) -> impl Iterator<Item = Parameter> {
        (0..self.highest())
            .filter(move |n| self.0 >> n & 1 == 1)
            .map(Parameter)
    }
}

/// A part of [`Body::text`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::stage2) struct Extent {
    pub start: u32,
    pub end: u32,
}

impl Extent {
    pub fn range(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }
}

/// Something appended to the constructed line.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::stage2) enum Piece {
    Literal(Extent),
    /// Conversions 0-5.
    Value(Parameter),
    Stored(Parameter),
    Defined(Parameter),
    Following(Parameter),
    Evaluated(Parameter),
    Length(Parameter),
    /// Conversion 8.
    Code(Parameter),
    Created(u8),
    UnknownConversion,
}

impl Piece {
    pub fn parameter(&self) -> Option<Parameter> {
        use Piece::*;
        match *self {
            Value(p) | Stored(p) | Defined(p) | Following(p) | Evaluated(p) | Length(p)
            | Code(p) => Some(p),
            Literal(_) | Created(_) | UnknownConversion => None,
        }
    }
}

/// The channel that F1 or F2 writes to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::stage2) struct Port {
    /// `None` if it is not a digit.
    pub channel: Option<u8>,
    pub rewind: bool,
}

impl Port {
    pub const OUTPUT: Self = Self {
        channel: Some(3),
        rewind: false,
    };
}

/// What F1 writes if the constructed line is empty.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(in crate::stage2) struct Format {
    /// A part of [`Body::text`], which runs to the end of body line number `line`.
    pub text: Range<usize>,
    pub line: usize,
    /// Includes every parameter that has a field.
    pub fields: Parameters,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::stage2) enum Condition {
    Less,
    Equal,
    Greater,
    Unequal,
}

impl Condition {
    #[inline]
    pub fn holds(self, left: i64, right: i64) -> bool {
        match self {
            Self::Less => left < right,
            Self::Equal => left == right,
            Self::Greater => left > right,
            Self::Unequal => left != right,
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(in crate::stage2) enum Action {
    /// A line end.
    Submit,
    /// Conversion 6.
    Set(Parameter),
    /// Conversion 7, with its breaks in [`Body::text`].
    Iterate(Parameter, Range<usize>),
    /// Functions 0-9. F1 has no format if none follows, or if none can be needed.
    Stop,
    Write(Port, Option<Format>),
    Copy(Port),
    Store,
    Skip,
    CompareText(Condition),
    CompareNumbers(Condition),
    Repeat,
    Next,
    Return,
    /// FE, or any other character after the escape and its letter.
    Complain(u8),
}

#[derive(Clone, Debug)]
pub(in crate::stage2) struct Statement {
    pub pieces: Vec<(Offset, Piece)>,
    pub action: Action,
    /// Where the action is.
    pub at: Offset,
    /// An element, other than a blank or the line end, that is swallowed to no purpose.
    pub lost: Option<Offset>,
}

impl Statement {
    /// Whether the constructed line is sure not to be empty.
    pub fn has_literal(&self) -> bool {
        self.pieces
            .iter()
            .any(|(_, piece)| matches!(piece, Piece::Literal(_)))
    }

    /// The parameters that running it may look at.
    pub fn reads(&self) -> Parameters {
        let by_action = match &self.action {
            Action::Iterate(parameter, _) => Parameters::default().with(*parameter),
            Action::Write(_, Some(format)) => format.fields,
            Action::Copy(_) | Action::Skip => Parameters::first(1),
            Action::Store => Parameters::first(2),
            Action::CompareText(_) | Action::CompareNumbers(_) => Parameters::first(3),
            _ => Parameters::default(),
        };
        let by_pieces = self
            .pieces
            .iter()
            .filter_map(|(_, piece)| piece.parameter());
        by_pieces.fold(by_action, Parameters::with)
    }

    /// The parameter that it gives a value.
    pub fn sets(&self) -> Option<Parameter> {
        match self.action {
            Action::Set(parameter) | Action::Iterate(parameter, _) => Some(parameter),
            _ => None,
        }
    }
}

/// What a line means to the loops when it is skipped. Only its first element counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::stage2) enum Nesting {
    Level,
    Opens,
    Closes,
}

pub(in crate::stage2) struct Line {
    /// Never empty.
    pub statements: Vec<Statement>,
    pub nesting: Nesting,
}

#[derive(Default)]
pub(in crate::stage2) struct Body {
    /// The characters of all elements, with `##` and `#$` as one and an action as three.
    pub text: Vec<u8>,
    pub lines: Vec<Line>,
}

impl Body {
    pub fn statements(&self) -> impl Iterator<Item = &Statement> {
        self.lines.iter().flat_map(|line| &line.statements)
    }

    /// The parameters that conversions 6 and 7 set.
    pub fn sets(&self) -> Parameters {
        self.statements()
            .filter_map(Statement::sets)
            .fold(Parameters::default(), Parameters::with)
    }

    /// The whole constructed line of a statement, if it is fixed.
    pub fn constant(&self, statement: &Statement) -> Option<&[u8]> {
        match &statement.pieces[..] {
            [] => Some(&[]),
            [(_, Piece::Literal(extent))] => Some(&self.text[extent.range()]),
            _ => None,
        }
    }
}
