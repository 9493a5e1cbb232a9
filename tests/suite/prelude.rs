//! The helper macros of macros/examples/prelude.s2m.

use crate::support::{Folder, Ran, project};

fn translate(input: &str) -> Ran {
    let prelude = std::fs::read_to_string(project("macros/examples/prelude.s2m")).unwrap();
    let macros = prelude + "show ';\n#11#F1$\n$$\n";
    Folder::new().write("m", macros).mps("stage2 m", input)
}

#[test]
fn each_comparison_skips_exactly_when_it_holds() {
    let holds = [
        ("EQ", "010"),
        ("NE", "101"),
        ("LT", "100"),
        ("GT", "001"),
        ("LE", "110"),
        ("GE", "011"),
    ];
    for (relation, outcomes) in holds {
        for (left, holds) in ["-3", "0-2", "7"].into_iter().zip(outcomes.chars()) {
            let ran = translate(&format!("@IF {left} {relation} -2 SKIP 2\na\nb\nc"));
            let wanted = if holds == '1' { "c\n" } else { "a\nb\nc\n" };
            assert_eq!(ran.success(), wanted, "{left} {relation} -2");
        }
    }
    let texts = "@IF 1 IS 01 SKIP 1\na\n@IF 1 ISNT 01 SKIP 1\nb\n@IF x IS x SKIP 1\nc";
    assert_eq!(translate(texts).success(), "a\n");
}

#[test]
fn loops_nest_and_may_have_no_rounds() {
    let input = "@REPEAT 0 DO a\n@FOR 2 TO 1 DO b\n@EACH  DO c\n@FOR -2 TO -1 DO @EACH x,(y,z) DO d\n@REPEAT 1+1 DO e";
    let wanted = "d -2 x\nd -2 (y,z)\nd -1 x\nd -1 (y,z)\ne\ne\n";
    assert_eq!(translate(input).success(), wanted);
}

#[test]
fn memory_messages_and_stopping() {
    let ran = translate("@SET a=2\n@LET b=a*3\nshow b\n@NOTE seen\n@STOP\nnever");
    assert_eq!(
        (ran.success().as_str(), ran.stderr.as_str()),
        ("6\n", "seen\n")
    );
    translate("@FAIL no such thing").fails_with(&["CONV ERROR\nno such thing\n"]);
}
