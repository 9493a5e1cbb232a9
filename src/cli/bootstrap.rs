//! `mps bootstrap`.

use std::path::PathBuf;
use std::time::Duration;

use super::asm::MemoryArgs;
use super::common::OutputArgs;

use crate::source::Result;
use crate::targets::{Bootstrap, Target, Toolchain};

/// Each time in the table is the best of so many runs.
const ROUNDS: usize = 15;

/// Bring STAGE2 to a target as the 1970 paper does, and print its Table VI
#[derive(clap::Args)]
#[command(after_help = "Example:\n  mps bootstrap --target aarch64 --out-dir stage2-arm")]
pub(super) struct Args {
    /// A name from `mps target list`, a triple, or a target's folder [default: this machine]
    #[arg(long)]
    target: Option<PathBuf>,

    /// Keep the texts and the executables in DIR, made if need be
    #[arg(long, value_name = "DIR")]
    out_dir: Option<PathBuf>,

    /// Give up on a run of STAGE2 that takes this long
    #[arg(long, value_name = "SECONDS", default_value = "600", value_parser = clap::value_parser!(u32).range(1..))]
    timeout: u32,

    #[command(flatten)]
    memory: MemoryArgs,

    #[command(flatten)]
    output: OutputArgs,
}

pub(super) fn run(args: Args) -> Result<()> {
    let target = Target::find(args.target.as_deref())?;
    let toolchain = Toolchain::new(&target, args.memory.words)?;
    let timeout = Duration::from_secs(args.timeout.into());
    let bootstrap = args
        .output
        .stats()
        .compiling(|| Bootstrap::run(&toolchain, ROUNDS, timeout))?;
    if let Some(folder) = &args.out_dir {
        bootstrap.save(folder)?;
    }
    args.output.write(bootstrap.to_string().as_bytes())
}
