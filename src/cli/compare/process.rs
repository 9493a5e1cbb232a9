//! Running a process, and measuring it from outside.

use std::io;
use std::process::{Command, ExitStatus};
use std::time::{Duration, Instant};

use crate::source::Child;

pub(super) struct Measured {
    pub(super) status: ExitStatus,
    pub(super) elapsed: Duration,
    /// The most bytes that were resident at once, where the system tells.
    pub(super) peak_memory: Option<u64>,
}

#[cfg(unix)]
#[allow(unsafe_code)]
pub(super) fn measure(command: &mut Command) -> io::Result<Measured> {
    use std::os::unix::process::ExitStatusExt;

    // On Linux this is a real fork. A child that borrowed our address space until it started
    // its program would inherit our peak of memory as its own.
    let start = Instant::now();
    let child = Child::spawn(command)?;
    let id = child.id() as libc::pid_t;
    let mut status = 0;
    // SAFETY: an `rusage` is all integers, so zeros are valid.
    let mut usage: libc::rusage = unsafe { std::mem::zeroed() };
    // SAFETY: both pointers are to live locals, and nothing else waits for this child.
    while unsafe { libc::wait4(id, &raw mut status, 0, &raw mut usage) } != id {
        let cause = io::Error::last_os_error();
        if cause.kind() != io::ErrorKind::Interrupted {
            return Err(cause);
        }
    }
    let unit = if cfg!(target_vendor = "apple") {
        1
    } else {
        1024
    };
    Ok(Measured {
        status: ExitStatus::from_raw(status),
        elapsed: start.elapsed(),
        peak_memory: Some(usage.ru_maxrss as u64 * unit),
    })
}

#[cfg(not(unix))]
pub(super) fn measure(command: &mut Command) -> io::Result<Measured> {
    let start = Instant::now();
    Ok(Measured {
        status: Child::spawn(command)?.wait()?,
        elapsed: start.elapsed(),
        peak_memory: None,
    })
}
