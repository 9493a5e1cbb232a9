//! Pipes, sockets, and files that are open already.

use std::io::{self, BufRead, BufReader, Read, Write};
use std::net::Shutdown;
use std::os::fd::OwnedFd;
use std::os::unix::net::UnixStream;
use std::process::Stdio;
use std::thread;
use std::time::Duration;

use super::subject::Subject;
use crate::support::{PATIENCE, have};

/// More than a pipe or a socket holds.
fn long_text() -> String {
    "some text\n".repeat(100_000)
}

fn closed_pipe() -> io::PipeWriter {
    io::pipe().unwrap().1
}

pub fn closed_messages_do_not_end_the_run(subject: &Subject) {
    let text = "a\n\n".repeat(50_000);
    subject.folder.write("in", &text).write("out", "old");
    let mut command = subject.command("copy in out");
    command.stdin(Stdio::null()).stderr(closed_pipe());
    assert!(command.status().unwrap().success());
    assert!(subject.folder.read("out") == text);
}

pub fn a_closed_result_ends_the_run_quietly(subject: &Subject) {
    subject.folder.write("in", long_text());
    for script in ["copy in -", "copy in /dev/stdout"] {
        let ran = subject.command(script).stdout(closed_pipe()).output();
        let ran = ran.unwrap();
        assert_eq!((ran.status.code(), ran.stderr), (Some(0), vec![]));
    }
}

pub fn a_shared_file_gets_each_part_in_order(subject: &Subject) {
    subject.folder.write("in", "b\n");
    for name in ["/dev/stdout", "/dev/fd/1", "link"] {
        let script = format!(
            "ln -sf /dev/stdout link; {{ echo a; copy in {name}; echo c; }} >f; copy in {name} >>f"
        );
        subject.run(&script, "").success();
        assert_eq!(subject.folder.read("f"), "a\nb\nc\nb\n", "{name}");
    }
}

/// This is what `<(echo x)` gives.
pub fn input_may_be_a_named_descriptor(subject: &Subject) {
    let ran = subject.run("echo x | copy /dev/fd/7 - 7<&0 </dev/null", "");
    assert_eq!(ran.success(), "x\n");
}

/// Runs `script` with a socket as its standard input and output. The other end is slow to start
/// both its writing and its reading.
fn over_a_socket(subject: &Subject, script: &str, blocks: bool) {
    let (mut ours, theirs) = UnixStream::pair().unwrap();
    theirs.set_nonblocking(!blocks).unwrap();
    ours.set_read_timeout(Some(PATIENCE)).unwrap();
    let mut child = (subject.command(script))
        .stdin(OwnedFd::from(theirs.try_clone().unwrap()))
        .stdout(OwnedFd::from(theirs))
        .spawn()
        .unwrap();
    let (mut writer, mut copy) = (ours.try_clone().unwrap(), String::new());
    let pause = Duration::from_millis(if blocks { 0 } else { 700 });
    thread::spawn(move || {
        thread::sleep(pause);
        writer.write_all(long_text().as_bytes())?;
        writer.shutdown(Shutdown::Write)
    });
    thread::sleep(2 * pause);
    ours.read_to_string(&mut copy).unwrap();
    assert!(child.wait().unwrap().success(), "{script}");
    assert!(copy == long_text(), "{script}");
}

pub fn sockets_work(subject: &Subject) {
    over_a_socket(subject, "copy - -", true);
    over_a_socket(subject, "copy /dev/stdin /dev/stdout", true);
}

pub fn streams_that_do_not_block_are_waited_for(subject: &Subject) {
    over_a_socket(subject, "copy /dev/stdin /dev/stdout", false);
    if !have(&["strace"]) {
        return;
    }
    // To wait is to make some other call before long. A library may itself try twice.
    let script = "UNDER='strace -f -o calls -e trace=/read|write|poll|select|sleep'; copy - -";
    over_a_socket(subject, script, false);
    let calls = subject.folder.read("calls");
    let is_ours = |call: &&str| ["(0,", "(1,"].iter().any(|start| call.contains(start));
    let is_refused = |call: &&str| is_ours(call) && call.contains("EAGAIN");
    let calls: Vec<_> = calls.lines().collect();
    let spins = calls.windows(4).filter(|run| run.iter().all(is_refused));
    assert_eq!(spins.count(), 0);
}

pub fn a_first_line_of_one_character_is_answered(subject: &Subject) {
    // Some of these begin the signature of an archive.
    for line in ["a\n", "(\n", "P\n"] {
        let (ours, theirs) = UnixStream::pair().unwrap();
        ours.set_read_timeout(Some(PATIENCE / 10)).unwrap();
        let mut child = (subject.command("copy - -").stdin(Stdio::piped()))
            .stdout(OwnedFd::from(theirs))
            .spawn()
            .unwrap();
        let (input, mut answer) = (child.stdin.as_mut().unwrap(), String::new());
        input.write_all(line.as_bytes()).unwrap();
        let answered = BufReader::new(&ours).read_line(&mut answer);
        assert!(child.wait().unwrap().success());
        assert_eq!((answered.ok(), &*answer), (Some(2), line));
    }
}
