//! The files of a target, inside mps or on disk.

use std::fs;
use std::path::{Path, PathBuf};

use include_dir::{Dir, include_dir};

use crate::source::{Error, ErrorKind, Result, Source, protect_file, write_file};

pub(super) static TARGETS: Dir = include_dir!("$CARGO_MANIFEST_DIR/targets");

pub(super) const TOML: &str = "target.toml";

/// Holds the files that a target may name without having them.
pub(super) const SHARED: &str = "shared";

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
                protect_file(&folder.join(file));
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
