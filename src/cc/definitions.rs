//! Blocks of definitions, and the language that they build up.

use super::grammar::Grammar;
use super::ids::ClassId;
use super::notation::{
    Identifier, Item, Line, invalid, is_blank, number, quoted, utf8, without_blanks,
};
use super::options::{Options, out_of_memory};
use super::record::Records;
use super::routine::{Analyser, Library, RoutineKind};
use crate::source::{Location, Result};

/// What a line counts for beyond its own bytes, so that short lines are not too cheap.
const LINE_COST: usize = 4;

/// The lines of a file of definitions, or those between DEFINE and END DEFINE.
pub(super) struct Block {
    file: String,
    lines: Vec<Line>,
    /// Of this block and all earlier ones.
    bytes: usize,
}

impl Block {
    pub(super) fn push(&mut self, number: usize, line: &[u8], options: &Options) -> Result<()> {
        let text = utf8(line).map_err(|error| error.at(self.locate(number)))?;
        let text = text.trim_matches(is_blank);
        if text.is_empty() || text.starts_with('#') {
            return Ok(());
        }
        self.bytes += text.len() + LINE_COST;
        if self.bytes > options.definition_bytes() {
            return Err(out_of_memory("more definitions").at(self.locate(number)));
        }
        let text = text.to_owned();
        self.lines.push(Line { number, text });
        Ok(())
    }

    fn locate(&self, line: usize) -> Location {
        Location::of_line(&self.file, line)
    }
}

/// A routine that waits for the end of its block.
struct PendingRoutine<'a> {
    line: usize,
    /// What follows the word ROUTINE, without blanks.
    heading: String,
    instructions: &'a [Line],
}

/// Everything defined so far.
#[derive(Clone, Debug)]
pub(super) struct Language {
    pub(super) grammar: Grammar,
    pub(super) library: Library,
    bytes: usize,
}

impl Language {
    pub(super) fn new(options: &Options) -> Self {
        Self {
            grammar: Grammar::built_in(options.limits.memory),
            library: Library::default(),
            bytes: 0,
        }
    }

    /// An empty block, to be filled from `file` and then given to [`define`](Self::define).
    pub(super) fn block(&self, file: &str) -> Block {
        Block {
            file: file.to_owned(),
            lines: Vec::new(),
            bytes: self.bytes,
        }
    }

    /// Takes the phrases and formats of a block, and then its routines, which may thus refer
    /// forwards. The constant parts of the routines are added to `constants`.
    pub(super) fn define(
        &mut self,
        block: &Block,
        constants: &mut Records,
        options: &Options,
    ) -> Result<()> {
        self.bytes = block.bytes;
        let (mut routines, mut uses) = (Vec::new(), Vec::new());
        let mut rest = block.lines.as_slice();
        while let Some(first) = rest.split_off_first() {
            let (line, mut text) = (first.number, without_blanks(&first.text));
            if let Some(heading) = text.strip_prefix("ROUTINE") {
                let length = rest.iter().take_while(|line| !ends_routine(line)).count();
                routines.push(PendingRoutine {
                    line,
                    heading: heading.to_owned(),
                    instructions: &rest[..length],
                });
                rest = &rest[length..];
                continue;
            }
            while !text.starts_with("FORMAT")
                && text.ends_with(',')
                && let Some(next) = rest.split_off_first()
            {
                text += &without_blanks(&next.text);
            }
            let used = self.phrase_or_format(&text);
            uses.push((line, used.map_err(|error| error.at(block.locate(line)))?));
        }

        let instructions = routines.iter().flat_map(|routine| routine.instructions);
        for line in instructions.filter(|line| line.text.starts_with('[')) {
            if let Ok((name, _)) = name_and_body(&without_blanks(&line.text)) {
                self.grammar.suspect_definition(name.name, line.number);
            }
        }
        for (line, used) in uses {
            let defined = used
                .into_iter()
                .try_for_each(|class| self.grammar.require(class));
            defined.map_err(|error| error.at(block.locate(line)))?;
        }
        self.grammar.analyse();

        for routine in routines {
            let place = block.locate(routine.line);
            let mut analyser =
                Analyser::new(&mut self.grammar, &mut self.library, constants, options);
            let kind = routine_kind(&routine.heading, &mut analyser);
            let kind = kind.map_err(|error| error.at(place.clone()))?;
            analyser.finish(kind, place, routine.instructions)?;
        }
        Ok(())
    }

    /// Gives the classes that the definition uses.
    fn phrase_or_format(&mut self, text: &str) -> Result<Vec<ClassId>> {
        if let Some(rest) = text.strip_prefix("FORMAT") {
            let (class, body) = format_class(rest)?;
            return self.grammar.define_format(class, body);
        }
        let (name, body) = match text.strip_prefix("PHRASE") {
            Some(rest) => name_and_body(rest)?,
            None if text.starts_with('[') => name_and_body(text)?,
            None => {
                let shown = quoted(text);
                let message = format!("expected PHRASE, FORMAT or ROUTINE, but found {shown}");
                return Err(invalid(message));
            }
        };
        self.grammar.define_phrase(&name, body)
    }
}

fn ends_routine(line: &Line) -> bool {
    let start: String = line
        .text
        .chars()
        .filter(|&c| !is_blank(c))
        .take(7)
        .collect();
    matches!(&*start, "PHRASE[" | "FORMAT[" | "ROUTINE")
}

fn routine_kind(heading: &str, analyser: &mut Analyser) -> Result<RoutineKind> {
    match heading {
        "START" => Ok(RoutineKind::Start),
        "FINISH" => Ok(RoutineKind::Finish),
        _ if let Some(number) = heading.strip_prefix('R').and_then(number) => {
            Ok(RoutineKind::System(number))
        }
        _ if heading.starts_with('[') => {
            let (class, body) = format_class(heading)?;
            analyser.heading(class, body)
        }
        _ => Err(invalid(
            "after ROUTINE, expected [SS], [AS], R and a number, START or FINISH",
        )),
    }
}

/// `[NAME]=body`
fn name_and_body(mut text: &str) -> Result<(Identifier<'_>, &str)> {
    let name = match Item::take(&mut text)? {
        Some(Item::Class(name)) => name,
        Some(Item::Escaped(_)) => return Err(invalid("[COMMA] and [LB] are symbols, not classes")),
        _ => return Err(invalid("expected a class identifier, such as [NAME]")),
    };
    match text.strip_prefix('=') {
        Some(body) => Ok((name, body)),
        None => Err(invalid(format!(
            "expected `=` after {}",
            quoted(name.spelling)
        ))),
    }
}

/// `[SS]=body` or `[AS]=body`
fn format_class(text: &str) -> Result<(ClassId, &str)> {
    let (name, body) = name_and_body(text)?;
    match (
        name.name,
        name.repeated || name.optional || name.index.is_some(),
    ) {
        ("SS", false) => Ok((ClassId::SS, body)),
        ("AS", false) => Ok((ClassId::AS, body)),
        _ => Err(invalid(format!(
            "formats belong to [SS] or [AS], not {}",
            quoted(name.spelling)
        ))),
    }
}
