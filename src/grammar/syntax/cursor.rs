//! A place in a text that is being parsed.

use crate::grammar::text::Text;
use crate::source::Error;

pub(crate) struct Cursor<'a> {
    pub text: &'a Text,
    pub at: usize,
}

impl<'a> Cursor<'a> {
    pub fn rest(&self) -> &'a [u8] {
        &self.text.bytes()[self.at..]
    }

    pub fn peek(&self) -> Option<u8> {
        self.rest().first().copied()
    }

    /// Passes `word`, if it is next.
    pub fn eat(&mut self, word: &str) -> bool {
        let is_next = self.rest().starts_with(word.as_bytes());
        self.at += if is_next { word.len() } else { 0 };
        is_next
    }

    pub fn take(&mut self, length: usize) -> &'a [u8] {
        let taken = &self.rest()[..length];
        self.at += length;
        taken
    }

    pub fn take_while(&mut self, belongs: impl Fn(u8) -> bool) -> &'a [u8] {
        self.take(
            self.rest()
                .iter()
                .take_while(|&&byte| belongs(byte))
                .count(),
        )
    }

    pub fn expected(&self, wanted: &str) -> Error {
        self.text.expected(self.at, wanted)
    }
}
