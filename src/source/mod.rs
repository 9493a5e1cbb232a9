//! Reading text, writing files, and saying what went wrong where.
//!
//! Encodings and line ends are dealt with here, once, so that no parser sees a
//! byte-order mark, UTF-16 or CRLF.

mod byte_set;
mod diagnostic;
mod error;
mod input;
mod limits;
mod lines;
mod output;
mod report;
mod setting;
mod text;

pub(crate) use byte_set::ByteSet;
pub use diagnostic::{Diagnostic, Location};
pub use error::{Error, ErrorKind, Result};
pub use input::Input;
pub(crate) use limits::{Budget, Limits};
pub(crate) use lines::LineReader;
pub(crate) use output::{OutputFile, make_folder, write_file};
pub(crate) use report::Report;
pub(crate) use setting::Setting;
pub use text::Source;
