//! A named stream of bytes.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use encoding_rs_io::DecodeReaderBytesBuilder;

use super::{Error, Result};

/// A stream to be translated, with the name that diagnostics give it.
pub struct Input<'a> {
    name: String,
    reader: Box<dyn Read + 'a>,
}

impl<'a> Input<'a> {
    /// Names any reader. It need not be buffered.
    pub fn new(name: impl Into<String>, reader: impl Read + 'a) -> Self {
        Self {
            name: name.into(),
            reader: Box::new(reader),
        }
    }

    /// Opens a file.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        let name = path.as_ref().display().to_string();
        let file = File::open(path).and_then(|file| match file.metadata()?.is_dir() {
            true => Err(io::ErrorKind::IsADirectory.into()),
            false => Ok(file),
        });
        match file {
            Ok(file) => Ok(Self::new(name, file)),
            Err(cause) => Err(Error::io("read", name, &cause)),
        }
    }

    pub(crate) fn name(&self) -> &str {
        &self.name
    }

    /// Reads the same stream through an adapter.
    pub(crate) fn map<R: Read + 'a>(self, adapt: impl FnOnce(Box<dyn Read + 'a>) -> R) -> Self {
        Self::new(self.name, adapt(self.reader))
    }

    /// Drops a byte-order mark, and turns UTF-16 that has one into UTF-8.
    pub(crate) fn decoded(self) -> Self {
        let mut decoder = DecodeReaderBytesBuilder::new();
        self.map(|reader| decoder.utf8_passthru(true).strip_bom(true).build(reader))
    }

    /// Reads what is available into `buffer`; 0 means the end.
    pub(crate) fn read(&mut self, buffer: &mut [u8]) -> Result<usize> {
        loop {
            match self.reader.read(buffer) {
                Err(cause) if cause.kind() == io::ErrorKind::Interrupted => {}
                other => return other.map_err(|cause| Error::io("read", &self.name, &cause)),
            }
        }
    }

    /// Appends all that is left, byte for byte.
    pub(crate) fn read_to_end(&mut self, bytes: &mut Vec<u8>) -> Result<()> {
        match self.reader.read_to_end(bytes) {
            Ok(_) => Ok(()),
            Err(cause) => Err(Error::io("read", &self.name, &cause)),
        }
    }
}
