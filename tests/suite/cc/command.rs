//! `mps cc` as a command: files, statuses and the form of its errors.

use std::fs;
use std::path::Path;

use super::{formats, records, translate};
use crate::support::{Folder, published};

fn folder() -> Folder {
    let folder = Folder::new();
    let routines = ["SS=say [V];B1 = B1 + 1;PRINT \"{B1} [V]\"", "SS=-[N]"];
    folder.write("defs", formats(&routines));
    folder
}

#[test]
fn the_sources_are_one_program_and_errors_name_each_as_given() {
    let folder = folder();
    folder
        .write("one", "say a\n?")
        .write("dir/two", "\n\n?\nsay c\n");
    let ran = folder.mps("cc run defs one - ./dir/two", "say b\n?\n");
    let places: Vec<_> = ran
        .stderr
        .lines()
        .map(|line| line.split(' ').next().unwrap())
        .collect();
    assert_eq!(places, ["one:2:", "-:2:", "./dir/two:3:"]);
    assert_eq!((ran.status, &*ran.stdout), (1, &b"1 a\n2 b\n3 c\n"[..]));
    assert_eq!(folder.mps("cc run defs", "say a").success(), "1 a\n");
}

#[test]
fn a_block_of_definitions_does_not_span_sources() {
    let folder = folder();
    folder
        .write("one", "say a\nDEFINE\n")
        .write("two", "END DEFINE\nsay b\n");
    let ran = folder.mps("cc run defs one two", "");
    assert_eq!(ran.stderr, "one:2: this DEFINE has no END DEFINE\n");
    assert_eq!((ran.status, &*ran.stdout), (1, &b"1 a\n"[..]));
}

#[test]
fn a_file_that_cannot_be_read_or_is_not_utf8_ends_the_run() {
    let folder = folder();
    folder
        .write("latin", b"# fine\n# caf\xe9\n")
        .write("dir/file", "");
    for (arguments, start) in [
        ("run missing", "missing:1: cannot read"),
        ("run defs missing", "missing:1: cannot read"),
        ("run defs dir", "dir:1: cannot read"),
        (
            "parse latin --class [N] 1",
            "latin:2: this line is not UTF-8",
        ),
    ] {
        let ran = folder.mps(&format!("cc {arguments}"), "");
        assert!(ran.stderr.starts_with(start), "{ran:?}");
        assert_eq!((ran.status, ran.stderr.lines().count()), (1, 1), "{ran:?}");
    }
    for bad in [
        &b"\xe9"[..],
        b"\x80a",
        b"\xc3",
        b"\xed\xa0\x80",
        b"\xc0\x80",
        b"\xff",
    ] {
        let ran = folder.mps("cc run defs", [b"say a\nsay ", bad, b"\nsay b\n"].concat());
        ran.fails_with(&["-:2: this line is not UTF-8"]);
        assert_eq!(ran.stdout, b"1 a\n");
    }
}

#[test]
fn files_saved_on_windows_give_the_same_result() {
    let folder = folder();
    let utf16 = |text: &str| -> Vec<u8> {
        let text = format!("\u{feff}{}", text.replace('\n', "\r\n"));
        text.encode_utf16().flat_map(u16::to_le_bytes).collect()
    };
    folder.write("wide", utf16(&folder.read("defs")));
    assert_eq!(
        folder.mps("cc run wide", utf16("say a\nsay b")).success(),
        "1 a\n2 b\n"
    );
}

#[test]
fn the_output_file_changes_only_if_there_was_no_error() {
    let folder = folder();
    let ran = folder.mps("cc run defs -o out --stats", "say a");
    assert_eq!(
        (ran.success(), folder.read("out")),
        ("".into(), "1 a\n".into())
    );
    assert!(ran.stderr.contains("instructions executed: 3\n"), "{ran:?}");
    folder
        .mps("cc run defs -o out", "say b\n?")
        .fails_with(&["-:2:"]);
    assert_eq!(folder.read("out"), "1 a\n");
}

#[test]
fn each_limit_has_its_flag() {
    let folder = folder();
    folder.write("loop", formats(&["SS=[V];[V]"]));
    for (flag, cause) in [
        ("--max-depth 7", "7 nested calls (in the routine at"),
        ("--max-steps 7", "after 7 instructions"),
        ("--max-nesting 1", "over 1 deep"),
        ("--memory 1k", "no room"),
    ] {
        let ran = folder.mps(&format!("cc run loop {flag}"), "a");
        let name = flag.split(' ').next().unwrap();
        assert_eq!(ran.stderr.lines().count(), 1, "{ran:?}");
        ran.fails_with(&[cause, name]);
    }
}

#[test]
fn parse_runs_no_routine_and_must_match_all_the_text() {
    let folder = folder();
    folder.write(
        "defs",
        folder.read("defs") + "ROUTINE START\nPRINT \"started\"",
    );
    assert_eq!(
        folder.mps("cc parse defs --class [SS] -12", "").success(),
        "2 & 12\n"
    );
    let tree = folder
        .mps("cc parse defs --class [SS] -12 --tree", "")
        .success();
    assert_eq!(tree, "[SS] 2 &  -12\n└─ [N] 12  12\n");
    for (arguments, error) in [
        (
            "[V] ab1",
            "TEXT:1: unrecognised [V]: in column 3, after `ab`, expected [L] or the end",
        ),
        ("[W] a", "CLASS:1: the class `[W]` is not defined"),
        ("V a", "CLASS:1: `V` is not a class identifier"),
    ] {
        let ran = folder.mps(&format!("cc parse defs --class {arguments}"), "");
        ran.fails_with(&[error]);
        assert_eq!((ran.stdout.len(), ran.stderr.lines().count()), (0, 1));
    }
}

/// The paper's own definitions, and the records of its Figures 1 and 2, are kept beside the
/// published listings.
#[test]
fn the_figures_of_the_paper_are_reproduced() {
    let Some(case) = published("../cases/cc/figure3.defs") else {
        return;
    };
    let read = |path: &Path| fs::read_to_string(path).unwrap();
    let definitions = read(&case);
    let ran = translate(&definitions, &read(&case.with_extension("in")));
    assert_eq!(ran.clean(), read(&case.with_extension("out")));

    let table = read(&case.with_file_name("records.tsv"));
    let rows = table
        .lines()
        .filter_map(|row| match *Vec::from_iter(row.split('\t')) {
            ["figure3.defs", class, text, record] => Some((class, text, record)),
            _ => None,
        });
    let rows: Vec<_> = rows.collect();
    assert!(rows.len() >= 2);
    records(&definitions, &rows);
}
