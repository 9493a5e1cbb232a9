//! Finding a target by its name, triple or folder, and starting a new one.

use std::fs;
use std::path::Path;

use include_dir::Dir;

use super::folder::{Folder, SHARED, TARGETS, TOML};
use super::target::Target;
use crate::source::{Error, ErrorKind, Result, write_file};

const SKELETON: &str = "shared/skeleton";

/// What serves a machine that has no target of its own.
const PORTABLE: &str = "c";

impl Target {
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
        let named = targets.iter().position(|target| target.name() == name);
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
            ("arm-linux-gnueabihf", Some("arm")),
            ("armv7-unknown-linux-gnueabihf", Some("arm")),
            ("armeb-linux-gnueabihf", None),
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
