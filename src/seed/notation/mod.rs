//! The report's two ways to write a grammar, and the choice among all three notations.

mod classic;
pub(super) mod object;

use super::language::Language;
use crate::grammar::check::{self, Checked, Setup};
use crate::grammar::text::{Spacing, Text};
use crate::source::{Error, ErrorKind, Result, Source};

/// Reads and checks a grammar.
pub(super) fn read(source: &Source, language: Language, setup: &Setup) -> Result<Checked> {
    let (spacing, parse): (_, fn(&Text) -> _) = match language {
        Language::Grammar => (Spacing::LoneBlanks, classic::parse),
        Language::Object => (Spacing::WithinLines, object::parse),
        Language::Extended => return check::read(&Text::new(source.clone(), Spacing::All), setup),
        _ => {
            let message = format!("{} is a program, not a grammar", source.name());
            return Err(Error::new(ErrorKind::Usage, message).note("`mps seed exec` runs programs"));
        }
    };
    if setup.goal.is_some() || !setup.tables.is_empty() {
        let message = "only a `.seed` grammar can be given a table, or another goal";
        return Err(Error::new(ErrorKind::Usage, message));
    }
    parse(&Text::new(source.clone(), spacing))
}
