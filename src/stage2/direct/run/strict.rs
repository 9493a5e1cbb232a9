//! A strict run refuses lines that were probably meant to match a template, and did not.

use super::state::Run;
use crate::source::Diagnostic;
use crate::stage2::direct::code::Address;
use crate::stage2::direct::span::Span;
use crate::stage2::errors::placed;
use crate::stage2::syntax::{Deck, MacroId, quote};

/// Only this much of a line or a template is compared with the other.
const COMPARED: usize = 200;

fn is_blank(character: &u8) -> bool {
    matches!(character, b' ' | b'\t')
}

impl Run<'_, '_, '_> {
    /// An input line must match, unless there is nothing before its end flag.
    #[cold]
    pub(super) fn refuse_input_line(&mut self, text: Span) {
        let text = self.text.get(text);
        if text.iter().all(is_blank) {
            return;
        }
        let explanation = self.errors.wants_explanation().then(|| {
            let error = unmatched(text, self.deck, closest(self.deck, text));
            placed(error, self.input_place().latest)
        });
        self.errors.add(explanation);
    }

    /// Passing a constructed line through is a usual way to write it, so only a line that one
    /// blank keeps from matching is refused. Indentation shows that it is meant as output.
    #[cold]
    pub(super) fn refuse_near_miss(&mut self, site: Address) {
        let text = self.text.get(self.text.line());
        if text.len() > COMPARED || text.first().is_none_or(is_blank) {
            return;
        }
        let with_blank = (1..=text.len()).map(|at| [&text[..at], b" ", &text[at..]].concat());
        let blanks = (1..text.len()).filter(|&at| is_blank(&text[at]));
        let without_blank = blanks.map(|at| [&text[..at], &text[at + 1..]].concat());
        let missed = (with_blank.chain(without_blank))
            .filter_map(|variant| self.program.templates.recognize(&variant, &mut self.search))
            .find(|&id| self.deck.template(id).first() != Some(&self.deck.flags.parameter));
        if missed.is_some() {
            let explanation = self.errors.wants_explanation().then(|| {
                let place = self.deck.listing.locate(self.program.origin(site).at);
                let error = unmatched(text, self.deck, missed).at(place);
                error.note(format!("in translating the line {}", self.input_place()))
            });
            self.errors.add(explanation);
        }
    }
}

fn unmatched(text: &[u8], deck: &Deck, closest: Option<MacroId>) -> Diagnostic {
    let error = Diagnostic::error(format!("no template matches {}", quote(text)));
    match closest {
        Some(id) => error.note(format!("the closest is {}", deck.name(id))),
        None => error,
    }
}

/// The template with the most literal characters that agree, less those that do not.
fn closest(deck: &Deck, text: &[u8]) -> Option<MacroId> {
    let cut = |text: &[u8]| text.len().min(COMPARED);
    deck.macros().min_by_key(|&id| {
        let template = deck.template(id);
        let template = &template[..cut(template)];
        let literals = template
            .iter()
            .filter(|&&c| c != deck.flags.parameter)
            .count();
        let distance = distance(template, deck.flags.parameter, &text[..cut(text)]);
        2 * distance as isize - literals as isize
    })
}

/// The fewest characters to add, drop or change in `text` to make it fit `template`.
fn distance(template: &[u8], parameter_flag: u8, text: &[u8]) -> usize {
    // Entry n is the distance between the template so far and n characters of the text.
    let mut row: Vec<_> = (0..=text.len()).collect();
    for &wanted in template {
        let mut diagonal = row[0];
        row[0] += usize::from(wanted != parameter_flag);
        for (n, &found) in text.iter().enumerate() {
            let best = match wanted == parameter_flag {
                true => row[n].min(row[n + 1]),
                false => (diagonal + usize::from(wanted != found)).min(row[n].min(row[n + 1]) + 1),
            };
            diagonal = std::mem::replace(&mut row[n + 1], best);
        }
    }
    row[text.len()]
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_parameter_takes_any_text_for_nothing() {
        let distance = |text: &str| super::distance(b"LET ' = '", b'\'', text.as_bytes());
        let texts = ["LET long = longer", "LET a =b", "LET a=b", "LOT a = b", ""];
        assert_eq!(texts.map(distance), [0, 1, 2, 1, 7]);
    }
}
