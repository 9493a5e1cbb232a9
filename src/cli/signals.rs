//! Ending on a signal without leaving anything behind.

/// From now on, a signal that asks mps to end first has its children ended and its temporary
/// files removed. It then ends mps as it would have, so that a shell sees the signal.
#[cfg(unix)]
pub(super) fn clean_up_on_signals() {
    use signal_hook::consts::{SIGHUP, SIGINT, SIGQUIT, SIGTERM};
    use signal_hook::iterator::Signals;
    use signal_hook::low_level::emulate_default_handler;

    // Signals are caught only once there is a thread to act on them.
    let Ok(mut signals) = Signals::new([0; 0]) else {
        return;
    };
    let handle = signals.handle();
    let watcher = std::thread::Builder::new().spawn(move || {
        if let Some(signal) = signals.forever().next() {
            crate::source::clean_up_for_exit();
            let _ = emulate_default_handler(signal);
        }
    });
    for signal in [SIGHUP, SIGINT, SIGQUIT, SIGTERM] {
        if watcher.is_ok() && !is_ignored(signal) {
            let _ = handle.add_signal(signal);
        }
    }
}

/// `nohup`, and a shell that starts a job in the background, rely on this being left so.
#[cfg(unix)]
#[allow(unsafe_code)]
fn is_ignored(signal: i32) -> bool {
    // SAFETY: zeros are a valid `sigaction`, and with no new action the call only fills it in.
    unsafe {
        let mut action: libc::sigaction = std::mem::zeroed();
        libc::sigaction(signal, std::ptr::null(), &raw mut action) == 0
            && action.sa_sigaction == libc::SIG_IGN
    }
}

#[cfg(not(unix))]
pub(super) fn clean_up_on_signals() {}
