//! What must not outlive this process: temporary files and folders, and child processes.
//!
//! Their owners remove them when they are dropped. A signal drops nothing, so each is also
//! listed here, for [`clean_up_for_exit`].

use std::path::{self, Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::{env, fs, io, mem};

use super::error::{Error, Result};

#[derive(Clone, PartialEq)]
pub(super) enum Resource {
    File(PathBuf),
    Folder(PathBuf),
    /// A number for `kill`: that of a process, or minus that of a process group.
    Processes(i32),
}

struct Registry {
    resources: Vec<Resource>,
    on_first_use: Option<fn()>,
}

fn registry() -> MutexGuard<'static, Registry> {
    static REGISTRY: Mutex<Registry> = Mutex::new(Registry {
        resources: Vec::new(),
        on_first_use: None,
    });
    REGISTRY.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Has `prepare` called just before there is first something to clean up. Most runs never get
/// there, and so do not pay for a thread that watches for signals.
pub(crate) fn prepare_cleanup_by(prepare: fn()) {
    registry().on_first_use = Some(prepare);
}

/// Keeps a resource on the list.
pub(super) struct Registration(pub(super) Resource);

impl Registration {
    /// No clean-up can come between making the resource and listing it.
    pub(super) fn of<T>(make: impl FnOnce() -> io::Result<(T, Resource)>) -> io::Result<(T, Self)> {
        let mut registry = registry();
        if let Some(prepare) = registry.on_first_use.take() {
            prepare();
        }
        let (made, resource) = make()?;
        registry.resources.push(resource.clone());
        Ok((made, Self(resource)))
    }
}

impl Drop for Registration {
    fn drop(&mut self) {
        registry().resources.retain(|other| *other != self.0);
    }
}

/// Ends the children and removes the files and folders. The process must then exit: its other
/// threads stop for good when they next make or drop any of these.
pub(crate) fn clean_up_for_exit() {
    let registry = registry();
    let processes = registry.resources.iter().filter_map(|each| match each {
        Resource::Processes(id) => Some(*id),
        _ => None,
    });
    end_processes(&processes.collect::<Vec<_>>());
    for resource in &registry.resources {
        match resource {
            Resource::File(file) => _ = fs::remove_file(file),
            // Another thread may still be adding a file.
            Resource::Folder(folder) => _ = (0..5).any(|_| fs::remove_dir_all(folder).is_ok()),
            Resource::Processes(_) => {}
        }
    }
    mem::forget(registry);
}

/// Asks first, so that a compiler can remove its own temporary files.
#[cfg(unix)]
fn end_processes(ids: &[i32]) {
    for &id in ids {
        send(id, libc::SIGTERM);
    }
    for _ in 0..50 {
        if !ids.iter().any(|&id| send(id, 0)) {
            return;
        }
        std::thread::sleep(std::time::Duration::from_millis(10));
    }
    for &id in ids {
        send(id, libc::SIGKILL);
    }
}

#[cfg(not(unix))]
fn end_processes(_: &[i32]) {}

/// Returns whether there was a process to take the signal.
#[cfg(unix)]
#[allow(unsafe_code)]
pub(super) fn send(id: i32, signal: i32) -> bool {
    // SAFETY: `kill` touches no memory.
    unsafe { libc::kill(id, signal) == 0 }
}

/// Whether a file lies in a [`TempFolder`], so that it need not survive a power failure.
pub(super) fn is_temporary(file: &Path) -> bool {
    let holds_it = |each: &Resource| matches!(each, Resource::Folder(it) if file.starts_with(it));
    registry().resources.iter().any(holds_it)
}

/// A folder that is removed when it is dropped, and when a signal ends mps.
pub(crate) struct TempFolder {
    // The folder goes before it leaves the list.
    folder: tempfile::TempDir,
    _listed: Registration,
}

impl TempFolder {
    pub(crate) fn new() -> Result<Self> {
        let place = env::temp_dir();
        let made = Registration::of(|| {
            let place = path::absolute(&place)?;
            let folder = tempfile::Builder::new().prefix("mps-").tempdir_in(place)?;
            let resource = Resource::Folder(folder.path().to_owned());
            Ok((folder, resource))
        });
        let (folder, _listed) =
            made.map_err(|cause| Error::io("make a folder in", place.display(), &cause))?;
        Ok(Self { folder, _listed })
    }

    /// An absolute path.
    pub(crate) fn path(&self) -> &Path {
        self.folder.path()
    }
}
