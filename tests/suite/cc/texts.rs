//! The text instructions.

use super::{execute, formats, translate};

#[test]
fn a_text_runs_from_the_first_quote_to_the_last_and_keeps_its_blanks() {
    assert_eq!(
        execute("PRINT \" a \"b\"\t\";WRITE \"\";PRINT \"\"").clean(),
        " a \"b\"\t\n\n"
    );
    let long = "long é😀 text ".repeat(9);
    assert_eq!(
        execute(&format!("PRINT \"{long}{{1}}{long}\"")).clean(),
        format!("{long}1{long}\n")
    );
}

#[test]
fn in_any_other_instruction_a_quote_is_a_plain_symbol() {
    let definitions = formats(&[
        "SS=go;say \"a b\";PRINT \"c\" twice",
        "AS=say \"[V]\";WRITE \"[V]\"",
        "AS=PRINT \"[V]\" twice;WRITE \"[V][V]\"",
    ]);
    assert_eq!(translate(&definitions, "go").clean(), "abcc");
}

#[test]
fn escapes_symbols_and_words_in_a_text() {
    let ran = execute(
        r#"A1 = -12;LET [N] = 3;WRITE "\n\t\\\[\{\é]} [COMMA][LB] {A1}{ A1 + [N] }{*10}{-[N]}\""#,
    );
    assert_eq!(ran.clean(), "\n\t\\[{é]} ,[ -12-98-3\\");
}

#[test]
fn a_text_is_built_whole_before_it_is_used() {
    assert_eq!(
        execute("WRITE \"a\";PRINT \"b[V]\"").despite(&["not set"]),
        "a"
    );
    let definitions = formats(&[
        "SS=bad;[AB] = KEY \"x\"",
        "SS=good;A1 = KEY \"y\";WRITE \"{A1}\"",
    ]);
    assert_eq!(
        translate(&definitions, "bad\ngood").despite(&["not set"]),
        "1"
    );
}

#[test]
fn error_reports_its_text_and_goes_on() {
    let ran = translate(&formats(&["SS=[V];ERROR \"no [V] \";WRITE \"on\""]), "\nx");
    assert_eq!(
        (ran.errors, ran.output),
        (vec!["in:2: no x ".into()], "on".into())
    );
}

#[test]
fn entries_and_keys_are_apart() {
    let ran = execute(
        "A1 = ENTRY \"k\";ENTER 5 UNDER \"k\";ENTER A1 - 6 UNDER \"k\";B1 = ENTRY \"k\";A2 = KEY \"\";\
         A3 = KEY \"k\";A4 = KEY \"{$1}\";A5 = ENTRY \"k \";WRITE \"{A1} {B1} {A2} {A3} {A4} {A5} {$A3}\"",
    );
    assert_eq!(ran.clean(), "0 -6 1 2 1 0 k");
    for key in ["0", "2", "-1"] {
        execute(&format!("A1 = KEY \"a\";WRITE \"{{${key}}}\"")).despite(&["no text has the KEY"]);
    }
}
