//! Hosts for FLUB programs: their descriptions, their toolchains, and the bootstrap.
//!
//! A target is a folder of data. Nothing here knows any machine: the text of a program comes
//! from the target's macro sets, and the executable from the commands that it names.

mod bootstrap;
mod catalog;
mod description;
mod process;
mod program;
mod toolchain;
mod translate;
mod verify;

use std::fmt;

pub(crate) use bootstrap::Bootstrap;
pub(crate) use catalog::write_skeleton;
#[cfg(fuzzing)]
pub use description::fuzz_target_description;
pub(crate) use program::Program;
pub(crate) use toolchain::Toolchain;
pub(crate) use verify::verify;

use catalog::Folder;
use description::{Commands, Description};
use translate::Translator;

use crate::source::{Error, ErrorKind, Result};

/// A way from a FLUB program to an executable.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum Route {
    /// An object file from Cranelift
    Cranelift,
    /// The target's optimizing macros
    Stage2,
    /// The target's plain macros
    Simcmp,
}

impl fmt::Display for Route {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Cranelift => "cranelift",
            Self::Stage2 => "stage2",
            Self::Simcmp => "simcmp",
        })
    }
}

/// A built-in target, or a user's.
pub(crate) struct Target {
    name: String,
    folder: Folder,
    description: Description,
}

impl Target {
    pub(crate) fn name(&self) -> &str {
        &self.name
    }

    pub(crate) fn summary(&self) -> &str {
        &self.description.description
    }

    pub(crate) fn triple(&self) -> Option<&str> {
        self.description.triple.as_deref()
    }

    /// The ending of a file of its text, such as `s`.
    pub(crate) fn ending(&self) -> &str {
        &self.description.macros.ending
    }

    /// The routes that it offers, the preferred one first.
    pub(crate) fn routes(&self) -> impl Iterator<Item = Route> {
        let offered = |route: &Route| match route {
            Route::Cranelift => self.description.cranelift,
            _ => !self.macro_files(*route).is_empty(),
        };
        [Route::Cranelift, Route::Stage2, Route::Simcmp]
            .into_iter()
            .filter(offered)
    }

    /// The routes that go through text.
    pub(crate) fn macro_routes(&self) -> impl Iterator<Item = Route> {
        self.routes().filter(|&route| route != Route::Cranelift)
    }

    /// The tools that it names and that are not installed.
    pub(crate) fn missing_tools(&self) -> Vec<&str> {
        let tools = self.commands().all().map(|words| words[0].as_str());
        let mut missing: Vec<_> = tools.filter(|tool| process::is_missing(tool)).collect();
        missing.dedup();
        missing
    }

    /// The text of `program` in the target's language, by the macro set of `route`.
    pub(crate) fn text(&self, program: &Program, route: Route, words: usize) -> Result<Vec<u8>> {
        let program = program.as_flub()?;
        let text = Translator::new(self, route)?.translate(&program.plain_text())?;
        self.completed(&text, words)
    }

    fn require(&self, route: Route) -> Result<()> {
        if self.routes().any(|offered| offered == route) {
            return Ok(());
        }
        let offered: Vec<_> = self.routes().map(|route| route.to_string()).collect();
        let message = format!("target {} has no route `{route}`", self.name);
        let note = format!("it builds --via {}", offered.join(" or "));
        Err(Error::new(ErrorKind::Usage, message).note(note))
    }

    fn macro_files(&self, route: Route) -> &[String] {
        match route {
            Route::Cranelift => &[],
            Route::Stage2 => &self.description.macros.stage2,
            Route::Simcmp => &self.description.macros.simcmp,
        }
    }

    fn commands(&self) -> &Commands {
        match &self.description.native {
            Some(native) if self.is_host() => native,
            _ => &self.description.commands,
        }
    }

    /// The I/O package, set for a memory of so many words.
    fn io_package(&self, words: usize) -> Result<Vec<u8>> {
        let io = &self.description.io;
        let source = self.folder.source(&io.file)?;
        let start = io.memory.split("{words}").next().unwrap_or_default();
        let found = source
            .lines()
            .find(|(_, line)| line.starts_with(start.as_bytes()));
        let Some((offset, line)) = found else {
            let message = format!("{} has no line that starts `{start}`", source.name());
            let note = format!(
                "`memory` in {} names that line",
                self.folder.name_of(catalog::TOML)
            );
            return Err(Error::new(ErrorKind::Invalid, message).note(note));
        };
        let setting = io.memory.replace("{words}", &words.to_string());
        let text = source.bytes();
        Ok([
            &text[..offset],
            setting.as_bytes(),
            &text[offset + line.len()..],
        ]
        .concat())
    }

    /// What the assembler takes: the output of a macro set, after the I/O package if the two
    /// are joined.
    fn completed(&self, text: &[u8], words: usize) -> Result<Vec<u8>> {
        match self.description.io.joined {
            true => Ok([&self.io_package(words)?, text].concat()),
            false => Ok(text.to_vec()),
        }
    }
}
