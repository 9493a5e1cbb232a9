//! Syntax errors in sources and in inputs, and programs that run away.

use mps::hiteco::Generation::{self, Four, One, Three, Two};
use mps::{ErrorKind, Source};

use super::{compile, ours, translate};
use crate::support::{Folder, project};

#[track_caller]
fn refuses(generation: Generation, rows: &[(&str, &str, &str)]) {
    let compiler = ours(generation);
    for (source, place, cause) in rows {
        let error = compile(&compiler, source).expect_err(source).to_string();
        let start = format!("p.hit:{place}: syntax error: ");
        assert!(
            error.starts_with(&start) && error.contains(cause),
            "{source}: {error}"
        );
    }
}

#[test]
fn sources_of_generations_1_and_2() {
    for generation in [One, Two] {
        refuses(
            generation,
            &[
                ("", "1:1", "statement expected"),
                ("LET A =\n  (CODE;\n   oops) .", "3:4", "statement expected"),
                ("LET A = (CODE\nCODE) .", "2:1", "; or ) expected"),
                ("LET ? = CODE .", "1:5", "name of a register"),
                ("LET A =\n PUT 'x\n\n.", "2:6", "never closed"),
                ("LET A = PUT", "1:12", "quoted text expected"),
                ("LET A = PUT '1/2' .", "1:15", "slash"),
            ],
        );
    }
    refuses(One, &[("LET A = GEN 'x' .", "1:9", "statement expected")]);
    refuses(
        Two,
        &[
            ("GEN 'a&b' .", "1:7", "ampersand"),
            ("IF CH THEN EXIT .", "1:7", "DIGIT"),
        ],
    );
}

#[test]
fn sources_of_generation_3() {
    let many = format!("DECLARE {}\nx .", "a ".repeat(22));
    refuses(
        Three,
        &[
            ("LET A = CODE .", "1:1", "DECLARE expected"),
            ("DECLARE a, b .", "1:10", "a name in lower case"),
            ("DECLARE a .\nLET a = ab .", "2:9", "declared name expected"),
            ("DECLARE a .\nLET b = a .", "2:5", "not declared"),
            ("DECLARE a .\n(* open\n.", "2:1", "never closed"),
            (&many, "2:1", "22 names"),
        ],
    );
}

#[test]
fn sources_of_generation_4() {
    let many = format!("DECLARE {}\nx .", "a ".repeat(22));
    refuses(
        Four,
        &[
            ("", "1:1", "PROCEDURE or the final period"),
            ("DECLARE a, b .", "1:10", "a name, or"),
            ("DECLARE a .\nPROCEDURE a =\n b .", "3:2", "not declared"),
            (
                "PROCEDURE E =\n IF CH DIGIT SKIP .",
                "2:14",
                "\"THEN\" expected in an IF statement",
            ),
            ("PROCEDURE E = WHEN 'a' SKIP .", "1:15", "not a keyword"),
            ("PROCEDURE E = X := ) .", "1:20", "expression expected"),
            ("PROCEDURE E = GNR x .", "1:19", "after GNR"),
            ("PROCEDURE E = SKIP\n(*\n\n open .", "2:1", "never closed"),
            ("PROCEDURE E = SKIP !", "1:20", "never closed"),
            ("PROCEDURE E =\n GEN 'x\n.", "2:6", "never closed"),
            ("PROCEDURE E = GEN 'a&' .", "1:21", "ampersand"),
            ("PROCEDURE E = WRITE '`' .", "1:22", "backquote"),
            ("PROCEDURE E = PRD GEN 'a' .", "1:23", "cannot hold a GEN"),
            (
                "PROCEDURE E = OPCODES \"a\" -> '\\' OTHERWISE SKIP .",
                "1:31",
                "backslash",
            ),
            (&many, "2:1", "22 names"),
        ],
    );
}

#[test]
fn a_source_cut_short_anywhere_is_a_syntax_error_or_a_shorter_program() {
    for generation in [One, Two, Three, Four] {
        let path = project(&format!("macros/hiteco/hiteco{}.hit", generation as u8));
        let (compiler, text) = (ours(generation), std::fs::read(path).unwrap());
        for length in (0..text.len()).step_by(13) {
            if let Err(error) = compiler.compile(&Source::new("p.hit", &text[..length])) {
                assert_eq!(error.kind(), ErrorKind::Invalid, "{error}");
                assert!(error.to_string().contains(": syntax error: "), "{error}");
            }
        }
    }
}

#[test]
fn a_source_may_nest_deeply() {
    let source = format!(
        "PROCEDURE E = {}GEN 'x'{} .",
        "(".repeat(100_000),
        ")".repeat(100_000)
    );
    assert_eq!(translate(&ours(Four), &source, ""), "x");
}

#[test]
fn a_required_symbol_may_be_a_percent_sign() {
    let (compiler, source) = (ours(Four), "PROCEDURE E = (\"%\" 'a rate'; GEN 'ok') .");
    assert_eq!(translate(&compiler, source, "%"), "ok");
    assert!(translate(&compiler, source, "").starts_with("\"%\" expected in a rate["));
}

#[test]
fn an_ordinary_eleventh_procedure_and_a_plain_stop_are_no_errors() {
    let source = "DECLARE a b c d e f g h i j k .
        PROCEDURE a = (IF CH = 0 THEN SKIP ELSE (k; WRITE 'w'); PUT '^C') PROCEDURE k = GEN 'k' .";
    assert_eq!(translate(&ours(Four), source, ""), "wk");
}

#[test]
fn a_syntax_error_in_the_input_names_its_line_and_keeps_the_output_file() {
    let folder = Folder::new();
    let case = |ending| {
        std::fs::read(project(&format!(
            "tests/cases/hiteco/assign-error.{ending}"
        )))
        .unwrap()
    };
    folder
        .write("p.hit", case("hit"))
        .write("in", case("in"))
        .write("out", "old");
    let ran = folder.mps("hiteco run p.hit in -o out", "");
    ran.fails_with(&["in:2:21", "\")\" expected in bracketed sum"]);
    folder.write("p.hit", "\n\nPROCEDURE E = ? .");
    folder
        .mps("hiteco compile p.hit -o out", "")
        .fails_with(&["p.hit:3:15"]);
    assert_eq!(folder.read("out"), "old");
}

#[test]
fn a_teco_error_names_the_place_in_the_input() {
    let folder = Folder::new();
    let fails = |body: &str, wanted| {
        folder.write("p.hit", format!("DECLARE main . PROCEDURE main = {body} ."));
        folder
            .mps("hiteco run p.hit --memory 1M --max-depth 1000", "a\nb")
            .fails_with(wanted);
    };
    fails(
        "LOOP GETCH",
        &["?POP", "-:2:2", "line 3, column 7 of the target of p.hit"],
    );
    fails("(LINE(1); SEARCH 'z')", &["?SRH", "-:2:1"]);
    fails("main", &["?PDO"]);
    fails("LOOP GEN 'x'", &["?MEM"]);
    fails("CASE 2 OF 1 : SKIP OTHERWISE SKIP", &["?TAG"]);
}

#[test]
fn a_target_with_nothing_to_run_is_refused() {
    let folder = Folder::new();
    folder
        .write("p.hit", "PROCEDURE F = SKIP .")
        .write("empty.tec", "");
    folder
        .mps("hiteco run p.hit", "")
        .fails_with(&["leaves register E empty"]);
    let ran = folder.mps("hiteco compile p.hit --compiler empty.tec", "");
    ran.fails_with(&["empty.tec leaves register E empty"]);
    folder.write("stop.tec", "@^UE/1/ ^C");
    let ran = folder.mps("hiteco compile p.hit --compiler stop.tec", "");
    ran.fails_with(&["stop.tec stops the run"]);
}
