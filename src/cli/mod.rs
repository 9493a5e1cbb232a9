//! The command line: one file for each command, and the only code that prints or exits.

mod asm;
mod bootstrap;
mod build;
mod cc;
mod common;
mod compare;
mod completions;
mod examples;
mod flub;
mod hiteco;
mod man;
mod seed;
mod simcmp;
mod stage2;
mod stg2;
mod target;
mod teco;

use std::env;
use std::ffi::OsString;
use std::path::Path;
use std::process::ExitCode;

use clap::{Parser, Subcommand};

use crate::source::{ErrorKind, Result};

/// Write a translator as templates or grammar rules, run it at native speed, carry it anywhere
#[derive(Parser)]
#[command(
    name = "mps",
    version,
    after_help = "Example:\n  mps stage2 macros.s2m input.txt -o output.txt"
)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    Stage2(stage2::Args),
    Stg2(stg2::Args),
    Simcmp(simcmp::Args),
    Flub(flub::Args),
    Asm(asm::Args),
    Build(build::Args),
    Bootstrap(bootstrap::Args),
    Target(target::Args),
    Seed(seed::Args),
    Teco(teco::Args),
    Hiteco(hiteco::Args),
    Cc(cc::Args),
    Compare(compare::Args),
    Examples(examples::Args),
    Completions(completions::Args),
    Man(man::Args),
}

impl Command {
    fn run(self) -> Result<()> {
        match self {
            Self::Stage2(args) => stage2::run(args),
            Self::Stg2(args) => stg2::run(args),
            Self::Simcmp(args) => simcmp::run(args),
            Self::Flub(args) => flub::run(args),
            Self::Asm(args) => asm::run(args),
            Self::Build(args) => build::run(args),
            Self::Bootstrap(args) => bootstrap::run(args),
            Self::Target(args) => target::run(args),
            Self::Seed(args) => seed::run(args),
            Self::Teco(args) => teco::run(args),
            Self::Hiteco(args) => hiteco::run(args),
            Self::Cc(args) => cc::run(args),
            Self::Compare(args) => compare::run(args),
            Self::Examples(args) => examples::run(args),
            Self::Completions(args) => completions::run(args),
            Self::Man(args) => man::run(args),
        }
    }
}

/// Runs the command that the process's arguments give.
pub fn main() -> ExitCode {
    let Err(error) = dispatch(env::args_os().collect()) else {
        return ExitCode::SUCCESS;
    };
    if error.kind() == ErrorKind::ClosedPipe {
        return ExitCode::SUCCESS;
    }
    error.diagnostics().iter().for_each(common::report);
    match error.kind() {
        ErrorKind::Usage => ExitCode::from(2),
        _ => ExitCode::FAILURE,
    }
}

/// A link to the binary that bears a classic program's name acts as that program.
fn dispatch(words: Vec<OsString>) -> Result<()> {
    let name = words.first().and_then(|path| Path::new(path).file_stem());
    match name.and_then(|name| name.to_str()) {
        Some("stg2" | "stage2") => stg2::run(stg2::Args::parse_from(words)),
        Some("simcmp") => simcmp::run_classic(simcmp::ClassicArgs::parse_from(words)),
        _ => Cli::parse_from(words).command.run(),
    }
}
