//! Standard error.

use std::io::{self, Write};

use anstream::stream::RawStream;
use anstream::{AutoStream, ColorChoice};

use crate::source::{Blocking, Diagnostic, Error, ErrorKind, Setting, SideStream};

/// True on a terminal, unless `NO_COLOR` is set.
pub(in crate::cli) fn uses_colour(stream: &impl RawStream) -> bool {
    AutoStream::choice(stream) != ColorChoice::Never
}

/// Standard error. It waits if it must, and a reader that has gone does not end the run.
pub(in crate::cli) fn stderr() -> impl Write + Send {
    SideStream(Blocking(io::stderr()))
}

/// Writes a line to standard error. If that fails there is nowhere left to say so.
pub(in crate::cli) fn say(line: impl std::fmt::Display) {
    // The lock keeps the lines of several threads apart.
    let _whole = io::stderr().lock();
    let _ = stderr().write_all(format!("{line}\n").as_bytes());
}

pub(in crate::cli) fn report(diagnostic: &Diagnostic) {
    say(rendered(diagnostic));
}

/// A diagnostic as standard error shows it.
pub(in crate::cli) fn rendered(diagnostic: &Diagnostic) -> String {
    let mut diagnostic = diagnostic.clone();
    if let Some(setting) = diagnostic.setting() {
        diagnostic = diagnostic.note(advice(setting));
    }
    diagnostic.render(uses_colour(&io::stderr()))
}

/// The flag for a setting that a diagnostic names.
pub(in crate::cli) fn advice(setting: Setting) -> &'static str {
    match setting {
        Setting::Memory => "`--memory` raises the limit",
        Setting::Depth => "`--max-depth` raises the limit",
        Setting::Steps => "`--max-steps` sets the limit",
        Setting::Nesting => "`--max-nesting` raises the limit",
        Setting::SourceLength => "`--max-source` raises the limit",
        Setting::Errors => "`--max-errors` sets how many are explained",
        Setting::Timeout => "`--timeout` raises the limit",
        Setting::Language => "`--language` names the language",
        Setting::Encoding => "`--encoding` names the encoding",
        Setting::Table => "`--table NAME=FILE` fills a table",
        Setting::WordBits => "`--word-bits` sets the size of a word",
        Setting::Strict => "`--strict` asks for a strict run",
        Setting::Route => "`--via` chooses the route",
        Setting::DumpIr => "`--dump-ir` prints its Cranelift IR",
    }
}

/// Status 1, with nothing more to print.
pub(in crate::cli) fn already_reported() -> Error {
    Error::of(ErrorKind::Fault, Vec::new())
}
