//! Search texts: their match constructs, and finding them in the buffer.

use std::iter::{Copied, Peekable};
use std::ops::Range;
use std::slice;

use smallvec::{SmallVec, smallvec};

use super::buffer::Buffer;
use super::build::{CONTROL_E, Context};
use super::class::{LINE_ENDS, Test};
use super::fault::{ErrorCode, Step};
use super::memory::Memory;
use super::name::{Name, TextName};
use crate::source::ByteSet;

const CONTROL_N: u8 = 0x0E;
const CONTROL_S: u8 = 0x13;
const CONTROL_X: u8 = 0x18;

/// The bit in which a letter differs from its capital.
const CASE_BIT: u8 = 0x20;

/// How deep `^N`, `^EM` and `^E[` may nest, which bounds the recursion of the parser.
const MOST_NESTING: usize = 100;

/// How letters match, by the flag `^X`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Case {
    Either,
    Exact,
}

/// One byte of a set, or the whole run of such bytes.
#[derive(Clone, Copy, Debug)]
struct Choice {
    /// The set for each [`Case`], so that a pattern outlives changes of the flag.
    sets: [ByteSet; 2],
    is_run: bool,
}

impl Choice {
    fn any_of(set: ByteSet) -> Self {
        let (sets, is_run) = ([set; 2], false);
        Self { sets, is_run }
    }

    fn byte(byte: u8) -> Self {
        let either = ByteSet::of([byte.to_ascii_lowercase(), byte.to_ascii_uppercase()]);
        let (sets, is_run) = ([either, ByteSet::of([byte])], false);
        Self { sets, is_run }
    }

    fn run(self) -> Self {
        Self {
            is_run: true,
            ..self
        }
    }
}

/// One construct: the first of its choices that fits.
#[derive(Debug)]
pub(super) struct Item(SmallVec<[Choice; 1]>);

impl Item {
    /// Every byte that the item can start with.
    fn first_byte(&self) -> Choice {
        let all = |case: usize| {
            let sets = self.0.iter().map(|choice| choice.sets[case]);
            sets.fold(ByteSet::EMPTY, |all, set| all | set)
        };
        let (sets, is_run) = ([all(0), all(1)], false);
        Choice { sets, is_run }
    }
}

/// A search text after string building. It is never empty.
#[derive(Debug)]
pub(super) enum Pattern {
    Literal(Box<[u8]>),
    Items(Box<[Item]>),
}

/// The bits that the first byte of any match has, by which most attempts fail at once.
#[derive(Clone, Copy, Debug)]
pub(super) struct Prefilter {
    mask: u8,
    bits: u8,
}

impl Prefilter {
    #[inline]
    pub(super) fn allows(self, byte: u8) -> bool {
        byte & self.mask == self.bits
    }
}

/// The run that an item matched last, and by which choice. Remembering it saves a search
/// from walking a long run again for each start inside it.
#[derive(Clone, Default)]
struct LastRun {
    choice: usize,
    bytes: Range<usize>,
}

impl Pattern {
    pub(super) fn parse(text: &[u8], context: Context, memory: &Memory) -> Step<Self> {
        let is_construct = |byte: &u8| [CONTROL_E, CONTROL_N, CONTROL_S, CONTROL_X].contains(byte);
        if !text.iter().any(is_construct) {
            return Ok(Self::Literal(text.into()));
        }
        memory.check(text.len().saturating_mul(size_of::<Item>()))?;
        let rest = text.iter().copied().peekable();
        let mut parser = Parser { rest, context };
        let mut items = Vec::new();
        while parser.rest.peek().is_some() {
            items.push(parser.item(0)?);
        }
        Ok(Self::Items(items.into()))
    }

    /// The bytes of memory that it holds.
    pub(super) fn size(&self) -> usize {
        match self {
            Self::Literal(bytes) => bytes.len(),
            Self::Items(items) => items
                .iter()
                .map(|item| item.0.len() * size_of::<Item>())
                .sum(),
        }
    }

    pub(super) fn prefilter(&self) -> Prefilter {
        match self {
            Self::Literal(bytes) => Prefilter {
                mask: !CASE_BIT,
                bits: bytes[0] & !CASE_BIT,
            },
            Self::Items(_) => Prefilter { mask: 0, bits: 0 },
        }
    }

    /// The end of a match that begins at `start`.
    #[inline]
    pub(super) fn match_at(&self, buffer: &Buffer, start: usize, case: Case) -> Option<usize> {
        match self {
            Self::Literal(bytes) => match_literal(bytes, buffer, start, case),
            Self::Items(items) => match_items(items, buffer, start, case, &mut []),
        }
    }

    /// The first match that begins in `starts`, or the last one if `backward`.
    pub(super) fn find(
        &self,
        buffer: &Buffer,
        starts: Range<usize>,
        backward: bool,
        case: Case,
    ) -> Option<Range<usize>> {
        match self {
            Self::Literal(bytes) => {
                let (a, b) = match case {
                    Case::Either => (bytes[0].to_ascii_lowercase(), bytes[0].to_ascii_uppercase()),
                    Case::Exact => (bytes[0], bytes[0]),
                };
                let candidate = |text: &[u8]| match backward {
                    false => memchr::memchr2(a, b, text),
                    true => memchr::memrchr2(a, b, text),
                };
                let matches = |start| match_literal(bytes, buffer, start, case);
                scan(buffer, starts, backward, candidate, matches)
            }
            Self::Items(items) => {
                let first = items[0].first_byte().sets[case as usize];
                let candidate = |text: &[u8]| match backward {
                    false => text.iter().position(|&byte| first.contains(byte)),
                    true => text.iter().rposition(|&byte| first.contains(byte)),
                };
                let mut runs: SmallVec<[_; 8]> = smallvec![LastRun::default(); items.len()];
                let matches = |start| match_items(items, buffer, start, case, &mut runs);
                scan(buffer, starts, backward, candidate, matches)
            }
        }
    }
}

/// Tries `matches` at each position that `candidate` picks, in order.
fn scan(
    buffer: &Buffer,
    mut starts: Range<usize>,
    backward: bool,
    candidate: impl Fn(&[u8]) -> Option<usize>,
    mut matches: impl FnMut(usize) -> Option<usize>,
) -> Option<Range<usize>> {
    loop {
        let start = match backward {
            false => buffer.first(starts.clone(), &candidate)?,
            true => buffer.last(starts.clone(), &candidate)?,
        };
        match matches(start) {
            Some(end) => return Some(start..end),
            None if backward => starts.end = start,
            None => starts.start = start + 1,
        }
    }
}

#[inline]
fn match_literal(bytes: &[u8], buffer: &Buffer, start: usize, case: Case) -> Option<usize> {
    let mut position = start;
    for &wanted in bytes {
        let found = buffer.get(position)?;
        let other_case =
            || case == Case::Either && found ^ wanted == CASE_BIT && found.is_ascii_alphabetic();
        if found != wanted && !other_case() {
            return None;
        }
        position += 1;
    }
    Some(position)
}

fn match_items(
    items: &[Item],
    buffer: &Buffer,
    mut position: usize,
    case: Case,
    runs: &mut [LastRun],
) -> Option<usize> {
    for (index, Item(choices)) in items.iter().enumerate() {
        let (start, byte) = (position, buffer.get(position)?);
        let choice = choices
            .iter()
            .position(|choice| choice.sets[case as usize].contains(byte))?;
        position += 1;
        if choices[choice].is_run {
            let set = &choices[choice].sets[case as usize];
            let known = runs.get(index).filter(|last| last.choice == choice);
            while buffer.get(position).is_some_and(|byte| set.contains(byte)) {
                position = match known {
                    Some(last) if last.bytes.contains(&position) => last.bytes.end,
                    _ => position + 1,
                };
            }
            if let Some(last) = runs.get_mut(index) {
                let bytes = start..position;
                *last = LastRun { choice, bytes };
            }
        }
    }
    Some(position)
}

struct Parser<'a> {
    rest: Peekable<Copied<slice::Iter<'a, u8>>>,
    context: Context<'a>,
}

impl Parser<'_> {
    fn next(&mut self) -> Step<u8> {
        self.rest.next().ok_or_else(|| ErrorCode::Iss.into())
    }

    fn item(&mut self, depth: usize) -> Step<Item> {
        if depth > MOST_NESTING {
            let sentence =
                format!("the constructs of a search text nest more than {MOST_NESTING} deep");
            return Err(ErrorCode::Pdo.saying(sentence));
        }
        let separator = || Choice::any_of(!Test::LetterOrDigit.bytes());
        let anything = || Choice::any_of(ByteSet::ALL);
        let choice = match self.next()? {
            CONTROL_X => anything(),
            CONTROL_S => separator(),
            CONTROL_N => {
                let mut choice = self.item(depth + 1)?.first_byte();
                choice.sets = choice.sets.map(|set| !set);
                choice
            }
            CONTROL_E => match self.next()?.to_ascii_uppercase() {
                b'X' => anything(),
                b'B' => separator(),
                b'L' => Choice::any_of(ByteSet::of(LINE_ENDS)),
                b'S' => Choice::any_of(ByteSet::of(*b" \t")).run(),
                b'M' => self.item(depth + 1)?.first_byte().run(),
                b'G' => {
                    let name = Name::read(&mut self.rest, ErrorCode::Iss)?;
                    let text = self
                        .context
                        .ok_or(ErrorCode::Ice)?
                        .text(TextName::Register(name));
                    Choice::any_of(ByteSet::of(text.iter().copied()))
                }
                b'[' => return self.list(depth + 1),
                b'<' => Choice::any_of(ByteSet::of([self.octal_code()?])),
                other => {
                    let test = Test::of_characters(other).ok_or(ErrorCode::Ice)?;
                    Choice::any_of(test.bytes())
                }
            },
            byte => Choice::byte(byte),
        };
        Ok(Item(smallvec![choice]))
    }

    /// The rest of `^E[x,y]`.
    fn list(&mut self, depth: usize) -> Step<Item> {
        let mut choices = SmallVec::new();
        loop {
            choices.extend(self.item(depth)?.0);
            match self.next()? {
                b',' => {}
                b']' => return Ok(Item(choices)),
                _ => {
                    return Err(
                        ErrorCode::Ice.saying("the items of ^E[ are single, with commas between")
                    );
                }
            }
        }
    }

    /// The rest of `^E<nnn>`.
    fn octal_code(&mut self) -> Step<u8> {
        let mut code: Option<u8> = None;
        loop {
            match (self.next()?, code.unwrap_or(0).checked_mul(8), code) {
                (digit @ b'0'..=b'7', Some(shifted), _) => code = Some(shifted + (digit - b'0')),
                (b'>', _, Some(code)) => return Ok(code),
                _ => {
                    return Err(
                        ErrorCode::Ice.saying("^E< takes an octal code from 0 to 377, then >")
                    );
                }
            }
        }
    }
}
