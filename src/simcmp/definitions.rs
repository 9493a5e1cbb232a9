//! The flag line and the definitions of a SIMCMP deck.

use foldhash::HashMap;

use crate::channels::{Channel, Channels};
use crate::source::{Error, ErrorKind, Result};

pub(super) struct Flags {
    pub(super) source_end: u8,
    parameter: u8,
    body_end: u8,
    escape: u8,
    pub(super) zero: u8,
}

/// Where a character of the output comes from.
#[derive(Clone, Copy)]
pub(super) enum Character {
    Literal(u8),
    /// The source line, at the column of a parameter flag.
    Column(usize),
}

impl Character {
    pub(super) fn in_line(self, text: &[u8]) -> u8 {
        match self {
            Self::Literal(character) => character,
            Self::Column(column) => text[column],
        }
    }
}

#[derive(Clone, Copy)]
pub(super) enum Piece {
    Copy(Character),
    Code(Character),
    Created(u8),
}

pub(super) struct Macro {
    template: Vec<u8>,
    /// The body lines, each with its LF.
    pub(super) body: Vec<Piece>,
    /// By how much an expansion advances the counter.
    pub(super) created_symbols: u64,
}

pub(super) struct Definitions {
    pub(super) flags: Flags,
    /// The macros for lines of each length, in the order of definition.
    by_length: HashMap<usize, Vec<Macro>>,
}

/// The text before the first `flag`, or all of it.
pub(super) fn before(flag: u8, line: &[u8]) -> &[u8] {
    &line[..memchr::memchr(flag, line).unwrap_or(line.len())]
}

impl Definitions {
    pub(super) fn read(channels: &mut Channels) -> Result<Self> {
        let flags = match channels.read(Channel::INPUT)? {
            Ok(&[source_end, parameter, body_end, escape, zero, ..]) => Flags {
                source_end,
                parameter,
                body_end,
                escape,
                zero,
            },
            _ => {
                let error = invalid(channels, "the flag line is missing or too short".into());
                return Err(error.note("the first line gives five characters, such as .'$'0"));
            }
        };
        let mut by_length: HashMap<_, Vec<_>> = HashMap::default();
        let mut open: Option<Macro> = None;
        while let Ok(line) = channels.read(Channel::INPUT)? {
            match open.take() {
                None => open = Some(Macro::new(before(flags.source_end, line))),
                Some(mut current) if line.first().is_some_and(|&c| c != flags.body_end) => {
                    current.add_line(line, &flags);
                    open = Some(current);
                }
                Some(closed) => {
                    by_length
                        .entry(closed.template.len())
                        .or_default()
                        .push(closed);
                    if line.get(1) == Some(&flags.body_end) {
                        return Ok(Self { flags, by_length });
                    }
                }
            }
        }
        let end = [flags.body_end; 2].escape_ascii().to_string();
        let message = format!("the input ends before `{end}` has closed the definitions");
        Err(invalid(channels, message))
    }

    pub(super) fn find(&self, text: &[u8]) -> Option<&Macro> {
        let fits = |(&wanted, &found)| wanted == found || wanted == self.flags.parameter;
        let candidates = self.by_length.get(&text.len())?;
        candidates
            .iter()
            .find(|each| each.template.iter().zip(text).all(fits))
    }
}

fn invalid(channels: &Channels, message: String) -> Error {
    let error = Error::new(ErrorKind::Invalid, message);
    match channels.input_location() {
        Some(location) => error.at(location),
        None => error,
    }
}

impl Macro {
    fn new(template: &[u8]) -> Self {
        Self {
            template: template.to_vec(),
            body: Vec::new(),
            created_symbols: 0,
        }
    }

    fn add_line(&mut self, mut line: &[u8], flags: &Flags) {
        loop {
            let (piece, rest) = match line {
                [escape, x, y, rest @ ..] if *escape == flags.escape => {
                    (self.reference(*x, *y, flags), rest)
                }
                [character, rest @ ..] if *character != flags.body_end => {
                    (Piece::Copy(Character::Literal(*character)), rest)
                }
                _ => break,
            };
            self.body.push(piece);
            line = rest;
        }
        self.body.push(Piece::Copy(Character::Literal(b'\n')));
    }

    fn reference(&mut self, x: u8, y: u8, flags: &Flags) -> Piece {
        let (x, y) = (x.wrapping_sub(flags.zero), y.wrapping_sub(flags.zero));
        let column = match (x, y) {
            (0, 0..=9) => {
                self.created_symbols = self.created_symbols.max(u64::from(y) + 1);
                return Piece::Created(y);
            }
            (1..=9, _) => {
                memchr::memchr_iter(flags.parameter, &self.template).nth(usize::from(x) - 1)
            }
            _ => None,
        };
        let character = column.map_or(Character::Literal(flags.source_end), Character::Column);
        match y {
            0 => Piece::Copy(character),
            _ => Piece::Code(character),
        }
    }
}
