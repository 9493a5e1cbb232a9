//! `mps seed run`.

use std::path::{Path, PathBuf};

use super::arguments::{LimitArgs, MachineName, SourceArgs, TableArgs, on_engine};
use super::observers::ObserverArgs;
use super::progress;
use crate::cli::common::{EachArgs, Job, OutputArgs, open_input, read_source, rendered, report};
use crate::seed::{Engine, Language, Options, Translator};
use crate::source::{Error, ErrorKind, Result, Source};

/// What messages call the grammar of `-e`.
const INLINE: &str = "-e";

#[derive(clap::Args)]
#[command(mut_arg("jobs", EachArgs::jobs_without_each))]
pub(super) struct Args {
    /// The grammar, unless -e gives it
    #[arg(required_unless_present = "rules")]
    grammar: Option<PathBuf>,

    /// The text to translate; several need --each [default: standard input]
    #[arg(value_name = "INPUT")]
    inputs: Vec<PathBuf>,

    /// The rules of a .seed grammar, in place of a file
    #[arg(short = 'e', long, value_name = "RULES", conflicts_with = "language")]
    rules: Option<String>,

    /// Run this rule in place of the first
    #[arg(long, value_name = "NAME")]
    rule: Option<String>,

    /// Refuse the input if there is any warning about it
    #[arg(long)]
    strict: bool,

    /// Show only so many messages about the input, and count the rest [default: 100]
    #[arg(long, value_name = "N")]
    max_errors: Option<usize>,

    #[command(flatten)]
    tables: TableArgs,

    #[command(flatten)]
    observers: ObserverArgs,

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

impl Args {
    /// With `-e`, the first file is an input like the rest.
    fn sort_files(&mut self) {
        if self.rules.is_some() {
            self.inputs.splice(..0, self.grammar.take());
        }
    }

    pub(super) fn job(&mut self) -> Result<Job<'_>> {
        self.sort_files();
        Job::leave_out("--each", self.each.is_on())?;
        Job::leave_out("--trace, --tree and --profile", self.observers.is_on())?;
        let rows = [
            ("direct", GrammarEngine::Direct),
            ("jit", GrammarEngine::Jit),
            ("interp", GrammarEngine::Interp),
        ];
        let sources = self.grammar.iter_mut().chain(self.tables.files());
        Job::new(sources, &mut self.inputs, &mut self.output).engines(&rows, &mut self.engine)
    }

    fn is_extended(&self) -> bool {
        (self.grammar.as_ref())
            .is_none_or(|path| self.source.language_of(path) == Some(Language::Extended))
    }

    fn engine(&self) -> Result<Engine> {
        let complaint = match (self.engine, self.machine) {
            _ if self.inputs.len() > 1 && !self.each.is_on() => {
                "a grammar translates one input; several need --each and --out-dir"
            }
            (Some(GrammarEngine::Direct), Some(_)) => "--machine is for the engines jit and interp",
            (_, Some(_)) if self.is_extended() => "--machine is for classic grammars",
            (None | Some(GrammarEngine::Interp), None) if self.observers.is_on() => {
                return Ok(Engine::Interp);
            }
            _ if self.observers.is_on() => {
                "--trace, --tree and --profile need the interpreter of rules"
            }
            (Some(GrammarEngine::Interp), _) => return Ok(Engine::Interp),
            (Some(GrammarEngine::Jit), _) | (None, Some(_)) => return Ok(Engine::Jit),
            _ => return Ok(Engine::Direct),
        };
        Err(Error::new(ErrorKind::Usage, complaint))
    }

    fn options(&self) -> Result<Options> {
        let mut options = self
            .tables
            .apply(self.limits.apply(self.source.options()))?;
        if self.rules.is_some() {
            options = options.language(Language::Extended);
        }
        if let Some(name) = &self.rule {
            options = options.rule(name);
        }
        if let Some(count) = self.max_errors {
            options = options.error_limit(count);
        }
        // Several inputs share the cores among them.
        let threads = if self.each.is_on() {
            1
        } else {
            self.each.jobs().map_or(0, Into::into)
        };
        Ok(options
            .machine(self.machine.map(Into::into).unwrap_or_default())
            .strict(self.strict)
            .jobs(threads))
    }
}

pub(super) fn run(mut args: Args) -> Result<()> {
    args.sort_files();
    let (engine, path) = (
        args.engine()?,
        args.grammar.as_deref().unwrap_or(Path::new(INLINE)),
    );
    let mut stats = args.output.stats();
    let translator = stats.compiling(|| {
        let grammar = match &args.rules {
            Some(rules) => Source::new(INLINE, with_last_semicolon(rules)),
            None => read_source(path)?,
        };
        on_engine(engine, &args.options()?, |options| {
            Translator::new(&grammar, options)
        })
    })?;
    translator.warnings().iter().for_each(report);
    if args.each.is_on() {
        return stats.running(|| {
            args.each.run(path, &args.inputs, |input, output, remarks| {
                let tell = |message| remarks.extend(format!("{}\n", rendered(&message)).bytes());
                translator.translate_with(input, output, tell).map(drop)
            })
        });
    }

    let input = open_input(args.inputs.first().map(PathBuf::as_path))?;
    let mut output = args.output.open()?;
    let mut observer = args.observers.observer();
    let (input, bar) = progress::follow(input, args.output.output.is_none() || observer.is_some());
    let outcome = stats.running(|| {
        let tell = |message| bar.suspend(|| report(&message));
        translator.observe(
            input,
            &mut output,
            tell,
            observer.as_deref_mut().map(|tool| tool as _),
        )
    });
    bar.finish_and_clear();
    if let Some(observer) = observer {
        observer.finish(outcome.is_ok());
    }
    let steps = if args.is_extended() {
        "operators executed"
    } else {
        "instructions executed"
    };
    stats.report(steps, &outcome?.report);
    output.commit()
}

/// On a command line, the last rule needs no `;`.
fn with_last_semicolon(rules: &str) -> String {
    let last_line = rules.trim_end().lines().last().unwrap_or_default();
    match () {
        () if last_line.ends_with(';')
            || last_line
                .split_once('#')
                .is_some_and(|(rule, _)| rule.trim_end().ends_with(';')) =>
        {
            rules.into()
        }
        () if last_line.contains('#') => format!("{rules}\n;"),
        () => format!("{rules} ;"),
    }
}
