//! `mps asm`, and what it shares with `mps build`.

use std::path::PathBuf;

use clap::ValueEnum;
use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};

use super::common::{OutputArgs, Stats, parse_size, read_source, report};

use super::seed::TableArgs;
use crate::seed;
use crate::source::{Error, ErrorKind, Result};
use crate::targets::{Program, Route, Target};

/// Translate a program to a target's assembly language, with its macros
#[derive(clap::Args)]
#[command(after_help = "Example:\n  mps asm program.flub --target aarch64 -o program.s")]
pub(super) struct Args {
    #[command(flatten)]
    job: Job,

    /// The macro set: optimizing or plain [default: stage2]
    #[arg(long, value_parser = macro_route())]
    via: Option<Route>,

    #[command(flatten)]
    output: OutputArgs,
}

/// A program, and the machine that it is for.
#[derive(clap::Args)]
pub(super) struct Job {
    /// FLUB (.flub, .flb), a STAGE2 macro set (.s2m), M1 code (.m1) or a grammar
    program: PathBuf,

    /// A name from `mps target list`, a triple, or a target's folder [default: this machine]
    #[arg(long)]
    target: Option<PathBuf>,

    #[command(flatten)]
    pub(super) memory: MemoryArgs,

    /// The length of the longest grammar or SEEDGOL program [default: 1M]
    #[arg(long, value_name = "BYTES", value_parser = parse_size)]
    max_source: Option<usize>,

    #[command(flatten)]
    tables: TableArgs,
}

#[derive(clap::Args)]
pub(super) struct MemoryArgs {
    /// The size of a program's memory [default: 32M, or less on a small target]
    #[arg(long = "memory", value_name = "WORDS", value_parser = memory)]
    pub(super) words: Option<usize>,
}

impl Job {
    pub(super) fn load(&self, stats: &mut Stats) -> Result<(Target, Program)> {
        let target = Target::find(self.target.as_deref())?;
        let mut options = self.tables.apply(seed::Options::new())?;
        if let Some(limit) = self.max_source {
            options = options.source_limit(limit);
        }
        let program = stats.compiling(|| {
            let source = read_source(&self.program)?;
            seed::warnings(&source, &options).iter().for_each(report);
            Program::read(source, options)
        })?;
        if !self.tables.is_empty() && !matches!(program, Program::Extended(..)) {
            return Err(Error::new(
                ErrorKind::Usage,
                "`--table` is only for a .seed grammar",
            ));
        }
        program.warnings().iter().for_each(report);
        stats.count("statements", program.statements());
        Ok((target, program))
    }
}

impl ValueEnum for Route {
    fn value_variants<'a>() -> &'a [Self] {
        &Self::ALL
    }

    fn to_possible_value(&self) -> Option<PossibleValue> {
        Some(PossibleValue::new(self.name()).help(match self {
            Self::Cranelift => "An object file from Cranelift",
            Self::Stage2 => "The target's optimizing macros",
            Self::Simcmp => "The target's plain macros",
        }))
    }
}

fn macro_route() -> impl TypedValueParser<Value = Route> {
    PossibleValuesParser::new(["stage2", "simcmp"]).try_map(|name| Route::from_str(&name, false))
}

/// The bound keeps a size in bytes far from overflow in every I/O package.
fn memory(text: &str) -> Result<usize, String> {
    let words = parse_size(text)?;
    (words as u64 <= 1 << 40)
        .then_some(words)
        .ok_or("expected at most 1024G".into())
}

pub(super) fn run(args: Args) -> Result<()> {
    let mut stats = args.output.stats();
    let (target, program) = args.job.load(&mut stats)?;

    let words = target.memory(args.job.memory.words)?;
    let text = stats.compiling(|| program.text(&target, args.via, words))?;
    stats.count("bytes of text", text.len() as u64);
    args.output.write(&text)
}
