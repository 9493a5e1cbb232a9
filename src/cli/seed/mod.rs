//! `mps seed`.

mod arguments;
mod check;
mod observers;
mod progress;
mod run;

use std::path::PathBuf;

pub(super) use arguments::TableArgs;
use arguments::{LimitArgs, MachineEngine, SourceArgs, on_engine};

use super::common::{Job, OutputArgs, open_input, read_source, report};
use crate::seed::{self, Engine, Language, Options, Program};
use crate::source::{ErrorKind, Result, make_folder, write_file};

/// Translate with a grammar that has its output written in
#[derive(clap::Args)]
#[command(after_help = "Example:\n  mps seed run json-minify.seed data.json")]
pub(super) struct Args {
    #[command(subcommand)]
    command: Command,
}

#[derive(clap::Subcommand)]
enum Command {
    /// Translate with a grammar: .seed, .grammar or .object
    #[command(after_help = "Example:\n  mps seed run csv-to-json.seed table.csv -o table.json")]
    Run(run::Args),

    /// Check a grammar without running it, and warn of what cannot have been meant
    #[command(after_help = "Example:\n  mps seed check log.seed --strict")]
    Check(check::Args),

    /// Print the object grammar of a .grammar, or the machine text of a SEEDGOL program
    #[command(after_help = "Example:\n  mps seed compile infix.grammar -o infix.object")]
    Compile(CompileArgs),

    /// Run SEEDGOL or machine text: .gol0, .gol1, .m0 or .m1
    #[command(
        after_help = "Example:\n  mps seed exec interpreter.gol1 input.txt --object infix.object"
    )]
    Exec(ExecArgs),

    /// Rebuild the built-in object grammars and machine text, and show the fixed point
    #[command(after_help = "Example:\n  mps seed bootstrap --out-dir rebuilt")]
    Bootstrap(BootstrapArgs),
}

#[derive(clap::Args)]
struct CompileArgs {
    /// The grammar or program
    #[arg(value_name = "SOURCE")]
    path: PathBuf,

    /// Print a program in mnemonics, one instruction a line
    #[arg(long, conflicts_with = "dump_ir")]
    listing: bool,

    /// Print the Cranelift IR that the default engine would compile
    #[arg(long)]
    dump_ir: bool,

    #[command(flatten)]
    tables: TableArgs,

    #[command(flatten)]
    source: SourceArgs,

    #[command(flatten)]
    output: OutputArgs,
}

#[derive(clap::Args)]
struct ExecArgs {
    /// The program
    program: PathBuf,

    /// The I string [default: standard input]
    input: Option<PathBuf>,

    /// The G string, such as an object grammar
    #[arg(long, value_name = "FILE")]
    object: PathBuf,

    /// How to run it [default: jit]
    #[arg(long, value_enum)]
    engine: Option<MachineEngine>,

    #[command(flatten)]
    source: SourceArgs,

    #[command(flatten)]
    limits: LimitArgs,

    #[command(flatten)]
    output: OutputArgs,
}

#[derive(clap::Args)]
struct BootstrapArgs {
    /// Write the rebuilt files into DIR
    #[arg(long, value_name = "DIR")]
    out_dir: Option<PathBuf>,

    /// How to run the machines
    #[arg(long, value_enum, default_value = "jit")]
    engine: MachineEngine,

    #[command(flatten)]
    output: OutputArgs,
}

impl Args {
    pub(super) fn job(&mut self) -> Result<Job<'_>> {
        match &mut self.command {
            Command::Run(args) => args.job(),
            Command::Exec(args) => {
                let rows = [
                    ("jit", MachineEngine::Jit),
                    ("interp", MachineEngine::Interp),
                ];
                let sources = [&mut args.program, &mut args.object];
                Job::new(sources, &mut args.input, &mut args.output)
                    .engines(&rows, &mut args.engine)
            }
            Command::Check(_) | Command::Compile(_) | Command::Bootstrap(_) => Job::none(),
        }
    }
}

pub(super) fn run(args: Args) -> Result<()> {
    match args.command {
        Command::Run(args) => run::run(args),
        Command::Check(args) => check::run(args),
        Command::Compile(args) => compile(args),
        Command::Exec(args) => execute(args),
        Command::Bootstrap(args) => bootstrap(args),
    }
}

fn compile(args: CompileArgs) -> Result<()> {
    let mut stats = args.output.stats();
    let result = stats.compiling(|| {
        let (source, options) = (
            read_source(&args.path)?,
            args.tables.apply(args.source.options())?,
        );
        seed::warnings(&source, &options).iter().for_each(report);
        match (args.listing, args.dump_ir) {
            (true, _) => seed::listing(&source, &options).map(String::into_bytes),
            (_, true) => seed::cranelift_ir(&source, &options).map(String::into_bytes),
            _ => seed::compile(&source, &options),
        }
    })?;
    args.output.write(&result)
}

fn execute(args: ExecArgs) -> Result<()> {
    let options = args.limits.apply(args.source.options());
    let mut stats = args.output.stats();
    let program = stats.compiling(|| {
        let program = read_source(&args.program)?;
        let engine = args.engine.map_or(Engine::Jit, Into::into);
        on_engine(engine, &options, |options| Program::new(&program, options))
    })?;
    let (object, input) = (
        read_source(&args.object)?,
        open_input(args.input.as_deref())?,
    );
    let mut output = args.output.open()?;
    let outcome = stats.running(|| program.run(&object, input, &mut output));
    let outcome = outcome.map_err(|error| {
        match (error.kind(), Language::of_file(object.name())) {
        (ErrorKind::Fault | ErrorKind::Refused, Some(Language::Grammar)) => error.note(
            "--object is taken as it stands; `mps seed compile` makes the object form of a grammar",
        ),
        _ => error,
    }
    })?;
    stats.count("instructions executed", outcome.steps());
    output.commit()
}

fn bootstrap(args: BootstrapArgs) -> Result<()> {
    let mut stats = args.output.stats();
    let products =
        stats.running(|| on_engine(args.engine.into(), &Options::new(), seed::bootstrap))?;
    let mut lines = Vec::new();
    for run in products.chunk_by(|a, b| (a.generation, a.machine) == (b.generation, b.machine)) {
        lines.push(format!(
            "generation {}, on {:?}:",
            run[0].generation, run[0].machine
        ));
        for product in run {
            lines.push(format!(
                "  {} -> {}, {} bytes",
                product.from,
                product.name,
                product.bytes.len()
            ));
        }
    }
    lines.push("fixed point: each generation makes the files that it was made with\n".into());
    if let Some(folder) = &args.out_dir {
        make_folder(folder)?;
        for product in products.iter().filter(|product| product.generation == 1) {
            write_file(&folder.join(product.name), &product.bytes)?;
        }
    }
    args.output.write(lines.join("\n").as_bytes())
}
