//! `--encoding`. It is added to the commands from outside and acted on where files are opened,
//! so no command can forget it.

use std::sync::OnceLock;

use clap::{Arg, ArgMatches, Command};
use encoding_rs::Encoding;

const FLAG: &str = "encoding";

/// The commands and subcommands that read no text of the user's.
const READ_NO_TEXT: [&str; 6] = [
    "bootstrap",
    "compare",
    "completions",
    "examples",
    "man",
    "target",
];

static DECLARED: OnceLock<&'static Encoding> = OnceLock::new();

/// Gives the flag to every command under `command` that reads text.
pub(in crate::cli) fn with_encoding_flag(command: Command) -> Command {
    if READ_NO_TEXT.contains(&command.get_name()) {
        return command;
    }
    if command.has_subcommands() {
        return command.mut_subcommands(with_encoding_flag);
    }
    let help = "The encoding of the input, and of a translator that is not UTF-8, \
                such as windows-1252, shift_jis or utf-16le";
    let flag = Arg::new(FLAG).long(FLAG).value_name("LABEL").help(help);
    command.arg(flag.value_parser(of_label))
}

fn of_label(label: &str) -> Result<&'static Encoding, &'static str> {
    Encoding::for_label_no_replacement(label.as_bytes()).ok_or(
        "expected a label of the WHATWG Encoding Standard, \
         such as windows-1252, shift_jis or utf-16le",
    )
}

/// Makes the flag, if it was given, hold for the rest of this process.
pub(in crate::cli) fn declare_encoding(mut matches: &ArgMatches) {
    while let Some((_, inner)) = matches.subcommand() {
        matches = inner;
    }
    if let Ok(Some(&encoding)) = matches.try_get_one::<&'static Encoding>(FLAG) {
        DECLARED.get_or_init(|| encoding);
    }
}

pub(super) fn declared_encoding() -> Option<&'static Encoding> {
    DECLARED.get().copied()
}
