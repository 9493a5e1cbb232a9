//! Where a command's result goes.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use super::stats::{Stats, count_output};
use crate::source::{Error, ErrorKind, OutputFile, Result};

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
    pub(in crate::cli) fn protect(&self, program: &Path) -> Result<()> {
        protect(program, self.output.as_deref())
    }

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

/// Refuses an `output` that is the file of the program, macro set or grammar that makes it.
/// An input may be replaced, since that is how a file is edited.
pub(in crate::cli) fn protect(program: &Path, output: Option<&Path>) -> Result<()> {
    let real = |path: &Path| path.canonicalize().ok().filter(|path| path.is_file());
    if output
        .and_then(real)
        .is_some_and(|output| Some(output) == real(program))
    {
        let message = format!("the result would replace the program {}", program.display());
        return Err(Error::new(ErrorKind::Invalid, message));
    }
    Ok(())
}

/// Standard output, or a file that changes only on [`commit`](Self::commit).
/// It is not buffered: the library writes in blocks.
pub(in crate::cli) enum Output {
    Standard,
    File(OutputFile),
}

impl Output {
    pub(in crate::cli) fn open(path: Option<&Path>) -> Result<Self> {
        match path {
            Some(path) if path != Path::new("-") => OutputFile::create(path).map(Self::File),
            _ => Ok(Self::Standard),
        }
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
        match self {
            Self::Standard => io::stdout().flush().map_err(Error::writing),
            Self::File(file) => file.commit(),
        }
    }
}

impl Write for Output {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let count = match self {
            Self::Standard => write_standard(bytes)?,
            Self::File(file) => file.write(bytes)?,
        };
        count_output(count);
        Ok(count)
    }

    fn flush(&mut self) -> io::Result<()> {
        match self {
            Self::Standard => io::stdout().flush(),
            Self::File(file) => file.flush(),
        }
    }
}

/// The standard library would first search each block for its last line end.
fn write_standard(bytes: &[u8]) -> io::Result<usize> {
    #[cfg(unix)]
    return Ok(rustix::io::write(io::stdout(), bytes)?);
    #[cfg(not(unix))]
    io::stdout().write(bytes)
}

/// Writes a line to standard output. Unlike `println!`, it does not panic on a closed pipe.
pub(in crate::cli) fn print(line: impl std::fmt::Display) -> Result<()> {
    writeln!(io::stdout(), "{line}").map_err(Error::writing)
}
