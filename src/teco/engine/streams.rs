//! The files that a run has open or has listed.

use std::path::{Path, PathBuf};

use crate::source::{Diagnostic, OutputFile};
use crate::teco::fault::{ErrorCode, Step};
use crate::teco::newline::{Newlines, Reader, Writer};

#[derive(Clone, Copy, Default)]
pub(super) enum Stream {
    #[default]
    Primary,
    Secondary,
}

#[derive(Default)]
pub(super) struct InputStream {
    pub(super) reader: Option<Reader<'static>>,
    /// `^N`, which outlasts the reader.
    pub(super) at_end: bool,
}

/// A file being written. Dropping it leaves the file as it was.
pub(super) struct Output {
    path: PathBuf,
    writer: Writer<OutputFile>,
}

impl Output {
    pub(super) fn create(path: &Path, newlines: Newlines) -> Step<Self> {
        let file = OutputFile::create(path).map_err(|error| ErrorCode::Ufo.saying(error))?;
        Ok(Self {
            path: path.into(),
            writer: Writer::new(file, newlines),
        })
    }

    pub(super) fn write(&mut self, bytes: &[u8]) -> Step {
        self.writer
            .write(bytes)
            .map_err(|error| ErrorCode::Ufo.saying(error))
    }

    pub(super) fn close(self) -> Step {
        let closed = self.writer.finish().and_then(OutputFile::commit);
        closed.map_err(|error| ErrorCode::Ufo.saying(error))
    }
}

/// The next bytes of a file, of which there are none only at its end.
pub(super) fn peek<'r>(reader: &'r mut Reader<'static>) -> Step<&'r [u8]> {
    reader.peek().map_err(|error| ErrorCode::Fnf.saying(error))
}

#[derive(Default)]
pub(super) struct Files {
    inputs: [InputStream; 2],
    outputs: [Option<Output>; 2],
    pub(super) current_input: Stream,
    pub(super) current_output: Stream,
    /// `^E`
    pub(super) at_form_feed: bool,
    /// The text of `G*`.
    pub(super) last_name: Vec<u8>,
    /// What `EN` has listed and not yet given out.
    pub(super) listed: std::vec::IntoIter<Vec<u8>>,
}

impl Files {
    pub(super) fn input(&mut self) -> &mut InputStream {
        &mut self.inputs[self.current_input as usize]
    }

    pub(super) fn output(&mut self) -> &mut Option<Output> {
        &mut self.outputs[self.current_output as usize]
    }

    pub(super) fn open_output(&mut self) -> Step<&mut Output> {
        Ok(self.output().as_mut().ok_or(ErrorCode::Nfo)?)
    }

    pub(super) fn close_all(&mut self) -> Step {
        for input in &mut self.inputs {
            input.reader = None;
        }
        self.outputs
            .iter_mut()
            .filter_map(Option::take)
            .try_for_each(Output::close)
    }

    /// The warnings for a run that ends with output open.
    pub(super) fn left_open(&self) -> impl Iterator<Item = Diagnostic> {
        self.outputs.iter().flatten().map(|output| {
            let message = format!(
                "{} is not written, for it was never closed",
                output.path.display()
            );
            Diagnostic::warning(message).note("EF, EC and EX close the output file")
        })
    }
}
