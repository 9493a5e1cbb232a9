//! The options that the commands of `mps seed` share.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use clap::builder::{OsStringValueParser, PossibleValuesParser, TypedValueParser};

use crate::cli::common::{or_interpreted, parse_size, read_source, split_binding};
use crate::seed::{Engine, Language, Machine, Options};
use crate::source::Result;

#[derive(clap::Args)]
pub(super) struct SourceArgs {
    /// What the source is written in [default: the ending of its name]
    #[arg(long, value_parser = language())]
    language: Option<Language>,

    /// The length of the longest grammar or SEEDGOL program [default: 1M]
    #[arg(long, value_name = "BYTES", value_parser = parse_size)]
    max_source: Option<usize>,
}

fn language() -> impl TypedValueParser<Value = Language> {
    let endings = PossibleValuesParser::new(Language::ENDINGS.map(|(ending, _)| ending));
    endings.try_map(|ending| Language::of_ending(&ending).ok_or("no such language"))
}

impl SourceArgs {
    pub(super) fn options(&self) -> Options {
        let mut options = Options::new();
        if let Some(language) = self.language {
            options = options.language(language);
        }
        if let Some(bytes) = self.max_source {
            options = options.source_limit(bytes);
        }
        options
    }

    pub(super) fn language_of(&self, path: &Path) -> Option<Language> {
        self.language
            .or_else(|| Language::of_file(&path.to_string_lossy()))
    }
}

#[derive(clap::Args)]
pub(super) struct LimitArgs {
    /// How many calls may be in progress at once [default: 8M]
    #[arg(long, value_name = "CALLS", value_parser = parse_size)]
    max_depth: Option<usize>,

    /// The size that the output, a stack, the tables or the input of a round may reach [default: 4G]
    #[arg(long, value_name = "BYTES", value_parser = parse_size)]
    memory: Option<usize>,

    /// With the interpreter: fail if the run has not ended after N steps
    #[arg(long, value_name = "N", value_parser = parse_size)]
    max_steps: Option<usize>,
}

impl LimitArgs {
    pub(super) fn apply(&self, mut options: Options) -> Options {
        if let Some(bytes) = self.memory {
            options = options.memory(bytes);
        }
        if let Some(depth) = self.max_depth {
            options = options.depth_limit(depth);
        }
        if let Some(steps) = self.max_steps {
            options = options.step_limit(steps as u64);
        }
        options
    }
}

#[derive(clap::Args)]
pub(in crate::cli) struct TableArgs {
    /// Fill a table of a .seed grammar: each line of FILE is a key, and after a tab its value
    #[arg(long = "table", value_name = "NAME=FILE", value_parser = OsStringValueParser::new().try_map(binding))]
    tables: Vec<(String, PathBuf)>,
}

fn binding(word: OsString) -> Result<(String, PathBuf), &'static str> {
    split_binding(&word).ok_or("expected the name of a table, `=` and a file")
}

impl TableArgs {
    pub(in crate::cli) fn is_empty(&self) -> bool {
        self.tables.is_empty()
    }

    /// Reads the files.
    pub(in crate::cli) fn apply(&self, mut options: Options) -> Result<Options> {
        for (name, path) in &self.tables {
            options = options.table(name, read_source(path)?);
        }
        Ok(options)
    }

    pub(super) fn files(&mut self) -> impl Iterator<Item = &mut PathBuf> {
        self.tables.iter_mut().map(|(_, path)| path)
    }
}

/// Does `work` on `engine`, or on the interpreter where generated code cannot run.
pub(super) fn on_engine<T>(
    engine: Engine,
    options: &Options,
    work: impl Fn(&Options) -> Result<T>,
) -> Result<T> {
    let on = |engine| work(&options.clone().engine(engine));
    or_interpreted(on(engine), || on(Engine::Interp))
}

#[derive(Clone, Copy, clap::ValueEnum)]
pub(super) enum MachineEngine {
    /// Machine code, compiled by Cranelift
    Jit,
    /// The reference interpreter
    Interp,
}

impl From<MachineEngine> for Engine {
    fn from(name: MachineEngine) -> Self {
        match name {
            MachineEngine::Jit => Self::Jit,
            MachineEngine::Interp => Self::Interp,
        }
    }
}

#[derive(Clone, Copy, clap::ValueEnum)]
pub(super) enum MachineName {
    M1,
    M0,
}

impl From<MachineName> for Machine {
    fn from(name: MachineName) -> Self {
        match name {
            MachineName::M1 => Self::M1,
            MachineName::M0 => Self::M0,
        }
    }
}
