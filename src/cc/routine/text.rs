//! The text instructions: PRINT, WRITE, ERROR, ENTER, ENTRY and KEY.

use super::analyser::Analyser;
use super::instruction::{Insertion, Instruction, Plain, Query, Text};
use crate::cc::ids::ClassId;
use crate::cc::notation::{Item, invalid, quoted, without_blanks};
use crate::cc::record::NodeId;
use crate::source::{Error, ErrorKind, Result};

enum Part {
    Plain(char),
    Inserted(Insertion),
}

impl Analyser<'_> {
    /// The record of what a line has up to its first `"`, if that opens a text, and the rest.
    fn text_head<'t>(&mut self, line: &'t str) -> Result<Option<(NodeId, &'t str)>> {
        let Some((head, rest)) = line.find('"').map(|quote| line.split_at(quote + 1)) else {
            return Ok(None);
        };
        // The `"` may lie in a class name. Any real error will be met again.
        let Ok(head) = self.spell(head) else {
            return Ok(None);
        };
        Ok(self
            .recognise(ClassId::TEXT_HEAD, head)?
            .map(|head| (head, rest)))
    }

    /// A text instruction, or else some other, in which `"` is a plain symbol.
    pub(super) fn any_instruction(&mut self, line: &str) -> Result<Instruction> {
        match self.text_head(line)? {
            Some((head, rest)) if let Some(text) = rest.strip_suffix('"') => {
                self.text_instruction(head, text)
            }
            Some(_) => self
                .instruction(line)
                .map_err(|_| invalid("the line must end with the `\"` that closes its text")),
            None => self.instruction(line),
        }
    }

    /// The numbers are those of the formats of the heads.
    fn text_instruction(&mut self, head: NodeId, text: &str) -> Result<Instruction> {
        let format = self.scratch.category(head);
        let word = self.scratch.components(head).next();
        let word = word.map(|word| self.word(word));
        let text = self.text(text, (format == 1).then_some('\n'))?;
        Ok(match (format, word) {
            (4, Some(value)) => Instruction::Enter(value, text),
            (5, Some(register)) => Instruction::Ask(register, Query::Entry(text)),
            (6, Some(register)) => Instruction::Ask(register, Query::Key(text)),
            (3, _) => Instruction::Report(text),
            _ => Instruction::Write(text),
        })
    }

    fn text(&mut self, mut rest: &str, ending: Option<char>) -> Result<Text> {
        let mut text = Text::default();
        while let Some(first) = rest.chars().next() {
            let (part, length) = match first {
                '[' => self.identifier_in_text(rest)?,
                '{' => self.word_in_text(rest)?,
                '\\' if let Some(second) = rest[1..].chars().next() => {
                    let meant = match second {
                        'n' => '\n',
                        't' => '\t',
                        other => other,
                    };
                    (Part::Plain(meant), 1 + second.len_utf8())
                }
                _ => (Part::Plain(first), first.len_utf8()),
            };
            text.push(part);
            rest = &rest[length..];
        }
        if let Some(ending) = ending {
            text.push(Part::Plain(ending));
        }
        Ok(text)
    }

    /// The `[...]` that `text` starts with, and its length.
    fn identifier_in_text(&mut self, text: &str) -> Result<(Part, usize)> {
        let close = text.find(']').ok_or_else(|| unclosed(text))?;
        let spelling = without_blanks(&text[..=close]);
        let part = match Item::take(&mut spelling.as_str())?.ok_or_else(|| unclosed(text))? {
            Item::Class(name) => {
                let parameter = self.parameter(&name).map_err(|error| match error.kind() {
                    ErrorKind::Invalid => perhaps_plain(text, error.diagnostics()[0].message()),
                    _ => error,
                })?;
                Part::Inserted(Insertion::Parameter(parameter))
            }
            Item::Escaped(symbol) | Item::Symbol(symbol) => Part::Plain(symbol),
        };
        Ok((part, close + 1))
    }

    /// The `{w}` or `{$w}` that `text` starts with, and its length.
    fn word_in_text(&mut self, text: &str) -> Result<(Part, usize)> {
        let close = text.find('}').ok_or_else(|| unclosed(text))?;
        let inside = without_blanks(&text[1..close]);
        let (word, insertion): (_, fn(_) -> _) = match inside.strip_prefix('$') {
            Some(word) => (word, Insertion::Keyed),
            None => (&*inside, Insertion::Decimal),
        };
        let word = self.spell(word)?;
        let word = self.recognise_as_one_of(&[ClassId::WORD], &[], word, "word in braces")?;
        Ok((Part::Inserted(insertion(self.word(word))), close + 1))
    }
}

impl Text {
    fn push(&mut self, part: Part) {
        let character = match part {
            Part::Plain(character) => character,
            Part::Inserted(insertion) => return self.rest.push((insertion, Plain::default())),
        };
        let plain = self
            .rest
            .last_mut()
            .map_or(&mut self.start, |(_, plain)| plain);
        let capacity = &mut plain.bytes[plain.length..];
        if capacity.len() >= character.len_utf8() {
            plain.length += character.encode_utf8(capacity).len();
        } else {
            self.push(Part::Inserted(Insertion::Nothing));
            self.push(Part::Plain(character));
        }
    }
}

fn unclosed(text: &str) -> Error {
    perhaps_plain(text, &format!("{} is never closed", quoted(text)))
}

/// An error in what follows the bracket that `text` starts with, which may be meant as itself.
fn perhaps_plain(text: &str, cause: &str) -> Error {
    let bracket = &text[..1];
    invalid(format!(
        "{cause}; a plain `{bracket}` in a text is written `\\{bracket}`"
    ))
}
