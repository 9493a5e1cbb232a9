//! `mps seed check`.

use std::path::PathBuf;

use super::arguments::{SourceArgs, TableArgs};
use crate::cli::common::{already_reported, read_source, report};
use crate::seed;
use crate::source::Result;

#[derive(clap::Args)]
pub(super) struct Args {
    /// The grammar
    grammar: PathBuf,

    /// End with status 1 if there is any warning
    #[arg(long)]
    strict: bool,

    #[command(flatten)]
    tables: TableArgs,

    #[command(flatten)]
    source: SourceArgs,
}

pub(super) fn run(args: Args) -> Result<()> {
    let grammar = read_source(&args.grammar)?;
    let warnings = seed::check(&grammar, &args.tables.apply(args.source.options())?)?;
    warnings.iter().for_each(report);
    match args.strict && !warnings.is_empty() {
        true => Err(already_reported()),
        false => Ok(()),
    }
}
