//! A user's own target: starting one, and being told what is wrong with it.

use std::fs;

use super::ways::{flub, have_tools};
use crate::support::Folder;

/// A folder in which `mine` is a copy of the x86-64 target.
fn copy() -> Folder {
    let folder = Folder::new();
    folder.mps("target new mine --like x86_64", "").success();
    folder.write("p.flub", flub("MESSAGE MINE TO 3"));
    folder
}

#[track_caller]
pub(super) fn edit(folder: &Folder, file: &str, old: &str, new: &str) {
    let text = folder.read(file);
    assert!(text.contains(old), "no `{old}` in {file}");
    folder.write(file, text.replacen(old, new, 1));
}

/// Leaves the copy with one route.
fn keep_only(folder: &Folder, route: &str) {
    let other = if route == "simcmp" {
        "\nstage2 ="
    } else {
        "\nsimcmp ="
    };
    edit(folder, "mine/target.toml", other, "\n#");
    edit(folder, "mine/target.toml", "cranelift = true", "");
}

#[test]
fn verify_names_a_broken_macro() {
    if !have_tools("x86_64") {
        return;
    }
    for (route, old, new, template, heading) in [
        // A wrong result, bad assembly language, a crash, and an endless loop.
        (
            "simcmp",
            "sub     rax, [rip+val",
            "add     rax, [rip+val",
            "VAL ' = ' - '.",
            "",
        ),
        (
            "simcmp",
            "jne     .Lat",
            "jnope   .Lat",
            "TO '' IF FLG ' NE '.",
            "",
        ),
        (
            "simcmp",
            "mov     [rbx+rax*8+8], rcx",
            "mov     [rax], rcx",
            "STO ' = '.",
            "",
        ),
        ("simcmp", "STOP.\n", "STOP.\n1: jmp 1b\n", "STOP.", ""),
        // Wrong only for negative numbers, and only beyond 32 bits.
        (
            "simcmp",
            "jl      .Lat",
            "jb      .Lat",
            "TO '' IF PTR ' LT '.",
            "",
        ),
        (
            "stage2",
            "@if 4294967295 < #20 skip 2$\n        mov     #31, #20",
            "@if 0 is 1 skip 0$\n        mov     #31, #20 & 0xffffffff",
            "VAL ' = PTR '.",
            "@CONSTANT ','.",
        ),
        (
            "stage2",
            "imul    #10, #30",
            "add     #10, #30",
            "PTR ' = ' * '.",
            "@MULTIPLY ',','.",
        ),
    ] {
        let folder = copy();
        let file = if route == "simcmp" {
            "mine/simcmp.scm"
        } else {
            "mine/stage2.s2m"
        };
        keep_only(&folder, route);
        edit(&folder, file, old, new);
        let heading = if heading.is_empty() {
            template
        } else {
            heading
        };
        let line = folder
            .read(file)
            .lines()
            .position(|line| line == heading)
            .unwrap()
            + 1;
        let timeout = if template == "STOP." { 5 } else { 100 };
        let ran = folder.mps(&format!("target verify mine --timeout {timeout}"), "");
        let first = format!("error: the {route} macro for `{template}` is wrong\n");
        ran.fails_with(&[&format!("{file}:{line}:1")]);
        assert!(ran.stderr.starts_with(&first), "{}", ran.stderr);
    }
}

#[test]
fn verify_names_a_missing_macro() {
    if have_tools("x86_64") {
        let folder = copy();
        keep_only(&folder, "simcmp");
        edit(&folder, "mine/simcmp.scm", "TO ''.", "GO ''.");
        folder
            .mps("target verify mine", "")
            .fails_with(&["there is no simcmp macro for `TO ''.`"]);
    }
}

#[test]
fn the_skeleton_has_every_macro_and_is_yet_to_be_written() {
    let folder = copy();
    folder.mps("target new bare", "").success();
    let templates = |file: &str| {
        let text = folder.read(file);
        let starts = text
            .split("\n$\n")
            .filter_map(|definition| definition.split(['.', ' ']).next());
        let mut words: Vec<_> = starts
            .filter(|word| word.trim_start_matches('@').starts_with(char::is_uppercase))
            .map(String::from)
            .collect();
        if file.ends_with("s2m") {
            words.dedup();
        }
        words
    };
    for file in ["simcmp.scm", "stage2.s2m"] {
        assert_eq!(
            templates(&format!("bare/{file}")),
            templates(&format!("mine/{file}"))
        );
    }
    if have_tools("c") {
        folder
            .mps("target verify bare", "")
            .fails_with(&["`END PROGRAM.` is wrong", "flub_program"]);
    }
}

#[test]
fn the_text_comes_from_the_folder() {
    let folder = copy();
    for (route, file, template) in [
        ("simcmp", "simcmp.scm", "END PROGRAM.\n"),
        ("stage2", "stage2.s2m", "@END.\n"),
    ] {
        let text = |target| {
            folder
                .mps(&format!("asm p.flub --target {target} --via {route}"), "")
                .success()
        };
        assert_eq!(text("mine"), text("x86_64"));
        edit(
            &folder,
            &format!("mine/{file}"),
            template,
            &format!("{template}  by hand\n"),
        );
        assert!(text("mine").contains("\n  by hand\n"));
    }
    let direct = folder.mps("stage2 mine/optimizer.s2m mine/stage2.s2m p.flub", "");
    assert_eq!(
        direct.success(),
        folder.mps("asm p.flub --target mine", "").success()
    );
    let direct = folder.mps("simcmp mine/simcmp.scm p.flub", "");
    assert_eq!(
        direct.success(),
        folder
            .mps("asm p.flub --target mine --via simcmp", "")
            .success()
    );
}

#[test]
fn files_saved_on_windows_give_the_same_text() {
    let folder = copy();
    let texts = || {
        ["simcmp", "stage2"].map(|route| {
            folder
                .mps(&format!("asm p.flub --target mine --via {route}"), "")
                .success()
        })
    };
    let clean = texts();
    for file in [
        "mine/target.toml",
        "mine/simcmp.scm",
        "mine/optimizer.s2m",
        "mine/stage2.s2m",
        "p.flub",
    ] {
        let text = format!(
            "\u{feff}{}",
            folder.read(file).trim_end().replace('\n', "\r\n")
        );
        folder.write(
            file,
            text.encode_utf16()
                .flat_map(u16::to_le_bytes)
                .collect::<Vec<_>>(),
        );
    }
    assert_eq!(texts(), clean);
}

#[test]
fn a_bad_description_is_refused_at_its_line() {
    for (old, new, parts) in [
        (
            "format = 1",
            "format = 2\nnews = 1",
            ["target.toml:1:1", "format 2 is unknown"],
        ),
        (
            "format = 1",
            "",
            ["target.toml:1", "missing field `format`"],
        ),
        (
            "word-size = 64",
            "word-size = 8",
            ["target.toml:4:1", "from 16 to 64"],
        ),
        (
            "word-size = 64",
            "wordsize = 64",
            ["target.toml:4:1", "unknown field `wordsize`"],
        ),
        (
            "ending = \"s\"",
            "ending = \"../s\"",
            ["target.toml:8:1", "letters and digits"],
        ),
        (
            "\nlink =",
            "\n#",
            ["target.toml:16:1", "the command `link` is missing"],
        ),
        (
            "\"stage2.s2m\"",
            "\"../p.flub\"",
            ["target.toml:7:1", "not a file within"],
        ),
        (
            "\"stage2.s2m\"",
            "\"absent.s2m\"",
            ["mine/absent.s2m", "no such file"],
        ),
        (
            "\"stage2.s2m\"",
            "\"simcmp.scm\", \"",
            ["target.toml:12:1", "missing comma"],
        ),
    ] {
        let folder = copy();
        edit(&folder, "mine/target.toml", old, new);
        folder
            .mps("asm p.flub --target mine", "")
            .fails_with(&parts);
    }
    let folder = copy();
    folder.write("mine/target.toml", b"\x7fELF\xff\0");
    folder
        .mps("target verify mine", "")
        .fails_with(&["target.toml:1", "not UTF-8"]);
    folder
        .mps("target verify .", "")
        .fails_with(&["cannot read ./target.toml"]);
}

#[test]
fn new_replaces_nothing() {
    let folder = copy();
    folder.write("mine/simcmp.scm", "a week of work");
    folder
        .mps("target new mine", "")
        .fails_with(&["mine exists already"]);
    folder
        .mps("target new p.flub", "")
        .fails_with(&["p.flub exists already"]);
    folder
        .mps("target new other --like vax", "")
        .fails_with(&["there is no target `vax`"]);
    assert!(!folder.path("other").exists());
    folder
        .mps("target new mine/inner --like mine", "")
        .success();
    assert_eq!(folder.read("mine/inner/simcmp.scm"), "a week of work");
    assert_eq!(fs::read_dir(folder.path("mine/inner")).unwrap().count(), 5);
}

#[test]
fn a_macro_set_that_is_cut_short_is_named() {
    let folder = copy();
    for (route, file) in [("simcmp", "mine/simcmp.scm"), ("stage2", "mine/stage2.s2m")] {
        folder.write(file, &folder.read(file)[..600]);
        let ran = folder.mps(&format!("asm p.flub --target mine --via {route}"), "");
        ran.fails_with(&[file, "`$$`"]);
    }
}
