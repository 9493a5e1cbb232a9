//! Why a line was not recognised: how far the recogniser got, and what it expected there.

use crate::cc::grammar::{Component, Grammar, Kind};
use crate::cc::ids::ClassId;
use crate::cc::notation::{is_blank, quoted};
use crate::cc::record::{Records, Span};
use crate::cc::symbol::Symbol;

/// How many alternatives a message lists, and how many symbols it shows in a row.
const MOST_LISTED: usize = 16;
const CONTEXT: u32 = 20;

const END_OF_LINE: &str = "the end of the line";

/// What was sought at the farthest place where anything failed.
pub(super) struct Expectations<'a> {
    grammar: &'a Grammar,
    at: u32,
    /// Up to one more than is listed.
    wanted: Vec<Wanted>,
}

#[derive(PartialEq)]
enum Wanted {
    Class(ClassId),
    Word(String),
    End,
}

impl<'a> Expectations<'a> {
    /// For a line that starts `at`.
    pub(super) fn new(grammar: &'a Grammar, at: u32) -> Self {
        let wanted = Vec::new();
        Self {
            grammar,
            at,
            wanted,
        }
    }

    /// Notes that `components` were expected at `at`.
    pub(super) fn note(&mut self, components: &[Component], at: u32) {
        if at > self.at {
            self.at = at;
            self.wanted.clear();
        } else if at < self.at || self.wanted.len() > MOST_LISTED {
            return;
        }
        let wanted = match components[0] {
            Component::Class(class) => Wanted::Class(self.grammar[class].base),
            Component::End => Wanted::End,
            Component::Symbol(_) | Component::Range(..) => {
                let word = components.iter().map_while(|c| c.bounds()?.0.character());
                Wanted::Word(word.take(CONTEXT as usize).collect())
            }
        };
        if !self.wanted.contains(&wanted) {
            self.wanted.push(wanted);
        }
    }

    pub(super) fn note_beginnings(&mut self, class: ClassId, at: u32) {
        let grammar = self.grammar;
        if grammar[class].kind != Kind::Format {
            return self.note(&[Component::Class(class)], at);
        }
        for format in &grammar[class].categories {
            self.note(&format.components, at);
        }
    }

    pub(super) fn into_explanation(self, line: Span, records: &Records) -> Explanation {
        let Span { start, end } = line;
        let at = self.at;
        let before = Span::new(at.saturating_sub(CONTEXT).max(start), at);
        let place = match self.spell(before, records) {
            _ if at == start => "at the start".into(),
            text if before.start == start => format!("after {}", quoted(&text)),
            text => format!("after {}", quoted(&format!("...{text}"))),
        };
        let found = match at == end {
            true => END_OF_LINE.into(),
            false => quoted(&self.spell(Span::new(at, at + 1), records)),
        };
        Explanation {
            reach: (at - start) as usize,
            message: format!("{place}, expected {} but found {found}", self.listed()),
        }
    }

    fn spell(&self, text: Span, records: &Records) -> String {
        let spell = |symbol: &Symbol| match symbol.parameter_class() {
            Some(class) => self.grammar.identifier(class),
            None => String::from_iter(symbol.character()),
        };
        records.spelling(text).iter().map(spell).collect()
    }

    /// `a, b or c`
    fn listed(&self) -> String {
        let show = |wanted: &Wanted| match wanted {
            Wanted::Class(class) => self.grammar.identifier(*class),
            Wanted::Word(word) => quoted(word),
            Wanted::End => END_OF_LINE.into(),
        };
        let shown: Vec<_> = self.wanted.iter().map(show).collect();
        match shown.as_slice() {
            [] => "nothing, as there are no formats,".into(),
            [only] => only.clone(),
            [most @ .., _] if shown.len() > MOST_LISTED => format!("{} or others", most.join(", ")),
            [most @ .., last] => format!("{} or {last}", most.join(", ")),
        }
    }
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
