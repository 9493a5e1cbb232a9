//! `mps man`: one manual page for all the commands, made from their help.

use std::io;
use std::path::PathBuf;

use clap::Command;
use clap_mangen::Man;
use clap_mangen::roff::{Roff, roman};

use super::common::Output;
use crate::source::{Error, Result};

const CLOSING_SECTIONS: [(&str, &str); 2] = [
    (
        "EXIT STATUS",
        "0 for success, 1 for any fault in the input or the run, 2 for wrong usage.",
    ),
    (
        "ENVIRONMENT",
        "Colour is used only on a terminal, and not if NO_COLOR is set.",
    ),
];

/// Print the manual page
#[derive(clap::Args)]
#[command(after_help = "Example:\n  mps man -o ~/.local/share/man/man1/mps.1")]
pub(super) struct Args {
    /// Write the page to FILE, whole or not at all
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
}

pub(super) fn run(args: Args, mps: Command) -> Result<()> {
    let mut page = Vec::new();
    render(mps, &mut page).map_err(Error::writing)?;
    Output::write_whole(args.output.as_deref(), &page)
}

fn render(mps: Command, page: &mut Vec<u8>) -> io::Result<()> {
    let mut mps = mps.disable_help_subcommand(true);
    mps.build();
    let man = Man::new(mps.clone());
    man.render_title(page)?;
    man.render_name_section(page)?;
    man.render_synopsis_section(page)?;
    render_commands(&mps, page)?;
    for (title, text) in CLOSING_SECTIONS {
        Roff::new()
            .control("SH", [title])
            .text([roman(text)])
            .to_writer(page)?;
    }
    Ok(())
}

/// A section for each command, whose parts are subsections.
fn render_commands(command: &Command, page: &mut Vec<u8>) -> io::Result<()> {
    if command.has_subcommands() {
        return command
            .get_subcommands()
            .try_for_each(|inner| render_commands(inner, page));
    }
    let title = command.get_bin_name().unwrap_or_default().to_uppercase();
    let about = command
        .get_about()
        .map(ToString::to_string)
        .unwrap_or_default();
    Roff::new()
        .control("SH", [title.as_str()])
        .text([roman(about)])
        .to_writer(page)?;

    let (man, mut parts) = (Man::new(command.clone()), Vec::new());
    man.render_synopsis_section(&mut parts)?;
    man.render_options_section(&mut parts)?;
    page.extend(
        String::from_utf8_lossy(&parts)
            .replace("\n.SH ", "\n.SS ")
            .bytes(),
    );

    let example = command
        .get_after_help()
        .map(ToString::to_string)
        .unwrap_or_default();
    let mut roff = Roff::new();
    roff.control("SS", ["EXAMPLE"]).control("nf", []);
    for line in example.lines().skip(1) {
        roff.text([roman(line.trim_start())]);
    }
    roff.control("fi", []).to_writer(page)
}
