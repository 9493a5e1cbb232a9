//! `mps flub`.

use std::path::{Path, PathBuf};

use super::common::{
    ChannelArgs, Job, OutputArgs, or_interpreted, parse_size, read_source, report,
};
use crate::flub::{self, DEFAULT_MEMORY, Engine, Machine, Options, Program};
use crate::source::Result;

/// Run or check a program for the FLUB machine
#[derive(clap::Args)]
#[command(after_help = "Example:\n  mps flub run program.flub input.txt")]
pub(super) struct Args {
    #[command(subcommand)]
    command: Command,
}

#[derive(clap::Subcommand)]
enum Command {
    /// Run a program
    #[command(after_help = "Example:\n  mps flub run program.flub input.txt --channel 2=table.txt")]
    Run(RunArgs),

    /// Report every bad statement and label, and run nothing
    #[command(after_help = "Example:\n  mps flub check program.flub")]
    Check(CheckArgs),
}

#[derive(clap::Args)]
struct RunArgs {
    /// The FLUB text
    program: PathBuf,

    /// Channel 1 [default: standard input]
    #[arg(value_name = "INPUT")]
    inputs: Vec<PathBuf>,

    /// How to run it [default: jit]
    #[arg(long, value_enum)]
    engine: Option<EngineName>,

    /// The size of memory, which costs nothing until it is touched [default: 32M, or less with narrow words]
    #[arg(long, value_name = "WORDS", value_parser = parse_size)]
    memory: Option<usize>,

    /// The size of VAL and PTR, as on a small host, from 16 to 64 [default: 64]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(16..=64))]
    word_bits: Option<u32>,

    /// With the interpreter: fail if the program has not stopped after N statements
    #[arg(long, value_name = "N", value_parser = parse_size)]
    max_steps: Option<usize>,

    #[command(flatten)]
    channels: ChannelArgs,

    #[command(flatten)]
    output: OutputArgs,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum EngineName {
    /// Machine code, compiled by Cranelift
    Jit,
    /// The reference interpreter
    Interp,
}

#[derive(clap::Args)]
struct CheckArgs {
    /// The FLUB text
    program: PathBuf,

    /// Print the Cranelift IR that the JIT would compile
    #[arg(long)]
    dump_ir: bool,

    #[command(flatten)]
    output: OutputArgs,
}

impl Args {
    pub(super) fn job(&mut self) -> Result<Job<'_>> {
        let Command::Run(args) = &mut self.command else {
            return Job::none();
        };
        let rows = [("jit", EngineName::Jit), ("interp", EngineName::Interp)];
        Job::new([&mut args.program], &mut args.inputs, &mut args.output)
            .channels(&mut args.channels)
            .engines(&rows, &mut args.engine)
    }
}

pub(super) fn run(args: Args) -> Result<()> {
    match args.command {
        Command::Run(args) => run_program(args),
        Command::Check(args) => check(args),
    }
}

fn load(path: &Path) -> Result<Program> {
    let program = Program::parse(&read_source(path)?)?;
    program.warning().iter().for_each(report);
    Ok(program)
}

fn run_program(args: RunArgs) -> Result<()> {
    let mut options = Options::new().word_bits(args.word_bits.unwrap_or(64));
    if let Some(words) = args.memory {
        options = options.memory(words);
    }
    if let Some(limit) = args.max_steps {
        options = options.step_limit(limit as u64);
    }
    let mut stats = args.output.stats();
    let program = stats.compiling(|| load(&args.program))?;
    stats.count("statements", program.len() as u64);
    let prepare = |engine| Machine::new(program.clone(), &options.clone().engine(engine));
    let machine = stats.compiling(|| match args.engine {
        None | Some(EngineName::Jit) => {
            or_interpreted(prepare(Engine::Jit), || prepare(Engine::Interp))
        }
        Some(EngineName::Interp) => prepare(Engine::Interp),
    })?;
    let outcome = args
        .channels
        .with_channels(&args.inputs, &args.output, |channels| {
            stats.running(|| machine.run(channels))
        })?;
    stats.count("statements executed", outcome.statements());
    Ok(())
}

fn check(args: CheckArgs) -> Result<()> {
    let mut stats = args.output.stats();
    let program = stats.compiling(|| load(&args.program))?;
    stats.count("statements", program.len() as u64);
    if args.dump_ir {
        let text = stats.compiling(|| flub::cranelift_ir(&program, DEFAULT_MEMORY))?;
        args.output.write(text.as_bytes())?;
    }
    Ok(())
}
