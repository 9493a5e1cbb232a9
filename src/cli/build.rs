//! `mps build`.

use std::path::PathBuf;

use super::asm::Job;
use super::common::Stats;
use crate::source::Result;
use crate::targets::{Route, Toolchain};

/// Make an executable that needs nothing of mps
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  mps build program.flub -o program --target riscv64 --via stage2"
)]
pub(super) struct Args {
    #[command(flatten)]
    job: Job,

    /// The executable, written whole or not at all
    #[arg(short, long, value_name = "EXECUTABLE")]
    output: PathBuf,

    /// The route [default: the first of these that the target has]
    #[arg(long, value_enum)]
    via: Option<Route>,

    /// Print the time and sizes to standard error
    #[arg(long)]
    stats: bool,
}

pub(super) fn run(args: Args) -> Result<()> {
    let mut stats = Stats::new(args.stats);
    let (target, program) = args.job.load(&mut stats)?;
    let toolchain = Toolchain::new(&target, args.job.memory.words)?;
    let executable = stats.compiling(|| toolchain.build(&program, args.via))?;
    let destination = if args.output.as_os_str() == "-" {
        "/dev/stdout".into()
    } else {
        args.output
    };
    stats.count("bytes of executable", executable.install(&destination)?);
    Ok(())
}
