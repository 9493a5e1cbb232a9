//! Running compiled code, with as much stack and output as it turns out to need.

use memmap2::MmapMut;

use super::{Field, State, Stop};
use crate::native::{Code, with_stack, zeroed_pages};
use crate::seed::limits::Limits;
use crate::seed::text::SLACK;
use crate::source::Result;

pub(in crate::seed) const FIRST_STACK: usize = 8 << 20;

/// Stack beyond the limit that the code checks, for the frame of its largest function.
pub(in crate::seed) const STACK_MARGIN: usize = 2 << 20;

/// Zeroed memory that costs nothing until it is touched. Page faults would be most of the
/// time of a long translation, so if there is much of it, the system is asked for large pages.
pub(in crate::seed) fn large_pages(bytes: usize) -> Result<MmapMut> {
    let pages = zeroed_pages(bytes)?;
    #[cfg(target_os = "linux")]
    if bytes > 8 << 20 {
        let _ = pages.advise(memmap2::Advice::HugePage);
    }
    Ok(pages)
}

/// Memory for compiled code to fill, with slack after it.
pub(in crate::seed) struct Buffer {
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

pub(in crate::seed) struct Room<'a> {
    limits: &'a Limits,
    stack: usize,
    pub output: Buffer,
}

impl<'a> Room<'a> {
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
    #[allow(unsafe_code)]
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
