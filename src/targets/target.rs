//! A target: its folder, and what its description says.

use target_lexicon::{Architecture, Environment, HOST, OperatingSystem, Triple};

use super::description::{Commands, Description};
use super::folder::{Folder, TOML};
use super::process;
use super::route::Route;
use crate::flub::WordSize;
use crate::source::{Error, ErrorKind, Result, Setting};

/// A built-in target, or a user's.
pub(crate) struct Target {
    name: String,
    pub(super) folder: Folder,
    pub(super) description: Description,
}

impl Target {
    pub(super) fn load(name: String, folder: Folder) -> Result<Self> {
        let description = Description::parse(&folder.source(TOML)?)?;
        Ok(Self {
            name,
            folder,
            description,
        })
    }

    /// Whether mps is running on a machine of this target.
    pub(crate) fn is_host(&self) -> bool {
        self.parsed_triple()
            .is_some_and(|own| same_machine(&own, &HOST))
    }

    fn parsed_triple(&self) -> Option<Triple> {
        self.triple()?.parse().ok()
    }

    pub(super) fn has_triple(&self, text: &str) -> bool {
        let (Some(own), Ok(other)) = (self.parsed_triple(), text.parse::<Triple>()) else {
            return false;
        };
        same_machine(&own, &other)
            && [Environment::Unknown, own.environment].contains(&other.environment)
    }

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
        Route::ALL.into_iter().filter(offered)
    }

    /// The routes that go through text.
    pub(super) fn macro_routes(&self) -> impl Iterator<Item = Route> {
        self.routes().filter(|&route| route != Route::Cranelift)
    }

    /// The tools that it names and that are not installed.
    pub(crate) fn missing_tools(&self) -> Vec<&str> {
        let tools = self.commands().tools();
        let mut missing: Vec<_> = tools.filter(|tool| process::is_missing(tool)).collect();
        missing.dedup();
        missing
    }

    pub(super) fn require(&self, route: Route) -> Result<()> {
        if self.routes().any(|offered| offered == route) {
            return Ok(());
        }
        let offered: Vec<_> = self.routes().map(|route| route.to_string()).collect();
        let message = format!("target {} has no route `{route}`", self.name);
        let note = format!("it builds via {}", offered.join(" or "));
        Err(Error::new(ErrorKind::Usage, message)
            .note(note)
            .about(Setting::Route))
    }

    pub(super) fn macro_files(&self, route: Route) -> &[String] {
        match route {
            Route::Cranelift => &[],
            Route::Stage2 => &self.description.macros.stage2,
            Route::Simcmp => &self.description.macros.simcmp,
        }
    }

    pub(super) fn commands(&self) -> &Commands {
        match &self.description.native {
            Some(native) if self.is_host() => native,
            _ => &self.description.commands,
        }
    }

    pub(super) fn word_size(&self) -> WordSize {
        self.description.word_size()
    }

    /// The words of memory for a program: those asked for, if they are possible, or the default.
    pub(crate) fn memory(&self, asked: Option<usize>) -> Result<usize> {
        let size = self.word_size();
        let words = asked
            .or(self.description.memory)
            .unwrap_or(size.default_memory());
        size.check_memory(words).map(|()| words)
    }

    pub(super) fn has_c_package(&self) -> bool {
        self.description.io.file.ends_with(".c")
    }

    /// Whether its text is C.
    pub(super) fn is_c(&self) -> bool {
        self.ending() == "c"
    }

    pub(super) fn has_c_compiler(&self) -> bool {
        self.is_c() || (self.has_c_package() && !self.description.io.joined)
    }

    /// Whether its programs have only a stream of bytes in and two out.
    pub(super) fn is_bare(&self) -> bool {
        self.description.io.channels.is_some()
    }
}

/// Triples spell one machine in several ways: `riscv64gc` and `riscv64`, `wasi` and `wasip1`.
fn same_machine(one: &Triple, other: &Triple) -> bool {
    use OperatingSystem::{Wasi, WasiP1};
    use target_lexicon::ArmArchitecture::{Arm, Armv7, Armv7a};

    let processor = matches!(
        (one.architecture, other.architecture),
        (Architecture::Riscv64(_), Architecture::Riscv64(_))
            | (Architecture::Arm(Armv7), Architecture::Arm(Arm | Armv7a))
    );
    let system = matches!(
        (one.operating_system, other.operating_system),
        (Wasi | WasiP1, Wasi | WasiP1)
    );
    (processor || one.architecture == other.architecture)
        && (system || one.operating_system == other.operating_system)
}
