//! The four classic messages, and the one [`Error`] that a run with any of them ends in.

use crate::source::{Diagnostic, Error, ErrorKind, Location, Result, Setting};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Code {
    Conv,
    Expr,
    Ioch,
    Full,
}

impl Code {
    pub(super) fn letters(self) -> [u8; 4] {
        match self {
            Self::Conv => *b"CONV",
            Self::Expr => *b"EXPR",
            Self::Ioch => *b"IOCH",
            Self::Full => *b"FULL",
        }
    }

    pub(super) fn of(letters: [u8; 4]) -> Option<Self> {
        let all = [Self::Conv, Self::Expr, Self::Ioch, Self::Full];
        all.into_iter().find(|code| code.letters() == letters)
    }

    /// The kind of error, if this message ends the run.
    pub(super) fn fatal(self) -> Option<ErrorKind> {
        match self {
            Self::Conv | Self::Expr => None,
            Self::Ioch => Some(ErrorKind::Fault),
            Self::Full => Some(ErrorKind::Limit),
        }
    }

    pub(super) fn explained(self, cause: impl std::fmt::Display) -> Diagnostic {
        Diagnostic::error(format!("{}: {cause}", self.letters().escape_ascii()))
    }
}

/// A diagnostic at its place, if that is known.
pub(super) fn placed(diagnostic: Diagnostic, place: Option<Location>) -> Diagnostic {
    match place {
        Some(place) => diagnostic.at(place),
        None => diagnostic,
    }
}

/// The errors that a run has outlived.
pub(super) struct ErrorLog {
    explained: Vec<Diagnostic>,
    most: usize,
    unexplained: u64,
}

impl ErrorLog {
    pub(super) fn new(most: usize) -> Self {
        Self {
            explained: Vec::new(),
            most,
            unexplained: 0,
        }
    }

    /// Whether the next error is worth putting into words.
    pub(super) fn wants_explanation(&self) -> bool {
        self.explained.len() < self.most
    }

    pub(super) fn add(&mut self, explanation: Option<Diagnostic>) {
        match explanation {
            Some(diagnostic) => self.explained.push(diagnostic),
            None => self.count(1),
        }
    }

    pub(super) fn count(&mut self, unexplained: u64) {
        self.unexplained += unexplained;
    }

    /// The result of a run that came to this `ending`.
    pub(super) fn conclude(self, ending: Result<()>) -> Result<()> {
        let mut all = self.explained;
        if self.unexplained > 0 {
            let more = if all.is_empty() { "" } else { " more" };
            let plural = if self.unexplained == 1 { "" } else { "s" };
            let summary = Diagnostic::error(format!("{}{more} error{plural}", self.unexplained));
            all.push(summary.about(Setting::Errors));
        }
        match ending {
            Ok(()) if all.is_empty() => Ok(()),
            Ok(()) => Err(Error::of(ErrorKind::Refused, all)),
            Err(last) => {
                all.extend_from_slice(last.diagnostics());
                Err(Error::of(last.kind(), all))
            }
        }
    }
}
