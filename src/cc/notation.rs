//! The spelling of definitions: blanks, symbols and class identifiers.

use crate::source::{Error, ErrorKind, Result, Setting};

/// How many characters of the user's text a message repeats.
const QUOTED_LENGTH: usize = 40;

/// A line that is neither empty nor a comment, without the blanks at its ends.
pub(super) struct Line {
    pub(super) number: usize,
    pub(super) text: String,
}

#[inline]
pub(super) fn is_blank(character: char) -> bool {
    matches!(character, ' ' | '\t' | '\r')
}

pub(super) fn without_blanks(text: &str) -> String {
    text.chars().filter(|&c| !is_blank(c)).collect()
}

pub(super) fn is_digits(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}

/// The value of a text that is an \[N].
pub(super) fn number(text: &str) -> Option<i64> {
    text.parse().ok().filter(|_| is_digits(text))
}

#[inline]
pub(super) fn utf8(line: &[u8]) -> Result<&str> {
    str::from_utf8(line).map_err(|_| invalid("this line is not UTF-8").about(Setting::Encoding))
}

pub(super) fn invalid(message: impl Into<String>) -> Error {
    Error::new(ErrorKind::Invalid, message)
}

/// The user's text in a form fit for a message of one short line.
pub(super) fn quoted(text: &str) -> String {
    let mut shown = String::from("`");
    let mut characters = text.chars();
    for character in characters.by_ref().take(QUOTED_LENGTH) {
        match character.is_control() {
            true => shown.extend(character.escape_default()),
            false => shown.push(character),
        }
    }
    shown + characters.next().map_or("`", |_| "...`")
}

/// `[name*?/label(index)]`, where all but the name is optional.
#[derive(Clone, Copy, Debug)]
pub(super) struct Identifier<'a> {
    /// As it was written, brackets included.
    pub(super) spelling: &'a str,
    pub(super) name: &'a str,
    pub(super) repeated: bool,
    pub(super) optional: bool,
    /// Digits, without leading zeros.
    pub(super) label: Option<&'a str>,
    pub(super) index: Option<&'a str>,
}

impl<'a> Identifier<'a> {
    fn parse(spelling: &'a str) -> Option<Self> {
        let body = spelling.strip_prefix('[')?.strip_suffix(']')?;
        let (body, index) = match body.split_once('(') {
            Some((body, index)) => (body, Some(index.strip_suffix(')')?)),
            None => (body, None),
        };
        let (body, label) = match body.rsplit_once('/') {
            Some((body, label)) if !body.is_empty() && is_digits(label) => {
                (body, Some(label.trim_start_matches('0')))
            }
            _ => (body, None),
        };
        let without = |text: &'a str, mark| match text.strip_suffix(mark) {
            Some(rest) => (rest, true),
            None => (text, false),
        };
        let (body, optional) = without(body, '?');
        let (name, repeated) = without(body, '*');
        (!name.is_empty() && !name.contains(['[', '*', '?'])).then_some(Self {
            spelling,
            name,
            repeated,
            optional,
            label,
            index,
        })
    }
}

/// A part of a category, a format or an instruction.
#[derive(Clone, Copy, Debug)]
pub(super) enum Item<'a> {
    Symbol(char),
    /// `[COMMA]` or `[LB]`: a symbol that has no meaning in the notation when so written.
    Escaped(char),
    Class(Identifier<'a>),
}

impl<'a> Item<'a> {
    /// Takes the first item off a text that has no blanks.
    pub(super) fn take(text: &mut &'a str) -> Result<Option<Self>> {
        let Some(first) = text.chars().next() else {
            return Ok(None);
        };
        let length = match first {
            '[' => text.find(']').map_or(text.len(), |close| close + 1),
            _ => first.len_utf8(),
        };
        let (spelling, rest) = text.split_at(length);
        *text = rest;
        Ok(Some(match spelling {
            _ if first != '[' => Self::Symbol(first),
            "[COMMA]" => Self::Escaped(','),
            "[LB]" => Self::Escaped('['),
            _ => Self::Class(Identifier::parse(spelling).ok_or_else(|| {
                let shown = quoted(spelling);
                invalid(format!(
                    "{shown} is not a class identifier; the symbol `[` is written [LB]"
                ))
            })?),
        }))
    }

    /// Every item of a text that has no blanks.
    pub(super) fn all(mut text: &'a str) -> impl Iterator<Item = Result<Self>> {
        std::iter::from_fn(move || Self::take(&mut text).transpose())
    }
}
