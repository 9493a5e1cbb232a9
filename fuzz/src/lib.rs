//! What the fuzz targets share.

use std::cell::Cell;
use std::io::Cursor;
use std::time::Instant;

use mps::{ErrorKind, Input};

/// Enough for the cases, and few enough that an endless program costs little.
pub const STEPS: u64 = 200_000;

/// For engines that are run on every input, where mutation makes many programs endless.
pub const FEW_STEPS: u64 = 5_000;

/// Does a check that costs far more than the rest of a run, unless such checks have already
/// taken half of all the time. The first input of a process is always checked in full, so a
/// failure repeats when its input is run alone.
pub fn within_budget(check: impl FnOnce()) {
    thread_local! {
        static NEXT: Cell<Option<Instant>> = const { Cell::new(None) };
        static DONE: Cell<u64> = const { Cell::new(0) };
    }
    let start = Instant::now();
    if NEXT.get().is_some_and(|next| start < next) {
        return;
    }
    check();
    NEXT.set(Some(start + 2 * start.elapsed()));
    DONE.set(DONE.get() + 1);
    if DONE.get().is_power_of_two() && DONE.get() >= 256 {
        eprintln!("compared the engines on {} inputs", DONE.get());
    }
}

/// A fuzz input is a program and its data, parted by the byte 0x1C.
pub fn split<const N: usize>(data: &[u8]) -> [&[u8]; N] {
    let mut parts = data.splitn(N, |&byte| byte == 0x1C);
    [(); N].map(|()| parts.next().unwrap_or_default())
}

pub fn input(bytes: &[u8]) -> Input<'_> {
    Input::new("input", bytes)
}

/// A writer that fails after 32 KB, since a few steps can double a text many times.
pub fn small_disk() -> Cursor<Box<[u8]>> {
    Cursor::new(vec![0; 32 << 10].into())
}

/// What was written, and the kind of any error.
pub type Outcome = (String, Option<ErrorKind>);

/// Does `work`, and renders its diagnostics, since that too must not panic.
pub fn outcome<T>(work: impl FnOnce(&mut Vec<u8>) -> mps::Result<T>) -> Outcome {
    let mut output = Vec::new();
    let error = work(&mut output).err();
    for diagnostic in error.iter().flat_map(|error| error.diagnostics()).take(10) {
        diagnostic.render(false);
    }
    let text = String::from_utf8(output);
    let text = text.unwrap_or_else(|bytes| bytes.as_bytes().escape_ascii().to_string());
    (text, error.map(|error| error.kind()))
}

/// Another engine must do as the reference did, unless that met a limit or a full disk.
pub fn agree(reference: Outcome, other: impl FnOnce() -> Outcome) {
    if !matches!(reference.1, Some(ErrorKind::Limit | ErrorKind::Io)) {
        assert_eq!(other(), reference);
    }
}
