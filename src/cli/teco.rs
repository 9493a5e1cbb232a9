//! `mps teco`, and the limits that it shares with `mps hiteco`.

use std::path::{Path, PathBuf};

use super::common::{Job, OutputArgs, Stats, open_input, open_program, parse_size, report};
use crate::source::{Input, Result, Source};
use crate::teco::{Macro, Options, Outcome};

/// Run a TECO macro on a text
#[derive(clap::Args)]
#[command(after_help = "Example:\n  mps teco rename.tec notes.txt --print -o notes.txt")]
pub(super) struct Args {
    /// The commands
    #[arg(value_name = "MACRO")]
    commands: PathBuf,

    /// The text of the buffer [default: standard input, which is otherwise left for ^T]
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

    /// Make the commands that open files fail, and EN list none
    #[arg(long)]
    no_files: bool,
}

impl LimitArgs {
    pub(super) fn options(&self) -> Options {
        let mut options = Options::new().files(!self.no_files);
        if let Some(bytes) = self.memory {
            options = options.memory(bytes);
        }
        if let Some(depth) = self.max_depth {
            options = options.depth_limit(depth);
        }
        if let Some(steps) = self.max_steps {
            options = options.step_limit(steps as u64);
        }
        options
    }
}

impl Args {
    pub(super) fn job(&mut self) -> Result<Job<'_>> {
        Ok(Job::new(
            [&mut self.commands],
            &mut self.input,
            &mut self.output,
        ))
    }
}

pub(super) fn run(args: Args) -> Result<()> {
    let source = read_macro(open_program(&args.commands)?)?;
    let input = open_input(args.input.as_deref())?;
    let mut output = args.output.open()?;
    let mut stats = args.output.stats();
    let program = stats.compiling(|| Macro::new(&source, &args.limits.options()))?;
    let keyboard = keyboard(args.input.as_ref(), [&args.commands]);
    let outcome = stats.running(|| program.run_with_keyboard(input, keyboard, &mut output))?;
    tell(&outcome, &mut stats);
    if args.print {
        output.put(outcome.buffer())?;
    }
    output.commit()
}

/// Unlike other programs, a macro keeps its line ends: any byte can be a command's argument.
pub(super) fn read_macro(input: Input) -> Result<Source> {
    let (mut input, mut text) = (input.decoded(), Vec::new());
    input.read_to_end(&mut text)?;
    Ok(Source::verbatim(input.name(), text))
}

/// What `^T` reads: standard input, unless it is the text or one of the programs.
pub(super) fn keyboard<'a>(
    input: Option<&'a PathBuf>,
    programs: impl IntoIterator<Item = &'a PathBuf>,
) -> Option<Input<'static>> {
    let is_standard = |path: &PathBuf| {
        ["-", "/dev/stdin", "/dev/fd/0"]
            .iter()
            .any(|name| path == Path::new(name))
    };
    let is_taken = input.is_none_or(is_standard) || programs.into_iter().any(is_standard);
    (!is_taken).then(Input::standard)
}

pub(super) fn tell(outcome: &Outcome, stats: &mut Stats) {
    outcome.warnings().iter().for_each(report);
    stats.count("commands executed", outcome.commands());
}
