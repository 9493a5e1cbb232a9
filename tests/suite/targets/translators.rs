//! Macro sets built into programs of their own.

use std::path::Path;

use super::ways::{Built, PORTABLE, Way, have_tools, ways};
use crate::support::{Folder, cases, companion, project, run};

fn compile() -> Vec<u8> {
    std::fs::read(project("benches/workloads/compile.s2m")).unwrap()
}

/// The case is split after its definitions: those go inside, and the rest is the input.
fn expect(way: Way, case: &Path) {
    let text = companion(case, "s2m");
    let closing = text.windows(3).position(|bytes| bytes == b"\n$$");
    let end = closing
        .and_then(|at| Some(at + 2 + text[at + 1..].iter().position(|&byte| byte == b'\n')?));
    let (macros, input) = text.split_at(end.unwrap_or(text.len()));
    let folder = Folder::new();
    folder.write("m.s2m", macros);
    let Way(target, route) = way;
    let made = folder.mps(
        &format!("build m.s2m -o program --target {target} --via {route}"),
        "",
    );
    let broken = [
        "ours-end-of-input-in-definitions.s2m",
        "ours-flag-line-too-short.s2m",
    ];
    if broken.iter().any(|name| case.ends_with(name)) {
        return made.fails_with(&["m.s2m:"]);
    }
    made.success();
    Built { way, folder }.expect(case, input);
}

#[test]
fn the_cases_pass_on_this_machine() {
    // The plain macros are the quickest route to build by.
    if let Some(&way) = ways(std::env::consts::ARCH).last() {
        cases("stage2", &["s2m"])
            .iter()
            .for_each(|case| expect(way, case));
    }
}

pub(super) fn a_sample_of_the_cases_passes(target: &'static str) {
    let mut names = [
        "f2-scratch-round-trip",
        "f1-illegal-channel",
        "error-traceback-nested",
    ]
    .iter();
    let all = ways(target);
    for (&way, name) in all.iter().cycle().zip(&mut names).take(all.len().max(2)) {
        expect(way, &project(&format!("tests/cases/stage2/{name}.s2m")));
    }
}

#[test]
fn a_translator_takes_its_arguments_as_stg2_does() {
    for way in ["c", "wasm32"]
        .into_iter()
        .flat_map(|target| ways(target).pop())
    {
        let macros = b".'$#0 (+-*/)\nA '.\n\xff\0\"\\*/#10#F1$\n$\nB.\nx#F11$\n$$\nA inside\n";
        let built = Built::new(way, "m.s2m", macros, "");
        built
            .folder
            .write("m.s2m", "")
            .write("one", "\u{feff}A file\r\n")
            .write("out", "old");
        let ran = built.run("one - out messages", "A input\nB\nA never\n");
        let line = |text: &str| [b"\xff\0\"\\*/", text.as_bytes(), b"\n"].concat();
        let wanted = ["inside", "file", "input"].map(line).concat();
        assert_eq!(
            (ran.status, std::fs::read(built.folder.path("out")).unwrap()),
            (1, wanted)
        );
        assert!(
            built
                .folder
                .read("messages")
                .starts_with("********* IOCH ERROR\n")
        );
    }
}

#[test]
fn a_translator_that_runs_out_of_memory_fails() {
    for way in [PORTABLE, Way("6502", "simcmp")] {
        if have_tools(way.0) {
            let built = Built::new(way, "m.s2m", ".'$#0 (+-*/)\nA.\nA$\n$$\n", "--memory 4K");
            built.run("", "A\n").fails_with(&["FULL ERROR"]);
        }
    }
}

#[test]
fn the_text_of_a_translator_holds_its_macros() {
    let folder = Folder::new();
    folder.write("m.s2m", compile());
    for target in [
        "x86_64", "aarch64", "riscv64", "arm", "6502", "fortran", "c",
    ] {
        let text = folder
            .mps(&format!("asm m.s2m --target {target}"), "")
            .success();
        assert!(text.contains("59,39,36,35,48,32,40,43"), "{target}");
    }
    if have_tools("c") {
        folder.mps("asm m.s2m --target c -o m.c", "").success();
        run(
            folder
                .command("gcc")
                .args(["-std=c99", "-pedantic-errors", "m.c"]),
            b"",
        )
        .success();
        let input = b"LET a = b*(c+d)\n";
        let wanted = folder.mps("stage2 m.s2m", input);
        assert_eq!(
            run(&mut folder.command(folder.path("a.out")), input),
            wanted
        );
    }
}
