//! Every file of every command, saved in other ways, damaged, or missing.

use super::jobs::jobs;
use crate::support::{Folder, MPS, Ran, run};

fn saved_otherwise(clean: &str) -> [(&'static str, Vec<u8>); 5] {
    let windows = clean.replace('\n', "\r\n");
    let marked = format!("\u{feff}{windows}");
    let utf16 = |unit: fn(u16) -> [u8; 2]| marked.encode_utf16().flat_map(unit).collect();
    [
        ("a byte-order mark", format!("\u{feff}{clean}").into()),
        ("CRLF", windows.into()),
        ("UTF-16LE", utf16(u16::to_le_bytes)),
        ("UTF-16BE", utf16(u16::to_be_bytes)),
        (
            "no final newline",
            clean.strip_suffix('\n').unwrap_or(clean).into(),
        ),
    ]
}

#[test]
fn other_ways_of_saving_a_file_give_the_same_result() {
    for job in jobs() {
        let wanted = job.folder().mps(&job.command, "").success();
        assert!(!wanted.is_empty(), "{}", job.command);
        for file in job.files.iter().filter(|file| !file.is_exact) {
            for (how, text) in saved_otherwise(str::from_utf8(&file.text).unwrap()) {
                // A TECO macro can count the characters of its buffer, so none is added.
                if how == "no final newline" && file.name == "type-lines.in" {
                    continue;
                }
                let ran = job.folder().write(&file.name, text).mps(&job.command, "");
                let context = format!(
                    "{} with {how}, in `{}`: {}",
                    file.name, job.command, ran.stderr
                );
                assert_eq!(
                    (ran.status, &*String::from_utf8_lossy(&ran.stdout)),
                    (0, &*wanted),
                    "{context}"
                );
            }
        }
    }
}

#[test]
fn a_missing_or_unreadable_file_is_named() {
    for job in jobs() {
        for file in &job.files {
            let folder = job.folder();
            std::fs::remove_file(folder.path(&file.name)).unwrap();
            folder
                .mps(&job.command, "")
                .fails_with(&[&file.name, "No such file"]);
            std::fs::create_dir(folder.path(&file.name)).unwrap();
            folder
                .mps(&job.command, "")
                .fails_with(&[&file.name, "directory"]);
        }
    }
}

fn within_two_gigabytes(folder: &Folder, command: &str) -> Ran {
    let mut shell = folder.command("sh");
    shell.args(["-c", "ulimit -v 2000000 && exec \"$@\"", "sh", MPS]);
    run(shell.args(command.split(' ')), b"")
}

/// `run` itself fails the test on a panic, a hang or a signal.
fn survives(damage: impl Fn(&[u8]) -> Vec<Vec<u8>>) {
    for job in jobs() {
        for file in &job.files {
            for text in damage(&file.text) {
                let ran = within_two_gigabytes(job.folder().write(&file.name, &text), &job.command);
                let context = format!(
                    "{} of {} bytes, in `{}`",
                    file.name,
                    text.len(),
                    job.command
                );
                assert!(
                    ran.status == 0 || (ran.status == 1 && !ran.stderr.is_empty()),
                    "{context}: {ran:?}"
                );
                assert!(!ran.stderr.contains("out of memory"), "{context}");
            }
        }
    }
}

#[test]
fn empty_binary_and_truncated_files_end_in_a_result_or_a_message() {
    let mut random = fastrand::Rng::with_seed(9);
    let binary: Vec<_> = (0..20_000).map(|_| random.u8(..)).collect();
    survives(|text| {
        let cut = |fifths: usize| text[..text.len() * fifths / 5].to_vec();
        (0..5)
            .map(cut)
            .chain([binary.clone(), vec![0; 1000]])
            .collect()
    });
}

#[test]
fn one_line_of_100_megabytes_ends_in_a_result_or_a_message() {
    survives(|_| vec![vec![b'A'; 100_000_000]]);
}

#[test]
fn asm_takes_the_limit_on_a_grammars_length() {
    let folder = Folder::new();
    folder.write("g.grammar", "S=\"A\";END");
    let asm = |limit| {
        folder.mps(
            &format!("asm g.grammar --target c --max-source {limit}"),
            "",
        )
    };
    asm(5).fails_with(&["longer than 5 bytes"]);
    assert_eq!(asm(50).status, 0);
}
