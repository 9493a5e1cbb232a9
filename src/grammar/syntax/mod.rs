//! Reading the `.seed` notation into a tree. `macros/seed/notation.seed` describes it in itself.

mod class;
mod cursor;
mod headings;
mod literal;
mod parser;
mod tree;

pub(crate) use cursor::Cursor;
pub(super) use parser::parse;
pub(super) use tree::{Class, Definition, ExprId, Kind, ROUND, Tree};
