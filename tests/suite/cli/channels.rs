//! `--channel`, several inputs, and the classic name `simcmp`.

use crate::support::Folder;

/// Copies channel 1 to channels 2 and 4, then divides by the status of reading channel 5.
const PROGRAM: &str = "LOC GO.\nREAD NEXT 1.\nTO EN IF FLG 1 NE 0.\nWRITE NEXT 2.\nWRITE NEXT 4.\nTO GO.\n\
                       LOC EN.\nREAD NEXT 5.\nWRITE NEXT 3.\nTO OK IF FLG 5 = 0.\nPTR A = 1 / 0.\nLOC OK.\nEND PROGRAM.\n";

#[test]
fn a_failed_run_changes_only_the_file_of_messages() {
    let command =
        "flub run p a - b --channel 2=two --channel 3=three --channel 4=four --channel 5=five";
    let folder = Folder::new();
    folder
        .write("p", PROGRAM)
        .write("a", "first")
        .write("b", "\u{feff}last\r\n");
    folder
        .write("two", "old")
        .write("three", "old")
        .write("five", "");
    folder
        .mps(command, "middle")
        .fails_with(&["division by zero"]);
    let all = "first\nmiddle\nlast\n";
    assert_eq!(
        ["two", "three", "four"].map(|name| folder.read(name)),
        ["old", "old", all]
    );

    folder
        .write("five", "kept\r\n")
        .mps(command, "middle")
        .success();
    assert_eq!(
        ["two", "three", "five"].map(|name| folder.read(name)),
        [all, "kept\n", "kept\r\n"]
    );
}

#[test]
fn a_bad_binding_is_wrong_usage() {
    for options in [
        "--channel 0=x",
        "--channel 12=x",
        "--channel 2",
        "--channel 3=x -o y",
    ] {
        let ran = Folder::new()
            .write("p", PROGRAM)
            .mps(&format!("flub run p {options}"), "");
        assert_eq!(ran.status, 2, "{options}");
    }
}

#[test]
#[cfg(unix)]
fn a_link_named_simcmp_pads_and_takes_two_files() {
    use crate::support::{MPS, run};

    let folder = Folder::new();
    std::os::unix::fs::symlink(MPS, folder.path("simcmp")).unwrap();
    folder.write("in", ".'$'0\nC'.\n'11$\n$$\nCA.\n");
    run(
        folder.command(folder.path("simcmp")).args(["in", "out"]),
        b"",
    )
    .success();
    assert_eq!(folder.read("out"), "065\n");
    let mut classic = folder.command(folder.path("simcmp"));
    run(classic.args(["in", "in"]), b"").fails_with(&["would replace the program"]);
}

#[test]
fn a_simcmp_deck_cut_short_says_where_and_what_is_missing() {
    let folder = Folder::new();
    folder
        .write("m", ".'$'0\nA.\nB$\n")
        .mps("simcmp m", "")
        .fails_with(&["m:3:", "`$$`"]);
    folder
        .write("m", "")
        .mps("simcmp m", "")
        .fails_with(&["m:1:", "flag line"]);
}
