//! SEEDGOL, machine text, and M0 and M1 on both engines.

use mps::Source;
use mps::seed::{Engine, Options, Program};

use super::execute;

/// What both engines answer, with `GH` as the G string.
#[track_caller]
fn says_with(name: &str, text: &str, input: &str, options: &Options) -> String {
    let [interpreted, compiled] = [Engine::Interp, Engine::Jit].map(|engine| {
        let program = Program::new(&Source::new(name, text), &options.clone().engine(engine))?;
        execute(&program, "GH", input)
    });
    assert!(
        interpreted == compiled,
        "{text}: {interpreted:?}\n{compiled:?}"
    );
    compiled.unwrap_or_else(|error| error.to_string())
}

#[track_caller]
fn says(name: &str, text: &str, input: &str) -> String {
    says_with(name, text, input, &Options::new())
}

#[test]
fn the_machines_do_what_the_report_says() {
    let refused = "in is refused: the verdict of p.gol1 is not TRUE";
    for (text, output) in [
        ("(TRUE, OP, FALSE)", "\n"),
        ("(FALSE, TRUE, OP)", refused),
        ("\"#\"", refused),
        // An older pointer undoes output.
        (
            "(BOOLEAN((TRUE, OP, OUTPUT(OUTPUT(OP, \"#\"), \"#\"))), OUTPUT(OP, \"&\"))",
            "&\n",
        ),
        (
            "(BOOLEAN(SAVE((TRUE, RP, OUTPUT(OP, \":\")))), OUTPUT(OTEMP, FIRST(ITEMP)))",
            ":G\n",
        ),
        ("(EQUAL(OTEMP, FALSE), OP)", "\n"),
        (
            "(TRUE, OUTPUT(OP, CASE \">\" OF \"#\": \"/\" ENDCASE))",
            ">\n",
        ),
        ("(TRUE, OUTPUT(OP, IF \">\" THEN \"#\" ELSE \"/\"))", ">\n"),
        ("(EQUAL(GP, RP), OP)", "\n"),
        ("(EQUAL(FIRST(REST(IP)), FIRST(REST(REST(GP)))), OP)", "\n"),
        ("(ISNULLI(REST(REST(GP))), OP)", refused),
        (
            "(TRUE, F(RP,IP,OP)); DEFINE F(RP,IP,OP) = OP; DEFINE F(RP,IP,OP) = NULL",
            "\n",
        ),
        // Temporaries belong to one call, even when that call has become a jump.
        (
            "(F(RP,IP,OP), OP); DEFINE F(RP,IP,OP) = IF ISNULLI(IP) THEN EQUAL(BTEMP, FALSE)
            ELSE IF BOOLEAN(SAVE((TRUE,IP,OP))) THEN F(RP,REST(IP),OP) ELSE FALSE",
            "\n",
        ),
    ] {
        assert_eq!(
            says("p.gol1", &format!("{text}; END"), "X"),
            output,
            "{text}"
        );
    }
    assert_eq!(
        says(
            "p.gol0",
            "IF GP THEN (OUTPUT(\"#\"), TRUE) ELSE FALSE; END",
            ""
        ),
        "#\n"
    );
}

#[test]
fn programs_with_no_fixed_depth_run() {
    // PILE leaves an item for each character, and DRAIN takes them from under itself.
    let text = "(TRUE, (PILE(RP, IP), DRAIN(RP, IP)));
        DEFINE PILE(RP, IP) = IF ISNULLI(IP) THEN NULL ELSE (FIRST(IP), PILE(RP, REST(IP)));
        DEFINE DRAIN(RP, IP) = IF ISNULLI(IP) THEN NULL ELSE (OUTPUT(NULL), DRAIN(RP, REST(IP)));
        END";
    assert_eq!(
        says("p.gol0", text, &"ABC".repeat(100_000)),
        "CBA".repeat(100_000) + "\n"
    );
    // The procedure that is called depends on the input.
    let text =
        r#"D1I8I1D1I6D1I9I12"A" I10D0I9I12"B" I10I11I0I0I1D2I13I14"A" I1D2"aI4I14"B" I1D2"bI4I14"#;
    assert_eq!(
        [says("p.m1", text, ""), says("p.m1", text, "X")],
        ["a\n", "b\n"]
    );
    let wide = format!("(TRUE, OP, {}); END", vec!["GP"; 500].join(","));
    assert_eq!(says("p.gol1", &wide, ""), "\n");
}

#[test]
fn faults_name_their_cause_and_procedure() {
    for (text, message) in [
        (
            "NULL;",
            "1:1: a missing result: there is no verdict, in the main program",
        ),
        (
            "TRUE;",
            "1:1: a missing result: no output pointer follows TRUE, in the main program",
        ),
        (
            "(TRUE, IP);",
            "1:1: a missing result: no output pointer follows TRUE, in the main program",
        ),
        (
            "FIRST(NULL);",
            "1:1: underflow of the evaluation stack, in the main program",
        ),
        (
            "FIRST(OP);",
            "1:1: FIRST or REST of something that is not a string, in the main program",
        ),
        (
            "OUTPUT(IP, \"#\");",
            "1:1: OUTPUT to something that is not an output pointer, in the main program",
        ),
        (
            "OUTPUT(OP, FIRST(IP));",
            "1:1: OUTPUT of something that is not a character, in the main program",
        ),
        (
            "F((RP,RP),IP,OP); DEFINE F(RP,IP,OP)=OP;",
            "1:1: CALL of something that is not a procedure, in the main program",
        ),
        (
            "F(RP,IP,OP);\n  DEFINE F(RP,IP,OP)=REST(IP);",
            "2:3: REST of an empty string, in procedure `F`",
        ),
        (
            "AF(RP,IP,OP);\nDEFINE AF(RP,IP,OP)=\n  F(RP,IP,OP);",
            "3:3: procedure `F` is not defined",
        ),
        (
            "IF TRUE\nTHEN (OP) ELZE OP;",
            "2:13: expected the rest of `ELSE`, found `Z`",
        ),
    ] {
        assert_eq!(
            says("p.gol1", &format!("{text} END"), ""),
            format!("p.gol1:{message}")
        );
    }
}

#[test]
fn malformed_machine_text_is_refused_when_loaded() {
    for (name, text, message) in [
        (
            "p.m1",
            "",
            "1:1: expected `I`, `D` or `\"`, and at last a RETURN, found the end",
        ),
        (
            "p.m1",
            "D1\nI1D2",
            "2:5: expected `I`, `D` or `\"`, and at last a RETURN, found the end",
        ),
        (
            "p.m1",
            "D1 I14",
            "1:3: expected `I`, `D` or `\"`, and at last a RETURN, found a blank",
        ),
        ("p.m1", "I16", "1:2: expected an opcode from 0 to 15"),
        ("p.m0", "I14", "1:2: expected an opcode from 0 to 13"),
        ("p.m1", "DI14", "1:2: expected a number from 0 to 16777215"),
        (
            "p.m1",
            "D99999999999999999999I14",
            "1:2: expected a number from 0 to 16777215",
        ),
        ("p.m1", "\"", "1:2: expected a character"),
        ("p.m1", "I1D6I14", "1:3: expected `D0` to `D5` after PARM"),
        ("p.m1", "I9I14", "1:1: TEST is outside any IF or CASE"),
        ("p.m1", "I8I14", "1:3: expected ENDCAS before RETURN"),
        ("p.m1", "I8I9I11I14", "1:5: expected ENDTST before ENDCAS"),
        ("p.m0", "I8I10I13", "1:3: expected THEN before ELSE"),
        ("p.m0", "I9I13", "1:1: THEN is outside any IF or CASE"),
        ("p.m0", "I11\"AI13", "1:6: expected the name of a procedure"),
        ("p.m0", "I13D1I13", "1:4: expected the name of a procedure"),
        (
            "p.m0",
            "D1I11\"A\" I13",
            "1:3: procedure `A` is not defined",
        ),
    ] {
        let error = says(name, text, "");
        assert!(
            error.starts_with(&format!("{name}:{message}")),
            "{text}: {error}"
        );
    }
}

#[test]
fn recursion_is_deep_and_its_limit_is_the_same_on_both_engines() {
    let reverse = "(TRUE, BACK(RP,IP,OP));
        DEFINE BACK(RP,IP,OP) = IF ISNULLI(IP) THEN OP ELSE OUTPUT(BACK(RP,REST(IP),OP), FIRST(IP)); END";
    assert_eq!(
        says("p.gol1", reverse, &"AB".repeat(500_000)),
        "BA".repeat(500_000) + "\n"
    );
    let shallow = Options::new().depth_limit(4);
    assert_eq!(says_with("p.gol1", reverse, "ABC", &shallow), "CBA\n");
    assert_eq!(
        says_with("p.gol1", reverse, "ABCDE", &shallow),
        "in:1:5: the depth limit is reached: 4 nested calls"
    );
    for body in ["F(RP,IP)", "REST(F(RP,IP))"] {
        let endless = format!("F(RP,IP); DEFINE F(RP,IP) = {body}; END");
        assert!(
            says_with("p.gol0", &endless, "", &Options::new().depth_limit(1 << 20))
                .contains("depth limit")
        );
    }
}

#[test]
fn output_and_the_stack_of_items_are_bounded() {
    let small = Options::new().memory(1 << 21);
    for (leaf, message) in [
        ("OUTPUT(\"#\")", "the output"),
        ("GP", "the evaluation stack"),
    ] {
        let doubling = format!(
            "(TRUE, F(RP,IP)); DEFINE F(RP,IP) = IF ISNULLI(IP) THEN {leaf} ELSE (F(RP,REST(IP)), F(RP,REST(IP))); END"
        );
        let error = says_with("p.gol0", &doubling, &"X".repeat(60), &small);
        assert_eq!(error, format!("{message} needs more than 2097152 bytes"));
    }
}
