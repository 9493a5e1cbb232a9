//! `mps stg2`: the command line that existing makefiles use.

use std::path::{Path, PathBuf};

use super::common::{OutputArgs, on_channels, open_deck, open_input};
use super::stage2::{EngineArgs, load, warn_of_bytecode};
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

pub(super) fn run(args: Args) -> Result<()> {
    let options = args.engine.options()?.error_limit(0);
    let refuse = |message| Err(Error::new(ErrorKind::Usage, message));
    if args.files.len() > 9 {
        return refuse("there are only nine channels");
    }
    let mut paths = [None; 10];
    for (path, file) in paths[1..].iter_mut().zip(&args.files) {
        *path = Some(file.as_path()).filter(|file| *file != Path::new("-"));
    }
    if let Some(output) = &args.output.output
        && paths[3].replace(output).is_some()
    {
        return refuse("channel 3 is given two files");
    }
    let inputs = paths[1]
        .map(open_deck)
        .into_iter()
        .chain([open_input(None)]);

    let mut stats = args.output.stats();
    // A file that could not be written in full must not replace the old one.
    let keeps_files =
        |error: &Error| !matches!(error.kind(), ErrorKind::Io | ErrorKind::ClosedPipe);
    on_channels(
        inputs.collect::<Result<_>>()?,
        paths,
        keeps_files,
        |channels| {
            let macros = stats.compiling(|| load(channels, &options))?;
            let ran = stats.running(|| macros.run_reporting(channels, None));
            warn_of_bytecode(&macros)?;
            match ran {
                Ok(report) => stats.report("statements executed", &report),
                // CONV and EXPR are how a macro set complains of its input, and channel 4 has them.
                Err(error) if error.kind() == ErrorKind::Refused => {}
                Err(error) => return Err(error),
            }
            Ok(())
        },
    )
}
