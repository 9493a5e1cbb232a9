//! Reading text, writing files, and saying what went wrong where.
//!
//! Encodings and line ends are dealt with here, once, so that no parser sees a
//! byte-order mark, UTF-16, CRLF or padding.

mod byte_set;
mod child;
mod cleanup;
mod diagnostic;
mod dry_run;
mod encoding;
mod error;
mod input;
mod limits;
mod lines;
mod output;
mod protected;
mod replace;
mod report;
mod setting;
mod stream;
mod text;

pub(crate) use byte_set::ByteSet;
pub(crate) use child::Child;
pub(crate) use cleanup::{TempFolder, clean_up_for_exit, prepare_cleanup_by};
pub use diagnostic::{Diagnostic, Location};
pub(crate) use dry_run::start_dry_run;
pub use error::{Error, ErrorKind, Result};
pub use input::Input;
pub(crate) use limits::{Budget, Limits};
pub(crate) use lines::LineReader;
pub(crate) use output::{OutputFile, make_folder, write_file};
pub(crate) use protected::{check_unprotected, protect_file};
pub(crate) use report::Report;
pub(crate) use setting::Setting;
pub(crate) use stream::{Blocking, SideStream};
pub use text::Source;
