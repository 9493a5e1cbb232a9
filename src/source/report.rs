//! What a finished run has to tell. Every system's `Outcome` holds one [`Report`].

use super::diagnostic::Diagnostic;

#[derive(Clone, Debug, Default)]
pub(crate) struct Report {
    /// What was executed, in the system's own steps, if the engine counts.
    pub steps: Option<u64>,
    pub warnings: Vec<Diagnostic>,
    /// Further lines for the statistics, each a name and its value.
    pub details: Vec<(&'static str, String)>,
}

impl Report {
    pub fn of_steps(steps: impl Into<Option<u64>>) -> Self {
        Self {
            steps: steps.into(),
            ..Self::default()
        }
    }
}
