//! `mps stage2 --each`.

use super::{ENGINES, deck, with_macros};

const NUMBERING: &str = "N ';\n#10=#12$\n$\nBAD;\n#FE$\n$$\nheading\n";

#[test]
fn each_input_has_a_fresh_memory_and_its_own_result() {
    let folder = with_macros(NUMBERING);
    folder
        .write("a.in", "N x\nN y\n")
        .write("sub/b.in", "N y\n");
    for engine in ENGINES {
        let ran = folder.mps(&format!("stage2 m.s2m --each a.in sub/b.in --out-dir {engine}/new --ext txt --jobs 2 --engine {engine}"), "");
        assert_eq!((ran.success(), &*ran.stderr), (String::new(), ""));
        assert_eq!(
            folder.read(&format!("{engine}/new/a.txt")),
            "heading\nx=1\ny=2\n"
        );
        assert_eq!(
            folder.read(&format!("{engine}/new/b.txt")),
            "heading\ny=1\n"
        );
    }
}

#[test]
fn a_bad_input_stops_no_other_and_its_old_result_survives() {
    let folder = with_macros(NUMBERING);
    folder
        .write("bad", "N x\nBAD\n")
        .write("good", "N x\n")
        .write("out/bad", "old");
    for engine in ENGINES {
        folder.write("out/good", "old");
        let ran = folder.mps(
            &format!("stage2 m.s2m --each bad none good --out-dir out --jobs 1 --engine {engine}"),
            "",
        );
        ran.fails_with(&[
            "********* CONV ERROR\nBAD\n",
            "bad:2",
            "cannot read none",
            "2 of 3 inputs failed",
        ]);
        assert_eq!(
            [folder.read("out/bad"), folder.read("out/good")],
            ["old", "heading\nx=1\n"]
        );
    }
}

#[test]
fn a_plan_that_would_lose_a_file_is_refused_first() {
    let folder = with_macros(NUMBERING);
    folder
        .write("a/x.in", "")
        .write("b/x.in", "")
        .write("x.other", "")
        .write("y.in", "")
        .write("m.in", "");
    for (arguments, wanted) in [
        (
            "y.in a/x.in b/x.in --out-dir out",
            "a/x.in and b/x.in would both write out/x.in",
        ),
        (
            "y.in a/x.in x.other --out-dir out --ext s",
            "would both write out/x.s",
        ),
        ("y.in a/x.in --out-dir a", "would replace the input a/x.in"),
        (
            "y.in a/x.in --out-dir new/../a",
            "would replace the input a/x.in",
        ),
        (
            "y.in m.in --out-dir . --ext s2m",
            "would replace the input m.s2m",
        ),
    ] {
        folder
            .mps(&format!("stage2 m.s2m --each {arguments}"), "")
            .fails_with(&[wanted]);
    }
    assert!(
        ["out", "a/y.in", "y.s2m"]
            .iter()
            .all(|name| !folder.path(name).exists())
    );
    for wrong in [
        "--each --out-dir out",
        "--each y.in",
        "--each y.in --out-dir out --channel 2=x",
    ] {
        assert_eq!(
            folder.mps(&format!("stage2 m.s2m {wrong}"), "").status,
            2,
            "{wrong}"
        );
    }
}

#[test]
fn definitions_may_run_on_into_each_input() {
    let folder = with_macros("A;\nshared$\n$\n");
    folder
        .write("one", "B;\nfirst$\n$$\nA\nB\n")
        .write("two", "B;\nsecond$\n$$\nB\n")
        .write("three", "A\n");
    let ran = folder.mps("stage2 m.s2m --each one two three --out-dir out", "");
    ran.fails_with(&["m.s2m:4", "from three:1 on", "1 of 3 inputs failed"]);
    assert_eq!(
        [folder.read("out/one"), folder.read("out/two")],
        ["shared\nfirst\n", "second\n"]
    );
}

#[test]
fn the_trace_of_an_input_stays_in_one_piece() {
    let folder = with_macros("");
    folder
        .write("m.s2m", deck("N ';\n$$\n"))
        .write("a", "N a\n".repeat(2000))
        .write("b", "N b\n".repeat(2000));
    let ran = folder.mps("stage2 m.s2m --each a b --out-dir out --trace --jobs 2", "");
    let lines: Vec<_> = ran.stderr.lines().collect();
    assert_eq!(
        lines
            .chunk_by(|one, other| one == other)
            .map(<[_]>::len)
            .collect::<Vec<_>>(),
        [2000, 2000]
    );
}
