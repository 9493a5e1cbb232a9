//! Replacing a regular file in one step, so that whatever happens it has its old text or its new.
//!
//! The new text is written to a file with no name, made durable, linked under a passing name
//! beside the old file, and renamed over it.

use std::fs::{File, Metadata};
use std::io::{self, Seek};
use std::path::Path;

use tempfile::{Builder, NamedTempFile};

use super::cleanup::{Registration, Resource};
use super::stream::folder_of;

/// A file with no name beside `destination`. It has the owner and the mode of the `old` file,
/// or else those of any new file.
pub(super) fn draft(destination: &Path, old: Option<&Metadata>) -> io::Result<File> {
    let folder = folder_of(destination);
    let mode = if old.is_some() { 0o600 } else { 0o666 };
    let made =
        nameless(folder, mode).or_else(|_| named(folder, mode).map(NamedTempFile::into_file));
    let file = made.map_err(|cause| blame(folder, cause))?;
    if let Some(old) = old {
        inherit(&file, old)?;
    }
    Ok(file)
}

/// The file itself may well be writable, so the message names the folder.
fn blame(folder: &Path, cause: io::Error) -> io::Error {
    if cause.kind() != io::ErrorKind::PermissionDenied {
        return cause;
    }
    let folder = std::path::absolute(folder).unwrap_or(folder.to_owned());
    let message = format!("the folder {} is not writable", folder.display());
    io::Error::new(cause.kind(), message)
}

/// `is_durable` says that the text need not, or need no longer, be forced to the disk.
pub(super) fn install(file: &mut File, destination: &Path, is_durable: bool) -> io::Result<()> {
    let folder = folder_of(destination);
    if !is_durable {
        sync(file)?;
    }
    if let Ok(linked) = Builder::new().make_in(folder, |name| link(file, name)) {
        return Ok(linked.into_temp_path().persist(destination)?);
    }
    let (mut copy, _listed) = Registration::of(|| {
        let copy = named(folder, 0o600)?;
        let resource = Resource::File(copy.path().to_owned());
        Ok((copy, resource))
    })?;
    file.rewind()?;
    io::copy(file, copy.as_file_mut())?;
    inherit(copy.as_file(), &file.metadata()?)?;
    sync(copy.as_file())?;
    Ok(copy.into_temp_path().persist(destination)?)
}

/// Some file systems have no way to do this, and can still be written to.
fn sync(file: &File) -> io::Result<()> {
    use io::ErrorKind::{InvalidInput, Unsupported};

    match file.sync_all() {
        Err(cause) if matches!(cause.kind(), InvalidInput | Unsupported) => Ok(()),
        other => other,
    }
}

/// Makes all of `files` durable with one wait for the disk, and returns whether it could.
#[cfg(target_os = "linux")]
pub(super) fn sync_together(files: &[&File]) -> bool {
    use std::os::unix::fs::MetadataExt;

    let device = |file: &File| file.metadata().ok().map(|facts| facts.dev());
    files.first().is_some_and(|&first| {
        let shared = device(first);
        files
            .iter()
            .all(|file| shared.is_some() && device(file) == shared)
            && rustix::fs::syncfs(first).is_ok()
    })
}

#[cfg(not(target_os = "linux"))]
pub(super) fn sync_together(_: &[&File]) -> bool {
    false
}

/// The setuid and setgid bits are kept only together with the owner and the group they grant.
#[cfg(unix)]
fn inherit(file: &File, old: &Metadata) -> io::Result<()> {
    use std::os::unix::fs::{MetadataExt, PermissionsExt, fchown};

    // Only root can give a file away, but anyone can choose among their own groups.
    let _ = fchown(file, Some(old.uid()), Some(old.gid()))
        .or_else(|_| fchown(file, None, Some(old.gid())));
    let (new, mut mode) = (file.metadata()?, old.mode() & 0o7777);
    if new.uid() != old.uid() {
        mode &= !0o6000;
    }
    if new.gid() != old.gid() {
        mode &= !0o2000;
    }
    match new.mode() & 0o7777 == mode {
        true => Ok(()),
        false => file.set_permissions(PermissionsExt::from_mode(mode)),
    }
}

#[cfg(not(unix))]
fn inherit(file: &File, old: &Metadata) -> io::Result<()> {
    file.set_permissions(old.permissions())
}

/// The system takes the umask off `mode`.
#[cfg_attr(not(unix), allow(unused_variables))]
fn named(folder: &Path, mode: u32) -> io::Result<NamedTempFile> {
    let mut options = File::options();
    options.read(true).write(true).create_new(true);
    #[cfg(unix)]
    std::os::unix::fs::OpenOptionsExt::mode(&mut options, mode);
    Builder::new().make_in(folder, |name| options.open(name))
}

#[cfg(target_os = "linux")]
fn nameless(folder: &Path, mode: u32) -> io::Result<File> {
    use std::os::unix::fs::OpenOptionsExt;

    let mut options = File::options();
    options.read(true).write(true).mode(mode);
    options.custom_flags(libc::O_TMPFILE).open(folder)
}

#[cfg(target_os = "linux")]
fn link(file: &File, name: &Path) -> io::Result<()> {
    use rustix::fs::{AtFlags, CWD, linkat};
    use std::os::fd::AsRawFd;

    let nameless = format!("/proc/self/fd/{}", file.as_raw_fd());
    Ok(linkat(CWD, nameless, CWD, name, AtFlags::SYMLINK_FOLLOW)?)
}

#[cfg(not(target_os = "linux"))]
fn nameless(_: &Path, _: u32) -> io::Result<File> {
    Err(io::ErrorKind::Unsupported.into())
}

#[cfg(not(target_os = "linux"))]
fn link(_: &File, _: &Path) -> io::Result<()> {
    Err(io::ErrorKind::Unsupported.into())
}
