//! `mps simcmp`, and the classic `simcmp`.

use std::path::{Path, PathBuf};

use super::common::{Job, Output, OutputArgs, open_deck, open_inputs};
use crate::simcmp::Simcmp;
use crate::source::Result;

/// Translate with a SIMCMP macro set, whose parameters are single characters
#[derive(clap::Args)]
#[command(after_help = "Example:\n  mps simcmp macros.scm input.txt -o output.txt")]
pub(super) struct Args {
    /// The flag line and the definitions, perhaps followed by lines to translate
    macros: PathBuf,

    /// Text to translate [default: standard input]
    #[arg(value_name = "INPUT")]
    inputs: Vec<PathBuf>,

    /// Write character codes with three digits, as the 1973 revision does
    #[arg(long)]
    pad: bool,

    #[command(flatten)]
    output: OutputArgs,
}

impl Args {
    pub(super) fn job(&mut self) -> Job<'_> {
        Job::new([&mut self.macros], &mut self.inputs, &mut self.output)
    }
}

pub(super) fn run(args: Args) -> Result<()> {
    let mut inputs = vec![open_deck(&args.macros)?];
    inputs.extend(open_inputs(&args.inputs)?);
    let mut output = args.output.open()?;
    let simcmp = Simcmp::new().pad(args.pad);
    args.output
        .stats()
        .running(|| simcmp.translate(inputs, &mut output))?;
    output.commit()
}

/// Translate a SIMCMP deck, as the 1973 revision does
#[derive(clap::Parser)]
#[command(
    name = "simcmp",
    version,
    after_help = "Example:\n  simcmp deck.scm program.s"
)]
pub(super) struct ClassicArgs {
    /// The flag line, the definitions and the text [default: standard input]
    #[arg(value_name = "IN")]
    input: Option<PathBuf>,

    /// The result [default: standard output]
    #[arg(value_name = "OUT")]
    output: Option<PathBuf>,
}

pub(super) fn run_classic(args: ClassicArgs) -> Result<()> {
    let input = open_deck(args.input.as_deref().unwrap_or(Path::new("-")))?;
    let mut output = Output::open(args.output.as_deref())?;
    Simcmp::new().pad(true).translate([input], &mut output)?;
    output.commit()
}
