//! Threads that help with a job which may last only milliseconds.

use std::num::NonZero;
use std::thread::{self, Scope, ScopedJoinHandle};

/// Enough for Cranelift, and for compiled code to run without changing stacks.
const STACK: usize = 8 << 20;

/// `jobs`, or by default the number of cores.
pub(crate) fn thread_count(jobs: Option<NonZero<usize>>) -> usize {
    let cores = || thread::available_parallelism().ok();
    jobs.or_else(cores).map_or(1, NonZero::get)
}

/// Starts `work` beside this thread, unless the system refuses.
pub(crate) fn start_helper<'scope, T: Send + 'scope>(
    scope: &'scope Scope<'scope, '_>,
    work: impl FnOnce() -> T + Send + 'scope,
) -> Option<ScopedJoinHandle<'scope, T>> {
    let busy = Core::current();
    let helper = thread::Builder::new()
        .stack_size(STACK)
        .spawn_scoped(scope, move || {
            busy.leave();
            work()
        });
    // If it is waiting for this core, it can now leave.
    thread::yield_now();
    helper.ok()
}

/// The core on which a thread was running.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Core(#[cfg(target_os = "linux")] usize);

impl Core {
    pub fn current() -> Self {
        Self(
            #[cfg(target_os = "linux")]
            rustix::thread::sched_getcpu(),
        )
    }

    /// Moves the calling thread to another core, if it is on this one. Linux may start or wake
    /// a thread on the core of the busy one that gave it work, and take 5 to 20 ms to part them.
    /// The thread is not pinned.
    pub fn leave(self) {
        #[cfg(target_os = "linux")]
        if self == Self::current()
            && self.0 < rustix::thread::CpuSet::MAX_CPU
            && let Ok(allowed) = rustix::thread::sched_getaffinity(None)
        {
            let mut others = allowed;
            others.unset(self.0);
            for cores in [others, allowed] {
                let _ = rustix::thread::sched_setaffinity(None, &cores);
            }
        }
    }
}
