//! macros/examples/little.s2m, the structured language.

use super::ways::{Built, interpreted, ways};
use crate::support::{Folder, MPS, Ran, project, run};

fn compile(text: &str) -> Ran {
    let folder = Folder::new();
    let mut command = folder.command(MPS);
    run(
        command
            .arg("stage2")
            .arg(project("macros/examples/little.s2m")),
        text.as_bytes(),
    )
}

fn output(body: &str) -> String {
    let flub = compile(&format!("program p\n{body}\nend\n")).success();
    interpreted(flub.as_bytes(), b"").success()
}

pub(super) fn the_sample_runs(target: &'static str) {
    let flub =
        compile(&std::fs::read_to_string(project("macros/examples/numbers.little")).unwrap())
            .success();
    for way in ways(target).into_iter().take(1) {
        let wanted = "12:\n  factor 2\n  factor 2\n  factor 3\n  fibonacci 144\n4294967297:\n  factor 641\n  factor 6700417\n";
        assert_eq!(
            Built::flub(way, &flub)
                .run("", "12\n4294967297\n")
                .success(),
            wanted,
            "{way:?}"
        );
    }
}

#[test]
fn expressions_have_the_usual_precedence() {
    for (expression, value) in [
        ("10 - 2*3 - 1", "3"),
        ("100 / 5 / 2", "10"),
        ("(7 + 2) * (7 - 2) % 7", "3"),
        ("-7 / 2 + unset", "-3"),
        ("2 * -3", "-6"),
        ("2 - -3 - -(1 + 1) * --2", "9"),
        ("-9223372036854775808", "-9223372036854775808"),
        ("000000000000000000000012", "12"),
        ("\"a;b :)\" ; it's \"(", "a;b :)"),
        ("\")))((((((((((\", 1", ")))((((((((((1"),
        ("-9223372036854775807 - 1", "-9223372036854775808"),
        ("\"a, (b) \", ((4)), \"\"", "a, (b) 4"),
    ] {
        assert_eq!(output(&format!("print {expression}")), format!("{value}\n"));
    }
}

#[test]
fn each_comparison_holds_when_it_should() {
    for (sign, wanted) in [
        ("=", "nyn"),
        ("<>", "yny"),
        ("<", "ynn"),
        ("<=", "yyn"),
        (">", "nny"),
        (">=", "nyy"),
    ] {
        let body = format!(
            "x = -1\nwhile x < 2\n if x {sign} 0\n  print \"y\"\n else ; no\n\tprint \"n\"\n end\n x = x + 1\nend"
        );
        assert_eq!(output(&body).replace('\n', ""), wanted, "{sign}");
    }
}

#[test]
fn parameters_belong_to_their_call() {
    let body = "x = 5\nprint less(less(10, 1), less(5, 3)), \" \", x\nprocedure less(x, y)\n return x - y\nend";
    assert_eq!(output(body), "7 5\n");
}

#[test]
fn mistakes_are_named() {
    for (line, message) in [
        ("x = 1 +", "a name or a number is missing"),
        ("x = (1", "a parenthesis is not closed"),
        ("x = 1))", "a parenthesis is not opened"),
        ("print \"a", "a text is not closed"),
        ("x = 1 2", "`1 2` is not a name or a number"),
        ("x = a b", "`a b` is not a name or a number"),
        ("x = 12345678901234567890", "does not fit in 64 bits"),
        ("x = 9223372036854775808", "does not fit in 64 bits"),
        ("3 = 4", "`3` is not a name"),
        ("jump", "this is not a statement"),
        ("call f(1)", "there is no procedure f"),
        (
            "x = f(1) + f(1, 2)",
            "f takes 1 values elsewhere, and 2 here",
        ),
        ("else", "this `else` has no `if`"),
        ("return 1", "outside any procedure"),
        ("while x", "a condition needs one of"),
    ] {
        compile(&format!("program p\n{line}\nend\n")).fails_with(&[message]);
    }
}

#[test]
fn a_mistake_is_shown_with_its_line() {
    compile("program p\n\nx = 1 2\nend\n").fails_with(&[":3", "x = 1 2"]);
    compile("program p\n  while 1 < 2\n  print 1\n")
        .fails_with(&["line 2: `while 1 < 2` has no `end`"]);
    compile("program p\nif 1 < 2\nend\n").fails_with(&["line 1: `program p` has no `end`"]);
    assert_eq!(compile("; no program\n").success(), "");
}
