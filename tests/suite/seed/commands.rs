//! The command line of `mps seed`.

use super::shipped;
use crate::support::Folder;

fn folder() -> Folder {
    let folder = Folder::new();
    folder
        .write("g.seed", "s = <[a-z]+> `!` ;")
        .write("g.grammar", "S=\"A\" [B];END");
    folder.write(
        "p.gol1",
        "(TRUE, F(RP,IP,OP)); DEFINE F(RP,IP,OP) = OP; END",
    );
    folder
}

#[test]
fn bootstrap_rebuilds_what_is_shipped() {
    let folder = Folder::new();
    let printed = folder.mps("seed bootstrap --out-dir made", "").success();
    assert!(
        printed.contains("generation 2, on M0") && printed.contains("fixed point"),
        "{printed}"
    );
    for name in [
        "meta.object",
        "seedgol0.object",
        "seedgol1.object",
        "interpreter.m0",
        "interpreter.m1",
    ] {
        assert_eq!(
            folder.read(&format!("made/{name}")),
            shipped(&format!("seed/{name}"))
        );
    }
}

#[test]
fn refused_input_writes_nothing_and_keeps_the_old_file() {
    let folder = folder();
    folder.write("out", "old");
    folder
        .mps("seed run g.seed -o out", "ab1")
        .fails_with(&["expected [a-z]", "-:1:3"]);
    assert_eq!(folder.read("out"), "old");
    assert_eq!(folder.mps("seed run g.seed - -o out", "ab").success(), "");
    assert_eq!(folder.read("out"), "ab!");
}

#[test]
fn each_translates_every_input_whatever_becomes_of_the_others() {
    let folder = folder();
    folder
        .write("a.in", "a")
        .write("bad.in", "?")
        .write("c.in", "c");
    let ran = folder.mps(
        "seed run g.seed --each a.in bad.in c.in --out-dir out --ext txt --jobs 2",
        "",
    );
    ran.fails_with(&["bad.in:1:1", "1 of 3 inputs failed"]);
    assert_eq!(
        [folder.read("out/a.txt"), folder.read("out/c.txt")],
        ["a!", "c!"]
    );
    assert!(!folder.path("out/bad.txt").exists());
}

#[test]
fn a_machine_alone_implies_the_jit() {
    let folder = folder();
    let count = |options: &str| {
        let ran = folder.mps(&format!("seed run g.grammar --stats {options}"), "A");
        assert_eq!(ran.success(), "B\n");
        ran.stderr
            .split_once("instructions executed: ")
            .map(|(_, count)| count.to_owned())
    };
    assert_eq!(count("--machine m0"), None);
    assert_ne!(
        count("--machine m0 --engine interp").unwrap(),
        count("--engine interp").unwrap()
    );
}

#[test]
fn options_that_do_not_fit_are_wrong_usage() {
    let folder = folder();
    folder.write("g.txt", "s = '' ;");
    for (command, words) in [
        (
            "seed run g.grammar --engine direct --machine m1",
            "--machine is for the engines",
        ),
        ("seed run g.seed --machine m1", "--machine is for classic"),
        ("seed run g.seed --engine jit", "`direct` and `interp`"),
        ("seed run g.seed a b", "--each"),
        ("seed run g.seed --max-steps 5", "needs the interpreter"),
        ("seed run g.txt", "--language"),
        ("seed run p.gol1", "mps seed exec"),
        ("seed exec g.grammar --object g.txt", "mps seed run"),
        ("seed compile g.seed", "no object form"),
    ] {
        let ran = folder.mps(command, "");
        assert!(
            ran.status == 2 && ran.stderr.contains(words),
            "{command}: {ran:?}"
        );
    }
    assert_eq!(
        folder.mps("seed run g.txt --language seed", "").success(),
        ""
    );
}

#[test]
fn the_limits_have_flags() {
    let folder = folder();
    folder.write("deep.seed", "s = '(' s ')' / <'xxx'> ;");
    folder
        .mps("seed run deep.seed --max-depth 2", "(((")
        .fails_with(&["depth limit", "--max-depth"]);
    folder
        .mps("seed run deep.seed --memory 2", "xxx")
        .fails_with(&["the output needs", "--memory"]);
    folder
        .mps("seed run deep.seed --max-source 9", "")
        .fails_with(&["longer than 9", "deep.seed:1:10"]);
}

#[test]
fn a_program_that_refuses_as_its_object_grammar_does_is_told_where() {
    let folder = folder();
    folder
        .write("p.m1", shipped("seed/interpreter.m1"))
        .write("g", "S&#A#B");
    let ran = folder.mps("seed exec p.m1 --object g", "A\nC");
    ran.fails_with(&[
        "expected `B`, found `C`",
        "-:2:1",
        "the verdict of p.m1 is not TRUE",
    ]);
}

#[test]
fn listings_and_cranelift_ir_are_printed() {
    let folder = folder();
    let listing =
        "NUMBER 1\nPROCN F\nPARM 0\nPARM 1\nPARM 2\nCALL\nHALT\nPROCEDURE F\nPARM 2\nRETURN\n";
    assert_eq!(
        folder.mps("seed compile p.gol1 --listing", "").success(),
        listing
    );
    for (name, title) in [
        ("g.seed", "; translate"),
        ("g.grammar", "; translate"),
        ("p.gol1", "; procedure `F`"),
    ] {
        let text = folder
            .mps(&format!("seed compile {name} --dump-ir"), "")
            .success();
        assert!(text.starts_with(title) && text.contains("block0"), "{text}");
    }
}

#[test]
fn a_grammar_too_large_to_compile_is_interpreted_with_one_warning() {
    let folder = Folder::new();
    let ran = folder
        .write("g.seed", "s = (('a' [bc]){255}){255} / `ok` ;")
        .mps("seed run g.seed", "");
    assert_eq!(
        (
            ran.success().as_str(),
            ran.stderr.matches("warning").count()
        ),
        ("ok", 1)
    );
}

#[test]
fn a_result_never_replaces_its_grammar_or_program() {
    let folder = folder();
    for (command, file) in [
        ("run", "g.grammar"),
        ("compile", "g.grammar"),
        ("exec --object g.seed", "p.gol1"),
    ] {
        let before = folder.read(file);
        folder
            .mps(&format!("seed {command} {file} -o ./{file}"), "A")
            .fails_with(&["would replace", file]);
        assert_eq!(folder.read(file), before);
    }
}

#[test]
fn every_command_warns_of_a_rule_defined_twice() {
    let folder = Folder::new();
    folder.write("g.grammar", r#"S="A";S="B";END"#);
    for command in ["seed run", "seed compile", "asm --via simcmp"] {
        let ran = folder.mps(&format!("{command} g.grammar"), "A");
        ran.success();
        assert_eq!(ran.stderr.matches("defined again").count(), 1, "{command}");
    }
}

#[test]
fn a_grammar_given_for_its_object_form_is_pointed_out() {
    folder()
        .write("i.m1", shipped("seed/interpreter.m1"))
        .mps("seed exec i.m1 --object g.grammar", "A")
        .fails_with(&["`mps seed compile` makes the object form"]);
}
