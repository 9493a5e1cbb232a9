//! Memory that a run fills, and that grows up to a limit.

use memmap2::MmapMut;

use super::memory::{SLACK, large_pages};
use crate::source::{Limits, Result};

/// It has slack after its end.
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

    pub fn bytes_mut(&mut self) -> &mut [u8] {
        let length = self.bytes().len();
        &mut self.pages[..length]
    }

    pub fn address(&mut self) -> *const u8 {
        self.pages.as_mut_ptr()
    }

    /// Makes the buffer larger, and keeps its first `kept` bytes.
    pub fn grow(&mut self, kept: usize, limits: &Limits) -> Result<()> {
        let bytes = larger(self.bytes().len(), self.purpose, limits)?;
        if kept == 0 {
            // The old pages go first, in case there is not room for both.
            *self = Self::new(0, self.purpose, limits)?;
        }
        let mut larger = Self::new(bytes, self.purpose, limits)?;
        larger.pages[..kept].copy_from_slice(&self.pages[..kept]);
        *self = larger;
        Ok(())
    }
}

/// Quick growth saves runs; slower growth, later, asks for little that is not needed.
pub(crate) fn larger(bytes: usize, purpose: &str, limits: &Limits) -> Result<usize> {
    match bytes {
        _ if bytes >= limits.memory => Err(limits.too_much(purpose)),
        ..0x800_0000 => Ok((bytes * 4).min(limits.memory)),
        _ => Ok(bytes.saturating_mul(2).min(limits.memory)),
    }
}
