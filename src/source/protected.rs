//! Files that no output of this process may replace: the translators that the command reads.
//! An input is not among them, since replacing it is how a file is edited.
//!
//! Only the command line protects files. For a user of the library the list stays empty.

use std::path::Path;
use std::sync::{Mutex, MutexGuard, PoisonError};

use super::error::{Error, ErrorKind, Result};

#[cfg(unix)]
type Identity = (u64, u64);
#[cfg(not(unix))]
type Identity = std::path::PathBuf;

fn protected() -> MutexGuard<'static, Vec<(Identity, String)>> {
    static FILES: Mutex<Vec<(Identity, String)>> = Mutex::new(Vec::new());
    FILES.lock().unwrap_or_else(PoisonError::into_inner)
}

/// What all the names of one regular file have in common.
fn identity(path: &Path) -> Option<Identity> {
    let facts = path.metadata().ok().filter(|facts| facts.is_file());
    #[cfg(unix)]
    return facts.map(|facts| {
        use std::os::unix::fs::MetadataExt;
        (facts.dev(), facts.ino())
    });
    #[cfg(not(unix))]
    facts.and_then(|_| path.canonicalize().ok())
}

/// From now on, writing to this file fails under any of its names.
pub(crate) fn protect_file(path: &Path) {
    if let Some(file) = identity(path) {
        protected().push((file, path.display().to_string()));
    }
}

pub(crate) fn check_unprotected(output: &Path) -> Result<()> {
    let protected = protected();
    let output = protected.first().and_then(|_| identity(output));
    match protected
        .iter()
        .find(|(file, _)| Some(file) == output.as_ref())
    {
        Some((_, name)) => {
            let message = format!("the result would replace the program {name}");
            Err(Error::new(ErrorKind::Io, message))
        }
        None => Ok(()),
    }
}
