//! Files that appear whole or not at all.

use std::fs::{self, File};
use std::io::{self, Seek, Write};
use std::path::{Path, PathBuf};

use super::{Error, Result};

/// The most symbolic links followed to reach a file; Linux has the same bound.
const MOST_LINKS: usize = 40;

/// A file being written. Until [`commit`](Self::commit) the text is in a nameless file,
/// so that nothing changes and nothing is left behind, however the process ends.
///
/// Devices and pipes are written directly. Writes are not buffered.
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

    /// The open file, for reading back or truncating what has been written.
    pub(crate) fn file(&self) -> &File {
        &self.file
    }

    pub(crate) fn commit(mut self) -> Result<()> {
        self.failure.map_or(Ok(()), Err)?;
        let Some(destination) = &self.destination else {
            return Ok(());
        };
        install(&mut self.file, destination)
            .map_err(|cause| Error::io("write", self.name.display(), &cause))
    }
}

impl Write for OutputFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.file.write(bytes).map_err(|cause| {
            let error = Error::io("write", self.name.display(), &cause);
            if cause.kind() != io::ErrorKind::Interrupted {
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

fn open(path: &Path) -> io::Result<(File, Option<PathBuf>)> {
    let mut destination = path.to_owned();
    for _ in 0..MOST_LINKS {
        // `/dev/stdout` and its like stand for a stream that is open already.
        let is_stream = destination.starts_with("/proc") || destination.starts_with("/dev/fd");
        match fs::read_link(&destination) {
            _ if is_stream => return Ok((File::options().append(true).open(path)?, None)),
            Ok(target) => destination = folder_of(&destination).join(target),
            Err(_) => break,
        }
    }
    let old = match File::options().write(true).open(&destination) {
        Ok(old) if !old.metadata()?.is_file() => return Ok((old, None)),
        Ok(old) => Some(old.metadata()?.permissions()),
        Err(cause) if cause.kind() == io::ErrorKind::NotFound => None,
        Err(cause) => return Err(cause),
    };
    let file = tempfile::tempfile_in(folder_of(&destination))?;
    if let Some(permissions) = old {
        file.set_permissions(permissions)?;
    }
    Ok((file, Some(destination)))
}

fn folder_of(path: &Path) -> &Path {
    match path.parent() {
        Some(folder) if !folder.as_os_str().is_empty() => folder,
        _ => Path::new("."),
    }
}

/// Gives the text a passing name beside `destination`, then renames it in one step.
fn install(file: &mut File, destination: &Path) -> io::Result<()> {
    let folder = folder_of(destination);
    let staged = match tempfile::Builder::new().make_in(folder, |name| link(file, name)) {
        Ok(linked) => linked.into_temp_path(),
        Err(_) => {
            let mut copy = tempfile::NamedTempFile::new_in(folder)?;
            file.rewind()?;
            io::copy(file, &mut copy)?;
            copy.as_file()
                .set_permissions(file.metadata()?.permissions())?;
            copy.into_temp_path()
        }
    };
    staged.persist(destination).map_err(|failed| failed.error)
}

#[cfg(target_os = "linux")]
fn link(file: &File, name: &Path) -> io::Result<()> {
    use rustix::fs::{AtFlags, CWD, linkat};
    use std::os::fd::AsRawFd;

    let nameless = format!("/proc/self/fd/{}", file.as_raw_fd());
    Ok(linkat(CWD, nameless, CWD, name, AtFlags::SYMLINK_FOLLOW)?)
}

#[cfg(not(target_os = "linux"))]
fn link(_: &File, _: &Path) -> io::Result<()> {
    Err(io::ErrorKind::Unsupported.into())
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
