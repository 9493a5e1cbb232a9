//! `mps seed`.

mod arguments;

use std::path::PathBuf;

use arguments::{LimitArgs, MachineEngine, MachineName, SourceArgs};

use super::common::{EachArgs, Job, OutputArgs, open_input, or_interpreted, read_source, report};
use crate::seed::{self, Engine, Language, Options, Program, Translator};
use crate::source::{Error, ErrorKind, Result, make_folder, write_file};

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
    Run(RunArgs),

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
struct RunArgs {
    /// The grammar
    grammar: PathBuf,

    /// The text to translate; several need --each [default: standard input]
    #[arg(value_name = "INPUT")]
    inputs: Vec<PathBuf>,

    /// How to run it [default: direct]
    #[arg(long, value_enum)]
    engine: Option<GrammarEngine>,

    /// The machine for a classic grammar on jit or interp; alone, it implies jit [default: m1]
    #[arg(long, value_enum)]
    machine: Option<MachineName>,

    #[command(flatten)]
    source: SourceArgs,

    #[command(flatten)]
    limits: LimitArgs,

    #[command(flatten)]
    each: EachArgs,

    #[command(flatten)]
    output: OutputArgs,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum GrammarEngine {
    /// The grammar itself as machine code
    Direct,
    /// The grammar interpreter of M0 or M1 as machine code; classic grammars only
    Jit,
    /// The reference interpreter
    Interp,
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
            Command::Run(args) => {
                Job::leave_out("--each", args.each.is_on())?;
                let rows = [
                    ("direct", GrammarEngine::Direct),
                    ("jit", GrammarEngine::Jit),
                    ("interp", GrammarEngine::Interp),
                ];
                Job::new([&mut args.grammar], &mut args.inputs, &mut args.output)
                    .engines(&rows, &mut args.engine)
            }
            Command::Exec(args) => {
                let rows = [
                    ("jit", MachineEngine::Jit),
                    ("interp", MachineEngine::Interp),
                ];
                let sources = [&mut args.program, &mut args.object];
                Job::new(sources, &mut args.input, &mut args.output)
                    .engines(&rows, &mut args.engine)
            }
            Command::Compile(_) | Command::Bootstrap(_) => Job::none(),
        }
    }
}

pub(super) fn run(args: Args) -> Result<()> {
    match args.command {
        Command::Run(args) => translate(args),
        Command::Compile(args) => compile(args),
        Command::Exec(args) => execute(args),
        Command::Bootstrap(args) => bootstrap(args),
    }
}

fn on_engine<T>(
    engine: Engine,
    options: &Options,
    work: impl Fn(&Options) -> Result<T>,
) -> Result<T> {
    let on = |engine| work(&options.clone().engine(engine));
    or_interpreted(on(engine), || on(Engine::Interp))
}

fn translate(args: RunArgs) -> Result<()> {
    let wrong = |message| Err(Error::new(ErrorKind::Usage, message));
    let is_extended = args.source.language_of(&args.grammar) == Some(Language::Extended);
    let engine = match (args.engine, args.machine) {
        (Some(GrammarEngine::Direct), Some(_)) => {
            return wrong("--machine is for the engines jit and interp");
        }
        (_, Some(_)) if is_extended => return wrong("--machine is for classic grammars"),
        (Some(GrammarEngine::Interp), _) => Engine::Interp,
        (Some(GrammarEngine::Jit), _) | (None, Some(_)) => Engine::Jit,
        _ => Engine::Direct,
    };
    if args.inputs.len() > 1 && !args.each.is_on() {
        return wrong("a grammar translates one input; several need --each and --out-dir");
    }
    args.output.protect(&args.grammar)?;
    let options = args.limits.apply(args.source.options());
    let options = options.machine(args.machine.map(Into::into).unwrap_or_default());

    let mut stats = args.output.stats();
    let translator = stats.compiling(|| {
        let grammar = read_source(&args.grammar)?;
        on_engine(engine, &options, |options| {
            Translator::new(&grammar, options)
        })
    })?;
    translator.warnings().iter().for_each(report);
    if args.each.is_on() {
        return stats.running(|| {
            args.each
                .run(&args.grammar, &args.inputs, |input, output, _| {
                    translator.translate(input, output).map(drop)
                })
        });
    }
    let input = open_input(args.inputs.first().map(PathBuf::as_path))?;
    let mut output = args.output.open()?;
    let outcome = stats.running(|| translator.translate(input, &mut output))?;
    stats.count(
        if is_extended {
            "operators executed"
        } else {
            "instructions executed"
        },
        outcome.steps(),
    );
    output.commit()
}

fn compile(args: CompileArgs) -> Result<()> {
    args.output.protect(&args.path)?;
    let mut stats = args.output.stats();
    let result = stats.compiling(|| {
        let (source, options) = (read_source(&args.path)?, args.source.options());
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
    args.output.protect(&args.program)?;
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
