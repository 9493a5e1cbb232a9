//! A grammar as it is written.

use la_arena::{Arena, Idx};
use regex_syntax::hir::ClassUnicode;

use crate::grammar::ir::{LabelStyle, MessageKind};
use crate::source::ByteSet;

/// The name of the capture that `%round` recalls. No capture of the user's can have it.
pub(crate) const ROUND: &str = "%round";

pub(crate) type ExprId<'a> = Idx<Expr<'a>>;

pub(crate) struct Tree<'a> {
    pub is_text: bool,
    /// The first is the goal.
    pub definitions: Vec<Definition<'a>>,
    /// Each after its operands.
    pub exprs: Arena<Expr<'a>>,
}

pub(crate) struct Definition<'a> {
    pub name: &'a str,
    pub at: usize,
    pub parameters: Vec<Parameter<'a>>,
    pub body: ExprId<'a>,
}

#[derive(Clone, Copy)]
pub(crate) struct Parameter<'a> {
    pub name: &'a str,
    /// Whether it has `$`, and so is a capture.
    pub is_text: bool,
}

pub(crate) struct Expr<'a> {
    /// Where it starts, or for a repetition, where its suffix does.
    pub at: usize,
    /// The number of the definition that it is in.
    pub definition: usize,
    pub kind: Kind<'a>,
}

pub(crate) enum Kind<'a> {
    Literal(Vec<u8>),
    /// `"text"i`
    AnyCase(String),
    /// With its spelling.
    Class(Class, String),
    Write(Vec<u8>),
    Recall(&'a str),
    BackReference(&'a str),
    Label(LabelStyle),
    Call {
        name: &'a str,
        arguments: Vec<ExprId<'a>>,
    },
    /// One of the plain parameters of its rule, by its number among them.
    Parameter(usize),
    Sequence(Vec<ExprId<'a>>),
    Choice(Vec<ExprId<'a>>),
    /// Only ever an item of a sequence, whose rest is its scope.
    Capture {
        name: &'a str,
        value: ExprId<'a>,
    },
    And(ExprId<'a>),
    Not(ExprId<'a>),
    Copy(ExprId<'a>),
    /// `is_counted` says that a `%round` belongs to it.
    Repeat {
        body: ExprId<'a>,
        fewest: usize,
        most: Option<usize>,
        is_counted: bool,
    },
    Each {
        body: ExprId<'a>,
        is_counted: bool,
    },
    Recover(ExprId<'a>, ExprId<'a>),
    Message(MessageKind, ExprId<'a>),
    Set {
        table: &'a str,
        key: ExprId<'a>,
        value: ExprId<'a>,
    },
    Get {
        table: &'a str,
        key: ExprId<'a>,
    },
    Scope(ExprId<'a>),
}

pub(crate) enum Class {
    Bytes(ByteSet),
    Characters(ClassUnicode),
}
