//! The three ways to write a grammar.

mod class;
mod classic;
mod extended;
mod literal;
pub(super) mod object;

use super::Language;
use super::grammar::Checked;
use super::text::{Spacing, Text};
use crate::source::{Error, ErrorKind, Result, Source};

/// Reads and checks a grammar.
pub(super) fn read(source: &Source, language: Language) -> Result<Checked> {
    let (spacing, parse): (_, fn(&Text) -> _) = match language {
        Language::Grammar => (Spacing::LoneBlanks, classic::parse),
        Language::Object => (Spacing::WithinLines, object::parse),
        Language::Extended => (Spacing::All, extended::parse),
        _ => {
            let message = format!("{} is a program, not a grammar", source.name());
            return Err(Error::new(ErrorKind::Usage, message).note("`mps seed exec` runs programs"));
        }
    };
    parse(&Text::new(source.clone(), spacing))
}

/// A place in a text that is being parsed.
struct Cursor<'a> {
    text: &'a Text,
    at: usize,
}

impl<'a> Cursor<'a> {
    fn rest(&self) -> &'a [u8] {
        &self.text.bytes()[self.at..]
    }

    fn peek(&self) -> Option<u8> {
        self.rest().first().copied()
    }

    /// Passes `word`, if it is next.
    fn eat(&mut self, word: &str) -> bool {
        let is_next = self.rest().starts_with(word.as_bytes());
        self.at += if is_next { word.len() } else { 0 };
        is_next
    }

    fn take(&mut self, length: usize) -> &'a [u8] {
        let taken = &self.rest()[..length];
        self.at += length;
        taken
    }

    fn take_while(&mut self, belongs: impl Fn(u8) -> bool) -> &'a [u8] {
        self.take(
            self.rest()
                .iter()
                .take_while(|&&byte| belongs(byte))
                .count(),
        )
    }

    fn expected(&self, wanted: &str) -> Error {
        self.text.expected(self.at, wanted)
    }
}
