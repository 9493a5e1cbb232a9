//! The notation of phrases, formats and routines, and the errors in it.

use super::{WORDS, compile, execute, formats, record, records, translate};

#[test]
fn a_symbol_is_a_character_and_case_matters() {
    let rows = [
        ("[X]", "é", "1"),
        ("[X]", "É", "2"),
        ("[X]", "😀", "3"),
        ("[X]", "e", "FAIL"),
        ("[x]", "É", "1"),
    ];
    records("[X] = é, É, 😀\n[x] = É", &rows);
}

#[test]
fn blanks_are_dropped_and_empty_lines_and_comments_skipped() {
    let definitions = "\n # one\nP HRASE\t[X Y] = a\r b,\n\n# two\n c\nF ORMAT [S S] = [XY /1] !
        R OUTINE [SS]=[XY]!\n\t# three\n\n 1 2 ] P RINT \" [X Y] \t.\" \t";
    assert_eq!(
        translate(definitions, " a\tb\r ! \n \t\nc!").clean(),
        " ab \t.\n c \t.\n"
    );
}

#[test]
fn a_comment_in_a_program_is_a_statement() {
    translate("", "# not skipped").despite(&["in:1: unrecognised statement"]);
}

#[test]
fn a_routine_extends_to_the_next_keyword() {
    let definitions = "FORMAT [SS] = [X] = [X]\nFORMAT [SS] = PHRASES\nFORMAT [SS] = FORMATS [X]
        ROUTINE [SS] = FORMATS [X]\n[X] = b\nPHRASES\nPHRASE [X] = a, b\n[Y] = c
        ROUTINE [SS] = [X/1] = [X/2]\nWRITE \"[X/1][X/2]\"\nROUTINE [SS] = PHRASES\nWRITE \".\"";
    assert_eq!(translate(definitions, "FORMATS a").clean(), "ab.");
    assert_eq!(record(definitions, "[Y]", "c"), "1");
}

#[test]
fn a_name_may_hold_slashes_commas_and_equals_signs() {
    let definitions = "[×/F] = a\n[L,D=)] = b\n[/1] = c\n[X] = [×/F/3][L,D=)*?/4][/1]";
    assert_eq!(record(definitions, "[X]", "ac"), "1 & & & 1 2 1");
}

#[test]
fn comma_and_lb_spell_symbols() {
    let rows = [("[X]", ",", "1"), ("[X]", "[a]", "2"), ("[Y]", "\\", "2")];
    records("[X] = [COMMA], [LB]a]\n[Y] = [LB], ..., ^", &rows);
}

#[test]
fn nil_and_dots_are_special_only_as_whole_categories() {
    let rows = [
        ("[X]", "", "3"),
        ("[X]", "NILS", "1"),
        ("[X]", "a...", "2"),
        ("[X]", "NIL", "FAIL"),
    ];
    records("[X] = NILS, a..., NIL", &rows);
}

#[test]
fn dots_number_the_symbols_between() {
    let definitions =
        "[X] = +, a, ..., c, ..., f, 0, ..., 1, -\n[WIDE] = \u{d7fe}, ..., \u{10ffff}, a";
    let rows = [
        ("[X]", "b", "3"),
        ("[X]", "f", "7"),
        ("[X]", "1", "9"),
        ("[X]", "-", "10"),
        ("[X]", "g", "FAIL"),
        ("[WIDE]", "\u{e000}", "3"),
        ("[WIDE]", "\u{10ffff}", "1056770"),
        ("[WIDE]", "a", "1056771"),
    ];
    records(definitions, &rows);
}

#[test]
fn but_not_makes_all_later_categories_exclusions() {
    let rows = [
        ("[X]", "a", "1 & 97"),
        ("[X]", "b", "FAIL"),
        ("[X]", "y", "FAIL"),
        ("[X]", "7", "FAIL"),
    ];
    records("[X] = [ES], BUT NOT b, x, ..., z, [N]", &rows);
}

#[test]
fn definitions_of_es_and_n_are_ignored() {
    let rows = [("[N]", "12", "12"), ("[ES]", "?", "63")];
    records("[ES] = z, ..., a\n[N] = [NOWHERE*]\n[N] = x", &rows);
}

#[test]
fn formats_are_numbered_in_their_class_and_a_repeated_one_is_ignored() {
    let definitions = "FORMAT [SS] = a [N/1]\nFORMAT [AS] = b\nFORMAT [SS] = a [N/2]\nFORMAT [SS] = c,\nFORMAT [AS] = c,";
    records(
        definitions,
        &[("[SS]", "c,", "2"), ("[AS]", "b", "1"), ("[AS]", "c,", "2")],
    );
}

#[test]
fn a_later_routine_replaces_an_earlier_one_for_every_caller() {
    let definitions = formats(&["SS=a;WRITE \"1\"", "SS=b;a;CALL R1", "SS=a;WRITE \"2\""])
        + "ROUTINE R1\nWRITE \"x\"";
    let program =
        "b\nDEFINE\nROUTINE [SS] = a\nWRITE \"3\"\nROUTINE R01\nWRITE \"y\"\nEND DEFINE\nb";
    assert_eq!(translate(&definitions, program).clean(), "2x3y");
}

#[test]
fn a_routine_is_analysed_once_with_the_formats_of_its_block() {
    let definitions = formats(&["SS=show [V];WRITE \"old\"", "SS=go;show a"]);
    let program =
        "DEFINE\nFORMAT [AS] = show a\nROUTINE [AS] = show a\nWRITE \"new\"\nEND DEFINE\ngo";
    assert_eq!(translate(&definitions, program).clean(), "old");
}

#[test]
fn a_new_format_is_seen_by_old_classes_that_hold_a_statement() {
    let definitions = formats(&["SS=do [BODY];LET [BODY] = [SS];[SS]"]) + "PHRASE [BODY] = [SS]";
    let program = "do it\n D E F I N E\nFORMAT [SS] = it\nROUTINE [SS] = it\nWRITE \"!\"\nENDDEFINE\ndo do it";
    assert_eq!(translate(&definitions, program).despite(&["in:1:"]), "!");
}

#[test]
fn start_and_finish_run_once_and_may_come_from_the_program() {
    let definitions = formats(&["SS=a;WRITE \"a\""]);
    let block = |title| format!("DEFINE\nROUTINE {title}\nWRITE \"({title})\"\nEND DEFINE\n");
    let (start, finish) = (block("START"), block("FINISH"));
    let run = |program: String| translate(&definitions, &program).clean();
    assert_eq!(
        run(format!("{start}{start}a\n{finish}a")),
        "(START)aa(FINISH)"
    );
    assert_eq!(run(format!("a\n{start}a")), "aa");
}

#[test]
fn one_program_does_not_see_what_another_defined_or_stored() {
    let compiler = compile(&formats(&["SS=a;B1 = B1 + 1;WRITE \"{B1}\""]));
    let program = "a\nDEFINE\nPHRASE [X] = x\nEND DEFINE\na";
    let run = || {
        let mut output = Vec::new();
        let input = mps::Input::new("in", program.as_bytes());
        let outcome = compiler.translate([input], &mut output, |_| {}).unwrap();
        assert_eq!(
            (
                outcome.statements(),
                outcome.instructions(),
                outcome.errors()
            ),
            (2, 6, 0)
        );
        assert_eq!(output, b"12");
    };
    std::thread::scope(|scope| drop([scope.spawn(run), scope.spawn(run)]));
    run();
}

#[test]
fn an_error_in_definitions_names_its_line_and_ends_the_run() {
    let rows = [
        ("nonsense", 1, "expected PHRASE, FORMAT or ROUTINE"),
        ("END DEFINE", 1, "expected PHRASE, FORMAT or ROUTINE"),
        ("PHRASE X = a", 1, "class identifier"),
        ("[X] a", 1, "expected `=`"),
        ("[X = a", 1, "not a class identifier"),
        ("[X] = []", 1, "not a class identifier"),
        ("[X] = [L?*]", 1, "not a class identifier"),
        ("[X] = [L(1]", 1, "not a class identifier"),
        ("[X*] = a", 1, "not a plain name"),
        ("[X] = [L*(1)]", 1, "has an index"),
        ("[X] = a,,b", 1, "NIL"),
        ("[X] =", 1, "NIL"),
        ("[X] = a,\nb,\n, c", 1, "NIL"),
        ("[X] = z, ..., a", 1, "ascending"),
        ("[X] = a, ..., a", 1, "ascending"),
        ("[X] = ab, ..., z", 1, "ascending"),
        ("[X] = a, ...", 1, "ascending"),
        ("[X] = a, BUT NOT ..., z", 1, "ascending"),
        ("[X] = a\n[X] = a", 2, "defined twice"),
        ("[WORD] = a", 1, "built in"),
        ("[SS] = a", 1, "built in"),
        ("[COMMA] = a", 1, "not classes"),
        ("[X] = [LB*]", 1, "not a class"),
        ("[X] = a\n[Y] = b,\n[Z?]", 2, "`[Z]` is not defined"),
        ("[X] = a, BUT NOT [Z]", 1, "`[Z]` is not defined"),
        ("FORMAT [SS] = [Z]", 1, "`[Z]` is not defined"),
        ("FORMAT [BS] = a", 1, "[SS] or [AS]"),
        ("FORMAT [SS] = [AS]", 1, "cannot be a component"),
        ("[X] = [BS]", 1, "cannot be a component"),
        ("FORMAT [SS] = [PI]", 1, "[AS] formats only"),
        ("[X] = [GENERATED-P]", 1, "[AS] formats only"),
        (
            "FORMAT [AS] = [PI][RESOLVED-P?]",
            1,
            "cannot take `*` or `?`",
        ),
        ("ROUTINE [SS] = a", 1, "no FORMAT"),
        ("FORMAT [AS] = a\nROUTINE [SS] = a", 2, "no FORMAT"),
        (
            "FORMAT [SS] = [L][L]\nROUTINE [SS] = [L/1][L/01]",
            2,
            "in the heading twice",
        ),
        ("ROUTINE BEGIN", 1, "after ROUTINE"),
        ("ROUTINE R", 1, "after ROUTINE"),
        (
            "ROUTINE R1\n1] END\n\n01]",
            4,
            "label 1 is in this routine twice",
        ),
        ("ROUTINE R1\n9223372036854775808] END", 2, "2^63"),
        ("ROUTINE R1\nEND\nA0 = 1", 3, "unrecognised instruction"),
        ("ROUTINE R1\nA1 = 1 +", 2, "after `A1=1+`, expected [WORD]"),
        ("ROUTINE R1\nPRINT x", 2, "expected `\"`"),
        ("ROUTINE R1\n[AS]", 2, "unrecognised instruction"),
        ("ROUTINE R1\nA1 = CLASS OF [Z]", 2, "`[Z]` is not defined"),
        ("ROUTINE R1\nA1 = [N*([N])]", 2, "not a class identifier"),
        (
            "ROUTINE R1\nA1 = [N*(-1)]",
            2,
            "neither an integer nor a register",
        ),
        ("ROUTINE R1\nA1 = [N?(1)]", 2, "only an [X*]"),
        ("ROUTINE R1\nGENERATE [L*(1)] = a", 2, "cannot be set"),
        ("ROUTINE R1\nRESOLVE [V] = [L(1)]", 2, "cannot be set"),
        (
            "ROUTINE R1\nRESOLVE [PI] = a",
            2,
            "unrecognised instruction",
        ),
        ("ROUTINE R1\nPRINT \"a", 2, "closes its text"),
        ("ROUTINE R1\nPRINT \"[a\"", 2, "never closed"),
        ("ROUTINE R1\nPRINT \"a[1]\"", 2, "is written `\\[`"),
        ("ROUTINE R1\n[Z] = z", 2, "must start with PHRASE"),
        ("ROUTINE R1\nPRINT \"{1\"", 2, "never closed"),
        ("ROUTINE R1\nPRINT \"{x}\"", 2, "expected [WORD]"),
        ("[X] = [X]a\nROUTINE R1\nLET [X] = a", 3, "left recursion"),
    ];
    let rest = "ROUTINE FINISH\nPRINT \"not reached\"\n";
    for (text, line, cause) in rows {
        let place = format!("defs:{}: ", line + 3);
        let ran = translate(&format!("{WORDS}{text}\n{rest}"), "x");
        assert_eq!(ran.despite(&[&place, cause]), "", "{text}");
        if text != "END DEFINE" {
            let place = format!("in:{}: ", line + 1);
            let ran = translate(
                &format!("{WORDS}{rest}"),
                &format!("DEFINE\n{text}\nEND DEFINE\nx"),
            );
            assert_eq!(ran.despite(&[&place, cause]), "", "{text}");
        }
    }
}

#[test]
fn an_undefined_class_points_to_the_routine_that_swallowed_its_definition() {
    let definitions = |used| format!("FORMAT [SS] = [{used}*]\nROUTINE START\nEND\n[X] = x");
    translate(&definitions("X"), "").despite(&["defs:1:", "line 4 is in a routine"]);
    let other = translate(&definitions("Y"), "").errors;
    assert_eq!(other, ["defs:1: the class `[Y]` is not defined"]);
}

#[test]
fn a_block_must_be_complete_in_itself() {
    let program = "\nDEFINE\n[X] = [Y]\nEND DEFINE\nDEFINE\n[Y] = y\nEND DEFINE";
    translate("", program).despite(&["in:3:", "`[Y]` is not defined"]);
    translate("", "\nDEFINE\n[X] = x").despite(&["in:2:", "no END DEFINE"]);
    translate("[X] = a,", "").despite(&["defs:1:", "empty"]);
}

#[test]
fn class_of_counts_first_definitions() {
    let ran = execute(
        "A1 = CLASS OF [PAIR];A2 = CLASS OF [LATE];A3 = CLASS OF [N];A4 = CLASS OF [L*];\
         A5 = CLASS OF [L*(9)];A6 = CLASS OF [ES];A7 = CLASS OF [SS];PRINT \"{A1}{A2}{A3}{A4}{A5}{A6}{A7}\";\
         PHRASE [EARLY] = [LATE];[N] = 1;[N] = 2;[LATE] = a",
    );
    assert_eq!(ran.clean(), "3650100\n");
}
