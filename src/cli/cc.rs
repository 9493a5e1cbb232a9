//! `mps cc`. Each of its errors is one line, `FILE:LINE: message`.

use std::path::{Path, PathBuf};

use super::common::{
    Job, OutputArgs, Stats, already_reported, open_inputs, parse_size, read_source, say,
};
use crate::cc::{Compiler, Options};
use crate::source::{Diagnostic, Error, ErrorKind, Location, Result};

/// Build a compiler from phrases, formats and routines, with the Compiler Compiler
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  mps cc run macros/examples/autocode.defs macros/examples/primes.auto"
)]
pub(super) struct Args {
    #[command(subcommand)]
    command: Command,
}

#[derive(clap::Subcommand)]
enum Command {
    Run(RunArgs),
    Parse(ParseArgs),
}

/// Translate a program, a statement to a line
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  mps cc run macros/examples/autocode.defs macros/examples/primes.auto -o primes.flub"
)]
struct RunArgs {
    #[command(flatten)]
    compiler: CompilerArgs,

    /// The files of the program, in order [default: standard input]
    #[arg(value_name = "SOURCE")]
    sources: Vec<PathBuf>,

    /// How many calls of routines may be active at once
    #[arg(long, value_name = "N", value_parser = parse_size, default_value_t = Options::DEFAULT_DEPTH)]
    max_depth: usize,

    /// End the run after so many instructions [default: no limit]
    #[arg(long, value_name = "N", value_parser = parse_size)]
    max_steps: Option<usize>,

    #[command(flatten)]
    output: OutputArgs,
}

/// Print the analysis record of a text, and run no routine
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  mps cc parse macros/examples/autocode.defs --class '[SUM]' --tree 'a + 2'"
)]
struct ParseArgs {
    #[command(flatten)]
    compiler: CompilerArgs,

    /// The phrase, all of which must match
    #[arg(allow_hyphen_values = true)]
    text: String,

    /// The class of the phrase, such as '[SS]'
    #[arg(long)]
    class: String,

    /// Draw the record as a tree, with the class and text of each part
    #[arg(long)]
    tree: bool,

    #[command(flatten)]
    output: OutputArgs,
}

#[derive(clap::Args)]
struct CompilerArgs {
    /// The phrases, formats and routines
    #[arg(value_name = "DEFS")]
    definitions: PathBuf,

    /// How deep phrases may lie within phrases
    #[arg(long, value_name = "N", value_parser = parse_size, default_value_t = Options::DEFAULT_NESTING)]
    max_nesting: usize,

    /// Room for each of: a statement, a text, the store, the dictionary [default: 256M]
    #[arg(long, value_name = "BYTES", value_parser = parse_size)]
    memory: Option<usize>,
}

impl CompilerArgs {
    fn compile(&self, options: Options, stats: &mut Stats) -> Result<Compiler> {
        let memory = self.memory.unwrap_or(Options::DEFAULT_MEMORY);
        let options = options.nesting_limit(self.max_nesting).memory(memory);
        let source = read_source(&self.definitions).map_err(at_start_of(&self.definitions))?;
        stats.compiling(|| Compiler::new(&source, &options))
    }
}

impl Args {
    pub(super) fn job(&mut self) -> Result<Job<'_>> {
        let Command::Run(args) = &mut self.command else {
            return Job::none();
        };
        let definitions = [&mut args.compiler.definitions];
        Ok(Job::new(definitions, &mut args.sources, &mut args.output))
    }
}

pub(super) fn run(args: Args) -> Result<()> {
    let outcome = match args.command {
        Command::Run(args) => translate(&args),
        Command::Parse(args) => parse(&args),
    };
    outcome.map_err(|error| match error.kind() {
        ErrorKind::ClosedPipe => error,
        _ => {
            error.diagnostics().iter().for_each(tell);
            already_reported()
        }
    })
}

fn translate(args: &RunArgs) -> Result<()> {
    let mut stats = args.output.stats();
    let steps = args.max_steps.map_or(u64::MAX, |steps| steps as u64);
    let options = Options::new().depth_limit(args.max_depth).step_limit(steps);
    let compiler = args.compiler.compile(options, &mut stats)?;
    let mut inputs = Vec::new();
    for path in args.sources.chunks(1) {
        inputs.extend(open_inputs(path).map_err(at_start_of(&path[0]))?);
    }
    if inputs.is_empty() {
        inputs = open_inputs(&[])?;
    }
    let mut output = args.output.open()?;
    let outcome = stats.running(|| compiler.translate(inputs, &mut output, tell))?;
    stats.count("statements read", outcome.statements());
    stats.count("instructions executed", outcome.instructions());
    match outcome.errors() {
        0 => output.commit(),
        _ => Err(already_reported()),
    }
}

fn parse(args: &ParseArgs) -> Result<()> {
    let mut stats = args.output.stats();
    let compiler = args.compiler.compile(Options::new(), &mut stats)?;
    let show = if args.tree {
        Compiler::tree
    } else {
        Compiler::record
    };
    let record = stats.running(|| show(&compiler, &args.class, &args.text));
    // The words of the command line have no file, so errors bear the names that --help gives.
    let record = record.map_err(|error| match error.kind() {
        ErrorKind::Invalid => at_start_of(Path::new("CLASS"))(error),
        _ => at_start_of(Path::new("TEXT"))(error),
    })?;
    args.output.write((record + "\n").as_bytes())
}

/// Places an error that concerns a whole file.
fn at_start_of(path: &Path) -> impl FnOnce(Error) -> Error {
    move |error| error.at(Location::of_line(&path.to_string_lossy(), 1))
}

fn tell(diagnostic: &Diagnostic) {
    let mut message = diagnostic.message().to_owned();
    if let Some(setting) = diagnostic.setting() {
        message = format!("{message}; {}", super::common::advice(setting));
    }
    match diagnostic.location() {
        Some(place) => say(format_args!("{}:{}: {message}", place.file(), place.line())),
        None => say(format_args!("error: {message}")),
    }
}
