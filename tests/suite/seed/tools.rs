//! `mps seed check`, and the flags that help to write a grammar.

use crate::support::{Folder, MPS, run};

const SUM: &str = "sum = a:term '+' b:sum `(+ ${a} ${b})` / term ;\nterm = <[0-9]+> ;";

fn with_sum(flag: &str, input: &str) -> (i32, String, String) {
    let ran = Folder::new()
        .write("g.seed", SUM)
        .mps(&format!("seed run g.seed {flag}"), input);
    (
        ran.status,
        String::from_utf8(ran.stdout).unwrap(),
        ran.stderr,
    )
}

#[test]
fn check_and_run_both_warn_and_only_a_strict_check_fails() {
    let folder = Folder::new();
    folder
        .write("g.seed", "s = <'a'> ; t = 'b' ;")
        .write("bad.seed", "s = t ;");
    for command in ["check g.seed", "run g.seed --strict"] {
        let ran = folder.mps(&format!("seed {command}"), "a");
        assert!(
            ran.status == 0 && ran.stderr.starts_with("warning: rule `t` is unused"),
            "{ran:?}"
        );
    }
    folder
        .mps("seed check g.seed --strict", "")
        .fails_with(&["unused"]);
    folder
        .mps("seed check bad.seed", "")
        .fails_with(&["bad.seed:1:5"]);
}

#[test]
fn one_rule_can_be_tried() {
    assert_eq!(
        with_sum("--rule term", "12"),
        (0, "12".into(), String::new())
    );
    assert_eq!(with_sum("--rule term", "1+2").0, 1);
    assert_eq!(
        with_sum("--rule tern", ""),
        (
            2,
            String::new(),
            "error: g.seed has no rule `tern`\n".into()
        )
    );
}

#[test]
fn rules_can_stand_on_the_command_line() {
    let folder = Folder::new();
    folder.write("in", "a1").write("rows", "a\tb\r\n");
    for rules in [
        "s = (%get(t, <.>) / .)*",
        "s = (%get(t, <.>) / .)* ;",
        "s = (%get(t, <.>) / .)* # why",
    ] {
        let ran = run(
            folder
                .command(MPS)
                .args(["seed", "run", "-e", rules, "in", "--table=t=rows"]),
            b"",
        );
        assert_eq!(ran.success(), "b");
    }
    folder.mps("seed run -e s=t", "").fails_with(&["-e:1:3"]);
    assert_eq!(folder.mps("seed run -e s=. --table t=rows", "").status, 2);
}

#[test]
fn the_trace_shows_every_call() {
    let trace = "sum at 1:1\n  term at 1:1\n  term read `7`, wrote `7`\n  term at 1:1\n  term read `7`, wrote `7`\nsum read `7`, wrote `7`\n";
    assert_eq!(with_sum("--trace", "7"), (0, "7".into(), trace.into()));
    assert!(
        with_sum("--trace", "x")
            .2
            .starts_with("sum at 1:1\n  term at 1:1\n  term failed at 1:1\n")
    );
}

#[test]
fn the_tree_shows_what_was_kept_or_else_the_farthest_attempt() {
    let tree = "sum read `1+2`, wrote `(+ 1 2)`\n├─ term read `1`, wrote `1`\n└─ sum read `2`, wrote `2`\n   └─ term read `2`, wrote `2`\n";
    assert_eq!(
        with_sum("--tree", "1+2"),
        (0, "(+ 1 2)".into(), tree.into())
    );
    let (status, _, said) = with_sum("--tree", "1+x");
    assert!(
        status == 1 && said.contains("└─ sum failed at 1:3\n   └─ term failed at 1:3\nerror:"),
        "{said}"
    );
}

#[test]
fn the_profile_counts_what_is_read_again() {
    let profile = with_sum("--profile", "1+234").2;
    let rows = Vec::from_iter(
        profile
            .lines()
            .skip(1)
            .map(|line| Vec::from_iter(line.split_whitespace())),
    );
    assert_eq!(rows, [["3", "0", "3", "term"], ["2", "0", "0", "sum"]]);
    assert_eq!(with_sum("--profile --engine direct", "1").0, 2);
}
