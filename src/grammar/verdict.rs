//! What a run may use, and how it ends.

use crate::source::Limits;

pub(crate) const DEFAULT_LIMITS: Limits = Limits::new(u32::MAX as usize, 8 << 20);

/// How a run ended, if nothing went wrong.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Verdict {
    pub is_accepted: bool,
    /// What was executed, if the engine counts.
    pub steps: Option<u64>,
}
