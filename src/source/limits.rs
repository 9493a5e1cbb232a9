//! What a run may use. Every system's `Options` holds one [`Limits`].

use super::error::{Error, ErrorKind, Result};
use super::setting::Setting;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Limits {
    /// Words for FLUB and STAGE2, and bytes for the other systems.
    pub memory: usize,
    /// Calls in progress at once.
    pub depth: usize,
    /// What a run may execute, in its system's own steps.
    pub steps: Option<u64>,
}

impl Limits {
    /// With no limit on steps.
    pub const fn new(memory: usize, depth: usize) -> Self {
        Self {
            memory,
            depth,
            steps: None,
        }
    }

    /// The steps of one run.
    pub fn budget(&self) -> Budget {
        let limit = self.steps.unwrap_or(u64::MAX);
        Budget { left: limit, limit }
    }

    /// Machine code does not count its steps, so it cannot honour a limit on them.
    pub fn check_compilable(&self) -> Result<()> {
        match self.steps {
            None | Some(u64::MAX) => Ok(()),
            Some(_) => {
                let error = Error::new(ErrorKind::Usage, "a step limit needs the interpreter");
                Err(error.about(Setting::Steps))
            }
        }
    }

    #[cold]
    pub fn too_deep(&self) -> Error {
        let message = format!("the depth limit is reached: {} nested calls", self.depth);
        Error::limit(Setting::Depth, message)
    }

    /// `what` has outgrown a memory that is measured in bytes.
    #[cold]
    pub fn too_much(&self, what: &str) -> Error {
        let message = format!("{what} needs more than {} bytes", self.memory);
        Error::limit(Setting::Memory, message)
    }
}

/// Counts the steps of a run against its limit.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Budget {
    left: u64,
    limit: u64,
}

impl Budget {
    /// Takes so many steps. If they are not left, it takes none and returns false.
    #[inline]
    #[must_use]
    pub fn spend(&mut self, steps: u64) -> bool {
        match self.left.checked_sub(steps) {
            Some(left) => self.left = left,
            None => return false,
        }
        true
    }

    pub fn spent(&self) -> u64 {
        self.limit - self.left
    }

    /// The error for a run that has used up its `steps`, a plural such as "statements".
    #[cold]
    pub fn exhausted(&self, steps: &str) -> Error {
        let message = format!("the run has not ended after {} {steps}", self.limit);
        Error::limit(Setting::Steps, message)
    }
}
