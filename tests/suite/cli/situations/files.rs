//! Replacing a file.

use std::fs::{self, Permissions};
use std::os::unix::fs::{MetadataExt, PermissionsExt, chown};
use std::process::Stdio;

use super::subject::Subject;
use crate::cli::sandbox::{is_root, refuse_o_tmpfile, without_privileges};
use crate::support::{Ran, have, run, skip_anywhere};

fn set_mode(subject: &Subject, name: &str, mode: u32) {
    fs::set_permissions(subject.folder.path(name), Permissions::from_mode(mode)).unwrap();
}

/// The owner, the group and the mode.
fn standing(subject: &Subject, name: &str) -> (u32, u32, u32) {
    let facts = subject.folder.path(name).metadata().unwrap();
    (facts.uid(), facts.gid(), facts.mode() & 0o7777)
}

fn as_a_user(subject: &Subject, script: &str) -> Ran {
    run(without_privileges(&mut subject.command(script)), b"new\n")
}

pub fn the_owner_is_kept_or_else_the_setuid_bits_go(subject: &Subject) {
    if !is_root() {
        return skip_anywhere("only root can make another owner's file");
    }
    subject.folder.write("out", "old");
    chown(subject.folder.path("out"), Some(1234), Some(5678)).unwrap();
    set_mode(subject, "out", 0o6750);
    subject.run("copy - out", "by root\n").success();
    assert_eq!(standing(subject, "out"), (1234, 5678, 0o6750));

    set_mode(subject, "out", 0o6777);
    as_a_user(subject, "copy - out").success();
    assert_eq!(standing(subject, "out"), (0, 0, 0o777));
    assert_eq!(subject.folder.read("out"), "new\n");
}

pub fn a_second_hard_link_keeps_the_old_text(subject: &Subject) {
    let script = "echo old >out; ln out other; copy - out; cat out other";
    assert_eq!(subject.run(script, "new\n").success(), "new\nold\n");
}

pub fn a_read_only_file_or_folder_is_named(subject: &Subject) {
    subject.folder.write("kept", "old").write("shut/out", "old");
    set_mode(subject, "kept", 0o400);
    as_a_user(subject, "copy - kept").fails_with(&["kept: Permission denied"]);
    set_mode(subject, "shut", 0o555);
    let ran = as_a_user(subject, "copy - shut/out");
    set_mode(subject, "shut", 0o755);
    ran.fails_with(&["shut/out: the folder ", "shut is not writable"]);
    let texts = ["kept", "shut/out"].map(|name| subject.folder.read(name));
    assert_eq!(texts, ["old", "old"]);
}

pub fn a_name_may_have_255_bytes(subject: &Subject) {
    let name = "n".repeat(255);
    for text in ["first\n", "second\n"] {
        subject.run(&format!("copy - {name}"), text).success();
        assert_eq!(subject.folder.read(&name), text);
    }
}

pub fn a_name_need_not_be_utf8(subject: &Subject) {
    let script = r#"n=$(printf 'caf\351'); copy - "$n" && cat "$n" && copy "$n" -"#;
    assert_eq!(subject.run(script, "new\n").success(), "new\nnew\n");
}

pub fn a_link_to_nothing_makes_its_target(subject: &Subject) {
    let script = "mkdir d; ln -s ../real d/link; copy - d/link && test -L d/link && cat real";
    assert_eq!(subject.run(script, "new\n").success(), "new\n");
}

pub fn a_running_program_is_replaced(subject: &Subject) {
    subject.run(r#"cp "$(command -v sh)" sh"#, "").success();
    let mut command = subject.folder.command(subject.folder.path("sh"));
    let mut running = command.stdin(Stdio::piped()).spawn().unwrap();
    let ran = subject.run("copy - sh", "new\n");
    running.wait().unwrap();
    ran.success();
    assert_eq!(subject.folder.read("sh"), "new\n");
}

pub fn a_new_file_has_the_usual_mode_without_o_tmpfile(subject: &Subject) {
    subject.folder.write("old", "old");
    set_mode(subject, "old", 0o604);
    let mut command = subject.command("umask 027; copy - new && copy new old && ls -A && cat old");
    let listing = run(refuse_o_tmpfile(&mut command), b"text\n").success();
    assert_eq!(listing, "new\nold\ntext\n");
    let modes = ["new", "old"].map(|name| standing(subject, name).2);
    assert_eq!(modes, [0o640, 0o604]);
}

/// This order is what makes a power failure leave the old text or the new.
pub fn the_text_is_on_the_disk_before_the_rename(subject: &Subject) {
    if !have(&["strace"]) {
        return;
    }
    let script = "UNDER='strace -f -o calls -e trace=/write|sync|rename'; copy - result";
    subject.run(script, "precious\n").success();
    let calls = subject.folder.read("calls");
    let calls: Vec<_> = calls.lines().collect();
    let after = |start: usize, parts: [&str; 2]| {
        let fits = |call: &&str| parts.iter().all(|part| call.contains(part));
        let found = calls[start..].iter().position(fits);
        start + found.unwrap_or_else(|| panic!("no {parts:?} after line {start} of {calls:#?}"))
    };
    let written = after(0, ["write", "precious"]);
    let (_, arguments) = calls[written].split_once('(').unwrap();
    let (file, _) = arguments.split_once(',').unwrap();
    let synced = after(written, ["sync", &format!("({file}")]);
    after(synced, ["rename", "result"]);
}
