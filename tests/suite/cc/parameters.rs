//! Parameters: substituting, indexing, resolving, generating and handing on.

use super::{Translated, execute, formats, translate};

/// Runs instructions as the routine of a statement that is one `[PAIR]`.
fn on_pair(pair: &str, instructions: &str) -> Translated {
    translate(&formats(&[&format!("SS=[PAIR];{instructions}")]), pair)
}

#[test]
fn a_parameter_is_known_by_class_star_query_and_label() {
    let ran = execute(
        "LET [L] = a;LET [L/1] = b;LET [L*] = cd;LET [L?] = e;LET [L*?] = fg;LET [L/0] = h;\
         WRITE \"[L][L/01][L*][L?][L*?][L/0]\"",
    );
    assert_eq!(ran.clean(), "abcdefgh");
}

#[test]
fn a_parameter_matches_its_own_class_and_no_symbol() {
    let definitions = |call: &str| {
        formats(&[
            "AS=any [ES]",
            "AS=pair [PAIR];WRITE \"[PAIR]\"",
            &format!("SS=[L];{call}"),
        ])
    };
    assert_eq!(
        translate(&definitions("pair x[L]y:1"), "q").clean(),
        "xqy:1"
    );
    translate(&definitions("any [L]"), "q").despite(&["expected [ES] but found `[L]`"]);
}

#[test]
fn an_ab_serves_as_an_abn_of_category_one_or_two() {
    let definitions = formats(&[
        "SS=[AB];B2 = 40;A1 = 2;show [AB];WRITE \"{A1 + [AB]}\"",
        "AS=show [ABN];A1 = CATEGORY OF [ABN];WRITE \"[ABN]:{A1}:\"",
        "SS=?[ABN];JUMP 1 UNLESS [ABN] IS [AB];WRITE \" [AB]\";1]",
    ]);
    assert_eq!(translate(&definitions, "B2\n?7\n?B3").clean(), "B2:2:42 B3");
}

#[test]
fn the_text_of_a_record_is_what_it_matched() {
    let definitions = formats(&[
        "SS=[N][OPERATOR][AB];LET [PAIR] = x:[N];WRITE \"[PAIR] [OPERATOR] [AB] {[N]}\"",
    ]);
    assert_eq!(
        translate(&definitions, "0 07 * B01").clean(),
        "x:007 * B01 7"
    );
}

#[test]
fn values_are_substituted_when_the_instruction_starts() {
    execute("JUMP [LABEL] IF 1 = 2").despite(&["`[LABEL]` is not set"]);
    // The label is the old [N], although the test sets a new one.
    let ran = on_pair(
        "a:2",
        "LET [N] = 1;JUMP [N] IF [PAIR] = [V]:[N];2] END;1] WRITE \"[N]\"",
    );
    assert_eq!(ran.clean(), "2");
}

#[test]
fn an_index_counts_from_one_and_is_read_when_the_instruction_starts() {
    let definitions = formats(&[
        "SS=[L*/1];A1 = 2;B1 = 3;WRITE \"[L*/1(1)][L/1(A1)][L*/1(B1)]\";bump A1 [L/1(A1)][L/1(A1)]",
        "AS=bump [AB][L][PI];[AB] = 3;WRITE \"[L][PI]\"",
    ]);
    assert_eq!(translate(&definitions, "xyz").clean(), "xyzyy");
    for index in ["0", "4", "A1", "4294967297"] {
        let ran = execute(&format!("LET [L*] = abc;A1 = -1;WRITE \"[L*({index})]\""));
        ran.despite(&["there is no member", "of `[L*]`, which has 3"]);
    }
}

#[test]
fn every_member_of_a_list_is_found_however_the_list_was_made() {
    let show = "A1 = NUMBER OF [L*];1] WRITE \"[L(A1)]\";A1 = A1 - 1;JUMP 1 IF A1 > 0";
    let definitions = formats(&[
        &format!("SS=[L*];{show}"),
        "SS=+[L*];x[L*(1)]y[L*]",
        "SS=-[L*];LET [L*] = [L][L*/1];[L*/1]",
    ]);
    for length in 2..70 {
        let word: String = ('a'..='z').cycle().take(length).collect();
        let backwards: String = word.chars().rev().collect();
        let wanted = format!("{backwards}{backwards}yax{}", &backwards[..length - 1]);
        assert_eq!(
            translate(&definitions, &format!("{word}\n+{word}\n-{word}")).clean(),
            wanted
        );
    }
}

#[test]
fn number_of_takes_only_a_list() {
    for class in ["[V]", "[L*?]"] {
        execute(&format!("LET {class} = ab;A1 = NUMBER OF {class}"))
            .despite(&["NUMBER OF needs an [X*]"]);
    }
    execute("LET [L*] = ab;A1 = NUMBER OF [L*(1)]").despite(&["not member 1 of `[L*]`"]);
    execute("A1 = NUMBER OF [L*]").despite(&["is not set"]);
}

#[test]
fn resolving_compares_categories_and_not_texts() {
    let test = |phrase| format!("JUMP 1 UNLESS [PAIR] = {phrase};WRITE \"yes\";1]");
    assert_eq!(on_pair("ab:007", &test("ab:7")).clean(), "yes");
    for phrase in ["ab:8", "ab", "a:7", "ac:[N]", "ab:4294967303"] {
        assert_eq!(on_pair("ab:007", &test(phrase)).clean(), "", "{phrase}");
    }
}

#[test]
fn parameters_are_set_only_if_all_agrees_and_the_last_wins() {
    let ran = on_pair(
        "ab:1",
        "LET [V] = old;JUMP 1 IF [PAIR] = [V]:2;1] WRITE \"[V]\"",
    );
    assert_eq!(ran.clean(), "old");
    assert_eq!(
        on_pair("abc", "LET [PAIR] = [L][L][L];WRITE \"[L]\"").clean(),
        "c"
    );
    assert_eq!(
        on_pair("ab:1", "JUMP 1 UNLESS [PAIR] = [V]:1;WRITE \"[V]\";1]").clean(),
        "ab"
    );
    assert_eq!(
        on_pair("ab", "LET [PAIR] = [PAIR/2];WRITE \"[PAIR/2]\"").clean(),
        "ab"
    );
}

#[test]
fn a_failed_let_or_resolve_is_a_fault() {
    for keyword in ["LET", "RESOLVE"] {
        on_pair("ab", &format!("{keyword} [PAIR] = [V]:[N]"))
            .despite(&["`[PAIR]` is `ab`, which does not resolve"]);
    }
    execute("JUMP 1 IF [V] = a;1]").despite(&["`[V]` is not set"]);
}

#[test]
fn is_resolves_where_an_equals_sign_would_compare() {
    let definitions = formats(&[
        "SS=[WORD];JUMP 1 IF [WORD] IS 8;WRITE \"spelt otherwise \";1] JUMP 2 UNLESS [WORD] = 8;WRITE \"8\";2]",
    ]);
    assert_eq!(
        translate(&definitions, "*10\n8").clean(),
        "spelt otherwise 88"
    );
}

#[test]
fn nil_is_tried_first_if_the_class_can_be_empty() {
    let ran = execute(
        "LET [ES*?] = NIL;LET [ES*] = NIL;A1 = CATEGORY OF [ES*?];WRITE \"([ES*?])([ES*]){A1}\";\
         JUMP 1 UNLESS [ES*?] = NIL;JUMP 1 UNLESS [ES*?] =;WRITE \"!\";1]",
    );
    assert_eq!(ran.clean(), "()(NIL)2!");
}

#[test]
fn let_resolves_or_generates_by_what_stands_on_earlier_lines() {
    assert_eq!(
        on_pair(
            "a",
            "LET [V] = b;LET [V] = c;WRITE \"[V]\";LET [PAIR] = [V]"
        )
        .clean(),
        "c"
    );
    assert_eq!(
        on_pair("ab", "LET [PAIR] = [V];LET [V] = a[L];WRITE \"[L]\"").clean(),
        "b"
    );
    assert_eq!(
        on_pair(
            "ab",
            "JUMP 1 IF [PAIR] = [V];1] LET [V] = a[L];WRITE \"[L]\""
        )
        .clean(),
        "b"
    );
    assert_eq!(
        execute("LET [L*] = ab;LET [L(2)] = [L];WRITE \"[L]\"").clean(),
        "b"
    );
    assert_eq!(
        on_pair("ab", "GENERATE [PAIR] = c:1;WRITE \"[PAIR]\"").clean(),
        "c:1"
    );
    assert_eq!(
        execute("LET [V] = ab;RESOLVE [V] = [L]b;WRITE \"[L]\"").clean(),
        "a"
    );
}

#[test]
fn a_lone_statement_parameter_runs_it() {
    let definitions = formats(&[
        "SS=twice [SS];[SS];[SS];LET [SS/1] = say z;[SS/1]",
        "SS=say [V];WRITE \"[V]\"",
    ]);
    assert_eq!(
        translate(&definitions, "twice twice say a").clean(),
        "aazaazz"
    );
}

/// Auxiliary formats that take a \[PI] and a phrase, and hand them on once more.
fn with_helpers(routines: &[&str]) -> Translated {
    let helpers = [
        "AS=MAKE [PI] OF [GENERATED-P];MAKE2 [PI] OF [GENERATED-P]",
        "AS=MAKE2 [PI] OF [GENERATED-P];LET [PI] = [GENERATED-P]",
        "AS=SPLIT [PI] AS [RESOLVED-P];SPLIT2 [PI] AS [RESOLVED-P]",
        "AS=SPLIT2 [PI] AS [RESOLVED-P];LET [PI] = [RESOLVED-P]",
    ];
    translate(&formats(&[&helpers, routines].concat()), "go")
}

#[test]
fn a_parameter_handed_on_reads_and_sets_those_of_the_call_that_spelt_it() {
    let ran = with_helpers(&[
        "SS=go;LET [V] = ab;MAKE [PAIR] OF [V]:1;SPLIT [PAIR] AS a[L]:[N];LET [L] = [L/2];WRITE \"[PAIR] [L/2] [N]\"",
    ]);
    assert_eq!(ran.clean(), "ab:1 b 1");
}

#[test]
fn a_phrase_belongs_to_the_nearest_pi_before_it() {
    let ran = with_helpers(&[
        "AS=BOTH [PI/1][PI/2][GENERATED-P/2],[PI/3][GENERATED-P/3];LET [PI/2] = [GENERATED-P/2];GENERATE [PI/3] = [GENERATED-P/3]",
        "SS=go;BOTH [L][N] 12,[V] ab;WRITE \"[N][V]\"",
    ]);
    assert_eq!(ran.clean(), "12ab");
}

#[test]
fn what_an_inner_call_built_outlives_it_once_it_is_handed_out() {
    let ran = with_helpers(&[
        "AS=BUILD [PI] AND [RESOLVED-P];LET [L] = q;LET [V] = a[L][L];LET [V/1] = [L]z;SPLIT [V] AS [RESOLVED-P];LET [L*] = [L]",
        "AS=CHURN [V];LET [L*] = xyz;LET [L*/1] = [L(1)][L(2)][L(3)][L*]",
        "SS=go;LET [L] = k;BUILD [V] AND a[L*];MAKE [V/2] OF [L][L];CHURN [L][L][L];WRITE \"[L*] [V/2]\"",
    ]);
    assert_eq!(ran.clean(), "qq kk");
}

#[test]
fn a_register_or_label_does_not_outlive_its_call() {
    for (class, phrase, use_it) in [
        ("[WORD]", "A1", "A2 = [WORD]"),
        ("[LABEL]", "1", "JUMP [LABEL]"),
    ] {
        let lend = format!(
            "AS=LEND [PI][RESOLVED-P];LET {class} = {phrase};SPLIT {class} AS [RESOLVED-P];1]"
        );
        let take = format!("AS=TAKE {class};A1 = 1;{use_it};1]");
        for user in [use_it, &format!("TAKE {class}")] {
            let go = format!("SS=go;LEND {class}{class};{user};1]");
            with_helpers(&[&lend, &take, &go]).despite(&["no running call"]);
        }
    }
}

#[test]
fn misusing_what_was_handed_on_is_a_fault() {
    let helpers = [
        "AS=CROSS [PI/1][PI/2][GENERATED-P];LET [PI/1] = [GENERATED-P]",
        "AS=MATCH [PI/1][PI/2][RESOLVED-P];LET [PI/1] = [RESOLVED-P]",
        "AS=QUOTE [PI][RESOLVED-P];WRITE \"[RESOLVED-P]\"",
        "AS=SAY [PI][GENERATED-P];WRITE \"[GENERATED-P]\"",
    ];
    let rows = [
        ("MAKE [L*(1)] OF a", "member 1 of `[L*]` cannot be set"),
        (
            "CROSS [L*][V] a",
            "`[L*]` cannot be set to a generated `[V]`",
        ),
        ("MATCH [L*][N] 2", "does not resolve"),
        ("SPLIT [L*] AS b", "does not resolve"),
        ("SPLIT [L*(2)] AS a", "no member 2"),
        ("SPLIT [V/3] AS a", "`[V/3]` is not set"),
        ("MAKE [V] OF [L]", "`[L]` is not set"),
        ("MAKE [PI] OF [GENERATED-P]", "`[PI]` is not set"),
        (
            "QUOTE [L*] a",
            "`[RESOLVED-P]` has no text or record of its own",
        ),
        ("SAY [L*] a", "`[GENERATED-P]` has no text"),
    ];
    for (instruction, cause) in rows {
        let go = format!("SS=go;LET [L*] = a;{instruction}");
        with_helpers(&[&helpers[..], &[&go]].concat()).despite(&["in:1:", cause]);
    }
}
