//! `mps teco`, and the limits that it shares with `mps hiteco`.

use std::io::Write;
use std::path::{Path, PathBuf};

use super::common::{OutputArgs, Stats, open_input, open_program, parse_size, report};
use crate::source::{Error, Result, Source};
use crate::teco::{Macro, Options, Outcome};

/// Run a TECO macro on a text
#[derive(clap::Args)]
#[command(after_help = "Example:\n  mps teco rename.tec notes.txt --print -o notes.txt")]
pub(super) struct Args {
    /// The commands
    #[arg(value_name = "MACRO")]
    commands: PathBuf,

    /// The text of the buffer [default: standard input]
    input: Option<PathBuf>,

    /// Print the buffer after the type-out
    #[arg(long)]
    print: bool,

    #[command(flatten)]
    limits: LimitArgs,

    #[command(flatten)]
    output: OutputArgs,
}

#[derive(clap::Args)]
pub(super) struct LimitArgs {
    /// The most that the buffer, registers and macros may take together [default: 512M]
    #[arg(long, value_name = "BYTES", value_parser = parse_size)]
    memory: Option<usize>,

    /// The deepest nesting of calls, parentheses or pushed registers [default: 1M]
    #[arg(long, value_name = "N", value_parser = parse_size)]
    max_depth: Option<usize>,

    /// Fail if the run has not ended after N TECO commands
    #[arg(long, value_name = "N", value_parser = parse_size)]
    max_steps: Option<usize>,

    /// Make the commands that open files fail
    #[arg(long)]
    no_files: bool,
}

impl LimitArgs {
    pub(super) fn options(&self) -> Options {
        let options = Options::new().files(!self.no_files);
        let options = self.memory.into_iter().fold(options, Options::memory);
        let options = self
            .max_depth
            .into_iter()
            .fold(options, Options::depth_limit);
        self.max_steps
            .into_iter()
            .fold(options, |options, n| options.step_limit(n as u64))
    }
}

pub(super) fn run(args: Args) -> Result<()> {
    args.output.spare(&args.commands)?;
    let source = read_macro(&args.commands)?;
    let input = open_input(args.input.as_deref())?;
    let mut output = args.output.open()?;
    let mut stats = args.output.stats();
    let program = stats.compiling(|| Macro::new(&source, &args.limits.options()))?;
    let outcome = stats.running(|| program.run(input, &mut output))?;
    tell(&outcome, &mut stats);
    if args.print {
        output.write_all(outcome.buffer()).map_err(Error::writing)?;
    }
    output.commit()
}

/// Unlike other programs, a macro keeps its line ends: any byte can be a command's argument.
pub(super) fn read_macro(path: &Path) -> Result<Source> {
    let (mut input, mut text) = (open_program(path)?.decoded(), Vec::new());
    input.read_to_end(&mut text)?;
    Ok(Source::verbatim(input.name(), text))
}

pub(super) fn tell(outcome: &Outcome, stats: &mut Stats) {
    outcome.warnings().iter().for_each(report);
    stats.count("commands executed", outcome.commands());
}
