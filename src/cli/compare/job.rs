//! The user's command, taken apart so that it can be run many times and change nothing.

use std::ffi::{OsStr, OsString};
use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};

use clap::parser::ValueSource;
use clap::{ArgMatches, CommandFactory};

use crate::cli::Cli;
use crate::source::{Error, ErrorKind, Result};

pub(super) struct Job {
    pub(super) title: String,
    /// The subcommands and the options, but for those of `files`.
    pub(super) words: Vec<OsString>,
    pub(super) operands: Vec<OsString>,
    /// Empty if the command has only one way to run.
    pub(super) engines: Vec<String>,
    pub(super) has_channels: bool,
    /// The channels 2 and 5-9 that are bound. Each run gets its own copies.
    pub(super) files: Vec<(char, PathBuf)>,
    /// A copy of standard input, if the command reads it.
    pub(super) stdin: Option<PathBuf>,
    /// Where copies and results are kept.
    pub(super) folder: PathBuf,
}

fn usage(message: impl Into<String>) -> Error {
    Error::new(ErrorKind::Usage, message)
}

impl Job {
    pub(super) fn new(mut words: Vec<OsString>, folder: &Path) -> Result<Self> {
        if words[0] == "mps" {
            words.remove(0);
        }
        let title = words.join(" ".as_ref()).to_string_lossy().into_owned();
        let mut command = Cli::command();
        let all = command.try_get_matches_from_mut(["mps".into()].into_iter().chain(words));
        let all = all.unwrap_or_else(|wrong| wrong.exit());

        let (mut command, mut matches, mut words) = (&command, &all, Vec::new());
        while let Some((name, inner)) = matches.subcommand() {
            words.push(name.into());
            command = command
                .find_subcommand(name)
                .expect("it has just been parsed");
            matches = inner;
        }
        let option = |name| {
            command
                .get_arguments()
                .find(|arg| arg.get_long() == Some(name))
        };
        let is_input = |arg: &clap::Arg| {
            let names = arg.get_value_names().unwrap_or_default();
            !arg.is_required_set() && names.iter().any(|name| name == "INPUT" || name == "SOURCE")
        };
        if !command.get_positionals().any(is_input) || option("stats").is_none() {
            let error = usage("only a command that translates an input can be compared");
            return Err(error.note("try `mps compare stage2 MACROS INPUT`"));
        }

        let engines = option("engine")
            .map(clap::Arg::get_possible_values)
            .unwrap_or_default();
        let mut job = Self {
            title,
            words,
            operands: Vec::new(),
            engines: engines
                .iter()
                .map(|engine| engine.get_name().to_owned())
                .collect(),
            has_channels: option("channel").is_some(),
            files: Vec::new(),
            stdin: None,
            folder: folder.to_owned(),
        };
        for arg in command.get_arguments() {
            let values = given(arg, matches);
            if values.is_empty() && is_input(arg) && arg.is_positional() {
                job.add_operand("-".as_ref())?;
            }
            for value in values {
                match arg.get_long() {
                    None => job.add_operand(value)?,
                    Some(name) => {
                        job.add_option(name, arg.get_action().takes_values().then_some(value))?
                    }
                }
            }
        }
        Ok(job)
    }

    fn add_option(&mut self, name: &str, value: Option<&OsStr>) -> Result<()> {
        let binding = value
            .and_then(OsStr::to_str)
            .and_then(|text| text.split_once('='));
        match (name, binding) {
            ("engine", _) => return Err(usage("compare runs every engine, so leave out --engine")),
            ("each", _) => return Err(usage("compare runs one job, so leave out --each")),
            // The results are compared and thrown away.
            ("stats" | "output", _) | ("channel", Some(("3" | "4", _))) => {}
            ("channel", Some((channel, path))) if channel != "1" => {
                self.files
                    .extend(channel.chars().map(|channel| (channel, path.into())));
            }
            _ => {
                let mut word = OsString::from(format!("--{name}"));
                word.extend(value.into_iter().flat_map(|value| ["=".as_ref(), value]));
                self.words.push(word);
            }
        }
        Ok(())
    }

    /// A pipe can be read only once, so it is copied to a file.
    fn add_operand(&mut self, operand: &OsStr) -> Result<()> {
        let copy = self.folder.join(format!("input{}", self.operands.len()));
        let save = |reader: &mut dyn io::Read| io::copy(reader, &mut File::create(&copy)?);
        let cannot = |cause| Error::io("copy", operand.display(), &cause);
        let mut operand = operand.to_owned();
        if operand == "-" && self.stdin.is_none() {
            save(&mut io::stdin()).map_err(cannot)?;
            self.stdin = Some(copy);
        } else if fs::metadata(&operand).is_ok_and(|file| !file.is_file() && !file.is_dir()) {
            File::open(&operand)
                .and_then(|mut pipe| save(&mut pipe))
                .map_err(cannot)?;
            operand = copy.into();
        }
        self.operands.push(operand);
        Ok(())
    }
}

/// What the command line gave for `arg`, which excludes its default.
fn given<'a>(arg: &clap::Arg, matches: &'a ArgMatches) -> Vec<&'a OsStr> {
    let id = arg.get_id().as_str();
    let is_given = matches.ids().any(|known| known == id)
        && matches.value_source(id) == Some(ValueSource::CommandLine);
    match is_given {
        true => matches.get_raw(id).into_iter().flatten().collect(),
        false => Vec::new(),
    }
}
