//! The parts of a grammar: expressions, rules, tables and the stages of a run.

use std::sync::Arc;

use la_arena::Idx;

use super::characters::Wide;
use super::trie::Trie;
use crate::native::deeper;
use crate::source::{ByteSet, Source};

/// The name of `.`.
pub(crate) const ANY_CHARACTER: &str = "a character";

/// An expression of a grammar.
pub(crate) type Id = Idx<Node>;
pub(crate) type RuleId = Idx<Rule>;
pub(crate) type TableId = Idx<Table>;

/// An expression either succeeds, having read input and written output, or fails. What a
/// failed one has done is undone by the choice, loop or look-ahead around it.
///
/// Captures are numbered from the innermost, which is 0. Texts that are passed to a rule or
/// a table, and the number of a round, are captures too.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Node {
    /// Reads these bytes, of which there is at least one.
    Text(Arc<[u8]>),
    /// Reads this text, which is folded and not empty, in any case.
    Folded(Arc<str>),
    /// Reads one byte of the set.
    Set(ByteSet),
    /// Reads the UTF-8 of one character of the set.
    Wide(Wide),
    /// Reads exactly the text of a capture.
    BackReference(u32),
    /// The body, which messages call by this name.
    Named(Arc<str>, Id),
    /// Runs a rule on the innermost captures, the last argument being capture 0.
    /// `depth` is 1, plus the calls around it that were inlined.
    Call { rule: RuleId, depth: u32 },
    /// Each in turn. With no items it succeeds.
    Sequence(Arc<[Id]>),
    /// The first that succeeds. With no alternatives it fails.
    Choice(Arc<[Id]>),
    /// The body, as often as it succeeds.
    Repeat(Id),
    /// The same, with one more capture: the number of the round in decimal, from `first`.
    Counted { first: u32, body: Id },
    /// Left recursion. Runs `seed`, and then `step` as often as it succeeds. The output so
    /// far is one more capture for `step`, and is replaced by what `step` writes.
    Grow { seed: Id, step: Id },
    /// Succeeds if the body does, but gives back all that it did.
    And(Id),
    /// Succeeds if the body does not.
    Not(Id),
    /// Writes these bytes.
    Write(Arc<[u8]>),
    /// Writes the text that the body reads, in place of the body's output and labels.
    Copy(Id),
    /// Runs `value` and holds its output back, as one more capture for `scope`.
    Capture { value: Id, scope: Id },
    /// Writes a capture.
    Recall(u32),
    /// Writes the next unused number.
    Label(LabelStyle),
    /// Stores capture 0 under capture 1.
    Store(TableId),
    /// Fails if nothing is stored under capture 0, and otherwise may write what is.
    Fetch { table: TableId, writes: bool },
    /// The body, after which all that it stored is given back.
    Scope(Id),
    /// Runs the body, and sends the host its output, with the place where it began.
    Message(MessageKind, Id),
    /// `%recover`, which `explain` turns into a choice with a `Recovery` before any run.
    Recover { attempt: Id, fallback: Id },

    /// Sends the host what the body, which fails here, expected. Reads nothing, and succeeds.
    Recovery(Id),
    /// Notes that this expectation was not met here, and fails.
    Expect(u32),

    /// A choice of many words, each with its output and followed by `rest`.
    Words { trie: Arc<Trie>, rest: Id },
    /// `then` at places where results are being remembered, and `otherwise` elsewhere.
    IfMemoizing { then: Id, otherwise: Id },
    /// `Repeat(body)` up to the first round that ends in another chunk of the input.
    /// If there is one, `rest` does what remains of the loop.
    Chunk { body: Id, rest: Id },
}

impl Node {
    /// The size of the chunks of `Chunk`, a power of two.
    pub const CHUNK_BYTES: usize = 64;

    pub fn children(&self) -> impl Iterator<Item = Id> {
        let (list, pair): (&[Id], _) = match *self {
            Self::Sequence(ref items) | Self::Choice(ref items) => (items, [None, None]),
            Self::Named(_, body)
            | Self::Repeat(body)
            | Self::Counted { body, .. }
            | Self::And(body)
            | Self::Not(body)
            | Self::Copy(body)
            | Self::Scope(body)
            | Self::Message(_, body)
            | Self::Recovery(body)
            | Self::Words { rest: body, .. } => (&[], [Some(body), None]),
            Self::Capture { value: a, scope: b }
            | Self::Grow { seed: a, step: b }
            | Self::Recover {
                attempt: a,
                fallback: b,
            }
            | Self::IfMemoizing {
                then: a,
                otherwise: b,
            }
            | Self::Chunk { body: a, rest: b } => (&[], [Some(a), Some(b)]),
            _ => (&[], [None, None]),
        };
        list.iter().copied().chain(pair.into_iter().flatten())
    }

    /// Whether the operand with this number has one more capture than the whole.
    pub fn binds(&self, operand: usize) -> bool {
        match self {
            Self::Counted { .. } => true,
            Self::Capture { .. } | Self::Grow { .. } => operand == 1,
            _ => false,
        }
    }

    /// The same operator, on operands that are changed in their order.
    pub fn map(mut self, mut change: impl FnMut(Id) -> Id) -> Self {
        deeper(|| match &mut self {
            Self::Sequence(items) | Self::Choice(items) => {
                *items = items.iter().map(|&id| change(id)).collect();
            }
            Self::Named(_, body)
            | Self::Repeat(body)
            | Self::Counted { body, .. }
            | Self::And(body)
            | Self::Not(body)
            | Self::Copy(body)
            | Self::Scope(body)
            | Self::Message(_, body)
            | Self::Recovery(body)
            | Self::Words { rest: body, .. } => *body = change(*body),
            Self::Capture { value: a, scope: b }
            | Self::Grow { seed: a, step: b }
            | Self::Recover {
                attempt: a,
                fallback: b,
            }
            | Self::IfMemoizing {
                then: a,
                otherwise: b,
            }
            | Self::Chunk { body: a, rest: b } => (*a, *b) = (change(*a), change(*b)),
            _ => {}
        });
        self
    }
}

/// What a run tells its host.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum MessageKind {
    Warning,
    Error,
    /// The text is a capture for the stages that follow.
    Keep,
    /// What a `Recovery` sends.
    Recovered,
}

impl MessageKind {
    pub const ALL: [Self; 4] = [Self::Warning, Self::Error, Self::Keep, Self::Recovered];
}

/// How a label's number is written: in this base, with at least so many digits.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct LabelStyle {
    pub base: u8,
    pub width: u8,
}

impl LabelStyle {
    pub const DIGITS: &[u8] = b"0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz";
    pub const DECIMAL: Self = Self { base: 10, width: 1 };
}

#[derive(Clone, Debug)]
pub(crate) struct Rule {
    pub name: Arc<str>,
    /// How many captures its body starts with. There are at most `MOST_PARAMETERS`.
    pub parameters: u32,
    pub body: Id,
    /// Whether its results can be remembered. Such a rule does nothing but read.
    pub is_memoized: bool,
}

impl Rule {
    pub const MOST_PARAMETERS: u32 = 32;
}

#[derive(Clone, Debug)]
pub(crate) struct Table {
    pub name: Arc<str>,
    /// What it holds before a run: on each line a key, and perhaps a tab and a value.
    pub filling: Option<Arc<Source>>,
    /// Whether the grammar stores into it. `Grammar::settle` finds that out.
    pub changes: bool,
}

impl Table {
    /// The keys and values of the filling, in order.
    pub fn rows(&self) -> impl Iterator<Item = (&[u8], &[u8])> {
        let lines = self.filling.iter().flat_map(|source| source.lines());
        lines.map(|(_, line)| match memchr::memchr(b'\t', line) {
            Some(tab) => (&line[..tab], &line[tab + 1..]),
            None => (line, &line[..0]),
        })
    }
}

/// A part of the goal, after which output is final and input can be dropped. A goal without
/// `%each` is one stage. The last stage runs once, and ends with the end of the input.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Stage {
    pub kind: StageKind,
    /// The body starts with so many captures: all that earlier stages sent as `Keep`.
    pub captures: u32,
    pub body: Id,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum StageKind {
    Once,
    /// `%each`: the body as often as it succeeds.
    Each,
    /// The same, with the number of the round as one more capture.
    EachCounted,
}
