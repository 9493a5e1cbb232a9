//! Reading text, writing files, and saying what went wrong where.
//!
//! Encodings and line ends are dealt with here, once, so that no parser sees a
//! byte-order mark, UTF-16 or CRLF.

mod diagnostic;
mod error;
mod input;
mod lines;
mod output;
mod text;

pub use diagnostic::{Diagnostic, Location};
pub use error::{Error, ErrorKind, Result};
pub use input::Input;
pub(crate) use lines::LineReader;
pub(crate) use output::{OutputFile, make_folder, write_file};
pub use text::Source;
