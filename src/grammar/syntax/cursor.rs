//! A place in a text that is being parsed.

use crate::grammar::text::Text;
use crate::source::{Error, Result};

pub(super) fn is_name_byte(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || byte == b'_'
}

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

/// The words and the layout of the `.seed` notation.
impl<'a> Cursor<'a> {
    pub(super) fn skip_space(&mut self) {
        loop {
            self.take_while(|byte| b" \t\r\n".contains(&byte));
            if !self.eat("#") {
                return;
            }
            self.take_while(|byte| byte != b'\n');
        }
    }

    /// Passes `word`, if it is next, and the space after it.
    pub(super) fn eat_token(&mut self, word: &str) -> bool {
        let is_next = self.eat(word);
        if is_next {
            self.skip_space();
        }
        is_next
    }

    /// Passes a name, if one is next.
    pub(super) fn eat_name(&mut self) -> Option<&'a str> {
        self.peek()
            .filter(|&first| is_name_byte(first) && !first.is_ascii_digit())?;
        str::from_utf8(self.take_while(is_name_byte)).ok()
    }

    pub(super) fn name(&mut self, wanted: &str) -> Result<&'a str> {
        self.eat_name().ok_or_else(|| self.unexpected(wanted))
    }

    #[cold]
    pub(super) fn unexpected(&self, wanted: &str) -> Error {
        let error = self.expected(wanted);
        match self.peek() {
            Some(b'|') => error.note("alternatives are separated by `/`"),
            Some(b'/') => {
                error.note("an empty alternative is written `\"\"`; a comment starts with `#`")
            }
            Some(b'*' | b'+' | b'?') => {
                error.note("an item takes one suffix; brackets allow another")
            }
            Some(b',') => error.note(
                "arguments are for a rule with parameters, whose bracket follows its name at once",
            ),
            _ => error,
        }
    }
}
