//! Where the results and the errors of a translation go.

use std::io::Write;

use crate::source::{Diagnostic, Error, Location, Result};

pub(in crate::cc) struct Output<'a> {
    /// What has not been passed on yet. Every text is built at its end.
    pub(super) text: Vec<u8>,
    writer: &'a mut dyn Write,
    reporter: &'a mut dyn FnMut(&Diagnostic),
    /// The file and line at which errors are reported.
    pub(in crate::cc) file: String,
    pub(in crate::cc) line: usize,
    pub(in crate::cc) errors: u64,
}

impl<'a> Output<'a> {
    pub(in crate::cc) fn new(
        writer: &'a mut dyn Write,
        reporter: &'a mut dyn FnMut(&Diagnostic),
    ) -> Self {
        Self {
            text: Vec::new(),
            writer,
            reporter,
            file: String::new(),
            line: 0,
            errors: 0,
        }
    }

    pub(in crate::cc) fn location(&self) -> Location {
        Location::of_line(&self.file, self.line)
    }

    /// Reports an error after which the translation goes on.
    pub(in crate::cc) fn report(&mut self, error: &Error) -> Result<()> {
        // What was written before the error must be seen before it.
        self.flush()?;
        self.errors += 1;
        error.diagnostics().iter().for_each(&mut self.reporter);
        Ok(())
    }

    pub(in crate::cc) fn flush(&mut self) -> Result<()> {
        let written = self
            .writer
            .write_all(&self.text)
            .and_then(|()| self.writer.flush());
        self.text.clear();
        written.map_err(Error::writing)
    }
}
