//! The text instructions: PRINT, WRITE, ERROR, ENTER, ENTRY and KEY.

use super::{Analyser, Fragment, Instruction, Query, Text};
use crate::cc::grammar::ClassId;
use crate::cc::notation::{Item, invalid, quoted, without_blanks};
use crate::source::Result;

impl Analyser<'_> {
    /// `None` if the line is some other instruction, in which `"` is a plain symbol.
    pub(super) fn text_instruction(&mut self, line: &str) -> Result<Option<Instruction>> {
        let Some((head, text)) = line.strip_suffix('"').and_then(|line| line.split_once('"'))
        else {
            return Ok(None);
        };
        // The first `"` may lie in a class name. Any real error will be met again.
        let Ok(head) = self.spell(head) else {
            return Ok(None);
        };
        let Some(head) = self.recognise(ClassId::TEXT_HEAD, head)? else {
            return Ok(None);
        };
        let format = self.scratch[head].category;
        let word = self
            .scratch
            .components(head)
            .first()
            .copied()
            .map(|word| self.word(word));
        let text = self.text(text, if format == 1 { "\n" } else { "" })?;
        Ok(Some(match (format, word) {
            (4, Some(value)) => Instruction::Enter(value, text),
            (5, Some(register)) => Instruction::Ask(register, Query::Entry(text)),
            (6, Some(register)) => Instruction::Ask(register, Query::Key(text)),
            (3, _) => Instruction::Report(text),
            _ => Instruction::Write(text),
        }))
    }

    fn text(&mut self, mut rest: &str, ending: &str) -> Result<Text> {
        let mut fragments = Vec::new();
        while let Some(first) = rest.chars().next() {
            let (fragment, length) = match first {
                '[' => self.identifier_in_text(rest)?,
                '{' => self.word_in_text(rest)?,
                '\\' if let Some(second) = rest[1..].chars().next() => {
                    let meant = match second {
                        'n' => '\n',
                        't' => '\t',
                        other => other,
                    };
                    (Fragment::Literal(meant.into()), 1 + second.len_utf8())
                }
                _ => (Fragment::Literal(first.into()), first.len_utf8()),
            };
            append(&mut fragments, fragment);
            rest = &rest[length..];
        }
        if !ending.is_empty() {
            append(&mut fragments, Fragment::Literal(ending.into()));
        }
        Ok(fragments.into())
    }

    /// The `[...]` that `text` starts with, and its length.
    fn identifier_in_text(&mut self, text: &str) -> Result<(Fragment, usize)> {
        let close = text.find(']').ok_or_else(|| unclosed(text))?;
        let spelling = without_blanks(&text[..=close]);
        let fragment = match Item::take(&mut spelling.as_str())? {
            Some(Item::Class(identifier)) => Fragment::Parameter(self.parameter(&identifier)?),
            Some(Item::Spelt(symbol) | Item::Symbol(symbol)) => Fragment::Literal(symbol.into()),
            None => Fragment::Literal(String::new()),
        };
        Ok((fragment, close + 1))
    }

    /// The `{w}` or `{$w}` that `text` starts with, and its length.
    fn word_in_text(&mut self, text: &str) -> Result<(Fragment, usize)> {
        let close = text.find('}').ok_or_else(|| unclosed(text))?;
        let inside = without_blanks(&text[1..close]);
        let (word, fragment): (_, fn(_) -> _) = match inside.strip_prefix('$') {
            Some(word) => (word, Fragment::Keyed),
            None => (&*inside, Fragment::Decimal),
        };
        let word = self.spell(word)?;
        let word = self.recognise_as_one_of(&[ClassId::WORD], word, "word in braces")?;
        Ok((fragment(self.word(word)), close + 1))
    }
}

fn append(fragments: &mut Vec<Fragment>, next: Fragment) {
    match (fragments.last_mut(), next) {
        (Some(Fragment::Literal(text)), Fragment::Literal(more)) => *text += &more,
        (_, next) => fragments.push(next),
    }
}

fn unclosed(text: &str) -> crate::source::Error {
    let (shown, bracket) = (quoted(text), &text[..1]);
    invalid(format!(
        "{shown} is never closed; a plain `{bracket}` in a text is written `\\{bracket}`"
    ))
}
