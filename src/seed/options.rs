//! How to read and run a grammar or a program.

use std::num::NonZero;
use std::sync::Arc;

use super::language::Language;
use super::machine::Machine;
use super::notation;
use crate::grammar::check::{Checked, Setup};
use crate::grammar::stream::Settings;
use crate::source::{Error, Result, Setting, Source};

/// A way to run a grammar or a program. All give the same output and the same errors.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Engine {
    /// The grammar itself as machine code. For a [`Program`](super::Program) this is `Jit`.
    /// Without the `cranelift` feature, both are interpreted.
    #[default]
    Direct,
    /// M0 or M1 code as machine code. A `.seed` grammar has no such code.
    Jit,
    /// The reference interpreters.
    Interp,
}

/// How to read and run a grammar or a program.
#[derive(Clone, Debug)]
pub struct Options {
    pub(super) engine: Engine,
    pub(super) machine: Machine,
    pub(super) settings: Settings,
    setup: Setup,
    language: Option<Language>,
    source_limit: usize,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            engine: Engine::default(),
            machine: Machine::default(),
            settings: Settings::default(),
            setup: Setup::default(),
            language: None,
            source_limit: 1 << 20,
        }
    }
}

impl Options {
    /// The fastest engine, and the language that the ending of the source's name gives.
    pub fn new() -> Self {
        Self::default()
    }

    /// Chooses the engine.
    #[must_use]
    pub fn engine(mut self, engine: Engine) -> Self {
        self.engine = engine;
        self
    }

    /// Chooses the machine on which `Jit` and `Interp` run a classic grammar.
    #[must_use]
    pub fn machine(mut self, machine: Machine) -> Self {
        self.machine = machine;
        self
    }

    /// Says what the source is written in, whatever its name.
    #[must_use]
    pub fn language(mut self, language: Language) -> Self {
        self.language = Some(language);
        self
    }

    /// Sets how many calls may be in progress at once. The default is 2<sup>23</sup>.
    #[must_use]
    pub fn depth_limit(mut self, calls: usize) -> Self {
        self.settings.limits.depth = calls;
        self
    }

    /// Sets the size that the output, any one stack, the tables, or the input of a round of
    /// `%each` may reach. The default is 4 GB.
    #[must_use]
    pub fn memory(mut self, bytes: usize) -> Self {
        self.settings.limits.memory = bytes;
        self
    }

    /// Sets the length of the longest grammar or SEEDGOL program. The default is 1 MB.
    #[must_use]
    pub fn source_limit(mut self, bytes: usize) -> Self {
        self.source_limit = bytes;
        self
    }

    /// Ends a run with an error after so many steps. Only the interpreters count them.
    #[must_use]
    pub fn step_limit(mut self, steps: u64) -> Self {
        self.settings.limits.steps = Some(steps);
        self
    }

    /// Sets how many threads may compile the grammar, and translate one input with `%each`. The
    /// default, and 0, is one for each core, but only one for [`Engine::Interp`]. The results
    /// are the same.
    #[must_use]
    pub fn jobs(mut self, threads: usize) -> Self {
        self.settings.jobs = NonZero::new(threads);
        self
    }

    /// Sets how much of the input of `%each` is read, or given to a thread, at a time.
    /// The default is 128 KiB. The results are the same.
    #[must_use]
    pub fn block_size(mut self, bytes: usize) -> Self {
        self.settings.block = bytes;
        self
    }

    /// Makes a warning about the input refuse it, as `%error` does.
    #[must_use]
    pub fn strict(mut self, strict: bool) -> Self {
        self.settings.is_strict = strict;
        self
    }

    /// Passes on only so many messages about an input, and counts the rest. The default is 100.
    #[must_use]
    pub fn error_limit(mut self, count: usize) -> Self {
        self.settings.error_limit = count;
        self
    }

    /// Runs this rule of a `.seed` grammar, in place of its first.
    #[must_use]
    pub fn rule(mut self, name: impl Into<String>) -> Self {
        self.setup.goal = Some(name.into());
        self
    }

    /// Fills a table before each run. Each line of `rows` is a key and, after the first tab
    /// if there is one, its value. A later line wins, as does a later call.
    #[must_use]
    pub fn table(mut self, name: &str, rows: Source) -> Self {
        match self
            .setup
            .tables
            .iter_mut()
            .find(|(known, _)| known == name)
        {
            Some((_, old)) => {
                *old = Arc::new(Source::verbatim(name, [old.bytes(), rows.bytes()].concat()))
            }
            None => self.setup.tables.push((name.into(), Arc::new(rows))),
        }
        self
    }

    pub(super) fn language_of(&self, source: &Source) -> Result<Language> {
        self.language
            .map_or_else(|| Language::of_source(source), Ok)
    }

    pub(super) fn read_grammar(&self, source: &Source) -> Result<Checked> {
        let language = self.language_of(source)?;
        self.check_length(source)?;
        notation::read(source, language, &self.setup)
    }

    /// The length of a text bounds how deeply it nests, and all the work of compiling it.
    pub(super) fn check_length(&self, source: &Source) -> Result<()> {
        if source.bytes().len() <= self.source_limit {
            return Ok(());
        }
        let message = format!("the text is longer than {} bytes", self.source_limit);
        Err(Error::limit(Setting::SourceLength, message).at(source.locate(self.source_limit)))
    }

    /// Whether the engine makes machine code, which cannot count its steps.
    pub(super) fn compiles(&self) -> Result<bool> {
        match self.engine {
            Engine::Interp => Ok(false),
            Engine::Direct if cfg!(not(feature = "cranelift")) => Ok(false),
            _ => self.settings.limits.check_compilable().map(|()| true),
        }
    }
}
