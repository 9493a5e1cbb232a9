//! What programs of each generation do. The published compilers are held to the same rows.

use mps::hiteco::{Compiler, Generation};

use super::{ours, translate};

/// Run-time support for a program of generations 1 to 3, which has to bring its own.
const EARLY_SUPPORT: &str = r#"PUT %
    @^U3/0A@:^U9\\ C M6/ @^U5/@^A"!"/ @^U6/<@::S" ";>/
    @^U7/UK QK:= 0A@:^U9\\ C M6/%"#;

#[track_caller]
fn check(compiler: &Compiler, program: impl Fn(&str) -> String, rows: &[(&str, &str, &str)]) {
    for (body, input, wanted) in rows {
        assert_eq!(
            translate(compiler, &program(body), input),
            *wanted,
            "{body}"
        );
    }
}

fn early(body: &str) -> String {
    format!("LET A = {body} {EARLY_SUPPORT} .")
}

/// What generations 1, 2 and 3 have in common.
fn common(compiler: &Compiler, program: impl Fn(&str) -> String) {
    check(
        compiler,
        program,
        &[
            ("(VARIABLE; QUOTE; CODE)", "a b c", "10abc"),
            ("REP 'x' PUT '1:='", "x X x", "111"),
            (
                "choice when 'a' put '1=' when 'b' put '2=' otherwise 'no'",
                "b",
                "2\n",
            ),
            (
                "CHOICE OTHERWISE /no~/",
                "b",
                "!no\n[in:1:1: syntax error: no]",
            ),
            (
                "(CHECK 'a' 'm'; CHECK 'b' 'n'; VARIABLE)",
                "a c",
                "!nc[in:1:3: syntax error: n]",
            ),
            ("PUT *@^A'a~b'*", "", "a\nb"),
        ],
    );
}

pub fn generation_1(compiler: &Compiler) {
    common(compiler, early);
    check(
        compiler,
        early,
        &[
            ("MESSAGE", "a", "0a"),
            (
                "CHOICE WHEN '(' (STATEMENT; CHECK ')' ''; PUT '1:=') WHEN 'x' PUT '' OTHERWISE ''",
                "((x))",
                "11",
            ),
            ("VARIABLE", " a b c . d", "abc"),
        ],
    );
}

/// What generations 2 and 3 have in common.
fn characters(compiler: &Compiler, program: impl Fn(&str) -> String) {
    common(compiler, &program);
    check(
        compiler,
        program,
        &[
            (
                "(MESSAGE; NUMBER; GEN 'x~'; APPEND 65; APPEND CH; GETCH)",
                "a 12 b",
                "2a12x\nAb",
            ),
            ("(OPT 'a' GEN '1'; OPT 'b' GEN '2')", "b", "2"),
            (
                "LOOP (IF CH DIGIT THEN (GETCH; RESTART); APPEND CH; GETCH; EXIT)",
                "12a",
                "a",
            ),
            (
                "(MOVE 66 TO 1; IF REGISTER 1 > 65 THEN GEN 'y' ELSE GEN 'n')",
                "",
                "y",
            ),
            (
                "(MOVE CH TO X; IF CH < REGISTER X THEN GEN 'y' ELSE GEN 'n')",
                "",
                "n",
            ),
            (
                "(IF CH ALPHABETIC THEN GEN 'a'; IF CH CONSTITUENT THEN GEN 'c'; GETCH)",
                "_",
                "c",
            ),
            (
                "(PUT '7'; IF PARAMETER = 7 THEN WRITE 'seven')",
                "",
                "seven",
            ),
            (
                "(GETCH; SCAN; TYPE 0; WRITE '|'; TYPE 1; GETCH)",
                "a  b",
                "a  |b",
            ),
            (
                "(ERROR; WRITE 'bad')",
                "",
                "!bad[in:1:1: syntax error: bad]",
            ),
        ],
    );
}

pub fn generation_2(compiler: &Compiler) {
    characters(compiler, early);
    let program = |body: &str| early(&format!("{body} (LET B = GEN 'b'; LET C = GEN 'c')"));
    check(
        compiler,
        program,
        &[("(OPT 'x' STATEMENT; CONDITION; EXPRESSION)", "x", "bcbc")],
    );
}

fn generation_3(compiler: &Compiler) {
    let program =
        |body: &str| early(body).replace("LET A", "DECLARE main tor to2 . (* c *) LET main");
    characters(compiler, program);
    check(
        compiler,
        program,
        &[(
            "(to2; tor) LET tor = GEN 'a' LET to2 = (GEN 'b'; OPT 'x' main)",
            "x",
            "bbaa",
        )],
    );
}

pub fn generation_4(compiler: &Compiler) {
    let program = |body: &str| {
        format!(
            "DECLARE main sub . ! note ! PROCEDURE main = {body} (* note *)
             PROCEDURE O = WRITE '!' PROCEDURE P = WHILE CH = SP DO GETCH
             PROCEDURE Q = (K := PARAMETER; APP (K + 48)) ."
        )
    };
    check(
        compiler,
        program,
        &[
            (
                "(SEQ NUMBER SEP ','; REP '+' GEN 'p'; OPT 'x' SKIP; APP CH)",
                "1, 23 ++ y",
                "123ppy",
            ),
            (
                "CHOICE \"a\" GEN '1' \"b\" GEN '2' OTHERWISE GEN '3'",
                "B",
                "2",
            ),
            ("OPCODES \"a\" -> '1' OTHERWISE SKIP", "a", "@:^U9'1'"),
            (
                "(CODE; QUOTE; MESSAGE; PRD sub(1, 2); GNR rep1)",
                "",
                "0121,2MF;MP",
            ),
            (
                "(UNTIL CH = PERIOD DO (APP CH; GETCH); TO (2 + 1 * 2) DO GEN '-')",
                "ab.",
                "ab------",
            ),
            ("(X := 7; APP (X * 10 - (X / 2))) ", "", "C"),
            (
                "(sub(65, 66); APP PARAMETER) PROCEDURE sub = (B := PARAMETER; A := PARAMETER; APP A; RETURN B)",
                "",
                "AB",
            ),
            (
                "(APP TAB; APP SP; APP DOUBLEQUOTE; APP PROCEDUREQUOTE; APP NEWLINEMARKER; APP CR; APP LF)",
                "",
                "\t \"`~\n",
            ),
            (
                "(SEARCH 'c'; P := POINTER; LINE(0); TYPE(1); JUMP(1); TYPE(0, P))",
                "a\nbcd",
                "bcda\nbc",
            ),
            (
                "LOOP (IF MATCH 'a' THEN RESTART; IF CH UPPERCASE THEN GEN 'u'; EXIT)",
                "a aB",
                "u",
            ),
            (
                "CASE 2 OF 1 : GEN 'a' 2 : GEN 'b' OTHERWISE GEN 'c'",
                "",
                "b",
            ),
            ("CASE 21 OF 1 : GEN 'a' OTHERWISE GEN 'c'", "", "c"),
            ("(PUT '@^U8/65/'; APP LOOKUP)", "", "A"),
            (
                "(GEN 'x'; \"a\" 'b'; GEN 'y')",
                "c",
                "!\"a\" expected in bx[in:1:1: syntax error: \"a\" expected in b]",
            ),
            (
                "(CHECK 'a' 'm'; GEN 'y')",
                "c",
                "!my[in:1:1: syntax error: m]",
            ),
            (
                "(GETCH; LASTWISH 'm'; GEN 'y')",
                "c",
                "!m[in:1:2: syntax error: m]",
            ),
        ],
    );
}

#[test]
fn our_generation_1() {
    generation_1(&ours(Generation::One));
}

#[test]
fn our_generation_2() {
    generation_2(&ours(Generation::Two));
}

#[test]
fn our_generation_3() {
    generation_3(&ours(Generation::Three));
}

#[test]
fn our_generation_4() {
    generation_4(&ours(Generation::Four));
}
