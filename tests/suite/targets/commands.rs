//! `mps asm`, `mps build` and `mps target list`: their options and their errors.

use super::ways::{Built, PORTABLE, flub, have_tools, ways};
use crate::support::{Folder, MPS, cases, companion, run};

fn folder() -> Folder {
    let folder = Folder::new();
    folder
        .write("p.flub", flub("MESSAGE HERE TO 3"))
        .write("old", "old");
    folder
}

#[test]
fn a_missing_tool_is_named_with_its_package() {
    let folder = folder();
    let foreign = if cfg!(target_arch = "riscv64") {
        "aarch64"
    } else {
        "riscv64"
    };
    let (compiler, package) = (
        format!("`{foreign}-linux-gnu-gcc`"),
        format!("gcc-{foreign}-linux-gnu"),
    );
    for (arguments, parts) in [
        (
            format!("build p.flub -o old --target {foreign}"),
            [&*compiler, &package],
        ),
        (
            format!("bootstrap --target {foreign}"),
            [&compiler, &package],
        ),
        (
            "build p.flub -o old --target wasm32".into(),
            ["`wat2wasm`", "wabt"],
        ),
        ("target verify wasm32".into(), ["`wat2wasm`", "wabt"]),
        ("target run wasm32 old".into(), ["`node`", "nodejs"]),
    ] {
        run(
            folder
                .command(MPS)
                .args(arguments.split(' '))
                .env("PATH", ""),
            b"",
        )
        .fails_with(&parts);
    }
    assert_eq!(folder.read("old"), "old");
    let list = run(
        folder.command(MPS).args(["target", "list"]).env("PATH", ""),
        b"",
    )
    .success();
    assert!(list.contains("(not installed: wat2wasm, node)"), "{list}");
}

#[test]
fn a_route_that_a_target_lacks_is_wrong_usage() {
    let folder = folder();
    folder.write("g.seed", "");
    for (arguments, part) in [
        ("asm p.flub --target s390x", "it builds via cranelift"),
        ("bootstrap --target s390x", "no route `simcmp`"),
        (
            "build p.flub -o x --target c --via cranelift",
            "it builds via stage2 or simcmp",
        ),
        (
            "asm p.flub --via cranelift",
            "possible values: stage2, simcmp",
        ),
        ("asm g.seed", "via cranelift"),
        ("build g.seed -o x --target wasm32", "via cranelift"),
        ("build g.seed -o x --target c --via simcmp", "no route as C"),
        ("asm p.flub --table t=old", "only for a .seed grammar"),
    ] {
        let ran = folder.mps(arguments, "");
        assert!(
            ran.status == 2 && ran.stderr.contains(part),
            "{arguments}: {ran:?}"
        );
    }
}

#[test]
fn a_failed_build_changes_nothing() {
    let folder = folder();
    folder
        .write("bad.flub", "STOP.\nTO XX.\n")
        .write("empty.flub", "");
    folder
        .mps("build bad.flub -o old", "")
        .fails_with(&["bad.flub:2:4", "XX is not defined"]);
    folder
        .mps("asm empty.flub -o old", "")
        .fails_with(&["empty.flub:1", "no statements"]);
    folder
        .mps("build p.flub -o old --target vax", "")
        .fails_with(&["no target `vax`", "riscv64"]);
    folder
        .mps("build p.flub -o ./p.flub", "")
        .fails_with(&["would replace the program"]);
    assert_eq!(folder.read("old"), "old");
}

#[test]
fn memory_is_adjustable() {
    let text =
        flub("VAL A = PTR 9; CHAR = VAL A; WRITE NEXT 3; STO 9 = A; PTR A = 9 + 7; STO A = A");
    for way in ["x86_64", "wasm32"].into_iter().flat_map(ways) {
        let ran = Built::new(way, "p.flub", &text, "--memory 66").run("", "");
        assert_eq!((ran.status, &ran.stdout[..]), (1, &b"A\n"[..]), "{way:?}");
    }
    for way in ways("wasm32").into_iter().take(1) {
        Built::new(way, "p.flub", &text, "--memory 1G")
            .run("", "")
            .fails_with(&["out of memory"]);
    }
}

#[test]
fn the_c_target_is_one_file_of_strict_c99() {
    if !have_tools("c") {
        return;
    }
    let folder = folder();
    let case = cases("flub", &["flub"])
        .into_iter()
        .find(|case| case.ends_with("scratch-channels.flub"))
        .unwrap();
    folder.write("p.flub", companion(&case, "flub"));
    for route in ["simcmp", "stage2"] {
        folder
            .mps(&format!("asm p.flub --target c --via {route} -o p.c"), "")
            .success();
        let strict = "-std=c99 -pedantic-errors -U__unix__ -U__APPLE__ p.c -o p";
        run(folder.command("gcc").args(strict.split(' ')), b"").success();
        run(
            folder.command(folder.path("p")).args(["-", "two", "old"]),
            &companion(&case, "in"),
        )
        .success();
        assert_eq!(folder.read("old").as_bytes(), companion(&case, "out"));
    }
}

#[test]
fn a_built_grammar_translates_and_refuses() {
    if !have_tools("c") {
        return;
    }
    let all = cases("seed", &["grammar"]);
    for is_refused in [false, true] {
        let fits =
            |case: &&std::path::PathBuf| case.with_extension("reject").exists() == is_refused;
        let case = all.iter().find(fits).unwrap();
        for way in [PORTABLE].into_iter().chain(ways("wasm32").pop()) {
            let ran = Built::new(way, "g.grammar", companion(case, "grammar"), "")
                .run("", companion(case, "in"));
            assert_eq!(
                (ran.status, ran.stdout),
                (is_refused.into(), companion(case, "out")),
                "{way:?} {case:?}"
            );
        }
    }
}

#[test]
fn the_command_that_new_suggests_can_be_typed() {
    let folder = Folder::new();
    for (name, word) in [("-t", "./-t"), ("my t", "'my t'"), ("it's", r"'it'\''s'")] {
        let mut command = folder.command(MPS);
        let printed = run(command.args(["target", "new", "--", name]), b"").success();
        assert!(printed.ends_with(&format!("verify {word}\n")), "{printed}");
    }
}
