//! Standalone translators give the same results as `mps seed`, on every target.

use super::{GrammarCase, shipped};
use crate::support::{Folder, Ran, cases, have, run};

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
    on_targets(&folder, "json.seed", &TARGETS, |run| {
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

/// Builds the cases that are programs, one in every `step`. A built one has no `--encoding`.
fn the_cases_pass(target: &str, tools: &[&str], step: usize) {
    if !have(tools) {
        return;
    }
    let all = cases("grammar", &["seed"]);
    let built = all
        .iter()
        .map(|path| GrammarCase(path))
        .filter(|case| !case.words().contains(&"--encoding".into()));
    for case in built.step_by(step) {
        let (folder, words) = (Folder::new(), case.words());
        let (when_built, when_run) = if words.contains(&"--table".into()) {
            (words, vec![])
        } else {
            (vec![], words)
        };
        let mut command = case.command("build");
        command
            .args(when_built)
            .args(["--target", target, "-o"])
            .arg(folder.path("built"));
        let mut ran = run(&mut command, b"");
        if ran.status == 0 {
            let mut command = case.mps();
            command
                .args(["target", "run", target])
                .arg(folder.path("built"))
                .args(when_run)
                .arg(case.input());
            ran = run(&mut command, b"");
        }
        case.check(&ran);
    }
}

#[test]
fn the_cases_pass_by_cranelift() {
    the_cases_pass("x86_64", &["gcc"], 1);
}

#[test]
fn the_cases_pass_with_the_highest_byte_first() {
    the_cases_pass("s390x", &["s390x-linux-gnu-gcc", "qemu-s390x"], 5);
}

#[test]
fn the_cases_pass_as_c() {
    the_cases_pass("c", &["gcc"], 1);
}

#[test]
fn the_cases_pass_as_c_with_32_bits() {
    the_cases_pass("arm", &["arm-linux-gnueabihf-gcc", "qemu-arm"], 1);
}

#[test]
fn the_c_is_strict_c99_and_serves_as_a_function() {
    if !have(&["gcc"]) {
        return;
    }
    let folder = Folder::new();
    folder.write("json.seed", shipped("examples/json-minify.seed"));
    folder.write("caller.c", include_str!("caller.c"));
    folder
        .mps("asm json.seed --target c -o json.c", "")
        .success();
    let gcc = |words: &str| {
        let strict = "-std=c99 -pedantic -Wall -Wextra -Werror -pthread".split(' ');
        run(
            folder.command("gcc").args(strict).args(words.split(' ')),
            b"",
        )
        .success();
    };
    gcc("-c json.c");
    gcc("-c json.c -U__unix__ -U__APPLE__");
    gcc("-DMPS_NO_MAIN -Dmps_translate=minify caller.c -o caller");
    let ran = run(&mut folder.command(folder.path("caller")), b"");
    assert_eq!(
        ran.success(),
        "[1,{\"a\":2}] gives 0\n1:4: expected `,` or `]` gives 1\n"
    );
}

#[test]
fn a_built_translator_streams_with_tables_that_grow_and_shrink() {
    let folder = Folder::new();
    let rules = r"%text ; s = %each(%recover(line, [^\n]* '\n')) ;
                  line = k:<[a-z0-9]+> '=' v:<[^\n]*> '\n' (%get(t, $k) / `new`) `\n` %set(t, $k, $v) ;";
    let lines =
        (0..60_000).map(|n| format!("k{}{}é{n}\n", n % 9000, if n == 50_000 { '?' } else { '=' }));
    let text = String::from_iter(lines);
    let wanted = folder
        .write("g.seed", rules)
        .mps("seed run g.seed --engine interp", &text)
        .success();
    assert_eq!(folder.mps("seed run g.seed", &text).success(), wanted);
    on_targets(&folder, "g.seed", &TARGETS[..1], |run| {
        let utf16 = Vec::from_iter(
            format!("\u{feff}{text}")
                .encode_utf16()
                .flat_map(u16::to_be_bytes),
        );
        for input in [text.as_bytes(), &utf16] {
            let ran = run("", input);
            assert_eq!(ran.success(), wanted);
            assert_eq!(
                ran.stderr,
                "-:50001:6: warning: expected [a-z0-9] or `=`, in rule `line`\n"
            );
        }
        run("--strict --max-errors 0", text.as_bytes())
            .fails_with(&["1 more message is not", "for 1 warning"]);
        run("", b"\x1f\x8b\x08").fails_with(&["gzip"]);
    });
}
