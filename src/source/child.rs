//! Child processes that end when mps does.

use std::io::{self, IsTerminal, Read};
use std::ops::{Deref, DerefMut};
use std::process::{self, Command, Output, Stdio};
use std::thread;

use super::cleanup::{Registration, Resource};

/// A process that is killed, with all that it has started, if it is dropped while it runs or if
/// a signal ends mps. The thread that starts it must outlive it.
pub(crate) struct Child {
    child: process::Child,
    listed: Registration,
}

impl Child {
    /// Starts a tool that does not read the terminal.
    pub(crate) fn spawn(command: &mut Command) -> io::Result<Self> {
        Self::start(command, true)
    }

    /// Starts a program that shares our standard input. If that is a terminal, the program has
    /// to stay in our process group, and then only the terminal's signals reach its children.
    pub(crate) fn spawn_interactive(command: &mut Command) -> io::Result<Self> {
        Self::start(command, !io::stdin().is_terminal())
    }

    fn start(command: &mut Command, has_own_group: bool) -> io::Result<Self> {
        #[cfg(unix)]
        if has_own_group {
            std::os::unix::process::CommandExt::process_group(command, 0);
        }
        #[cfg(target_os = "linux")]
        die_with_parent(command);
        let (child, listed) = Registration::of(|| {
            let child = command.spawn()?;
            let id = child.id() as i32;
            let id = if has_own_group { -id } else { id };
            Ok((child, Resource::Processes(id)))
        })?;
        Ok(Self { child, listed })
    }

    /// As [`Command::output`], with nothing on standard input.
    pub(crate) fn output(command: &mut Command) -> io::Result<Output> {
        fn collect(pipe: Option<impl Read>) -> io::Result<Vec<u8>> {
            let mut bytes = Vec::new();
            pipe.map(|mut pipe| pipe.read_to_end(&mut bytes))
                .transpose()?;
            Ok(bytes)
        }

        command.stdin(Stdio::null());
        let mut child = Self::spawn(command.stdout(Stdio::piped()).stderr(Stdio::piped()))?;
        let (stdout, stderr) = (child.stdout.take(), child.stderr.take());
        let stderr = thread::Builder::new().spawn(|| collect(stderr))?;
        Ok(Output {
            stdout: collect(stdout)?,
            stderr: stderr.join().expect("reading does not panic")?,
            status: child.wait()?,
        })
    }

    /// Kills the process and all that it has started.
    pub(crate) fn kill(&mut self) -> io::Result<()> {
        #[cfg(unix)]
        if let Resource::Processes(id) = self.listed.0 {
            super::cleanup::send(id, libc::SIGKILL);
        }
        self.child.kill()
    }
}

/// Covers SIGKILL, which leaves mps no time to clean up.
#[cfg(target_os = "linux")]
#[allow(unsafe_code)]
fn die_with_parent(command: &mut Command) {
    use rustix::process::{Signal, set_parent_process_death_signal};
    use std::os::unix::process::CommandExt;

    let ask = || {
        // Where the system refuses this, the child can still do its work.
        let _ = set_parent_process_death_signal(Some(Signal::KILL));
        Ok(())
    };
    // SAFETY: the hook makes one system call, which is allowed after a fork.
    unsafe { command.pre_exec(ask) };
}

impl Deref for Child {
    type Target = process::Child;

    fn deref(&self) -> &Self::Target {
        &self.child
    }
}

impl DerefMut for Child {
    fn deref_mut(&mut self) -> &mut Self::Target {
        &mut self.child
    }
}

impl Drop for Child {
    fn drop(&mut self) {
        if let Ok(None) = self.child.try_wait() {
            let _ = self.kill().and_then(|()| self.child.wait());
        }
    }
}
