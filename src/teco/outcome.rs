//! The result of a run.

use crate::source::{Diagnostic, Report};

/// What a run has left.
#[derive(Clone, Debug)]
pub struct Outcome {
    pub(super) buffer: Vec<u8>,
    pub(super) report: Report,
}

impl Outcome {
    /// The text of the buffer, with newlines as LF.
    pub fn buffer(&self) -> &[u8] {
        &self.buffer
    }

    /// How many commands were executed. Numbers and operators count as commands.
    pub fn commands(&self) -> u64 {
        self.report.steps.unwrap_or_default()
    }

    /// Searches whose failure left a loop, and an output file that was never closed.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.report.warnings
    }
}
