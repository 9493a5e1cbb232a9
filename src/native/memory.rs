//! Large stretches of memory that cost nothing until they are touched.

use memmap2::{MmapMut, MmapOptions};

use crate::source::{Error, ErrorKind, Result};

/// What follows every text in memory, so that compiled code may read ahead without looking
/// for the end. No UTF-8 holds this byte, so few sets do.
pub(crate) const END_BYTE: u8 = 0xFF;

/// How many bytes may be read, or written and then ignored, past the end of any buffer.
pub(crate) const SLACK: usize = 64;

pub(crate) fn zeroed_pages(bytes: usize) -> Result<MmapMut> {
    let pages = MmapOptions::new().len(bytes).no_reserve_swap().map_anon();
    pages.map_err(|_| refused(bytes))
}

/// Zeroed memory that costs nothing until it is touched. Page faults would be most of the
/// time of a long translation, so if there is much of it, the system is asked for large pages.
pub(crate) fn large_pages(bytes: usize) -> Result<MmapMut> {
    let pages = zeroed_pages(bytes)?;
    #[cfg(target_os = "linux")]
    if bytes > 8 << 20 {
        let _ = pages.advise(memmap2::Advice::HugePage);
    }
    Ok(pages)
}

/// Runs `work` on this thread, with at least `bytes` of stack.
pub(crate) fn with_stack<T>(bytes: usize, work: impl FnOnce() -> T) -> Result<T> {
    if stacker::remaining_stack().is_some_and(|left| left >= bytes) {
        return Ok(work());
    }
    // `stacker` panics if the system refuses, so ask first, with room for its guard pages.
    MmapMut::map_anon(bytes.saturating_add(1 << 20)).map_err(|_| refused(bytes))?;
    Ok(stacker::grow(bytes, work))
}

/// Does a step of a recursion whose depth the input decides, on a new stack if need be.
pub(crate) fn deeper<T>(step: impl FnOnce() -> T) -> T {
    const MARGIN: usize = 256 << 10;
    const GROWTH: usize = 4 << 20;
    if stacker::remaining_stack().is_some_and(|left| left >= MARGIN) {
        return step();
    }
    // `stacker` panics if the system refuses. A request that the allocator must refuse too
    // makes that a shortage of memory like any other.
    if MmapMut::map_anon(2 * GROWTH).is_err() {
        drop(std::hint::black_box(Vec::<u8>::with_capacity(
            isize::MAX as usize,
        )));
    }
    stacker::grow(GROWTH, step)
}

fn refused(bytes: usize) -> Error {
    let message = format!(
        "the system refuses {} MB of memory",
        bytes.div_ceil(1 << 20)
    );
    Error::new(ErrorKind::Limit, message)
}
