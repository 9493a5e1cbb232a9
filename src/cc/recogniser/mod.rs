//! The expression recognition routine: from a line of symbols to its analysis record.

mod expected;
mod primitive;
mod search;
mod watch;

use search::{Holder, Search};
use watch::{Careful, Quick, Watch};

use super::grammar::{ClassId, Grammar};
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
        let (mut found, is_spent, _) =
            self.search(class, Quick::new(self.line, self.options), records);
        if is_spent {
            records.release(mark);
            let careful = Careful::new(self.grammar, self.options, None);
            let (carefully_found, _, careful) = self.search(class, careful, records);
            careful.verdict()?;
            found = carefully_found;
        }
        Ok(found.filter(|&node| records.text(node).end == self.line.end))
    }

    /// The phrase of `class` that the line starts with. With it comes whether `watch` is
    /// spent, which makes the outcome void.
    fn search<W: Watch>(
        self,
        class: ClassId,
        watch: W,
        records: &mut Records,
    ) -> (Option<NodeId>, bool, W) {
        // The search runs faster for having the records in hand.
        let mut search = Search::new(
            self.grammar.classes(),
            std::mem::take(records),
            self.line,
            watch,
        );
        let found = search.seek(class, Holder::NONE);
        let is_spent = search.is_spent();
        *records = search.records;
        (found, is_spent, search.watch)
    }
}
