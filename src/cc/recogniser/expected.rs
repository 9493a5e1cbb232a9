//! Why a line was not recognised: how far the recogniser got, and what it expected there.

use super::{Recogniser, Trial, category_of};
use crate::cc::grammar::{ClassId, Component, Kind};
use crate::cc::notation::{is_blank, quoted};
use crate::cc::record::{NodeId, Span};
use crate::cc::symbol::Symbol;

/// How many alternatives a message lists, and how many symbols before the place it shows.
const MOST_LISTED: usize = 10;
const CONTEXT: u32 = 20;

const END_OF_LINE: &str = "the end of the line";

/// What was sought at the farthest place where anything failed.
pub(super) struct Expectations {
    at: u32,
    /// Up to one more than is listed.
    wanted: Vec<String>,
}

/// The account of a line that was not recognised.
pub(in crate::cc) struct Explanation {
    /// How many symbols were passed.
    reach: usize,
    pub(in crate::cc) message: String,
}

impl Explanation {
    /// The byte of `line`, which has its blanks, where the recogniser stopped; and the message
    /// with that column.
    pub(in crate::cc) fn in_line(self, line: &str) -> (usize, String) {
        let mut symbols = line.char_indices().filter(|&(_, c)| !is_blank(c));
        let end = || line.trim_end_matches(is_blank).len();
        let offset = symbols
            .nth(self.reach)
            .map_or_else(end, |(offset, _)| offset);
        let column = line[..offset].chars().count() + 1;
        (offset, format!("in column {column}, {}", self.message))
    }
}

impl Recogniser<'_> {
    /// Tries the line again, as each of `classes`, and this time takes notes.
    pub(in crate::cc) fn explain(mut self, classes: &[ClassId]) -> Explanation {
        self.remembered = None;
        self.expectations = Some(Expectations {
            at: self.line.start,
            wanted: Vec::new(),
        });
        for &class in classes {
            self.note_beginnings(class);
            if let Ok(Some(node)) = self.seek(class, self.line.start) {
                self.note(&[Component::End], self.records[node].text.end);
            }
        }
        let Expectations { at, wanted, .. } = self.expectations.as_ref().expect("set above");

        let before = Span::new(at.saturating_sub(CONTEXT).max(self.line.start), *at);
        let place = match self.spell(before) {
            _ if *at == self.line.start => "at the start".into(),
            text if before.start == self.line.start => format!("after {}", quoted(&text)),
            text => format!("after {}", quoted(&format!("...{text}"))),
        };
        let found = match *at == self.line.end {
            true => END_OF_LINE.into(),
            false => quoted(&self.spell(Span::new(*at, at + 1))),
        };
        Explanation {
            reach: (at - self.line.start) as usize,
            message: format!("{place}, expected {} but found {found}", listed(wanted)),
        }
    }

    /// Notes that the component which `trial` seeks does not match at `at`.
    #[cold]
    pub(super) fn note_failure(&mut self, trial: Trial, at: u32) {
        let category = category_of(self.grammar, &trial);
        // Where a class fails at its first symbol, its name says more than its parts do.
        if at > trial.start && !trial.is_excluding && !category.is_exclusion {
            self.note(&category.components[trial.component as usize..], at);
        }
    }

    /// An optional component that is absent is one more thing that could have stood there.
    #[cold]
    pub(super) fn note_if_absent(&mut self, trial: Trial, component: NodeId) {
        let text = self.records[component].text;
        if text.start == text.end {
            self.note_failure(trial, text.end);
        }
    }

    fn note_beginnings(&mut self, class: ClassId) {
        let grammar = self.grammar;
        match grammar[class].kind {
            Kind::Format => grammar[class].categories.iter().for_each(|format| {
                self.note(&format.components, self.line.start);
            }),
            _ => self.note(&[Component::Class(class)], self.line.start),
        }
    }

    fn is_worth_noting(&self, at: u32) -> bool {
        self.expectations.as_ref().is_some_and(|noted| {
            at > noted.at || (at == noted.at && noted.wanted.len() <= MOST_LISTED)
        })
    }

    /// Notes that `components` were expected at `at`.
    fn note(&mut self, components: &[Component], at: u32) {
        if !self.is_worth_noting(at) {
            return;
        }
        let wanted = match components[0] {
            Component::Class(class) => self.grammar.identifier(self.grammar[class].base),
            Component::End => END_OF_LINE.into(),
            Component::Symbol(_) | Component::Range(..) => {
                let word = components.iter().map_while(|component| match component {
                    Component::Symbol(symbol) | Component::Range(symbol, _) => symbol.character(),
                    Component::Class(_) | Component::End => None,
                });
                quoted(&word.take(CONTEXT as usize).collect::<String>())
            }
        };
        if let Some(noted) = &mut self.expectations {
            if at > noted.at {
                noted.at = at;
                noted.wanted.clear();
            }
            if !noted.wanted.contains(&wanted) {
                noted.wanted.push(wanted);
            }
        }
    }

    fn spell(&self, text: Span) -> String {
        let spell = |symbol: &Symbol| match symbol.parameter_class() {
            Some(class) => self.grammar.identifier(class),
            None => String::from_iter(symbol.character()),
        };
        self.records.spelling(text).iter().map(spell).collect()
    }
}

/// `a, b or c`
fn listed(wanted: &[String]) -> String {
    match wanted {
        [] => "nothing, as there are no formats,".into(),
        [only] => only.clone(),
        [most @ .., _] if wanted.len() > MOST_LISTED => format!("{} or others", most.join(", ")),
        [most @ .., last] => format!("{} or {last}", most.join(", ")),
    }
}
