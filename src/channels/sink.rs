//! Channels 3 and 4: buffered streams that are only written.

use std::io::Write;

use crate::source::{Error, Result};

const BLOCK: usize = 64 * 1024;

pub(super) struct Sink<'a> {
    writer: Box<dyn Write + 'a>,
    buffer: Vec<u8>,
}

impl<'a> Sink<'a> {
    pub(super) fn new(writer: impl Write + 'a) -> Self {
        Self {
            writer: Box::new(writer),
            buffer: Vec::new(),
        }
    }

    #[inline]
    pub(super) fn write_line(&mut self, line: &[u8]) -> Result<()> {
        self.buffer.extend_from_slice(line);
        self.buffer.push(b'\n');
        if self.buffer.len() >= BLOCK {
            self.flush()?;
        }
        Ok(())
    }

    #[cold]
    pub(super) fn flush(&mut self) -> Result<()> {
        if self.buffer.is_empty() {
            return Ok(());
        }
        let written = self.writer.write_all(&self.buffer);
        self.buffer.clear();
        written
            .and_then(|()| self.writer.flush())
            .map_err(Error::writing)
    }
}
