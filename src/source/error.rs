//! The one error type of the library.

use std::{fmt, io};

use super::diagnostic::{Diagnostic, Location};
use super::setting::Setting;

/// The result of anything in this library that can fail.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// What sort of thing went wrong.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A file or stream could not be read or written.
    Io,
    /// The reader of the output has gone away.
    ClosedPipe,
    /// A program, macro set, grammar or target is malformed.
    Invalid,
    /// A translator does not accept its input.
    Refused,
    /// A running program did something illegal.
    Fault,
    /// A limit on size or depth was reached.
    Limit,
    /// This system cannot run generated code. An interpreter will still work.
    NoNativeCode,
    /// An outside tool is missing or failed.
    Tool,
    /// The options asked for do not fit together.
    Usage,
}

/// A failure, with one [`Diagnostic`] for each thing found wrong.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error {
    kind: ErrorKind,
    diagnostics: Box<[Diagnostic]>,
}

impl Error {
    pub(crate) fn new(kind: ErrorKind, message: impl Into<String>) -> Self {
        Self::of(kind, vec![Diagnostic::error(message)])
    }

    /// With no diagnostics, this is a failure that has been reported already.
    pub(crate) fn of(kind: ErrorKind, diagnostics: Vec<Diagnostic>) -> Self {
        let diagnostics = diagnostics.into();
        Self { kind, diagnostics }
    }

    /// "cannot ACTION NAME: cause", where the action is a verb such as "read".
    pub(crate) fn io(action: &str, name: impl fmt::Display, cause: &io::Error) -> Self {
        let kind = match cause.kind() {
            io::ErrorKind::BrokenPipe => ErrorKind::ClosedPipe,
            _ => ErrorKind::Io,
        };
        let cause = cause.to_string();
        let cause = cause.split(" (os error").next().unwrap_or_default();
        Self::new(kind, format!("cannot {action} {name}: {cause}"))
    }

    /// A failed write to a stream. A writer that knows its name has wrapped its own error.
    pub(crate) fn writing(cause: io::Error) -> Self {
        cause
            .downcast()
            .unwrap_or_else(|cause| Self::io("write", "the output", &cause))
    }

    /// Places the last diagnostic.
    pub(crate) fn at(self, location: Location) -> Self {
        self.amend(|diagnostic| diagnostic.at(location))
    }

    /// Adds a line of advice or context to the last diagnostic.
    pub(crate) fn note(self, note: impl Into<String>) -> Self {
        self.amend(|diagnostic| diagnostic.note(note))
    }

    /// Names the setting that would change what the last diagnostic says.
    pub(crate) fn about(self, setting: Setting) -> Self {
        self.amend(|diagnostic| diagnostic.about(setting))
    }

    /// The limit that `setting` gives has been reached.
    pub(crate) fn limit(setting: Setting, message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Limit, message).about(setting)
    }

    fn amend(self, change: impl FnOnce(Diagnostic) -> Diagnostic) -> Self {
        let mut diagnostics = self.diagnostics.into_vec();
        let last = diagnostics.pop().map(change);
        diagnostics.extend(last);
        Self::of(self.kind, diagnostics)
    }

    /// What sort of thing went wrong.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// Each thing found wrong, in the order of the text.
    pub fn diagnostics(&self) -> &[Diagnostic] {
        &self.diagnostics
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let lines: Vec<_> = self.diagnostics.iter().map(|d| d.to_string()).collect();
        f.write_str(&lines.join("\n"))
    }
}

impl std::error::Error for Error {}
