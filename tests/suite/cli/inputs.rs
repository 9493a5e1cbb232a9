//! Every file of every command, saved in other ways, damaged, or missing.

use super::jobs::{File, jobs};
use super::saving::utf16;
use crate::support::{Folder, Ran};

fn saved_otherwise(file: &File) -> Vec<(&'static str, Vec<u8>)> {
    let clean = str::from_utf8(&file.text).unwrap();
    let windows = clean.replace('\n', "\r\n");
    let marked = format!("\u{feff}{windows}");
    let mut ways = vec![
        ("a byte-order mark", format!("\u{feff}{clean}").into()),
        ("CRLF", windows.clone().into()),
        ("UTF-16LE", utf16(&marked, u16::to_le_bytes)),
        ("UTF-16BE", utf16(&marked, u16::to_be_bytes)),
        (
            "no final newline",
            clean.strip_suffix('\n').unwrap_or(clean).into(),
        ),
    ];
    if file.is_lines && clean.ends_with('\n') {
        ways.extend([
            ("CR", clean.replace('\n', "\r").into()),
            ("Ctrl-Z", format!("{windows}\x1a\x1astale\r\n").into()),
            ("NULs", format!("{clean}\0\0\0").into()),
        ]);
    }
    ways
}

#[test]
fn other_ways_of_saving_a_file_give_the_same_result() {
    for job in jobs() {
        let wanted = job.folder().mps(&job.command, "").success();
        assert!(!wanted.is_empty(), "{}", job.command);
        for file in job.files.iter().filter(|file| !file.is_exact) {
            for (how, text) in saved_otherwise(file) {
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
#[cfg(unix)]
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
    #[cfg(unix)]
    return folder.mps_within("-v 2000000", command, "");
    #[cfg(not(unix))]
    folder.mps(command, "")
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
