//! Standalone translators give the same results as `mps seed`, on every target.

use super::shipped;
use crate::support::{Folder, Ran, have};

/// Each target, and the tools that build for it and run what is built.
const TARGETS: [(&str, &[&str]); 3] = [
    ("x86_64", &["gcc"]),
    ("aarch64", &["aarch64-linux-gnu-gcc", "qemu-aarch64"]),
    ("c", &["gcc"]),
];

/// Builds `source` for each target that can be tried, and gives `check` a way to run it.
fn on_targets(
    folder: &Folder,
    source: &str,
    targets: &[(&str, &[&str])],
    check: impl Fn(&dyn Fn(&str, &[u8]) -> Ran),
) {
    for (target, _) in targets.iter().filter(|(_, tools)| have(tools)) {
        folder
            .mps(&format!("build {source} --target {target} -o built"), "")
            .success();
        check(&|arguments, input| {
            folder.mps(&format!("target run {target} ./built {arguments}"), input)
        });
    }
}

#[test]
fn a_classic_grammar() {
    let folder = Folder::new();
    folder.write("meta.grammar", shipped("seed/meta.grammar"));
    on_targets(&folder, "meta.grammar", &TARGETS, |run| {
        assert_eq!(
            run("meta.grammar", b"").success(),
            shipped("seed/meta.object")
        );
        assert_eq!(
            run("", b"S=\"A  B\" [ ]\t;\r\nEND \n").success(),
            "S&&#A#B> \n"
        );
        let refused = run("", b"S=A;\n\n   A=\"B\" ?;END");
        refused.fails_with(&["3:10: the input is refused"]);
        assert!(refused.stdout.is_empty());
    });
}

#[test]
fn an_m1_program() {
    let folder = Folder::new();
    folder.write("p.m1", shipped("seed/interpreter.m1"));
    folder
        .write("list.g", "S/&#A&:S\r\n>B#C")
        .write("undefined.g", "S:T")
        .write("endless.g", "S:S");
    on_targets(&folder, "p.m1", &TARGETS[..1], |run| {
        let long = "A".repeat(100_000) + "C";
        assert_eq!(
            run("- list.g", long.as_bytes()).success(),
            "B".repeat(100_000) + "\n"
        );
        run("- list.g", b"").fails_with(&["1:1: the input is refused"]);
        run("- undefined.g", b"A").fails_with(&["CODE ERROR"]);
        run("- endless.g", b"A").fails_with(&["FULL ERROR"]);
    });
}

#[test]
fn an_extended_grammar() {
    let folder = Folder::new();
    folder.write("json.seed", shipped("examples/json-minify.seed"));
    on_targets(&folder, "json.seed", &TARGETS[..2], |run| {
        let text = "{ \"a long name with é in it\" :\n                        [1.5, null] }";
        assert_eq!(
            run("", text.as_bytes()).success(),
            "{\"a long name with é in it\":[1.5,null]}"
        );
        let deep = "[".repeat(500_000) + &"]".repeat(500_000);
        assert_eq!(run("", deep.as_bytes()).success(), deep);
        run("", "[\n\"é\" 2]".as_bytes()).fails_with(&["-:2:5: error: expected `,` or `]`"]);
        run("missing", b"").fails_with(&["cannot read missing"]);
    });
}

#[test]
fn an_extended_grammar_that_needs_memoizing_and_much_output() {
    let folder = Folder::new();
    let rules = "e = @ t '+' e / a:t '*/\"%s' $a / t ; t = '(' e ')' / 'x' a:`LONG` $a{255} ;";
    folder.write("e.seed", rules.replace("LONG", &"y".repeat(10_000)));
    on_targets(&folder, "e.seed", &TARGETS[..1], |run| {
        let open = "(".repeat(40) + "x";
        assert_eq!(
            run("", (open.clone() + &")".repeat(40)).as_bytes()).success(),
            "y".repeat(2_550_000)
        );
        run("", open.as_bytes()).fails_with(&["-:1:42: error: expected `+` or `*/\"%s` or `)`"]);
    });
}
