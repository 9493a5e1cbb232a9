//! Running a program for its results alone. Each file that it writes goes to the same path
//! under a folder of stand-ins, and is read back from there, so the user's files stay as they are.

use std::borrow::Cow;
use std::io;
use std::path::{Component, Path, PathBuf};
use std::sync::OnceLock;

use super::stream::{end_of_links, folder_of};

struct DryRun {
    /// Files in here are really written.
    own_folder: PathBuf,
    stand_ins: PathBuf,
}

static DRY_RUN: OnceLock<DryRun> = OnceLock::new();

/// For the rest of this process, files outside `own_folder` are written under `stand_ins`.
pub(crate) fn start_dry_run(own_folder: &Path, stand_ins: PathBuf) -> io::Result<()> {
    let own_folder = own_folder.canonicalize()?;
    DRY_RUN.get_or_init(|| DryRun {
        own_folder,
        stand_ins,
    });
    Ok(())
}

pub(super) fn is_on() -> bool {
    DRY_RUN.get().is_some()
}

/// The file that is written in place of `path`, if any.
pub(super) fn stand_in(path: &Path) -> io::Result<Option<PathBuf>> {
    let Some(run) = DRY_RUN.get() else {
        return Ok(None);
    };
    let path = end_of_links(path);
    let name = path.file_name().ok_or(io::ErrorKind::IsADirectory)?;
    let real = folder_of(&path).canonicalize()?.join(name);
    let parts = real.components();
    let parts = parts.filter(|part| matches!(part, Component::Normal(_)));
    let stand_in = run.stand_ins.join(parts.collect::<PathBuf>());
    Ok((!real.starts_with(&run.own_folder)).then_some(stand_in))
}

/// Where the newest text of `path` is.
pub(super) fn latest(path: &Path) -> Cow<'_, Path> {
    match stand_in(path) {
        Ok(Some(stand_in)) if stand_in.is_file() => stand_in.into(),
        _ => path.into(),
    }
}
