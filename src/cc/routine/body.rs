//! From the heading and the lines of a routine to its entry in the library.

use hashbrown::HashSet;

use super::analyser::Analyser;
use super::instruction::{Address, Instruction, Parameter};
use super::library::{RoutineInfo, RoutineKind};
use crate::cc::ids::ClassId;
use crate::cc::notation::{Item, Line, invalid, is_digits, number, quoted, without_blanks};
use crate::source::{Location, Result};

impl Analyser<'_> {
    /// Takes the parameters of a heading, whose components are `body`.
    pub(in crate::cc) fn heading(&mut self, class: ClassId, body: &str) -> Result<RoutineKind> {
        let format = self.grammar.find_format(class, body)?;
        for item in Item::all(body) {
            if let Item::Class(identifier) = item?
                && let Parameter { slot, .. } = self.parameter(&identifier)?
                && !self.resolvable.insert(slot)
            {
                let name = quoted(identifier.spelling);
                let message =
                    format!("{name} is in the heading twice; tell them apart by /1 and /2");
                return Err(invalid(message));
            }
        }
        Ok(RoutineKind::Format(format))
    }

    /// Analyses the lines that follow the heading, and adds the routine to the library.
    pub(in crate::cc) fn finish(
        mut self,
        kind: RoutineKind,
        heading: Location,
        lines: &[Line],
    ) -> Result<()> {
        let entry = Address(self.library.instructions.len());
        let mut next = entry;
        for line in lines {
            let (label, instruction) = split_label(&line.text);
            if let Some(label) = label.and_then(|digits| number(&digits)) {
                self.labels.entry(label).or_insert(next);
            }
            next.0 += usize::from(!instruction.is_empty());
        }

        let mut seen = HashSet::new();
        for line in lines {
            let place = || Location::of_line(heading.file(), line.number);
            self.line(&line.text, &mut seen)
                .map_err(|error| error.at(place()))?;
        }
        self.library.instructions.push(Instruction::End);
        let mut labels: Box<[_]> = self.labels.into_iter().collect();
        labels.sort_unstable_by_key(|&(label, _)| label);
        let info = RoutineInfo {
            slot_names: self.slot_names.into(),
            labels,
            heading,
        };
        self.library.add(kind, entry, info);
        Ok(())
    }

    fn line(&mut self, text: &str, labels_seen: &mut HashSet<i64>) -> Result<()> {
        let (label, text) = split_label(text);
        if let Some(digits) = label {
            let label = number(&digits).ok_or_else(|| invalid("a label must be below 2^63"))?;
            if !labels_seen.insert(label) {
                return Err(invalid(format!(
                    "the label {label} is in this routine twice"
                )));
            }
        }
        if !text.is_empty() {
            self.scratch.clear();
            let instruction = self.any_instruction(text)?;
            self.library.instructions.push(instruction);
        }
        Ok(())
    }
}

/// The digits of the label that a line starts with, if any, and the rest of the line.
fn split_label(line: &str) -> (Option<String>, &str) {
    match line
        .split_once(']')
        .map(|(label, rest)| (without_blanks(label), rest))
    {
        Some((digits, rest)) if is_digits(&digits) => (Some(digits), rest),
        _ => (None, line),
    }
}
