//! Files that appear whole or not at all.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use super::error::{Error, Result};
use super::protected::check_unprotected;
use super::stream::{self, Blocking};
use super::{cleanup, dry_run, replace};

/// For fewer files than this, waiting for each is cheaper than waiting for their file system.
const FEWEST_SYNCED_TOGETHER: usize = 8;

/// A file being written. Until [`commit`](Self::commit) the text is in a nameless file,
/// so that nothing changes and nothing is left behind, however the process ends.
///
/// Devices, pipes and open streams are written directly. Writes are not buffered.
pub(crate) struct OutputFile {
    name: PathBuf,
    file: File,
    /// The regular file to create or replace.
    destination: Option<PathBuf>,
    /// A write that failed. The text then has a gap, and must not replace anything.
    failure: Option<Error>,
}

impl OutputFile {
    pub(crate) fn create(path: &Path) -> Result<Self> {
        check_unprotected(path)?;
        let name = path.to_owned();
        match open(path) {
            Ok((file, destination)) => Ok(Self {
                name,
                file,
                destination,
                failure: None,
            }),
            Err(cause) => Err(Error::io("write", name.display(), &cause)),
        }
    }

    /// The nameless file, for reading back, truncating or setting its mode. A stream has none:
    /// whatever it leads to is shared with others.
    pub(crate) fn draft(&self) -> Option<&File> {
        self.destination.as_ref().map(|_| &self.file)
    }

    pub(crate) fn commit(self) -> Result<()> {
        self.install(false)
    }

    /// Commits each file, with one wait for the disk where the system allows.
    pub(crate) fn commit_all(files: Vec<Self>) -> impl Iterator<Item = Result<()>> {
        let drafts: Vec<_> = files.iter().filter_map(Self::draft).collect();
        let are_synced = drafts.len() >= FEWEST_SYNCED_TOGETHER && replace::sync_together(&drafts);
        files.into_iter().map(move |file| file.install(are_synced))
    }

    fn install(mut self, is_synced: bool) -> Result<()> {
        self.failure.map_or(Ok(()), Err)?;
        let Some(destination) = &self.destination else {
            return Ok(());
        };
        // The translator may have been read since this file was opened.
        check_unprotected(destination)?;
        let is_durable = is_synced || dry_run::is_on() || cleanup::is_temporary(destination);
        replace::install(&mut self.file, destination, is_durable)
            .map_err(|cause| Error::io("write", self.name.display(), &cause))
    }
}

impl Write for OutputFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        use io::ErrorKind::{BrokenPipe, Interrupted};

        Blocking(&self.file).write(bytes).map_err(|cause| {
            let error = Error::io("write", self.name.display(), &cause);
            if !matches!(cause.kind(), Interrupted | BrokenPipe) {
                self.failure = Some(error.clone());
            }
            io::Error::new(cause.kind(), error)
        })
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// Writes a file whose text is already complete, whole or not at all.
pub(crate) fn write_file(path: &Path, bytes: &[u8]) -> Result<()> {
    let mut file = OutputFile::create(path)?;
    file.write_all(bytes).map_err(Error::writing)?;
    file.commit()
}

/// Makes a folder, and those above it, if need be.
pub(crate) fn make_folder(folder: &Path) -> Result<()> {
    fs::create_dir_all(folder).map_err(|cause| Error::io("make", folder.display(), &cause))
}

/// Gives a stream, or a draft and the file that it is to become.
fn open(path: &Path) -> io::Result<(File, Option<PathBuf>)> {
    if let Some(shared) = stream::duplicate(path) {
        return Ok((shared?, None));
    }
    let mut destination = stream::end_of_links(path);
    if stream::names_descriptor(&destination) {
        return Ok((File::options().append(true).open(path)?, None));
    }
    // Renaming asks nothing of the old file, so opening it is what honours its mode.
    let old = match File::options().write(true).open(&destination) {
        Ok(old) if !old.metadata()?.is_file() => return Ok((old, None)),
        Ok(old) => Some(old.metadata()?),
        Err(cause) => match cause.kind() {
            io::ErrorKind::NotFound => None,
            io::ErrorKind::ExecutableFileBusy => Some(destination.metadata()?),
            _ => return Err(cause),
        },
    };
    if let Some(stand_in) = dry_run::stand_in(&destination)? {
        fs::create_dir_all(stream::folder_of(&stand_in))?;
        destination = stand_in;
    }
    let draft = replace::draft(&destination, old.as_ref())?;
    Ok((draft, Some(destination)))
}

#[cfg(all(test, unix))]
mod tests {
    use std::os::unix::fs::{PermissionsExt, symlink};

    use super::*;

    #[test]
    fn only_a_commit_changes_the_file_and_it_keeps_links_and_mode() {
        let folder = tempfile::tempdir().unwrap();
        let (path, link) = (folder.path().join("file"), folder.path().join("link"));
        fs::write(&path, "old").unwrap();
        fs::set_permissions(&path, fs::Permissions::from_mode(0o750)).unwrap();
        symlink("file", &link).unwrap();

        let mut file = OutputFile::create(&link).unwrap();
        file.write_all(b"new").unwrap();
        assert_eq!(fs::read(&path).unwrap(), b"old");
        assert_eq!(fs::read_dir(&folder).unwrap().count(), 2);

        file.commit().unwrap();
        assert_eq!(fs::read(&path).unwrap(), b"new");
        assert!(link.is_symlink());
        assert_eq!(
            fs::metadata(&path).unwrap().permissions().mode() & 0o777,
            0o750
        );
        assert_eq!(fs::read_dir(&folder).unwrap().count(), 2);
    }
}
