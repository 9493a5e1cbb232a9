//! `mps stg2`: the command line that existing makefiles use.

use std::io;
use std::path::{Path, PathBuf};

use super::common::{Output, OutputArgs, open_input};
use super::stage2::{EngineArgs, load};
use crate::channels::Channels;
use crate::source::{Error, ErrorKind, Result};

/// Run STAGE2 with one file for each channel, as the classic command does
#[derive(clap::Parser)]
#[command(
    name = "stg2",
    version,
    after_help = "Example:\n  mps stg2 macros.s2m - output.txt listing.txt <input.txt"
)]
pub(super) struct Args {
    /// The files of channels 1 to 9, where `-` keeps the default. After its file, channel 1
    /// goes on with standard input
    #[arg(value_name = "FILE", num_args = 0..=9)]
    files: Vec<PathBuf>,

    #[command(flatten)]
    engine: EngineArgs,

    #[command(flatten)]
    output: OutputArgs,
}

impl Args {
    fn file(&self, channel: u8) -> Option<&Path> {
        let path = self.files.get(usize::from(channel) - 1);
        path.map(PathBuf::as_path)
            .filter(|path| *path != Path::new("-"))
    }
}

pub(super) fn run(args: Args) -> Result<()> {
    let options = args.engine.options()?.error_limit(0);
    let refuse = |message| Err(Error::new(ErrorKind::Usage, message));
    let result_file = match (args.file(3), args.output.output.as_deref()) {
        _ if args.files.len() > 9 => return refuse("there are only nine channels"),
        (Some(_), Some(_)) => return refuse("channel 3 is given two files"),
        (third, named) => third.or(named),
    };
    let first = args
        .file(1)
        .map(|path| open_input(Some(path)))
        .transpose()?;
    let mut result = Output::open(result_file)?;
    let mut messages = args
        .file(4)
        .map(|path| Output::open(Some(path)))
        .transpose()?;

    let mut channels = match &mut messages {
        Some(file) => Channels::new(&mut result).messages(file),
        None => Channels::new(&mut result).messages(io::stderr()),
    };
    channels = first
        .into_iter()
        .fold(channels, Channels::input)
        .input(open_input(None)?);
    for channel in Channels::FILES {
        if let Some(path) = args.file(channel) {
            channels = channels.bind(channel, path)?;
        }
    }

    let mut stats = args.output.stats();
    let macros = stats.compiling(|| load(&mut channels, &options));
    let ran = macros.and_then(|macros| stats.running(|| macros.run_watched(&mut channels, None)));
    let ran = match ran.map(|statements| stats.count("statements executed", statements)) {
        // CONV and EXPR are how a macro set complains of its input, and channel 4 has them.
        Err(error) if error.kind() == ErrorKind::Refused => Ok(()),
        // A file that could not be written in full must not replace the old one.
        Err(error) if error.kind() == ErrorKind::Io => return Err(error),
        other => other,
    };
    let saved = channels.commit();
    let saved = saved.and(messages.map_or(Ok(()), Output::commit));
    ran.and(saved.and(result.commit()))
}
