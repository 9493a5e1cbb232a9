//! `mps compare`: one job on every engine.

mod job;
mod samples;
mod summary;
mod trial;

use std::ffi::OsString;
use std::io;
use std::path::PathBuf;

use job::Job;
use summary::Summary;

use super::common::{Output, already_reported, say, uses_colour};
use crate::source::{Error, ErrorKind, Result};

/// Run a command on every engine it has, check that they agree, and show their speed
#[derive(clap::Args)]
#[command(after_help = "Example:\n  mps compare stage2 macros.s2m input.txt\n  mps compare --json")]
pub(super) struct Args {
    /// Print the figures as JSON
    #[arg(long)]
    json: bool,

    /// Write the figures to FILE, whole or not at all
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,

    /// An mps command, without `mps`. Its results are compared, and no file of its is changed
    /// [default: some built-in workloads]
    #[arg(trailing_var_arg = true, allow_hyphen_values = true)]
    command: Vec<OsString>,
}

pub(super) fn run(args: Args) -> Result<()> {
    let folder =
        tempfile::tempdir().map_err(|cause| Error::io("make", "a temporary folder", &cause))?;
    let jobs = match args.command.is_empty() {
        true => samples::jobs(folder.path())?,
        false => vec![Job::new(args.command, folder.path())?],
    };
    let summaries = jobs.iter().map(Summary::of).collect::<Result<Vec<_>>>()?;

    // A job that could not even start has nothing to compare.
    if let [only] = &summaries[..]
        && !only.has_run()
    {
        return verdict(only);
    }
    let on_terminal = args.output.is_none() && io::IsTerminal::is_terminal(&io::stdout());
    let text = match args.json {
        true => summary::json(&summaries),
        false => {
            let bars = on_terminal.then(|| uses_colour(&io::stdout()));
            let tables: Vec<_> = summaries.iter().map(|each| each.table(bars)).collect();
            tables.join("\n")
        }
    };
    Output::write_whole(args.output.as_deref(), text.as_bytes())?;

    summaries.iter().try_for_each(verdict)
}

fn verdict(summary: &Summary) -> Result<()> {
    if let Some(difference) = &summary.difference {
        return Err(Error::new(ErrorKind::Fault, difference));
    }
    summary.complaint().map_or(Ok(()), |complaint| {
        say(complaint);
        Err(already_reported())
    })
}
