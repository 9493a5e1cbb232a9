//! What the recogniser matches, the records it makes, and what it says when it cannot.

use super::{WORDS, compile, formats, record, records, translate};

#[test]
fn a_matched_component_is_never_reopened() {
    let definitions = "[X] = a, b\n[Y] = [X*]b, [X]bb\n[Z] = [X?]a";
    records(
        definitions,
        &[
            ("[Y]", "ab", "FAIL"),
            ("[Y]", "abb", "2 & 1"),
            ("[Z]", "a", "FAIL"),
        ],
    );
}

#[test]
fn stars_and_queries_are_classes_even_if_no_definition_uses_them() {
    let rows = [
        ("[X*]", "ba", "1 & & 2 2 & 1"),
        ("[X*]", "", "FAIL"),
        ("[X?]", "b", "1 & 2"),
        ("[X?]", "", "2"),
        ("[X*?]", "b", "1 & 2 & 2"),
        ("[X*?/7]", "", "2"),
        ("[N?]", "5", "1 & 5"),
    ];
    records("[X] = a, b", &rows);
}

#[test]
fn an_exclusion_of_any_length_makes_the_class_fail() {
    let definitions =
        format!("{WORDS}[X] = [L], BUT NOT abc\n[Y] = [X][V], [V]\n[Z] = [V], BUT NOT a");
    let first = |text| record(&definitions, "[Y]", text)[..1].to_owned();
    assert_eq!([first("abd"), first("abcd")], ["1", "2"]);
    assert_eq!(record(&definitions, "[Z]", "abc"), "FAIL");
}

#[test]
fn a_category_is_tried_before_its_prefixes_and_keeps_its_number() {
    let definitions = "[K] = [N], [N]., .[N], [N].[N]\n[X] = NIL, a, ..., z, mn\n[Y] = a, [X], ab\n[Z] = [X], a, ab";
    let rows = [
        ("[K]", "1.5", "4 & & 1 5"),
        ("[K]", "1.", "2 & 1"),
        ("[X]", "mn", "28"),
        ("[X]", "m", "14"),
        ("[X]", "", "1"),
        ("[Y]", "ab", "3"),
        ("[Z]", "ab", "FAIL"),
    ];
    records(definitions, &rows);
}

#[test]
fn a_format_must_reach_the_end_of_the_line_even_as_a_component() {
    let definitions =
        "FORMAT [SS] = a\nFORMAT [SS] = ab\nFORMAT [SS] = ([SS])\nFORMAT [SS] = -[SS]";
    records(
        definitions,
        &[
            ("[SS]", "ab", "2"),
            ("[SS]", "(a)", "FAIL"),
            ("[SS]", "--ab", "4 & 4 & 2"),
        ],
    );
}

#[test]
fn left_recursion_is_a_fault_wherever_it_is_entered() {
    for classes in [
        "[X] = [X]a, a",
        "[X] = [L?][X]",
        "[X] = [Y]a\n[Y] = b, [X]",
        "[X] = [Y*]\n[Y] = a, NIL",
        "[X] = a, BUT NOT [X]",
    ] {
        let definitions = format!("{WORDS}{classes}\nFORMAT [SS] = [X]\nFORMAT [SS] = ?");
        translate(&definitions, "?").despite(&["in:1: left recursion"]);
    }
    translate("FORMAT [SS] = [SS]a", "a").despite(&["left recursion: `[SS]`"]);
    assert_eq!(record("[X] = a, [X]b", "[X]", "a"), "1");
}

#[test]
fn numbers_and_registers_are_their_own_categories() {
    let rows = [
        ("[N]", "9223372036854775807", "9223372036854775807"),
        ("[N]", "000000000000000000000007", "7"),
        ("[N]", "9223372036854775808", "FAIL"),
        ("[N]", "٣", "FAIL"),
        ("[N*]", "12", "2 & 12"),
        ("[ES]", "[", "91"),
        ("[ES]", "😀", "128512"),
        ("[ES]", "", "FAIL"),
        ("[A]", "A012", "12"),
        ("[A]", "A0", "FAIL"),
        ("[A]", "B1", "FAIL"),
        ("[B]", "B7", "7"),
        ("[B]", "B", "FAIL"),
        ("[OW]", "*777777777777777777777", "9223372036854775807"),
        ("[OW]", "*1000000000000000000000", "FAIL"),
        ("[OW]", "*8", "FAIL"),
        ("[OW]", "×7", "FAIL"),
        ("[PI]", "[N]", "FAIL"),
        ("[RESOLVED-P]", "NIL", "FAIL"),
    ];
    records("", &rows);
}

#[test]
fn the_classes_of_words_are_numbered_as_in_the_paper() {
    let rows = [
        ("[AB]", "B2", "2 & 2"),
        ("[ABN]", "4", "3 & 4"),
        ("[ADDR]", "A1+B2", "1 & & 1 & 1 2 & 2"),
        ("[ADDR]", "A1-2", "2 & & 1 & 1 3 & 2"),
        ("[WORD]", "(B4)", "2 & 3 & 2 & 4"),
        ("[WORD]", "-4", "3 & 4"),
        ("[WORD]", "4", "4 & 4"),
        ("[IU]", "UNLESS", "2"),
        ("[LABEL]", "A1", "1 & 1 & 1"),
        ("[BS]", "CALL R 3", "7 & 3 & 3"),
        ("[BS]", "END", "8"),
    ];
    records("", &rows);
}

#[test]
fn ascii_spellings_hold_in_the_built_in_classes_alone() {
    for (class, spellings) in [
        ("[OPERATOR]", "+ - ×,* / & ∨,|"),
        ("[COMPARATOR]", "= ≠,!= > < ≥,>= ≤,<="),
    ] {
        for (number, spellings) in (1..).zip(spellings.split(' ')) {
            for spelling in spellings.split(',') {
                assert_eq!(record("", class, spelling), format!("{number}"));
            }
        }
    }
    records("[X] = ×, ≥", &[("[X]", "*", "FAIL"), ("[X]", ">=", "FAIL")]);
}

#[test]
fn the_tree_shows_each_class_with_its_words_and_text() {
    let tree = compile(WORDS).tree("[PAIR?]", "ab : 07").unwrap();
    let wanted = "\
[PAIR?] 1 &  ab:07
└─ [PAIR] 1 & &  ab:07
   ├─ [V] 1 &  ab
   │  └─ [L*] 1 & &  ab
   │     ├─ [L] 1  a
   │     └─ [L*] 2 &  b
   │        └─ [L] 2  b
   └─ [N] 7  07";
    assert_eq!(tree, wanted);
}

#[test]
fn an_unrecognised_statement_says_how_far_it_got_and_what_was_expected() {
    let definitions = formats(&[
        "SS=PRINT [PAIR]",
        "SS=PRIME [N?].",
        "SS=é [NAME]",
        "SS=[N]!",
    ]) + "PHRASE [NAME] = [L], BUT NOT a[N]z";
    let rows = [
        (
            "?",
            "column 1, at the start, expected `PRINT`, `PRIME`, `é` or [N] but found `?`",
        ),
        (
            "PRIX",
            "column 4, after `PRI`, expected `NT` or `ME` but found `X`",
        ),
        (
            "PRINT  ",
            "column 6, after `PRINT`, expected [PAIR] but found the end of the line",
        ),
        (
            "PRIME x",
            "column 7, after `PRIME`, expected [N] or `.` but found `x`",
        ),
        (
            "PRINT a \u{1b}",
            "column 9, after `PRINTa`, expected [L], `:` or the end of the line but found `\\u{1b}`",
        ),
        (
            "é a 1 y",
            "column 5, after `éa`, expected the end of the line but found `1`",
        ),
        (
            "PRINT abcdefghijklmnopqrstuvwxyz:x",
            "column 34, after `...hijklmnopqrstuvwxyz:`, expected [N] but found `x`",
        ),
    ];
    for (statement, reason) in rows {
        let wanted = format!("in:2: unrecognised statement: in {reason}");
        assert_eq!(
            translate(&definitions, &format!("\n{statement}")).errors,
            [wanted]
        );
    }
}

#[test]
fn a_long_list_of_expectations_is_cut_short() {
    let definitions: String = (100..400).map(|n| format!("FORMAT [SS] = {n}\n")).collect();
    translate(&definitions, "x").despite(&["`114`, `115` or others but found `x`"]);
}
