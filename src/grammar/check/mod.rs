//! From a grammar as it is written to one that is fit to run.
//!
//! `draft` holds a grammar of any notation while it is read, and has the checks that all need.
//! For `.seed`, `expand` turns the tree into a draft, and `lint` finds what is doubtful.

mod draft;
mod expand;
mod lint;

use std::sync::Arc;

pub(crate) use draft::{Checked, Draft};

use super::syntax;
use super::text::Text;
use crate::source::{Result, Source};

/// What a `.seed` grammar is given from outside its text.
#[derive(Clone, Debug, Default)]
pub(crate) struct Setup {
    /// The rule that is run in place of the first.
    pub goal: Option<String>,
    /// The names of tables, each with its rows.
    pub tables: Vec<(String, Arc<Source>)>,
}

/// Reads and checks a `.seed` grammar.
pub(crate) fn read(text: &Text, setup: &Setup) -> Result<Checked> {
    let tree = syntax::parse(text)?;
    let (mut checked, expansions) =
        expand::expand(text, &tree, setup.goal.as_deref(), &setup.tables)?;
    checked
        .warnings
        .extend(lint::warnings(text, &tree, &checked.grammar, &expansions));
    Ok(checked)
}
