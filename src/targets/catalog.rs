//! Finding a target by its name, triple or folder, and starting a new one.

use std::fs;
use std::path::{Path, PathBuf};

use include_dir::{Dir, include_dir};
use target_lexicon::{Architecture, Environment, HOST, OperatingSystem, Triple};

use super::Target;
use super::description::Description;
use crate::source::{Error, ErrorKind, Result, Source, write_file};

static TARGETS: Dir = include_dir!("$CARGO_MANIFEST_DIR/targets");

pub(super) const TOML: &str = "target.toml";

/// Holds the files that a target may name without having them.
const SHARED: &str = "shared";
const SKELETON: &str = "shared/skeleton";

/// What serves a machine that has no target of its own.
const PORTABLE: &str = "c";

/// Where the files of a target are.
pub(super) enum Folder {
    BuiltIn(&'static Dir<'static>),
    OnDisk(PathBuf),
}

impl Folder {
    /// How a message names one of its files.
    pub(super) fn name_of(&self, file: &str) -> String {
        match self {
            Self::BuiltIn(folder) => Path::new("targets").join(folder.path()).join(file),
            Self::OnDisk(folder) => folder.join(file),
        }
        .display()
        .to_string()
    }

    /// One of its own files, or else the shared file of that name.
    pub(super) fn source(&self, file: &str) -> Result<Source> {
        let embedded = |folder: &Path| {
            let found = TARGETS.get_file(folder.join(file))?;
            Some(Source::new(
                format!("targets/{}", found.path().display()),
                found.contents(),
            ))
        };
        let own = match self {
            Self::BuiltIn(folder) => embedded(folder.path()),
            Self::OnDisk(folder) if folder.join(file).exists() => {
                Some(Source::open(folder.join(file))?)
            }
            Self::OnDisk(_) => None,
        };
        own.or_else(|| embedded(Path::new(SHARED))).ok_or_else(|| {
            Error::new(
                ErrorKind::Io,
                format!("cannot read {}: there is no such file", self.name_of(file)),
            )
        })
    }

    /// Copies its own files into the folder `to`.
    pub(super) fn copy_into(&self, to: &Path) -> Result<()> {
        match self {
            Self::BuiltIn(folder) => folder.files().try_for_each(|file| {
                write_file(
                    &to.join(file.path().file_name().unwrap_or_default()),
                    file.contents(),
                )
            }),
            Self::OnDisk(folder) => copy_tree(folder, to, to)
                .map_err(|cause| Error::io("copy", folder.display(), &cause)),
        }
    }
}

/// The copy as a whole is at `root`, which may lie within the original.
fn copy_tree(from: &Path, to: &Path, root: &Path) -> std::io::Result<()> {
    fs::create_dir_all(to)?;
    for entry in fs::read_dir(from)? {
        let entry = entry?;
        let (from, to) = (entry.path(), to.join(entry.file_name()));
        if from.is_file() {
            fs::copy(from, to)?;
        } else if entry.file_type()?.is_dir() && from.canonicalize()? != root.canonicalize()? {
            copy_tree(&from, &to, root)?;
        }
    }
    Ok(())
}

impl Target {
    fn load(name: String, folder: Folder) -> Result<Self> {
        let description = Description::parse(&folder.source(TOML)?)?;
        Ok(Self {
            name,
            folder,
            description,
        })
    }

    /// The targets inside mps, in the order of their names.
    pub(crate) fn built_in() -> Result<Vec<Self>> {
        let folders = TARGETS
            .dirs()
            .filter(|folder| folder.path() != Path::new(SHARED));
        let load = |folder: &'static Dir| {
            Self::load(folder.path().display().to_string(), Folder::BuiltIn(folder))
        };
        folders.map(load).collect()
    }

    /// The target that a name, a triple or a folder stands for; with `None`, the host.
    pub(crate) fn find(wanted: Option<&Path>) -> Result<Self> {
        let mut targets = Self::built_in()?;
        let name = wanted.map_or(PORTABLE.into(), Path::to_string_lossy);
        let named = targets.iter().position(|target| target.name == name);
        let found = match wanted {
            None => targets.iter().position(Self::is_host).or(named),
            Some(_) if named.is_some() => named,
            Some(folder) if folder.is_dir() => {
                return Self::load(name.into(), Folder::OnDisk(folder.into()));
            }
            Some(_) => targets.iter().position(|target| target.has_triple(&name)),
        };
        if let Some(index) = found {
            return Ok(targets.swap_remove(index));
        }
        let names: Vec<_> = targets.iter().map(Self::name).collect();
        let note = format!(
            "give one of {}, a triple, or a folder that has a {TOML}",
            names.join(", ")
        );
        Err(Error::new(ErrorKind::Invalid, format!("there is no target `{name}`")).note(note))
    }

    /// Whether mps is running on a machine of this target.
    pub(crate) fn is_host(&self) -> bool {
        self.parsed_triple()
            .is_some_and(|own| same_machine(&own, &HOST))
    }

    fn parsed_triple(&self) -> Option<Triple> {
        self.triple()?.parse().ok()
    }

    fn has_triple(&self, text: &str) -> bool {
        let (Some(own), Ok(other)) = (self.parsed_triple(), text.parse::<Triple>()) else {
            return false;
        };
        same_machine(&own, &other)
            && [Environment::Unknown, own.environment].contains(&other.environment)
    }

    /// Makes a new folder with all that this target needs, shared files too, so that a
    /// later mps does not change it.
    pub(crate) fn copy_to(&self, destination: &Path) -> Result<()> {
        let cannot = |cause| Error::io("make", destination.display(), &cause);
        let is_empty = fs::read_dir(destination).is_ok_and(|mut entries| entries.next().is_none());
        let is_new = destination.symlink_metadata().is_err();
        if !is_new && !is_empty {
            let message = format!("{} exists already", destination.display());
            return Err(
                Error::new(ErrorKind::Io, message).note("a new target needs a new or empty folder")
            );
        }
        fs::create_dir_all(destination).map_err(cannot)?;
        let copied = self.folder.copy_into(destination).and_then(|()| {
            let mut shared = self
                .description
                .files()
                .filter(|file| !destination.join(file).exists());
            shared.try_for_each(|file| {
                write_file(&destination.join(file), self.folder.source(file)?.bytes())
            })
        });
        if copied.is_err() && is_new {
            let _ = fs::remove_dir_all(destination);
        }
        copied
    }
}

/// Makes a new folder with a commented, empty macro for each operation.
pub(crate) fn write_skeleton(destination: &Path) -> Result<()> {
    let folder = TARGETS.get_dir(SKELETON).expect("the skeleton is embedded");
    Target::load(SKELETON.into(), Folder::BuiltIn(folder))?.copy_to(destination)
}

/// Triples spell one machine in several ways: `riscv64gc` and `riscv64`, `wasi` and `wasip1`.
fn same_machine(one: &Triple, other: &Triple) -> bool {
    use OperatingSystem::{Wasi, WasiP1};

    let processor = matches!(
        (one.architecture, other.architecture),
        (Architecture::Riscv64(_), Architecture::Riscv64(_))
    );
    let system = matches!(
        (one.operating_system, other.operating_system),
        (Wasi | WasiP1, Wasi | WasiP1)
    );
    (processor || one.architecture == other.architecture)
        && (system || one.operating_system == other.operating_system)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_triple_means_the_target_of_its_machine_and_system() {
        for (triple, name) in [
            ("x86_64-unknown-linux-gnu", Some("x86_64")),
            ("x86_64-pc-linux-gnu", Some("x86_64")),
            ("aarch64-linux-gnu", Some("aarch64")),
            ("riscv64-linux-gnu", Some("riscv64")),
            ("riscv64gc-unknown-linux-gnu", Some("riscv64")),
            ("s390x-ibm-linux-gnu", Some("s390x")),
            ("wasm32-wasi", Some("wasm32")),
            ("wasm32-unknown-wasip1", Some("wasm32")),
            ("wasm32-unknown-unknown", None),
            ("x86_64-pc-windows-msvc", None),
            ("x86_64-unknown-linux-gnux32", None),
            ("aarch64-apple-darwin", None),
            ("aarch64_be-unknown-linux-gnu", None),
            ("shared", None),
            ("", None),
        ] {
            let found = Target::find(Some(Path::new(triple))).ok();
            assert_eq!(found.as_ref().map(Target::name), name, "{triple}");
        }
    }
}
