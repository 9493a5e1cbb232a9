//! `-o`, full disks and closed pipes.

use std::process::Stdio;

use super::jobs::{Job, jobs};
use crate::support::{Folder, MPS};

fn jobs_with_options() -> impl Iterator<Item = Job> {
    jobs().filter(|job| !job.command.starts_with("stg2"))
}

#[test]
fn the_output_file_gets_the_result_or_stays_as_it_was() {
    for job in jobs_with_options() {
        let (folder, command) = (job.folder(), format!("{} -o out", job.command));
        let wanted = folder.mps(&job.command, "").success();
        assert_eq!(folder.mps(&command, "").success(), "");
        assert_eq!(folder.read("out"), wanted, "{command}");

        std::fs::remove_file(folder.path(&job.files.last().unwrap().name)).unwrap();
        assert_eq!(folder.write("out", "old").mps(&command, "").status, 1);
        assert_eq!(folder.read("out"), "old", "{command}");
        assert_eq!(
            std::fs::read_dir(folder.path(".")).unwrap().count(),
            job.files.len()
        );
    }
}

#[test]
fn statistics_go_to_standard_error() {
    for job in jobs_with_options() {
        let folder = job.folder();
        let ran = folder.mps(&format!("{} --stats", job.command), "");
        assert_eq!(ran.success(), folder.mps(&job.command, "").success());
        assert!(ran.stderr.contains("compile time: "), "{}", job.command);
    }
}

#[test]
#[cfg(target_os = "linux")]
fn devices_work_as_the_output_file() {
    for job in jobs_with_options() {
        let to = |device| {
            job.folder()
                .mps(&format!("{} -o {device}", job.command), "")
        };
        assert_eq!(to("/dev/stdout").success(), to("-").success());
        to("/dev/full").fails_with(&["cannot write /dev/full: No space left"]);
    }
}

/// The status and standard error of a job that writes to `stdout`.
fn writing_to(job: &Job, stdout: impl Into<Stdio>) -> (Option<i32>, String) {
    let folder = job.folder();
    let mut command = folder.command(MPS);
    command
        .args(job.command.split(' '))
        .stdin(Stdio::null())
        .stdout(stdout);
    let ran = command.output().unwrap();
    (
        ran.status.code(),
        String::from_utf8_lossy(&ran.stderr).into(),
    )
}

#[test]
#[cfg(target_os = "linux")]
fn a_full_disk_is_an_error() {
    for job in jobs() {
        let (status, stderr) = writing_to(&job, std::fs::File::create("/dev/full").unwrap());
        assert!(
            status == Some(1) && stderr.contains("No space left"),
            "{}: {stderr}",
            job.command
        );
    }
}

#[test]
fn a_closed_pipe_is_a_quiet_end() {
    for job in jobs() {
        let (_, writer) = std::io::pipe().unwrap();
        assert_eq!(
            writing_to(&job, writer),
            (Some(0), String::new()),
            "{}",
            job.command
        );
    }
}

#[test]
#[cfg(unix)]
fn a_write_that_fails_halfway_leaves_the_old_file() {
    let folder = Folder::new();
    folder.write("m", ";'$#0\nA;\n$$\n").write("out", "old");
    for command in ["stage2 m -o out", "stg2 m - out"] {
        let ran = folder.mps_within("-f 100", command, "text\n".repeat(100_000));
        ran.fails_with(&["cannot write out: File too large"]);
        assert_eq!(folder.read("out"), "old");
    }
}

#[test]
fn the_translator_itself_is_never_replaced() {
    for job in jobs_with_options() {
        let (folder, program) = (job.folder(), &job.files[0]);
        let ran = folder.mps(&format!("{} -o ./{}", job.command, program.name), "");
        ran.fails_with(&["would replace the program"]);
        assert_eq!(folder.read(&program.name).as_bytes(), program.text);
    }
}

#[test]
#[cfg(unix)]
fn messages_that_fail_halfway_leave_the_old_file() {
    let folder = Folder::new();
    folder
        .write("m", ";'$#0\n';\n#10#F14$\n$$\n")
        .write("messages", "old");
    for command in ["stage2 m --channel 4=messages", "stg2 m - - messages"] {
        let ran = folder.mps_within("-f 100", command, "text\n".repeat(100_000));
        ran.fails_with(&["cannot write messages: File too large"]);
        assert!(folder.read("messages") == "old", "{command}");
    }
}

#[test]
#[cfg(unix)]
fn no_way_of_naming_an_output_replaces_the_translator() {
    const MACROS: &str = ";'$#0 (+-*/)\n';\n#10#F12$\n#10#F14$\n#10#F1$\n$$\n";
    let folder = Folder::new();
    folder.write("m", MACROS).write("in", "a\n");
    std::os::unix::fs::symlink("m", folder.path("link")).unwrap();
    for command in [
        "stage2 m in --channel 2=m",
        "stage2 m in --channel 3=link",
        "stage2 m in --channel 4=m",
        "stage2 - in -o m <m",
        "stage2 m in >>m",
        "stage2 m in -o /dev/fd/5 5>>m",
        "stg2 m -o m",
        "stg2 m m <in",
        "stg2 m - m",
        "stg2 m - - m",
        "compare -o m stage2 m in",
    ] {
        let mut shell = folder.command("sh");
        shell.args(["-c", &format!("\"$0\" {command}"), MPS]);
        let ran = crate::support::run(&mut shell, b"");
        assert_eq!((ran.status, &*folder.read("m")), (1, MACROS), "{command}");
        ran.fails_with(&["would replace the program"]);
    }
    folder.mps("stage2 m in --channel 5=m -o in", "").success();
}

#[test]
#[cfg(unix)]
fn a_closed_pipe_on_a_side_channel_does_not_end_the_run() {
    let folder = Folder::new();
    folder.write("m", ";'$#0 (+-*/)\n';\n#10#F12$\n#10#F14$\n#10#F1$\n$$\n");
    let text = "some text\n".repeat(20_000);
    folder.write("in", &text);
    for options in [
        "--trace",
        "--channel=2=/dev/stderr",
        "--channel=4=/dev/stderr",
    ] {
        let mut command = folder.write("out", "old").command(MPS);
        command.args(["stage2", "m", "in", "-o", "out", options]);
        let (_, closed) = std::io::pipe().unwrap();
        let status = command.stderr(closed).status().unwrap();
        assert!(status.success() && folder.read("out") == text, "{options}");
    }
}

#[test]
#[cfg(target_os = "linux")]
fn each_waits_for_the_disk_once_for_many_files() {
    if !crate::support::have(&["strace"]) {
        return;
    }
    let folder = Folder::new();
    folder.write("m", ";'$#0\nA;\n$$\n");
    let names: Vec<_> = (0..40).map(|n| format!("in{n}")).collect();
    for name in &names {
        folder.write(name, name);
    }
    let mut strace = folder.command("strace");
    strace.args(["-f", "-o", "calls", "-e", "trace=/^write|sync|rename", MPS]);
    strace.args("stage2 m --out-dir out --jobs 2 --each".split(' '));
    crate::support::run(strace.args(&names), b"").success();
    let calls = folder.read("calls");
    let (before, after) = calls.split_once("syncfs(").unwrap();
    assert_eq!(before.matches("write(").count(), names.len(), "{calls}");
    assert_eq!(after.matches("out/in").count(), names.len(), "{calls}");
    assert!(
        !before.contains("sync") && !after.contains("fsync"),
        "{calls}"
    );

    // Results that wait to be committed must not use up the descriptors.
    let command = format!("stage2 m --out-dir few --jobs 2 --each {}", names.join(" "));
    folder.mps_within("-n 16", &command, "").success();
    assert_eq!(folder.read("few/in39"), "in39\n");
}
