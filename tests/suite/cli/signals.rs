//! Ctrl-C and SIGTERM leave no temporary folder and no child.

use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::os::unix::process::ExitStatusExt;
use std::process::Stdio;
use std::time::{Duration, Instant};

use rustix::process::{Pid, Signal, kill_process};

use crate::support::{Folder, MPS, PATIENCE};

/// Stands in for a tool. It never ends, and has a child that does not either.
const ENDLESS: &str = "#!/bin/sh\nsleep 600 &\necho $$ $! >\"$IDS\"\nwait\n";

fn eventually<T>(what: &str, mut attempt: impl FnMut() -> Option<T>) -> T {
    let start = Instant::now();
    loop {
        if let Some(value) = attempt() {
            return value;
        }
        assert!(start.elapsed() < PATIENCE / 5, "{what}");
        std::thread::sleep(Duration::from_millis(10));
    }
}

/// A process that has ended may still be listed, until someone waits for it.
fn runs(id: &str) -> bool {
    fs::read_to_string(format!("/proc/{id}/stat")).is_ok_and(|facts| !facts.contains(") Z "))
}

fn interrupt(command: &str, signal: Signal) {
    let folder = Folder::new();
    folder.write("p.flub", "END PROGRAM.\n").write("t.tec", "");
    for tool in ["bin/gcc", "bin/node"] {
        let runnable = fs::Permissions::from_mode(0o755);
        fs::set_permissions(folder.write(tool, ENDLESS).path(tool), runnable).unwrap();
    }
    fs::create_dir(folder.path("tmp")).unwrap();
    let (bin, path) = (folder.path("bin"), std::env::var("PATH").unwrap());
    // A test that is run in the background would otherwise pass on that it ignores SIGINT.
    let mut mps = (folder.command("env").args(["--default-signal=INT", MPS]))
        .args(command.split(' '))
        .env("PATH", format!("{}:{path}", bin.display()))
        .env("TMPDIR", folder.path("tmp"))
        .env("IDS", folder.path("ids"))
        .stdin(Stdio::null())
        .spawn()
        .unwrap();
    let ids = eventually("the tool did not start", || {
        let ids = fs::read_to_string(folder.path("ids")).ok();
        ids.filter(|ids| ids.ends_with('\n'))
    });
    let left = || fs::read_dir(folder.path("tmp")).unwrap().count();
    assert!(left() > 0 && ids.split_whitespace().all(runs));

    kill_process(Pid::from_child(&mps), signal).unwrap();
    assert_eq!(mps.wait().unwrap().signal(), Some(signal.as_raw()));
    assert_eq!(left(), 0, "{command}");
    eventually("a child runs on", || {
        (!ids.split_whitespace().any(runs)).then_some(())
    });
}

#[test]
fn during_compare() {
    interrupt("compare --with gcc teco t.tec", Signal::INT);
    interrupt("compare --with gcc teco t.tec", Signal::TERM);
}

#[test]
fn during_build() {
    interrupt("build p.flub --target c -o p", Signal::INT);
}

#[test]
fn during_bootstrap() {
    interrupt("bootstrap --target c", Signal::TERM);
}

#[test]
fn during_target_run() {
    interrupt("target run wasm32 p.flub", Signal::TERM);
}
