//! Streams that another process opened: they may be shared, may not block, and may be closed.

use std::fs::File;
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};
use std::time::Duration;

/// The most symbolic links followed to reach a file; Linux has the same bound.
const MOST_LINKS: usize = 40;

/// Waits where the stream would not. The mode belongs to all who share the stream, so it is
/// not ours to change.
pub(crate) struct Blocking<S>(pub(crate) S);

#[cfg(unix)]
impl<S: std::os::fd::AsFd> Blocking<S> {
    fn retry(
        &mut self,
        event: rustix::event::PollFlags,
        mut transfer: impl FnMut(&mut S) -> io::Result<usize>,
    ) -> io::Result<usize> {
        use rustix::event::{PollFd, poll};

        loop {
            match transfer(&mut self.0) {
                Err(cause) if cause.kind() == io::ErrorKind::WouldBlock => {
                    poll(&mut [PollFd::new(&self.0, event)], None)?;
                }
                other => return other,
            }
        }
    }
}

#[cfg(unix)]
impl<S: Read + std::os::fd::AsFd> Read for Blocking<S> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.retry(rustix::event::PollFlags::IN, |stream| stream.read(buffer))
    }
}

/// This goes past any buffer of `S`: that of standard output searches each block for line ends.
#[cfg(unix)]
impl<S: std::os::fd::AsFd> Write for Blocking<S> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let write = |stream: &mut S| Ok(rustix::io::write(stream, bytes)?);
        self.retry(rustix::event::PollFlags::OUT, write)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

#[cfg(not(unix))]
impl<S: Read> Read for Blocking<S> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.read(buffer)
    }
}

#[cfg(not(unix))]
impl<S: Write> Write for Blocking<S> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}

/// A stream that does not carry the result. When its reader has gone, what is written to it is
/// discarded, so that the run can finish.
pub(crate) struct SideStream<W>(pub(crate) W);

fn unless_closed<T>(outcome: io::Result<T>, otherwise: T) -> io::Result<T> {
    match outcome {
        Err(cause) if cause.kind() == io::ErrorKind::BrokenPipe => Ok(otherwise),
        other => other,
    }
}

impl<W: Write> Write for SideStream<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        unless_closed(self.0.write(bytes), bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        unless_closed(self.0.flush(), ())
    }
}

/// The folder in which a name is looked up.
pub(super) fn folder_of(path: &Path) -> &Path {
    match path.parent() {
        Some(folder) if !folder.as_os_str().is_empty() => folder,
        _ => Path::new("."),
    }
}

/// Whether a name is an entry in some process's table of descriptors.
pub(super) fn names_descriptor(path: &Path) -> bool {
    let is_number = |name: &str| name.parse::<u32>().is_ok();
    let is_table = |folder: PathBuf| {
        folder == Path::new("/dev/fd") || folder.starts_with("/proc") && folder.ends_with("fd")
    };
    (path.file_name().and_then(|name| name.to_str())).is_some_and(is_number)
        && folder_of(path).canonicalize().is_ok_and(is_table)
}

/// Where the symbolic links that start at `path` end, whether or not a file is there.
/// They end at a descriptor, which stands for an open stream and not for that stream's name.
pub(super) fn end_of_links(path: &Path) -> PathBuf {
    let mut path = path.to_owned();
    for _ in 0..MOST_LINKS {
        match path.read_link() {
            Ok(target) if !names_descriptor(&path) => path = folder_of(&path).join(target),
            _ => break,
        }
    }
    path
}

/// The very stream that a name such as `/dev/stdout` or `/dev/fd/3` stands for, if it does.
/// Opening the name would give a second position in a file, and fails for a socket.
#[cfg(unix)]
#[allow(unsafe_code)]
pub(super) fn duplicate(path: &Path) -> Option<io::Result<File>> {
    use std::os::fd::FromRawFd;

    let path = end_of_links(path);
    let number: i32 = path.file_name()?.to_str()?.parse().ok()?;
    let table = folder_of(&path).canonicalize().ok()?;
    let is_ours = |name: &&str| {
        Path::new(name)
            .canonicalize()
            .is_ok_and(|ours| ours == table)
    };
    ["/dev/fd", "/proc/self/fd"].into_iter().find(is_ours)?;
    // SAFETY: `fcntl` takes any number, and the new descriptor has no other owner.
    Some(unsafe {
        // What this process opened for itself is closed on exec, and is not the user's to name.
        if libc::fcntl(number, libc::F_GETFD) != 0 {
            return Some(Err(io::Error::from_raw_os_error(libc::ENOENT)));
        }
        match libc::fcntl(number, libc::F_DUPFD_CLOEXEC, 3) {
            -1 => Err(io::Error::last_os_error()),
            copy => Ok(File::from_raw_fd(copy)),
        }
    })
}

#[cfg(not(unix))]
pub(super) fn duplicate(_: &Path) -> Option<io::Result<File>> {
    None
}

#[cfg(unix)]
pub(super) fn stdin_as_file() -> io::Result<File> {
    Ok(std::os::fd::AsFd::as_fd(&io::stdin())
        .try_clone_to_owned()?
        .into())
}

#[cfg(not(unix))]
pub(super) fn stdin_as_file() -> io::Result<File> {
    Err(io::ErrorKind::Unsupported.into())
}

/// Whether a read would return within `patience`.
#[cfg(unix)]
pub(super) fn is_readable(file: &File, patience: Duration) -> bool {
    use rustix::event::{PollFd, PollFlags, poll};

    let patience = patience.try_into().ok();
    poll(&mut [PollFd::new(file, PollFlags::IN)], patience.as_ref()).is_ok_and(|ready| ready > 0)
}

#[cfg(not(unix))]
pub(super) fn is_readable(_: &File, _: Duration) -> bool {
    false
}
