//! Conditionals, loops, tags and skipping.

use super::check;

#[test]
fn each_test_holds_for_its_values() {
    let values = [
        -1,
        0,
        36,
        45,
        46,
        48,
        57,
        65,
        90,
        95,
        97,
        122,
        200,
        256 + 65,
    ];
    let tests = [
        ("EFU=", "0"),
        ("N", "-1 36 45 46 48 57 65 90 95 97 122 200 321"),
        ("G>", "36 45 46 48 57 65 90 95 97 122 200 321"),
        ("LST<", "-1"),
        ("Aa", "65 90 97 122"),
        ("D", "48 57"),
        ("R", "48 57 65 90 97 122"),
        ("V", "97 122"),
        ("W", "65 90"),
        ("C", "36 46 48 57 65 90 95 97 122"),
    ];
    for (names, wanted) in tests {
        for x in names.chars() {
            check(
                "",
                &[(&values.map(|n| format!("{n}\"{x} {n}='")).concat(), wanted)],
            );
        }
    }
}

#[test]
fn conditionals_keep_no_state() {
    check(
        "",
        &[
            ("0\"E 1= | 2= ' 3= 1\"E 4= | 5= ' 6=", "1 3 5 6"),
            ("1\"E 0\"E 1= | 2= ' | 3= '", "3"),
            ("0\"E 1= | 0\"E 2= | 3= ' 4= ' 5=", "1 5"),
            ("0\"E F' 1= | 2= ' 3=", "3"),
            ("0\"E F| 1= | 2= ' 3=", "2 3"),
            ("1\"E | 1= | 2= ' 3=", "1 3"),
            ("' ' 1=", "1"),
            ("0\"E Oout$ ' 1= !out! 2=", "2"),
            ("<0\"E 0; > 1=", "1"),
            ("0\"E 1=", "1"),
            ("1\"E 1=", "?UTC"),
            ("F'", "?MAP"),
            ("F|", "?UTC"),
            ("0\"E 1= | 2=", "1 ?MAP"),
        ],
    );
}

#[test]
fn loops() {
    check(
        "",
        &[
            ("3<1:=> 0<2:=> -1<3:=> -<4:=> 2<2<5:=>>", "1115555"),
            ("<%A-3; QA:=>", "12"),
            ("<2-%A:; QA:=>", "12"),
            ("2<<0; 1:=> 2:=>", "22"),
            ("2<%A:= QA-3\"L F<'>", "1234"),
            ("%A:= QA-3\"L F<'", "123"),
            ("@^UM/%A:= QA-2\"L F<'/ 1<0:= MM>", "012"),
            ("3<1:= F> <2:=> 3:=>", "111"),
            ("@^UM/1= F> 2=/ MM 3=", "1 3"),
            ("0;", "?SNI"),
            ("@^UM/0;/ <MM>", "?SNI"),
            (">", "?BNI"),
            ("@^UM/>/ <MM", "?BNI"),
            ("<1=", "1 ?UTC"),
            ("0<", "?UTC"),
            ("<0;", "?UTC"),
        ],
    );
}

#[test]
fn goto_seeks_the_first_tag_from_the_start_of_the_loop() {
    check(
        "",
        &[
            ("Oa$ !A! 1= !a ! 2= !a! 3= !a! 4=", "3 4"),
            ("!a! %A:= QA-3\"L Oa$'", "123"),
            ("!a! 1= 1<Oa$ 2= !a! 3=>", "1 3"),
            ("!a! <Oa$>", "?TAG"),
            ("@^UM/Oa$/ MM !a!", "?TAG"),
            ("Oa$ @I/!a!/ ^^! 1= !a! 2=", "2"),
            ("@^UT/b/ 97UU O^EUU^EQT$ 1= !ab! 2=", "2"),
        ],
    );
}

#[test]
fn goto_opens_and_closes_the_loops_that_it_passes() {
    check(
        "",
        &[
            ("Oin$ 2<1:= !in! %A-4;> 2:=", "1112"),
            ("Oin$ <<!in! 0;> 1:= 0;> 2:=", "12"),
            ("Oa$ <> <<>> !a! 0;", "?SNI"),
            ("<<Oout$>> !out! 1=", "1"),
            ("2<<Oout$> !out! 1:=>", "11"),
            ("2<1<Ob$> <!b! 1:= 0;> 2:=>", "1212"),
            ("3<Oa$ !a! 1:=>", "111"),
        ],
    );
}

#[test]
fn computed_goto() {
    check(
        "",
        &[
            ("0Oa,b$ 9= !a! 0= !b! 1=", "0 1"),
            ("1Oa,b$ 9= !a! 0= !b! 1=", "1"),
            ("2Oa,b$ -1Oa,b$ 1Oa,,b$ 9= !a! !b! !!", "9"),
            ("1Oa,b$ !a!", "?TAG"),
            ("@^UT/a,,b/ 1O^EQT$ 3O^EQT$ 9= 2O^EQT$ !a! 0= !b! 1=", "9 1"),
        ],
    );
}

#[test]
fn skipping_steps_over_what_only_looks_like_a_bracket_or_tag() {
    let with_texts = [
        "I#$",
        "\t#$",
        "S#$",
        "N#$",
        "_#$",
        "O#$",
        "^UA#$",
        ":^U.A#$",
        "^A#␁",
        "␁#␁",
        "FS#$#$",
        "FN#$#$",
        "FC#$#$",
        "FB#$",
        "FD#$",
        "FK#$",
        "FR#$",
        "ER#$",
        "EW#$",
        "EB#$",
        "EG#$",
        "EI#$",
        "EN#$",
        "E_#$",
        "EQA#$",
        "E%.A#$",
        "F_#$#$",
        "^U*#$",
        "@:E%9/$#/",
        "@I/$#/",
        "@:S/$#/",
        ":@S/$#/",
        "@::S/$#/",
        "@:^U9/$#/",
        "@FS/#/#/",
        "@^A/#/",
        "@!/#/",
    ];
    let with_one_byte = [
        "^^#", "Q#", "U.#", "M#", "%#", "X#", "G#", "[#", "]#", "E#", "EL E#", "F#", "\"#'",
    ];
    let texts = with_texts.map(|command| (command, vec!["|", "'", "\"E", "<", ">", "!t!"]));
    let bytes = with_one_byte.map(|command| (command, vec!["|", "'", "\"", "<", ">", "!"]));
    for (command, lures) in texts.into_iter().chain(bytes) {
        for lure in lures {
            let skipped = command.replace('#', lure);
            check(
                "",
                &[
                    (&format!("1\"E {skipped} 0= | 1= '"), "1"),
                    (&format!("<0; {skipped} 0= > 1="), "1"),
                    (&format!("Ot$ {skipped} 0= !t! 1="), "1"),
                ],
            );
        }
    }
}

#[test]
fn each_skip_counts_only_its_own_brackets() {
    check(
        "",
        &[
            ("1\"E < ' 1=", "1"),
            ("1\"E > ' 1=", "1"),
            ("<0; \"E > 1=", "1"),
            ("<0; ' | > 1=", "1"),
            ("1\"E !'|! ~ ' 1=", "1"),
        ],
    );
}
