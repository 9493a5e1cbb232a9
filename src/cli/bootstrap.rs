//! `mps bootstrap`.

use crate::source::{Error, ErrorKind, Result};

/// Not built yet
#[derive(clap::Args)]
pub(super) struct Args {}

pub(super) fn run(_: Args) -> Result<()> {
    Err(Error::new(
        ErrorKind::Usage,
        "this command is not built yet",
    ))
}
