//! `mps compare`: one job on every engine, and on other tools.
//!
//! Each run is a process of its own, so that it pays for its own compiling and memory.

mod chart;
mod difference;
mod json;
mod plan;
mod process;
mod samples;
mod summary;
mod table;
mod trial;

use std::ffi::OsString;
use std::io;
use std::num::NonZeroUsize;
use std::path::PathBuf;

pub(super) use plan::CommandLine;
use plan::Plan;
use summary::{Contest, Summary};
use trial::Tool;

use super::common::{Output, already_reported, say, uses_colour};
use crate::source::{Error, ErrorKind, Result, TempFolder, protect_file};

/// Run a command on every engine it has, check that they agree, and show their speed
#[derive(clap::Args)]
#[command(after_help = "Example:\n  mps compare stage2 macros.s2m input.txt\n  \
    mps compare --with 'jq -c .' --svg chart.svg seed run json-minify.seed data.json\n  \
    mps compare --json")]
pub(super) struct Args {
    /// Print the figures as JSON
    #[arg(long)]
    json: bool,

    /// Write the figures to FILE, whole or not at all
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,

    /// Also draw the throughputs as a chart in FILE
    #[arg(long, value_name = "FILE")]
    svg: Option<PathBuf>,

    /// Run everything N times [default: 5, but fewer for what has taken 10 seconds in all]
    #[arg(long, value_name = "N")]
    turns: Option<NonZeroUsize>,

    /// Run only these engines, such as direct,jit
    #[arg(long, value_name = "NAMES", value_delimiter = ',')]
    engines: Vec<String>,

    /// Check and time another tool too, without a shell. It gets the input on standard input,
    /// or by name in place of {}. May be given more than once
    #[arg(long = "with", value_name = "COMMAND", value_parser = Tool::parse, requires = "command")]
    tools: Vec<Tool>,

    /// Be one run of a comparison: the engine's name, and the comparison's folder
    #[arg(long, hide = true, num_args = 2, requires = "command")]
    trial: Vec<OsString>,

    /// An mps command, without `mps`. Its results are compared, and no file of its is changed
    /// [default: some built-in workloads]
    #[arg(trailing_var_arg = true, allow_hyphen_values = true)]
    command: Vec<OsString>,
}

pub(super) fn run<C: CommandLine>(args: Args) -> Result<()> {
    if let [engine, folder, ..] = &args.trial[..] {
        return plan::run_as::<C>(&args.command, engine, folder.as_ref());
    }
    let folder = TempFolder::new()?;
    let plans = match args.command.is_empty() {
        true => samples::plans::<C>(folder.path())?,
        false => vec![Plan::new::<C>(&args.command, folder.path())?],
    };
    for file in plans.iter().flat_map(|plan| &plan.originals) {
        protect_file(file);
    }
    // Opened first, so that a bad name does not waste the runs.
    let mut output = Output::open(args.output.as_deref())?;
    let svg = args.svg.as_deref().map(|path| Output::open(Some(path)));
    let svg = svg.transpose()?;

    let contest = Contest {
        engines: &args.engines,
        tools: &args.tools,
        turns: args.turns,
    };
    let summaries = plans.iter().map(|plan| contest.run(plan));
    let summaries = summaries.collect::<Result<Vec<_>>>()?;

    // A job that could not even start has nothing to compare.
    if let [only] = &summaries[..]
        && !only.has_run()
    {
        return verdict(only);
    }
    if let Some(mut svg) = svg {
        svg.put(chart::render(&summaries).as_bytes())?;
        svg.commit()?;
    }
    let on_terminal = args.output.is_none() && io::IsTerminal::is_terminal(&io::stdout());
    let text = match args.json {
        true => json::render(&summaries),
        false => {
            let bars = on_terminal.then(|| uses_colour(&io::stdout()));
            let tables = summaries.iter().map(|each| table::render(each, bars));
            tables.collect::<Vec<_>>().join("\n")
        }
    };
    output.put(text.as_bytes())?;
    output.commit()?;

    summaries.iter().try_for_each(verdict)
}

fn verdict(summary: &Summary) -> Result<()> {
    if let Some(difference) = summary.difference() {
        return Err(Error::new(ErrorKind::Fault, difference));
    }
    summary.complaint().map_or(Ok(()), |complaint| {
        say(complaint);
        Err(already_reported())
    })
}
