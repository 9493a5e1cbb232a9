//! What a command tells `mps compare` about itself: its files, and the ways in which it can run.
//!
//! Every run parses the user's own words again, and is then changed through a [`Job`].
//! So a flag that a `Job` does not mention simply applies to all runs.

use std::path::PathBuf;

use super::channels::ChannelArgs;
use super::output::OutputArgs;
use crate::source::{Error, ErrorKind, Result};

/// A row of the comparison: its name, and the value that makes the command run that way.
pub(in crate::cli) type Row<T> = (&'static str, T);

/// A view of the parsed arguments of a command that translates an input.
pub(in crate::cli) struct Job<'a> {
    /// The translator, and whatever else is read but is not the text to translate.
    pub(in crate::cli) sources: Vec<&'a mut PathBuf>,
    /// With none, the command reads standard input.
    pub(in crate::cli) inputs: Vec<&'a mut PathBuf>,
    pub(in crate::cli) output: &'a mut OutputArgs,
    pub(in crate::cli) channels: Option<&'a mut ChannelArgs>,
    /// Never empty. The last is the reference, which the others are measured against.
    pub(in crate::cli) rows: Vec<&'static str>,
    select: Box<dyn FnMut(usize) + 'a>,
}

impl<'a> Job<'a> {
    /// A job that can run in only one way.
    pub(in crate::cli) fn new(
        sources: impl IntoIterator<Item = &'a mut PathBuf>,
        inputs: impl IntoIterator<Item = &'a mut PathBuf>,
        output: &'a mut OutputArgs,
    ) -> Self {
        Self {
            sources: sources.into_iter().collect(),
            inputs: inputs.into_iter().collect(),
            output,
            channels: None,
            rows: vec!["default"],
            select: Box::new(|_| {}),
        }
    }

    pub(in crate::cli) fn channels(mut self, channels: &'a mut ChannelArgs) -> Self {
        self.channels = Some(channels);
        self
    }

    /// Lists the ways to run, with the reference last. `select` stores a row's value in the
    /// arguments. A row for which the command ends with wrong usage is left out of the table.
    pub(in crate::cli) fn rows<T: Copy + 'a>(
        mut self,
        rows: &[Row<T>],
        mut select: impl FnMut(T) + 'a,
    ) -> Self {
        let values: Vec<T>;
        (self.rows, values) = rows.iter().copied().unzip();
        self.select = Box::new(move |row| select(values[row]));
        self
    }

    /// [`Self::rows`] for a plain `--engine`, which the user must have left out.
    pub(in crate::cli) fn engines<T: Copy>(
        self,
        rows: &[Row<T>],
        engine: &'a mut Option<T>,
    ) -> Result<Self> {
        Self::leave_out("--engine", engine.is_some())?;
        Ok(self.rows(rows, |value| *engine = Some(value)))
    }

    /// Makes the command run as `self.rows[row]` does.
    pub(in crate::cli) fn select(&mut self, row: usize) {
        (self.select)(row);
    }

    /// Refuses a flag that makes no sense in a comparison.
    pub(in crate::cli) fn leave_out(flag: &str, is_given: bool) -> Result<()> {
        let message = format!("compare translates one input on every engine, so leave out {flag}");
        match is_given {
            true => Err(Error::new(ErrorKind::Usage, message)),
            false => Ok(()),
        }
    }

    /// The answer of a command that has no job.
    pub(in crate::cli) fn none() -> Result<Self> {
        let message = "only a command that translates an input can be compared";
        Err(Error::new(ErrorKind::Usage, message).note("try `mps compare stage2 MACROS INPUT`"))
    }
}
