//! Calling compiled code, with as much stack as it turns out to need.

use super::buffer::larger;
use super::jit::Code;
use super::memory::with_stack;
use super::state::{Field, State, Stop};
use crate::source::{Limits, Result};

/// Stack beyond the limit that the code checks, for the frame of its largest function.
pub(crate) const STACK_MARGIN: usize = 2 << 20;

/// How many bytes of stack compiled code may use.
pub(crate) struct StackSize(usize);

impl StackSize {
    pub const FIRST: usize = 1 << 20;

    pub fn grow(&mut self, limits: &Limits) -> Result<()> {
        self.0 = larger(self.0, "the stack of calls", limits)?;
        Ok(())
    }
}

impl Default for StackSize {
    fn default() -> Self {
        Self(Self::FIRST)
    }
}

/// Runs `code` once, within the limits on its depth and its stack.
///
/// # Safety
/// `code` must have been built on [`Functions::entry`](super::Functions::entry), and
/// `state` must hold the data and the live buffers that it was compiled to expect.
pub(crate) unsafe fn enter(
    code: &Code,
    state: &mut State,
    stack: &StackSize,
    limits: &Limits,
) -> Result<Stop> {
    type Entry = unsafe extern "C" fn(*mut u64) -> u64;
    // SAFETY: every entry has this signature, in the host's own calling convention.
    let entry = unsafe { std::mem::transmute::<*const u8, Entry>(code.entry()) };
    state.set(Field::Depth, limits.depth.min(isize::MAX as usize) as u64);
    state.set(Field::Stack, stack.0 as u64);
    // SAFETY: the code checks its stack against the limit just set, and the caller answers
    // for the rest of the state.
    let run = || unsafe { entry(state.0.as_mut_ptr()) };
    Ok(Stop::ALL[with_stack(stack.0 + STACK_MARGIN, run)? as usize])
}
