//! Running compiled code, with as much stack and output as it turns out to need.

use memmap2::MmapMut;

use super::jit::Code;
use super::memory::{SLACK, large_pages, with_stack};
use super::state::{Field, State, Stop};
use crate::source::{Limits, Result};

pub(crate) const FIRST_STACK: usize = 8 << 20;

/// Stack beyond the limit that the code checks, for the frame of its largest function.
pub(crate) const STACK_MARGIN: usize = 2 << 20;

/// Memory for compiled code to fill, with slack after it.
pub(crate) struct Buffer {
    pages: MmapMut,
    purpose: &'static str,
}

impl Buffer {
    pub fn new(bytes: usize, purpose: &'static str, limits: &Limits) -> Result<Self> {
        let pages = large_pages(bytes.min(limits.memory).saturating_add(SLACK))?;
        Ok(Self { pages, purpose })
    }

    pub fn bytes(&self) -> &[u8] {
        &self.pages[..self.pages.len() - SLACK]
    }

    pub fn address(&mut self) -> *const u8 {
        self.pages.as_mut_ptr()
    }

    /// Replaces the buffer with a larger, empty one.
    pub fn grow(&mut self, limits: &Limits) -> Result<()> {
        let bytes = larger(self.bytes().len(), self.purpose, limits)?;
        // The old pages go first, in case there is not room for both.
        *self = Self::new(0, self.purpose, limits)?;
        *self = Self::new(bytes, self.purpose, limits)?;
        Ok(())
    }
}

/// Quick growth saves runs; slower growth, later, asks for little that is not needed.
fn larger(bytes: usize, purpose: &str, limits: &Limits) -> Result<usize> {
    match bytes {
        _ if bytes >= limits.memory => Err(limits.too_much(purpose)),
        ..0x800_0000 => Ok((bytes * 4).min(limits.memory)),
        _ => Ok(bytes.saturating_mul(2).min(limits.memory)),
    }
}

pub(crate) struct Workspace<'a> {
    limits: &'a Limits,
    stack: usize,
    pub output: Buffer,
}

impl<'a> Workspace<'a> {
    pub fn new(input_bytes: usize, limits: &'a Limits) -> Result<Self> {
        Ok(Self {
            limits,
            stack: FIRST_STACK,
            output: Buffer::new(input_bytes * 4 + (1 << 20), "the output", limits)?,
        })
    }

    /// Runs `code` until it stops for some other reason than a full stack or output.
    ///
    /// # Safety
    /// `code` must have been built on [`Functions::entry`](super::Functions::entry), and
    /// `state` must hold the data and the live buffers that it was compiled to expect.
    pub unsafe fn run(&mut self, code: &Code, state: &mut State) -> Result<Stop> {
        type Entry = unsafe extern "C" fn(*mut u64) -> u64;
        // SAFETY: every entry has this signature, in the host's own calling convention.
        let entry = unsafe { std::mem::transmute::<*const u8, Entry>(code.entry()) };
        state.set(
            Field::Depth,
            self.limits.depth.min(isize::MAX as usize) as u64,
        );
        let fields = state.0[..State::FIELDS].to_vec();
        loop {
            state.0[..State::FIELDS].copy_from_slice(&fields);
            state.set(Field::Stack, self.stack as u64);
            state.set_address(Field::Output, self.output.address());
            state.set_address(Field::OutputLimit, self.output.bytes().as_ptr_range().end);
            // SAFETY: the code checks its stack and output against the limits just set, and
            // the caller answers for the rest of the state.
            let run = || unsafe { entry(state.0.as_mut_ptr()) };
            match Stop::ALL[with_stack(self.stack + STACK_MARGIN, run)? as usize] {
                Stop::StackFull => {
                    self.stack = larger(self.stack, "the stack of calls", self.limits)?
                }
                Stop::OutputFull => self.output.grow(self.limits)?,
                stop => return Ok(stop),
            }
        }
    }
}
