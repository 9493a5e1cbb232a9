//! What a finished run has to tell.

use std::io::Write;

use crate::source::{Diagnostic, Error, Report, Result};

/// What a finished run has to tell.
#[derive(Clone, Debug)]
pub struct Outcome {
    pub(crate) report: Report,
}

impl Outcome {
    /// What an interpreter executed: instructions of M0 or M1, or for a `.seed` grammar,
    /// operators. The other engines do not count.
    pub fn steps(&self) -> Option<u64> {
        self.report.steps
    }

    /// The warnings about the input, unless they were passed on as they came.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.report.warnings
    }

    /// Ends the output of a run that has accepted its input.
    pub(super) fn finish(report: Report, ending: &str, mut output: impl Write) -> Result<Self> {
        output
            .write_all(ending.as_bytes())
            .map_err(Error::writing)?;
        output.flush().map_err(Error::writing)?;
        Ok(Self { report })
    }
}
