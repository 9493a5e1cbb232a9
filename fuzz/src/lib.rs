//! What the fuzz targets share.

use mps::{ErrorKind, Input};

/// Enough for the cases, and few enough that an endless program costs little.
pub const STEPS: u64 = 200_000;

/// A fuzz input is a program and its data, parted by the byte 0x1C.
pub fn split<const N: usize>(data: &[u8]) -> [&[u8]; N] {
    let mut parts = data.splitn(N, |&byte| byte == 0x1C);
    [(); N].map(|()| parts.next().unwrap_or_default())
}

pub fn input(bytes: &[u8]) -> Input<'_> {
    Input::new("input", bytes)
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
    (
        output.escape_ascii().to_string(),
        error.map(|error| error.kind()),
    )
}

/// Another engine must do as the reference did, unless that was stopped by a limit.
pub fn agree(reference: Outcome, other: impl FnOnce() -> Outcome) {
    if reference.1 != Some(ErrorKind::Limit) {
        assert_eq!(other(), reference);
    }
}
