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
mod signals;
mod simcmp;
mod stage2;
mod stg2;
mod target;
mod teco;

use std::env;
use std::ffi::OsString;
use std::path::Path;
use std::process::ExitCode;

use clap::{Args, CommandFactory, Parser, Subcommand};

use common::{Job, declare_encoding, is_result_file_unwritten, with_encoding_flag};
use compare::CommandLine;

use crate::source::{ErrorKind, Result, prepare_cleanup_by};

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

impl CommandLine for Cli {
    fn of_words(words: Vec<OsString>) -> Self {
        let part = words.get(1).and_then(|word| grammar_of(word.to_str()?));
        parse_by(part.unwrap_or_else(Self::command), words)
    }

    fn job(&mut self) -> Result<Job<'_>> {
        match &mut self.command {
            Command::Stage2(args) => args.job(),
            Command::Simcmp(args) => Ok(args.job()),
            Command::Flub(args) => args.job(),
            Command::Seed(args) => args.job(),
            Command::Teco(args) => args.job(),
            Command::Hiteco(args) => args.job(),
            Command::Cc(args) => args.job(),
            _ => Job::none(),
        }
    }

    fn run(self) -> Result<()> {
        match self.command {
            Command::Stage2(args) => stage2::run(args),
            Command::Stg2(args) => stg2::run(args),
            Command::Simcmp(args) => simcmp::run(args),
            Command::Flub(args) => flub::run(args),
            Command::Asm(args) => asm::run(args),
            Command::Build(args) => build::run(args),
            Command::Bootstrap(args) => bootstrap::run(args),
            Command::Target(args) => target::run(args),
            Command::Seed(args) => seed::run(args),
            Command::Teco(args) => teco::run(args),
            Command::Hiteco(args) => hiteco::run(args),
            Command::Cc(args) => cc::run(args),
            Command::Compare(args) => compare::run::<Self>(args),
            Command::Examples(args) => examples::run(args),
            Command::Completions(args) => completions::run(args, whole_grammar()),
            Command::Man(args) => man::run(args, whole_grammar()),
        }
    }
}

/// Runs the command that the process's arguments give.
pub fn main() -> ExitCode {
    prepare_cleanup_by(signals::clean_up_on_signals);
    let Err(error) = dispatch(env::args_os().collect()) else {
        return ExitCode::SUCCESS;
    };
    if error.kind() == ErrorKind::ClosedPipe && !is_result_file_unwritten() {
        return ExitCode::SUCCESS;
    }
    error.diagnostics().iter().for_each(common::report);
    match error.kind() {
        ErrorKind::Usage => ExitCode::from(2),
        _ => ExitCode::FAILURE,
    }
}

fn whole_grammar() -> clap::Command {
    with_encoding_flag(Cli::command())
}

/// A grammar with only this command, if it is one that translates. Describing all the others
/// would be a quarter of the work of a short run.
fn grammar_of(name: &str) -> Option<clap::Command> {
    let (name, describe): (_, fn(_) -> _) = match name {
        "stage2" => ("stage2", stage2::Args::augment_args),
        "stg2" => ("stg2", stg2::Args::augment_args),
        "simcmp" => ("simcmp", simcmp::Args::augment_args),
        "flub" => ("flub", flub::Args::augment_args),
        "seed" => ("seed", seed::Args::augment_args),
        "teco" => ("teco", teco::Args::augment_args),
        "hiteco" => ("hiteco", hiteco::Args::augment_args),
        "cc" => ("cc", cc::Args::augment_args),
        _ => return None,
    };
    Some(clap::Command::new("mps").subcommand(describe(clap::Command::new(name))))
}

fn parse<A: Parser>(words: Vec<OsString>) -> A {
    parse_by(A::command(), words)
}

/// Exits on wrong usage, and after `--help`.
fn parse_by<A: Parser>(grammar: clap::Command, words: Vec<OsString>) -> A {
    let mut matches = with_encoding_flag(grammar).get_matches_from(words);
    declare_encoding(&matches);
    A::from_arg_matches_mut(&mut matches).unwrap_or_else(|wrong| wrong.exit())
}

/// A link to the binary that bears a classic program's name acts as that program.
fn dispatch(words: Vec<OsString>) -> Result<()> {
    let name = words.first().and_then(|path| Path::new(path).file_stem());
    match name.and_then(|name| name.to_str()) {
        Some("stg2" | "stage2") => stg2::run(parse(words)),
        Some("simcmp") => simcmp::run_classic(parse(words)),
        _ => Cli::of_words(words).run(),
    }
}
