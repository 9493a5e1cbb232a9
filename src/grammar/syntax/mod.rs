//! Reading the `.seed` notation.

mod class;
mod cursor;
mod extended;
mod literal;

pub(crate) use cursor::Cursor;
pub(crate) use extended::parse;
