//! What a run may use, and how it ends.

use std::io::Write;

use super::Outcome;
use crate::source::{Error, ErrorKind, Result};

#[derive(Clone, Copy, Debug)]
pub(super) struct Limits {
    /// Calls in progress at once.
    pub depth: usize,
    /// Bytes, for each thing that can grow without bound.
    pub memory: usize,
    /// What an interpreter may execute.
    pub steps: u64,
}

impl Default for Limits {
    fn default() -> Self {
        Self {
            depth: 8 << 20,
            memory: u32::MAX as usize,
            steps: u64::MAX,
        }
    }
}

impl Limits {
    pub fn too_deep(&self) -> Error {
        let message = format!("the depth limit is reached: {} nested calls", self.depth);
        Error::new(ErrorKind::Limit, message).note("`--max-depth` raises the limit")
    }

    pub fn too_much(&self, what: &str) -> Error {
        let message = format!("{what} needs more than {} bytes", self.memory);
        Error::new(ErrorKind::Limit, message).note("`--memory` raises the limit")
    }

    pub fn too_many_steps(&self) -> Error {
        let message = format!("the run has not ended after {} steps", self.steps);
        Error::new(ErrorKind::Limit, message)
    }
}

/// How a run ended, if nothing went wrong.
#[derive(Clone, Copy, Debug)]
pub(super) struct Verdict {
    pub is_accepted: bool,
    /// What was executed, if the engine counts.
    pub steps: Option<u64>,
}

impl Verdict {
    /// Ends the output of a run that has accepted its input.
    pub fn finish(self, ending: &str, mut output: impl Write) -> Result<Outcome> {
        let written = output
            .write_all(ending.as_bytes())
            .and_then(|()| output.flush());
        written
            .map(|()| Outcome { steps: self.steps })
            .map_err(Error::writing)
    }
}
