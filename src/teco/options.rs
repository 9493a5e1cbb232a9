//! What a run may do.

use crate::source::Limits;

/// What a run may do, and how much of it.
#[derive(Clone, Debug)]
pub struct Options {
    pub(super) files: bool,
    pub(super) limits: Limits,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            files: false,
            limits: Limits::new(512 << 20, 1 << 20),
        }
    }
}

impl Options {
    /// No access to files, 512 MiB of memory, a depth of 2<sup>20</sup>, and no limit on steps.
    pub fn new() -> Self {
        Self::default()
    }

    /// Lets the macro open and list any file that the process can. Otherwise the commands
    /// that open a file fail, and `EN` lists none.
    #[must_use]
    pub fn files(mut self, allowed: bool) -> Self {
        self.files = allowed;
        self
    }

    /// Bounds the buffer, the registers, the decoded macros and the stacks together (`?MEM`).
    #[must_use]
    pub fn memory(mut self, bytes: usize) -> Self {
        self.limits.memory = bytes;
        self
    }

    /// Bounds the nesting of calls, of expressions, and of pushed registers (`?PDO`).
    #[must_use]
    pub fn depth_limit(mut self, depth: usize) -> Self {
        self.limits.depth = depth;
        self
    }

    /// Ends a run at the first call or repetition after so many commands (`?XAB`).
    #[must_use]
    pub fn step_limit(mut self, commands: u64) -> Self {
        self.limits.steps = Some(commands);
        self
    }
}
