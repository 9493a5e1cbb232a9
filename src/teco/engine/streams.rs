//! The files that a run has open.

use std::path::PathBuf;

use crate::source::{Diagnostic, OutputFile};
use crate::teco::fault::{ErrorCode, Step};
use crate::teco::newline::{Reader, Writer};

#[derive(Default)]
pub(super) struct Files {
    pub(super) input: Option<Reader<'static>>,
    /// Dropping it leaves the file as it was.
    pub(super) output: Option<(PathBuf, Writer<OutputFile>)>,
    /// `^E`
    pub(super) at_form_feed: bool,
    /// `^N`
    pub(super) at_end: bool,
}

impl Files {
    pub(super) fn writer(&mut self) -> Step<&mut Writer<OutputFile>> {
        Ok(&mut self.output.as_mut().ok_or(ErrorCode::Nfo)?.1)
    }

    pub(super) fn close_output(&mut self) -> Step {
        match self.output.take() {
            Some((_, writer)) => Ok(writer.finish()?.commit()?),
            None => Ok(()),
        }
    }

    /// The warning for a run that ends with its output open.
    pub(super) fn left_open(&self) -> Option<Diagnostic> {
        let message = format!(
            "{} is not written, for it was never closed",
            self.output.as_ref()?.0.display()
        );
        Some(Diagnostic::warning(message).note("EF, EC and EX close the output file"))
    }
}
