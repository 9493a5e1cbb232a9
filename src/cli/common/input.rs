//! Files named on the command line, where `-` is standard input.

use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use super::stats::Counted;
use crate::source::{Input, Result, Source};

/// Opens an input whose bytes count towards `--stats`.
pub(in crate::cli) fn open_input(path: Option<&Path>) -> Result<Input<'static>> {
    Ok(open_program(path.unwrap_or(Path::new("-")))?.map(Counted))
}

/// Checks every input first, so that a missing one is reported before any work is done.
/// With no paths, the input is standard input.
pub(in crate::cli) fn open_inputs(paths: &[PathBuf]) -> Result<Vec<Input<'static>>> {
    if paths.is_empty() {
        return Ok(vec![open_input(None)?]);
    }
    let check = |path: &PathBuf| match open_input(Some(path))? {
        // There may be more files than can be open at once. A pipe must stay open.
        input if path.is_file() && path != Path::new("-") => Ok(Input::new(
            input.name(),
            Counted(Reopened::Due(path.clone())),
        )),
        input => Ok(input),
    };
    paths.iter().map(check).collect()
}

/// Reads a program, macro set or grammar.
pub(in crate::cli) fn read_source(path: &Path) -> Result<Source> {
    Source::read(open_program(path)?)
}

/// Opens a file whose bytes are not input for `--stats`.
pub(in crate::cli) fn open_program(path: &Path) -> Result<Input<'static>> {
    match path == Path::new("-") {
        true => Ok(Input::new("-", io::stdin())),
        false => Input::open(path),
    }
}

enum Reopened {
    Due(PathBuf),
    Open(File),
}

impl Read for Reopened {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        match self {
            Self::Open(file) => file.read(buffer),
            Self::Due(path) => {
                *self = Self::Open(File::open(path)?);
                self.read(buffer)
            }
        }
    }
}
