//! Searches, string building and match constructs.

use super::{check, run};

#[test]
fn counts_and_directions() {
    check(
        "aaaa b aa",
        &[
            ("Saa$ .= Saa$ .= Saa$ .=", "2 4 9"),
            ("2Saa$ .= J 3Saa$ .= J :4Saa$=", "4 9 0"),
            ("ZJ -Sb$ .= ZJ -2Saa$ .=", "6 4"),
            ("5J :-Sb$= 6J -Sb a$ .=", "0 8"),
            ("Sb$ J S$ .= J ::S$= 5J ::S$=", "6 0 -1"),
            ("@::S/a/\"S' S$ .=", "2"),
            (":S$=", "0"),
            ("0Sa$", "?ISA"),
        ],
    );
}

#[test]
fn failure() {
    check(
        "abab",
        &[
            ("C 1= Sx$ 2=", "1 ?SRH"),
            ("C :Sx$= .= :Sb$= 5+:Sb$=", "0 0 -1 4"),
            ("<Sb$; .=> .=", "2 4 0"),
            ("<FSb$cc$;> HT", "accacc"),
            ("<Sb$ ;>", "?NAS"),
            ("Sb$;", "?SNI"),
            ("2<<Sb$ .=> 9=>", "2 4 9 2 4 9"),
            ("@^UM/Sx$/ <MM>", "?SRH"),
        ],
    );
}

#[test]
fn a_failure_that_leaves_a_loop_is_one_warning_beside_the_type_out() {
    let (typed, result) = run("3<\n<Sx$>>", "");
    let warnings: Vec<_> = result
        .unwrap()
        .warnings()
        .iter()
        .map(|w| w.to_string())
        .collect();
    assert_eq!(typed, "");
    assert_eq!(
        warnings,
        ["m.tec:2:2: the search for \"x\" has failed, which leaves its loop"]
    );
}

#[test]
fn anchored() {
    check(
        "ab",
        &[
            ("::Sb$= .= ::Sa$= .= ::Sbc$= .=", "0 0 -1 1 0 1"),
            ("ZJ ::S^X$= .=", "0 2"),
            ("::FSb$x$= ::FSa$yz$= .= HT", "0 -1 2 yzb"),
        ],
    );
}

#[test]
fn the_case_flag() {
    check(
        "Ab[",
        &[
            ("^X= :SaB$= J :S{$=", "0 -1 0"),
            ("-1^X ^X= :Sa$= :SAb$= J 0^X :Sa$=", "-1 0 -1 -1"),
            ("@^UM/J :Sa^X$= J ::S^Na$=/ MM -^X MM", "-1 0 0 -1"),
        ],
    );
}

#[test]
fn string_building() {
    check(
        "a\tb^c\x11 word",
        &[
            ("S^I$ .= J S^i$ .=", "2 2"),
            ("S^Q^c$ .= J S^R^$ .= J S\x11^$ .= J S^Q\x11$ .=", "5 4 4 6"),
            ("@^UA/or/ 100UB Sw^EQA^EUB$ .=", "11"),
            ("@^U.A/^c/ S\x05q.a$ .=", "5"),
            ("@^UM/J S^EQA$ .=/ @^UA/a/ MM @^UA/b/ MM", "1 3"),
            ("@^UA/b/ S^EQA$ @^UA/c/ J S$ .=", "3"),
            ("HK I^EQA^I$ FR^Q^$ HT", "^Q^"),
            ("FSa$^EQA$ 0T ^UB^I$ :GB ^A^EUA␁", "^EQA^I^EUA"),
            ("S^1$", "?IUC"),
            ("Sa^$", "?ISS"),
            ("S^Q$", "?ISS"),
            ("S^EQ$", "?ISS"),
            ("S^EQ.*$", "?IQN"),
            ("S^EU*$", "?IQN"),
            ("S^EG_$", "?IQN"),
        ],
    );
}

#[test]
fn match_constructs() {
    let found = |pattern: &str, wanted| {
        let text = format!("@^UG/;#/ :S{pattern}$\"S ^YT | ^Anone␁'");
        check("._ab12 \t Cd;\x0b\x0c", &[(&text, wanted)]);
    };
    found("b^X^EX", "b12");
    found("2^S^EB", "2 \t");
    found("a^S", "none");
    found("^N^EC^N ", " \t");
    found("^N^N^ED", "1");
    found("^EA^ED", "b1");
    found("^ER^ER^ER", "ab1");
    found("^EW^EV", "Cd");
    found("^EV^EW", "none");
    found("^EC^EC^EC", "._a");
    found("^EL^EL", "\x0b\x0c");
    found("^ES", " \t ");
    found("^ESc", " \t C");
    found("^ES ", "none");
    found("^EM^ER", "ab12");
    found("^EM^ED2", "none");
    found("^EM^E[^ED,^ES]", "12 \t ");
    found("^EGG", ";");
    found("^E[x,D,^ED]", "1");
    found("2^E[x,^ES]C", "2 \t C");
    found("^E<141>^E<142>", "ab");
    found("^E<101>", "none");
    for incomplete in ["^E", "^N", "^EM", "^EG", "^E[a", "^E[a,", "^E<1"] {
        found(incomplete, "?ISS");
    }
    for bad in ["^EZ", "^E[ab]", "^E<8>", "^E<>", "^E<400>"] {
        found(bad, "?ICE");
    }
    found(&("^N".repeat(100_000) + "a"), "?PDO");
}

#[test]
fn a_match_may_span_the_place_of_the_last_edit() {
    check(
        "ad",
        &[("C Ibc$ J Sabcd$ .= -Sb^EMc^X$ .= J ::Sabcd$=", "4 4 -1")],
    );
}

#[test]
fn a_long_run_is_not_walked_again_from_each_start() {
    check(
        &" ".repeat(1_000_000),
        &[(":S^X^ESx$= ZJ :-S^ESx$=", "0 0")],
    );
}

#[test]
fn replacing_and_deleting() {
    check(
        "a-b-c-d",
        &[
            ("2FS-$++$ .= ^S= HT", "5 -2 a-b++c-d"),
            (":FSx$y$= :FS-$$= HT", "0 -1 ab-c-d"),
            ("ZJ -FS-$+$ HT", "a-b-c+d"),
            ("FDb-$ .= HT", "2 a-c-d"),
            ("C FKc$ .= HT", "1 a-d"),
            ("Sb-$ ^S= ^YT FRxyz$ ^YT HT", "-2 b-xyza-xyzc-d"),
            ("Ixy$ FRz$ HT", "za-b-c-d"),
            ("Sb-$ J FRx$", "?DTB"),
            ("FDx$", "?SRH"),
        ],
    );
}

#[test]
fn bounded() {
    check(
        "ab\ncd\nef\n",
        &[
            ("C :FBc$= .= 2:FBc$= .=", "0 1 -1 5"),
            ("0,5:FBcd$= .= 0,4:FBcd$= .=", "-1 6 0 6"),
            ("ZJ -FB^EA$ .= 5,0FB^EA$ .=", "10 5"),
            ("2FCd$xy$ .= :FCe$z$= HT", "7 0 ab cxy ef"),
            ("FBe$", "?SRH"),
            ("0,99FBa$", "?POP"),
        ],
    );
}

/// Compares what each text is built into, after the commands `before`.
#[track_caller]
fn builds(before: &str, rows: &[(&str, &str)]) {
    for (text, wanted) in rows {
        check(
            "",
            &[(&format!("@^UA/qQ/ 117UA {before} :S{text}$$ :G_"), wanted)],
        );
    }
}

#[test]
fn case_in_string_building() {
    builds(
        "",
        &[
            ("^VAB^Wcd", "aBCd"),
            ("\x16A\x17b", "aB"),
            ("a^W^Wbc^VDe^V^VFG", "aBCdEfg"),
            ("^W\x17a", "A"),
            ("^V^Ia", "\ta"),
            ("^W^W^Qa^Rb^EQA^EUA^Edx", "abqQu\x05dX"),
            ("a^V", "?ISS"),
            ("^W^", "?ISS"),
            ("^W^1", "?IUC"),
        ],
    );
    builds("^W", &[("ab^Vc", "ABc"), ("a^V^VB", "Ab")]);
    builds("^W ^V", &[("AB", "ab")]);
    builds("^W 0^V", &[("aB", "aB")]);
    builds(":S^W^Wa$$", &[("b", "b")]);
    builds("1ED", &[("^Wa^", "^Wa^"), ("\x17a\x16^B\x05QA", "A^BqQ")]);
    check(
        "aA",
        &[
            ("^W Sa$ .= -1^X J Sa$ .= J 0^W Sa$ .=", "1 2 1"),
            ("-1^X @^UM/J ::Sa$\"S 1= | 0= '/ MM ^W MM 0^W MM", "1 0 1"),
            ("^W Oa$ !a! 1= !A! 2=", "2"),
            ("^V :ERAb$$ :G*", "ab"),
            ("^W HK Ia$ FRb$ J FSb$c$ ^UAd$ ^Ae␁ HT :GA", "ecd"),
            ("1^V", "?ARG"),
            ("-^W", "?ARG"),
        ],
    );
}

#[test]
fn the_last_search_text_and_file_name() {
    check(
        "ab\tab",
        &[
            ("G_ G* :G_ :G* Z= ^S=", "5 0"),
            ("Sb^I$ HK G_ ^S= HT", "-2 b\t"),
            ("::Sa$\"S' S$ :G_", "a"),
            ("Sa$ J S^EQ_b$ :S^EQ_^EQ_$= :G_", "0 abab"),
            ("Sa$ ^W :G_", "a"),
            (":ERb$$ S^EQ*$ .=", "2"),
            ("G.*", "?IQN"),
            ("X_", "?IQN"),
            (":Q*", "?IQN"),
            ("M*", "?IQN"),
        ],
    );
}
