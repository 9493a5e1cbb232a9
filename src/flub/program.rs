//! A whole FLUB program, checked, with its labels resolved.

use foldhash::{HashMap, HashSet};

use super::statement::{Label, Place, Site, Statement};
use super::syntax::{self, Line};
use crate::source::{Diagnostic, Error, ErrorKind, Location, Result, Source};

/// A file with more faults than this is not FLUB, and the rest are only counted.
const MOST_FAULTS_LISTED: usize = 10_000;

/// The column of the label in a `TO` and in a `LOC`, from 0.
const USE_COLUMN: usize = "TO ".len();
const DEFINITION_COLUMN: usize = "LOC ".len();

/// A FLUB program that has no bad statement or label.
#[derive(Clone, Debug)]
pub struct Program {
    source: Source,
    /// The last is always a `Stop`, which stands for `END PROGRAM`.
    pub(super) statements: Vec<Statement>,
    /// The source line of each statement.
    pub(super) lines: Vec<usize>,
    /// The place to return to from each call site. Calls by one register are neighbours
    /// here, and among them those of one label.
    pub(super) returns: Vec<Place>,
    has_end: bool,
}

impl Program {
    /// Reads a program. The error has a diagnostic for each bad statement and label.
    pub fn parse(source: &Source) -> Result<Self> {
        let mut reader = Reader {
            name: source.name(),
            ..Reader::default()
        };
        let mut lines = source.lines().zip(1..);
        let has_end = lines.any(|((_, text), number)| reader.read(number, text));
        if !has_end && reader.statements.is_empty() && reader.faults.is_empty() {
            let error = Error::new(ErrorKind::Invalid, "the program has no statements");
            return Err(error.at(source.locate(0)));
        }
        reader.push(Statement::Stop, 0);
        reader.resolve_labels()?;
        Ok(Self {
            source: source.clone(),
            returns: number_calls(&mut reader.statements),
            statements: reader.statements,
            lines: reader.lines,
            has_end,
        })
    }

    /// The number of statements, not counting `BEGIN`, `LOC` and `END PROGRAM`.
    pub(crate) fn len(&self) -> usize {
        self.statements.len() - 1
    }

    pub(crate) fn warning(&self) -> Option<Diagnostic> {
        let warning = Diagnostic::warning("the text ends without `END PROGRAM.`");
        (!self.has_end).then(|| warning.at(self.source.locate(usize::MAX)))
    }

    /// The program for macro sets to translate: each statement, and each `LOC` that is
    /// used, with its period; then `END PROGRAM.`, and nothing else.
    pub(crate) fn plain_text(&self) -> Vec<u8> {
        let texts = self
            .source
            .lines()
            .map(|(_, line)| syntax::statement_text(line));
        let lines = texts.filter_map(|text| Some((syntax::read(text)?, text)));
        let lines: Vec<_> = lines
            .take_while(|(line, _)| !matches!(line, Line::End))
            .collect();
        let label_used = |(line, _): &(Line, _)| match line {
            Line::Jump(_, label) => Some(*label),
            _ => None,
        };
        let used: HashSet<_> = lines.iter().filter_map(label_used).collect();
        let mut plain = Vec::new();
        for (line, text) in lines {
            match line {
                Line::Nothing => {}
                Line::Location(label) if !used.contains(&label) => {}
                _ => plain.extend(text.iter().chain(b".\n")),
            }
        }
        plain.extend(b"END PROGRAM.\n");
        plain
    }

    pub(super) fn locate(&self, line: usize) -> Location {
        let text = self
            .source
            .lines()
            .nth(line - 1)
            .map_or(&[][..], |(_, text)| text);
        Location::new(self.source.name(), line, text, 0)
    }
}

#[derive(Default)]
struct Reader<'a> {
    name: &'a str,
    statements: Vec<Statement>,
    lines: Vec<usize>,
    /// The place of each label, and the line that defines it.
    labels: HashMap<Label, (Place, usize)>,
    jumps: Vec<(Place, Label, &'a [u8])>,
    faults: Vec<Diagnostic>,
    unlisted: usize,
}

impl<'a> Reader<'a> {
    /// Takes in one line, and says whether it was the last.
    fn read(&mut self, number: usize, line: &'a [u8]) -> bool {
        let text = syntax::statement_text(line);
        let place = self.statements.len();
        match syntax::read(text) {
            Some(Line::End) => return true,
            Some(Line::Nothing) => {}
            Some(Line::Plain(statement)) => self.push(statement, number),
            Some(Line::Jump(statement, label)) => {
                self.jumps.push((place, label, line));
                self.push(statement, number);
            }
            Some(Line::Location(label)) => {
                let (_, first) = *self.labels.entry(label).or_insert((place, number));
                if first != number {
                    self.fault(number, line, || {
                        let message = format!("label {label} is defined twice");
                        let note = format!("it is first defined on line {first}");
                        (DEFINITION_COLUMN, Diagnostic::error(message).note(note))
                    });
                }
            }
            None => self.fault(number, line, || {
                let (column, advice) = syntax::explain(text);
                (column, Diagnostic::error("unknown statement").note(advice))
            }),
        }
        false
    }

    fn push(&mut self, statement: Statement, line: usize) {
        self.statements.push(statement);
        self.lines.push(line);
    }

    fn fault(&mut self, number: usize, line: &[u8], what: impl FnOnce() -> (usize, Diagnostic)) {
        if self.faults.len() == MOST_FAULTS_LISTED {
            self.unlisted += 1;
            return;
        }
        let (column, fault) = what();
        self.faults
            .push(fault.at(Location::new(self.name, number, line, column)));
    }

    fn resolve_labels(&mut self) -> Result<()> {
        use Statement::{Branch, Call, Jump};

        for (place, label, line) in std::mem::take(&mut self.jumps) {
            match (self.labels.get(&label), &mut self.statements[place]) {
                (Some(&(found, _)), Jump(to) | Call(to, ..) | Branch(to, ..)) => *to = found,
                _ => self.fault(self.lines[place], line, || {
                    (
                        USE_COLUMN,
                        Diagnostic::error(format!("label {label} is not defined")),
                    )
                }),
            }
        }
        let mut faults = std::mem::take(&mut self.faults);
        faults.sort_by_key(|fault| fault.location().map(Location::line));
        if self.unlisted > 0 {
            faults.push(Diagnostic::error(format!(
                "{} more lines are wrong",
                self.unlisted
            )));
        }
        match faults.is_empty() {
            true => Ok(()),
            false => Err(Error::of(ErrorKind::Invalid, faults)),
        }
    }
}

/// Gives each call its site, and lists the places that they return to.
fn number_calls(statements: &mut [Statement]) -> Vec<Place> {
    let mut calls = Vec::new();
    for (place, statement) in statements.iter_mut().enumerate() {
        if let Statement::Call(routine, link, site) = statement {
            calls.push((*link, *routine, place, site));
        }
    }
    calls.sort_unstable();
    let number = |(n, (_, _, place, site)): (usize, (_, _, Place, &mut Site))| {
        *site = n as Site;
        place + 1
    };
    calls.into_iter().enumerate().map(number).collect()
}
