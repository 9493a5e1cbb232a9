//! The expression recognition routine: from a line of symbols to its analysis record.

mod expected;
mod monitor;
mod primitive;
mod search;

use expected::{Expectations, Explanation};
use monitor::{Backtracking, Monitor, Packrat};
use search::{Parent, Search};

use super::grammar::{Component, Grammar};
use super::ids::ClassId;
use super::options::Options;
use super::record::{NodeId, Records, Span};
use crate::source::Result;

/// A line, and the means to recognise it.
#[derive(Clone, Copy)]
pub(super) struct Recogniser<'a> {
    pub(super) grammar: &'a Grammar,
    pub(super) options: &'a Options,
    /// A stretch of the records' symbols that `Symbol::END` follows.
    pub(super) line: Span,
}

impl Recogniser<'_> {
    /// The record of the whole line as a phrase of `class`, if it is one.
    pub(super) fn recognise(self, class: ClassId, records: &mut Records) -> Result<Option<NodeId>> {
        let mark = records.mark();
        let (mut found, is_aborted, _) =
            self.search(class, Backtracking::new(self.line, self.options), records);
        if is_aborted {
            records.release(mark);
            let packrat = Packrat::new(self.grammar, self.options, None);
            let (found_again, _, packrat) = self.search(class, packrat, records);
            packrat.into_result()?;
            found = found_again;
        }
        Ok(found.filter(|&node| records.text(node).end == self.line.end))
    }

    /// Tries the line again, as each of `classes`, and this time takes notes.
    pub(super) fn explain(&self, classes: &[ClassId], records: &mut Records) -> Explanation {
        let start = self.line.start;
        let mut noted = Expectations::new(self.grammar, start);
        let mark = records.mark();
        for &class in classes {
            noted.note_beginnings(class, start);
            let packrat = Packrat::new(self.grammar, self.options, Some(noted));
            let (found, _, packrat) = self.search(class, packrat, records);
            noted = packrat
                .expectations
                .expect("the notes were lent to the search");
            if let Some(node) = found {
                noted.note(&[Component::End], records.text(node).end);
            }
            records.release(mark);
        }
        noted.into_explanation(self.line, records)
    }

    /// The phrase of `class` that the line starts with. With it comes whether `monitor` has
    /// aborted the search, which makes the outcome void.
    fn search<M: Monitor>(
        self,
        class: ClassId,
        monitor: M,
        records: &mut Records,
    ) -> (Option<NodeId>, bool, M) {
        // The search runs faster for having the records in hand.
        let mut search = Search::new(
            self.grammar.classes(),
            std::mem::take(records),
            self.line,
            monitor,
        );
        let found = search.seek(class, Parent::NONE);
        let is_aborted = search.is_aborted();
        *records = search.records;
        (found, is_aborted, search.monitor)
    }
}
