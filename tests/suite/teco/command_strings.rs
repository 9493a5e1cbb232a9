//! Files that hold several command strings.

use super::check;

#[test]
fn two_escapes_end_only_the_current_string() {
    check(
        "",
        &[
            ("1=$$2=^[^[3=$$", "1 2 3"),
            ("5U.A 1,2$$UAUB QA= QB= Q.A=", "2 1 5"),
            ("1+$$2=", "3"),
            ("(1$$2)", "?MLP"),
            ("0\"E 1= ' $$ 2=", "1 2"),
            ("65^UA 1= $$ :GA", "1 A"),
        ],
    );
}

#[test]
fn jumps_count_from_the_start_of_the_string() {
    check(
        "",
        &[
            ("1=$$ %A= QA-2\"L F<'", "1 1 2"),
            ("!a! 1=$$ Oa$", "1 ?TAG"),
            ("65^UA !a! 1= $$ Oa$ !a! 2=", "1 2"),
        ],
    );
}

#[test]
fn an_escape_that_closes_a_text_is_not_one_of_the_two() {
    check(
        "",
        &[
            ("!a! %A-2\"E 7= ^C' Ix$$ Oa$", "7"),
            ("!a! Ix$$$ Oa$", "?TAG"),
        ],
    );
}

#[test]
fn skips_and_the_scan_for_a_tag_pass_over_a_pair() {
    check(
        "",
        &[
            ("1\"E $$ 1= ' 2=", "2"),
            ("0<$$ 1=> 2=", "2"),
            ("!a! %A= QA-2\"E ^C' Ob$ $$ 9= !b! Oa$", "1 2"),
        ],
    );
}

#[test]
fn a_pair_in_a_loop_or_an_open_conditional_ends_the_file() {
    check(
        "",
        &[
            ("<1= $$ > 2=", "1"),
            ("0\"E 1= $$ ' 2=", "1"),
            ("1\"E | 1= $$ ' 2=", "1"),
            ("0\"E 0\"E ' $$ ' 2=", ""),
            ("Oa$ \"E !a! $$ ' 2=", ""),
            ("' $$ 0\"E $$ 2=", ""),
            ("!\"! ^^\" $$ 2=", "2"),
        ],
    );
}
