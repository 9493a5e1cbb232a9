//! `mps stage2`.

use std::io;
use std::path::PathBuf;
use std::sync::Arc;

use super::common::{
    ChannelArgs, EachArgs, Job, OutputArgs, Stats, open_deck, open_input, or_interpreted,
    parse_size, read_source, report,
};
use crate::channels::{Channels, Replay};
use crate::flub::DEFAULT_MEMORY;
use crate::source::{Blocking, Error, ErrorKind, Result, SideStream};
use crate::stage2::{DEFAULT_ERROR_LIMIT, Deck, Engine, MacroSet, Native, Options, Watch};

/// Translate with a STAGE2 macro set
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  mps stage2 macros.s2m input.txt -o output.txt\n  \
    mps stage2 macros.s2m --each src/*.txt --out-dir build --ext s"
)]
#[command(group = clap::ArgGroup::new("files").args(["each", "channel"]))]
pub(super) struct Args {
    /// The flag line and the definitions, perhaps followed by lines to translate
    macros: PathBuf,

    /// Text to translate [default: standard input]
    #[arg(value_name = "INPUT")]
    inputs: Vec<PathBuf>,

    #[command(flatten)]
    engine: EngineArgs,

    /// Translate nothing, but warn of likely mistakes in the definitions
    #[arg(long, conflicts_with_all = ["each", "trace", "profile", "output", "channel"])]
    check: bool,

    /// Translate nothing, but print the Cranelift IR that the macros are compiled to
    #[arg(long, conflicts_with_all = ["check", "each", "trace", "profile", "channel"])]
    dump_ir: bool,

    /// Fail on an input line that matches no template; with --check, on any warning
    #[arg(long)]
    strict: bool,

    /// Show each call, with its template and parameters, on standard error
    #[arg(long)]
    trace: bool,

    /// Show the number of calls of each macro on standard error
    #[arg(long)]
    profile: bool,

    /// Explain at most N of the errors that do not end the run
    #[arg(long, value_name = "N", default_value_t = DEFAULT_ERROR_LIMIT)]
    max_errors: usize,

    /// Fail after N calls and turns of loops; with the interpreter, N FLUB statements
    #[arg(long, value_name = "N", value_parser = parse_size)]
    max_steps: Option<usize>,

    #[command(flatten)]
    channels: ChannelArgs,

    #[command(flatten)]
    output: OutputArgs,

    #[command(flatten)]
    each: EachArgs,
}

/// What `mps stage2` and `mps stg2` have in common.
#[derive(clap::Args)]
pub(super) struct EngineArgs {
    /// How to run the macro set [default: direct]
    #[arg(long, value_enum)]
    engine: Option<EngineName>,

    /// When the direct engine makes machine code: auto, always, never, or after N calls and
    /// turns of loops [default: auto]
    #[arg(long, value_name = "WHEN", value_parser = parse_native)]
    native: Option<Native>,

    /// The size of memory, which costs nothing until it is used; a call needs 128 [default: 32M]
    #[arg(long, value_name = "WORDS", value_parser = parse_size)]
    memory: Option<usize>,

    /// Make expressions wrap at N bits, as on a machine with such words
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(2..=64))]
    word_bits: Option<u32>,
}

#[derive(Clone, Copy, Default, PartialEq, clap::ValueEnum)]
enum EngineName {
    /// The macro set itself, compiled
    #[default]
    Direct,
    /// STAGE2 as a FLUB program, compiled by Cranelift
    Jit,
    /// STAGE2 as a FLUB program, on the reference interpreter
    Interp,
}

fn parse_native(word: &str) -> std::result::Result<Native, String> {
    match word {
        "auto" => Ok(Native::Auto),
        "always" => Ok(Native::Always),
        "never" => Ok(Native::Never),
        _ => match parse_size(word) {
            Ok(steps) => Ok(Native::After(steps as u64)),
            Err(_) => Err("it is auto, always, never or a number".into()),
        },
    }
}

impl Args {
    pub(super) fn job(&mut self) -> Result<Job<'_>> {
        Job::leave_out("--each", self.each.is_on())?;
        Job::leave_out("--check", self.check)?;
        Job::leave_out("--dump-ir", self.dump_ir)?;
        Job::leave_out("--engine", self.engine.engine.is_some())?;
        Job::leave_out("--native", self.engine.native.is_some())?;
        let rows = [
            ("direct", (EngineName::Direct, None)),
            ("native", (EngineName::Direct, Some(Native::Always))),
            ("bytecode", (EngineName::Direct, Some(Native::Never))),
            ("jit", (EngineName::Jit, None)),
            ("interp", (EngineName::Interp, None)),
        ];
        let args = &mut self.engine;
        let job = Job::new([&mut self.macros], &mut self.inputs, &mut self.output);
        let select = |(engine, native)| (args.engine, args.native) = (Some(engine), native);
        Ok(job.channels(&mut self.channels).rows(&rows, select))
    }
}

impl EngineArgs {
    pub(super) fn options(&self) -> Result<Options> {
        self.need_direct("--word-bits", self.word_bits.is_some())?;
        self.need_direct("--native", self.native.is_some())?;
        let options = Options::new()
            .memory(self.memory.unwrap_or(DEFAULT_MEMORY))
            .native(self.native.unwrap_or_default());
        let mut options = options.engine(match self.engine.unwrap_or_default() {
            EngineName::Direct => Engine::Direct,
            EngineName::Jit => Engine::Jit,
            EngineName::Interp => Engine::Interp,
        });
        if let Some(bits) = self.word_bits {
            options = options.word_bits(bits);
        }
        Ok(options)
    }

    fn need_bytecode(&self, flag: &str, is_given: bool) -> Result<()> {
        match is_given && matches!(self.native, Some(Native::Always | Native::After(_))) {
            true => Err(Error::new(
                ErrorKind::Usage,
                format!("{flag} needs the bytecode, so leave out --native"),
            )),
            false => Ok(()),
        }
    }

    fn need_direct(&self, flag: &str, is_given: bool) -> Result<()> {
        match is_given && self.engine.unwrap_or_default() != EngineName::Direct {
            true => Err(Error::new(
                ErrorKind::Usage,
                format!("{flag} needs the direct engine"),
            )),
            false => Ok(()),
        }
    }
}

/// Compiles the definitions at the head of channel 1.
pub(super) fn load(channels: &mut Channels, options: &Options) -> Result<MacroSet> {
    let deck = Arc::new(Deck::read(channels, options)?);
    on_some_engine(options, |options| {
        MacroSet::compile(Arc::clone(&deck), options)
    })
}

/// Warns if machine code was wanted, and could not be had.
pub(super) fn warn_of_bytecode(macros: &MacroSet) -> Result<()> {
    or_interpreted(macros.check_native(), || Ok(()))
}

fn on_some_engine(
    options: &Options,
    compile: impl Fn(&Options) -> Result<MacroSet>,
) -> Result<MacroSet> {
    or_interpreted(compile(options), || {
        compile(&options.clone().engine(Engine::Interp))
    })
}

pub(super) fn run(args: Args) -> Result<()> {
    let is_strict = args.strict && !args.check;
    for (flag, is_given) in [
        ("--strict", is_strict),
        ("--trace", args.trace),
        ("--profile", args.profile),
    ] {
        args.engine.need_direct(flag, is_given)?;
        args.engine.need_bytecode(flag, is_given)?;
    }
    args.engine.need_direct("--dump-ir", args.dump_ir)?;
    args.engine
        .need_bytecode("--max-steps", args.max_steps.is_some())?;
    let mut options = args
        .engine
        .options()?
        .strict(is_strict)
        .error_limit(args.max_errors);
    if let Some(limit) = args.max_steps {
        options = options.step_limit(limit as u64);
    }
    let mut stats = args.output.stats();
    if args.check {
        stats.compiling(|| check(&args, &options))
    } else if args.dump_ir {
        let listing = stats.compiling(|| definitions(&args, &options)?.native_listing())?;
        args.output.write(listing.as_bytes())
    } else if args.each.is_on() {
        translate_each(&args, &options, &mut stats)
    } else {
        translate(&args, &options, &mut stats)
    }
}

fn translate(args: &Args, options: &Options, stats: &mut Stats) -> Result<()> {
    let definitions = open_deck(&args.macros)?;
    let outcome = args
        .channels
        .with_channels(&args.inputs, &args.output, |channels| {
            channels.prepend(definitions);
            let macros = stats.compiling(|| load(channels, options))?;
            macros.redefinitions().iter().for_each(report);
            let watch = Watch::new(SideStream(Blocking(io::stderr())), args.trace, args.profile);
            let ran = stats.running(|| macros.run_reporting(channels, watch));
            warn_of_bytecode(&macros).and(ran)
        })?;
    stats.report("statements executed", &outcome);
    Ok(())
}

/// Standard input is read only if it is named, for the definitions seldom run on into it.
fn definitions(args: &Args, options: &Options) -> Result<MacroSet> {
    let mut channels = Channels::new(io::sink()).input(open_deck(&args.macros)?);
    for path in &args.inputs {
        channels = channels.input(open_input(Some(path))?);
    }
    load(
        &mut channels,
        &options.clone().engine(Engine::Direct).native(Native::Never),
    )
}

fn check(args: &Args, options: &Options) -> Result<()> {
    let warnings = definitions(args, options)?.check();
    warnings.iter().for_each(report);
    match args.strict && !warnings.is_empty() {
        true => Err(Error::new(
            ErrorKind::Invalid,
            "--strict allows no warnings",
        )),
        false => Ok(()),
    }
}

fn translate_each(args: &Args, options: &Options, stats: &mut Stats) -> Result<()> {
    let source = read_source(&args.macros)?;
    let compiled =
        stats.compiling(|| on_some_engine(options, |options| MacroSet::new(&source, options)));
    let shared = match compiled {
        // The definitions run on, so each input finishes them in its own way.
        Err(error) if error.kind() == ErrorKind::Invalid => None,
        compiled => Some(compiled?),
    };
    shared
        .iter()
        .flat_map(MacroSet::redefinitions)
        .for_each(|warning| report(&warning));

    let translate = |mut channels: Channels, log: &mut Vec<u8>| {
        let watch = Watch::new(log, args.trace, args.profile);
        match &shared {
            Some(macros) => macros.run_reporting(&mut channels, watch),
            None => {
                channels.prepend(Replay::of(&source).input());
                load(&mut channels, options)?.run_reporting(&mut channels, watch)
            }
        }
    };
    let ran = stats.running(|| {
        args.each
            .run(&args.macros, &args.inputs, |input, output, remarks| {
                let mut log = Vec::new();
                let ran = translate(
                    Channels::new(output).input(input).messages(&mut *remarks),
                    &mut log,
                );
                remarks.append(&mut log);
                ran.map(drop)
            })
    });
    shared.iter().try_for_each(warn_of_bytecode).and(ran)
}
