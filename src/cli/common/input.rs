//! Files named on the command line, where `-` is standard input.

use std::collections::BTreeSet;
use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use super::encoding::declared_encoding;
use super::report::report;
use super::stats::Counted;
use crate::source::{Diagnostic, Input, Result, Source, protect_file};

/// Opens an input, whose bytes count towards `--stats` and are in the encoding of `--encoding`.
pub(in crate::cli) fn open_input(path: Option<&Path>) -> Result<Input<'static>> {
    open(path.unwrap_or(Path::new("-"))).map(as_input)
}

/// Checks every input first, so that a missing one is reported before any work is done.
/// With no paths, the input is standard input.
pub(in crate::cli) fn open_inputs(paths: &[PathBuf]) -> Result<Vec<Input<'static>>> {
    if paths.is_empty() {
        return Ok(vec![open_input(None)?]);
    }
    let check = |path: &PathBuf| {
        let mut input = open(path)?;
        // There may be more files than can be open at once. A pipe must stay open.
        if input.length().is_some() && path != Path::new("-") {
            input = input.map(|_| Reopened::Due(path.clone()));
        }
        Ok(as_input(input))
    };
    paths.iter().map(check).collect()
}

/// Reads a program, macro set, grammar or table, as [`open_program`] opens it.
pub(in crate::cli) fn read_source(path: &Path) -> Result<Source> {
    Source::read(open_program(path)?)
}

/// Opens a translator, which no output may then replace. Its bytes are not input for `--stats`.
pub(in crate::cli) fn open_program(path: &Path) -> Result<Input<'static>> {
    as_translator(path, open(path)?)
}

/// Opens a translator that the result may replace, since it is that translator's next version.
pub(in crate::cli) fn open_replaceable(path: &Path) -> Result<Input<'static>> {
    utf8_or_declared(open(path)?)
}

/// Opens a translator that may run on into text to translate, so that its bytes do count.
pub(in crate::cli) fn open_deck(path: &Path) -> Result<Input<'static>> {
    as_translator(path, open(path)?.map(Counted))
}

/// Opens the file of channel 2 or 5-9, which an earlier run may have written in UTF-8.
pub(super) fn open_channel(path: &Path) -> Result<Input<'static>> {
    utf8_or_declared(Input::open(path)?.warning_by(warn_once))
}

fn open(path: &Path) -> Result<Input<'static>> {
    let input = match path == Path::new("-") {
        true => Input::standard(),
        false => Input::open(path)?,
    };
    Ok(input.warning_by(warn_once))
}

fn as_input(input: Input<'static>) -> Input<'static> {
    match declared_encoding() {
        Some(encoding) => input.map(Counted).encoded_in(encoding),
        None => input.map(Counted),
    }
}

/// One translator serves inputs in many encodings, so it may be UTF-8 whatever they are.
fn as_translator(path: &Path, input: Input<'static>) -> Result<Input<'static>> {
    protect_file(match path == Path::new("-") {
        true => Path::new("/dev/stdin"),
        false => path,
    });
    utf8_or_declared(input)
}

fn utf8_or_declared(input: Input<'static>) -> Result<Input<'static>> {
    match declared_encoding() {
        Some(encoding) => input.utf8_or(encoding),
        None => Ok(input),
    }
}

/// A channel may be rewound and read any number of times.
fn warn_once(warning: &Diagnostic) {
    static SHOWN: Mutex<BTreeSet<String>> = Mutex::new(BTreeSet::new());
    let mut shown = SHOWN.lock().unwrap_or_else(PoisonError::into_inner);
    if shown.insert(warning.to_string()) {
        report(warning);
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
