//! Large stretches of memory that cost nothing until they are touched.

use memmap2::{MmapMut, MmapOptions};

use crate::source::{Error, ErrorKind, Result};

pub(crate) fn zeroed_pages(bytes: usize) -> Result<MmapMut> {
    let pages = MmapOptions::new().len(bytes).no_reserve_swap().map_anon();
    pages.map_err(|_| refused(bytes))
}

/// Runs `work` on this thread, on a fresh stack of at least `bytes`.
pub(crate) fn with_stack<T>(bytes: usize, work: impl FnOnce() -> T) -> Result<T> {
    // `stacker` panics if the system refuses, so ask first, with room for its guard pages.
    MmapMut::map_anon(bytes.saturating_add(1 << 20)).map_err(|_| refused(bytes))?;
    Ok(stacker::grow(bytes, work))
}

/// Does a step of a recursion whose depth the input decides, on a new stack if need be.
pub(crate) fn deeper<T>(step: impl FnOnce() -> T) -> T {
    const MARGIN: usize = 256 << 10;
    const GROWTH: usize = 4 << 20;
    stacker::maybe_grow(MARGIN, GROWTH, step)
}

fn refused(bytes: usize) -> Error {
    let message = format!(
        "the system refuses {} MB of memory",
        bytes.div_ceil(1 << 20)
    );
    Error::new(ErrorKind::Limit, message)
}
