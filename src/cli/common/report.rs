//! Standard error.

use std::io::{self, Write};

use anstream::stream::RawStream;
use anstream::{AutoStream, ColorChoice};

use crate::source::{Diagnostic, Error, ErrorKind, Result};

/// True on a terminal, unless `NO_COLOR` is set.
pub(in crate::cli) fn uses_colour(stream: &impl RawStream) -> bool {
    AutoStream::choice(stream) != ColorChoice::Never
}

/// Writes a line to standard error. If that fails there is nowhere left to say so.
pub(in crate::cli) fn say(line: impl std::fmt::Display) {
    let _ = io::stderr().write_all(format!("{line}\n").as_bytes());
}

pub(in crate::cli) fn report(diagnostic: &Diagnostic) {
    say(diagnostic.render(uses_colour(&io::stderr())));
}

/// Status 1, with nothing more to print.
pub(in crate::cli) fn already_reported() -> Error {
    Error::of(ErrorKind::Fault, Vec::new())
}

/// Falls back on `interpreted`, with one warning, where generated code cannot run.
pub(in crate::cli) fn or_interpreted<T>(
    compiled: Result<T>,
    interpreted: impl FnOnce() -> Result<T>,
) -> Result<T> {
    match compiled {
        Err(error) if error.kind() == ErrorKind::NoNativeCode => {
            report(&Diagnostic::warning(format!(
                "{error}; using the interpreter"
            )));
            interpreted()
        }
        other => other,
    }
}
