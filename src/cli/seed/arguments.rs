//! The options that the commands of `mps seed` share.

use std::path::Path;

use clap::builder::{PossibleValuesParser, TypedValueParser};

use crate::cli::common::parse_size;
use crate::seed::{Engine, Language, Machine, Options};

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
        let options = self
            .language
            .into_iter()
            .fold(Options::new(), Options::language);
        self.max_source
            .into_iter()
            .fold(options, Options::source_limit)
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

    /// The size that the output, or any one stack or table, may reach [default: 4G]
    #[arg(long, value_name = "BYTES", value_parser = parse_size)]
    memory: Option<usize>,

    /// With the interpreter: fail if the run has not ended after N steps
    #[arg(long, value_name = "N", value_parser = parse_size)]
    max_steps: Option<usize>,
}

impl LimitArgs {
    pub(super) fn apply(&self, options: Options) -> Options {
        let options = self
            .max_depth
            .into_iter()
            .fold(options, Options::depth_limit);
        let options = self.memory.into_iter().fold(options, Options::memory);
        self.max_steps
            .into_iter()
            .fold(options, |options, steps| options.step_limit(steps as u64))
    }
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
