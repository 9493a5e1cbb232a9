//! `-o`, full disks and closed pipes.

use std::fs::File;
use std::process::Stdio;

use super::jobs::{Job, jobs};
use crate::support::{Folder, MPS, run};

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
        let (status, stderr) = writing_to(&job, File::create("/dev/full").unwrap());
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
fn a_write_that_fails_halfway_leaves_the_old_file() {
    let folder = Folder::new();
    folder.write("m", ";'$#0\nA;\n$$\n").write("out", "old");
    for command in ["stage2 m -o out", "stg2 m - out"] {
        let mut shell = folder.command("sh");
        shell.args(["-c", "ulimit -f 100 && exec \"$@\"", "sh", MPS]);
        let ran = run(
            shell.args(command.split(' ')),
            "text\n".repeat(100_000).as_bytes(),
        );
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
fn messages_that_fail_halfway_leave_the_old_file() {
    let folder = Folder::new();
    folder
        .write("m", ";'$#0\n';\n#10#F14$\n$$\n")
        .write("messages", "old");
    for command in ["stage2 m --channel 4=messages", "stg2 m - - messages"] {
        let mut shell = folder.command("sh");
        shell.args(["-c", "ulimit -f 100 && exec \"$@\"", "sh", MPS]);
        let ran = run(
            shell.args(command.split(' ')),
            "text\n".repeat(100_000).as_bytes(),
        );
        ran.fails_with(&["cannot write messages: File too large"]);
        assert!(folder.read("messages") == "old", "{command}");
    }
}
