//! `mps hiteco`.

use std::fmt::Write;
use std::path::{Path, PathBuf};

use super::common::{
    Job, OutputArgs, open_deck, open_input, open_program, open_replaceable, read_source,
};
use super::teco::{LimitArgs, keyboard, read_macro, tell};
use crate::hiteco::{self, Compiler, Generation};
use crate::source::{Input, Result, Source, make_folder, write_file};

/// Compile and run HITECO, a language for translators that compiles itself to TECO
#[derive(clap::Args)]
#[command(after_help = "Example:\n  mps hiteco run macros/examples/json.hit data.json")]
pub(super) struct Args {
    #[command(subcommand)]
    command: Command,
}

#[derive(clap::Subcommand)]
enum Command {
    Compile(CompileArgs),
    Run(RunArgs),
    Bootstrap(BootstrapArgs),
}

/// Print the TECO target of a program
#[derive(clap::Args)]
#[command(after_help = "Example:\n  mps hiteco compile macros/examples/json.hit -o json.tec")]
struct CompileArgs {
    #[command(flatten)]
    program: ProgramArgs,

    #[command(flatten)]
    output: OutputArgs,
}

/// Compile a program and run it; print what it types and then what it generates
#[derive(clap::Args)]
#[command(after_help = "Example:\n  mps hiteco run macros/examples/json.hit data.json")]
struct RunArgs {
    #[command(flatten)]
    program: ProgramArgs,

    /// The text to translate [default: standard input]
    input: Option<PathBuf>,

    #[command(flatten)]
    output: OutputArgs,
}

/// Derive every compiler from the first, and show that each compiles itself to itself
#[derive(clap::Args)]
#[command(after_help = "Example:\n  mps hiteco bootstrap --out-dir ladder")]
struct BootstrapArgs {
    /// Write the source and the target of each compiler to DIR, which is made if need be
    #[arg(long, value_name = "DIR")]
    out_dir: Option<PathBuf>,

    #[command(flatten)]
    output: OutputArgs,
}

#[derive(clap::Args)]
struct ProgramArgs {
    /// The HITECO program
    source: PathBuf,

    /// The generation of the language [default: 4, or that of --compiler]
    #[arg(long, value_name = "1|2|3|4", value_parser = generation)]
    generation: Option<Generation>,

    /// Compile with this target of a compiler, in place of ours
    #[arg(long, value_name = "TARGET.tec")]
    compiler: Option<PathBuf>,

    #[command(flatten)]
    limits: LimitArgs,
}

fn generation(text: &str) -> Result<Generation, &'static str> {
    match text {
        "1" => Ok(Generation::One),
        "2" => Ok(Generation::Two),
        "3" => Ok(Generation::Three),
        "4" => Ok(Generation::Four),
        _ => Err("expected 1, 2, 3 or 4"),
    }
}

impl ProgramArgs {
    fn compiler(&self, open: fn(&Path) -> Result<Input<'static>>) -> Result<Compiler> {
        let options = self.limits.options();
        match &self.compiler {
            Some(path) => {
                Compiler::from_target(&read_macro(open(path)?)?, self.generation, &options)
            }
            None => Compiler::new(self.generation.unwrap_or(Generation::Four), &options),
        }
    }
}

impl Args {
    pub(super) fn job(&mut self) -> Result<Job<'_>> {
        let Command::Run(args) = &mut self.command else {
            return Job::none();
        };
        let sources = [&mut args.program.source].into_iter();
        let sources = sources.chain(&mut args.program.compiler);
        Ok(Job::new(sources, &mut args.input, &mut args.output))
    }
}

pub(super) fn run(args: Args) -> Result<()> {
    match args.command {
        Command::Compile(args) => compile(args),
        Command::Run(args) => translate(args),
        Command::Bootstrap(args) => bootstrap(args),
    }
}

/// Here the compiler is the program that runs, and the source is its input.
fn compile(args: CompileArgs) -> Result<()> {
    let source = Source::read(open_deck(&args.program.source)?)?;
    let mut stats = args.output.stats();
    let compiler = stats.compiling(|| args.program.compiler(open_replaceable))?;
    let program = stats.running(|| compiler.compile(&source))?;
    stats.count("commands executed", program.compiling_commands());
    args.output.write(program.target())
}

fn translate(args: RunArgs) -> Result<()> {
    let source = read_source(&args.program.source)?;
    let input = open_input(args.input.as_deref())?;
    let mut output = args.output.open()?;
    let mut stats = args.output.stats();
    let program = stats.compiling(|| args.program.compiler(open_program)?.compile(&source))?;
    let programs = [&args.program.source]
        .into_iter()
        .chain(&args.program.compiler);
    let keyboard = keyboard(args.input.as_ref(), programs);
    let outcome = stats.running(|| program.run_with_keyboard(input, keyboard, &mut output))?;
    tell(&outcome, &mut stats);
    output.commit()
}

fn bootstrap(args: BootstrapArgs) -> Result<()> {
    let mut stats = args.output.stats();
    let stages = stats.compiling(hiteco::build_stages)?;
    if let Some(folder) = &args.out_dir {
        make_folder(folder)?;
        for built in &stages {
            for (ending, text) in [("hit", built.stage.source), ("tec", built.target.bytes())] {
                write_file(&folder.join(built.stage.name).with_extension(ending), text)?;
            }
        }
    }
    let mut table = String::from("compiler    written in  compiled by  its own target\n");
    let mut below = "(stored)";
    for built in &stages {
        let (name, language) = (built.stage.name, built.stage.written_in as u8);
        let size = built.target.bytes().len();
        let _ = writeln!(
            table,
            "{name:<11} HITECO {language}    {below:<12} fixed point of {size} bytes"
        );
        below = name;
    }
    args.output.write(table.as_bytes())
}
