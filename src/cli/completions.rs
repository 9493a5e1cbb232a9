//! `mps completions`.

use std::path::PathBuf;

use super::common::Output;
use crate::source::Result;

/// Print the script that completes mps commands in a shell
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  mps completions bash -o ~/.local/share/bash-completion/completions/mps"
)]
pub(super) struct Args {
    /// The shell
    shell: clap_complete::Shell,

    /// Write the script to FILE, whole or not at all
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
}

pub(super) fn run(args: Args, mut mps: clap::Command) -> Result<()> {
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut mps, "mps", &mut script);
    Output::write_whole(args.output.as_deref(), &script)
}
