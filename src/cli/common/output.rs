//! Where a command's result goes.

use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use super::stats::{Stats, count_output};
use crate::source::{Blocking, Error, OutputFile, Result, check_unprotected};

#[derive(clap::Args)]
pub(in crate::cli) struct OutputArgs {
    /// Write the result to FILE, whole or not at all
    #[arg(short, long, value_name = "FILE")]
    pub(in crate::cli) output: Option<PathBuf>,

    /// Print times, sizes and throughput to standard error
    #[arg(long)]
    stats: bool,

    /// Where `mps compare` wants the figures.
    #[arg(skip)]
    record: Option<PathBuf>,
}

impl OutputArgs {
    pub(in crate::cli) fn open(&self) -> Result<Output> {
        Output::open(self.output.as_deref())
    }

    /// Writes a result that is already complete.
    pub(in crate::cli) fn write(&self, result: &[u8]) -> Result<()> {
        Output::write_whole(self.output.as_deref(), result)
    }

    /// Starts the measurements, which are printed when the value is dropped.
    pub(in crate::cli) fn stats(&self) -> Stats {
        Stats::new(self.stats).recorded_in(self.record.clone())
    }

    /// Sends the result to standard output and the figures to `record`, whatever the flags say.
    pub(in crate::cli) fn record_in(&mut self, record: PathBuf) {
        (self.output, self.stats, self.record) = (None, false, Some(record));
    }
}

/// How many files have been opened for a result, and not yet committed.
static UNWRITTEN: AtomicUsize = AtomicUsize::new(0);

/// If so, a closed pipe that has ended the run was not the one that carries the result.
pub(in crate::cli) fn is_result_file_unwritten() -> bool {
    UNWRITTEN.load(Relaxed) > 0
}

/// Standard output, or a file that changes only on [`commit`](Self::commit).
/// It is not buffered: the library writes in blocks.
pub(in crate::cli) enum Output {
    Standard,
    File(OutputFile),
}

impl Output {
    pub(in crate::cli) fn open(path: Option<&Path>) -> Result<Self> {
        let Some(path) = path.filter(|path| *path != Path::new("-")) else {
            return check_unprotected(Path::new("/dev/stdout")).map(|()| Self::Standard);
        };
        let file = OutputFile::create(path)?;
        UNWRITTEN.fetch_add(file.draft().is_some().into(), Relaxed);
        Ok(Self::File(file))
    }

    pub(in crate::cli) fn write_whole(path: Option<&Path>, result: &[u8]) -> Result<()> {
        let mut output = Self::open(path)?;
        output.put(result)?;
        output.commit()
    }

    pub(in crate::cli) fn put(&mut self, bytes: &[u8]) -> Result<()> {
        self.write_all(bytes).map_err(Error::writing)
    }

    pub(in crate::cli) fn commit(self) -> Result<()> {
        self.finish()?.map_or(Ok(()), OutputFile::commit)
    }

    /// Gives the file, if there is one, for the caller to commit.
    pub(super) fn finish(mut self) -> Result<Option<OutputFile>> {
        self.flush().map_err(Error::writing)?;
        let Self::File(file) = self else {
            return Ok(None);
        };
        UNWRITTEN.fetch_sub(file.draft().is_some().into(), Relaxed);
        Ok(Some(file))
    }
}

impl Write for Output {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let count = match self {
            Self::Standard => Blocking(io::stdout()).write(bytes)?,
            Self::File(file) => file.write(bytes)?,
        };
        count_output(count);
        Ok(count)
    }

    fn flush(&mut self) -> io::Result<()> {
        match self {
            Self::Standard => Blocking(io::stdout()).flush(),
            Self::File(file) => file.flush(),
        }
    }
}

/// Writes a line to standard output. Unlike `println!`, it does not panic on a closed pipe.
pub(in crate::cli) fn print(line: impl std::fmt::Display) -> Result<()> {
    Output::write_whole(None, format!("{line}\n").as_bytes())
}
