//! The basic statements: words, jumps and calls.

use super::{execute, formats, translate};

#[test]
fn an_instruction_is_basic_else_auxiliary_else_a_source_statement() {
    let definitions = formats(&[
        "SS=go;A1 = 1;both;source;WRITE \"{A1}\"",
        "SS=both;WRITE \"wrong\"",
        "AS=both;WRITE \"a\"",
        "AS=A1 = 1;WRITE \"wrong\"",
        "AS=WRITE \"a\";WRITE \"wrong\"",
        "SS=source;WRITE \"s\"",
    ]);
    assert_eq!(translate(&definitions, "go").clean(), "as1");
    translate(&definitions, "A1 = 1").despite(&["unrecognised statement"]);
}

#[test]
fn words_have_64_bits_and_wrap() {
    let least = i64::MIN.to_string();
    let rows = [
        ("9223372036854775807 + 1", &*least),
        ("A1 - 1", "9223372036854775807"),
        ("A1 / -1", &least),
        ("A1 × 2", "0"),
        ("A1 + A1", "0"),
        ("7 / -2", "-3"),
        ("-7 / 2", "-3"),
        ("-1 & *17", "15"),
        ("8 ∨ 3", "11"),
        ("3 × A2 + 1", "18"),
        ("A2 + 1 × 3", "18"),
        ("A2 - A2 - 1", "-1"),
        ("A2 + (A2)", "5"),
        ("A2 - -1", "6"),
    ];
    for (word, value) in rows {
        let ran = execute(&format!(
            "A1 = -9223372036854775807 - 1;A2 = 5;A3 = {word};WRITE \"{{A3}}\""
        ));
        assert_eq!(ran.clean(), value, "{word}");
    }
}

#[test]
fn every_comparator_works_under_if_and_unless() {
    for (comparator, truths) in [
        ("=", "010"),
        ("≠", "101"),
        (">", "001"),
        ("<", "100"),
        ("≥", "011"),
        ("≤", "110"),
    ] {
        for (sense, taken, passed) in [("IF", 1, 0), ("UNLESS", 0, 1)] {
            let body = format!("WRITE \"{passed}\";END;1] WRITE \"{taken}\"");
            let spelt = format!("SS=[WORD];JUMP 1 {sense} [WORD] {comparator} 0;{body}");
            let given = format!("SS=[WORD][IU][COMPARATOR];JUMP 1 [IU][WORD][COMPARATOR] 0;{body}");
            let definitions = formats(&[&spelt, &given]);
            for tail in ["", &format!("{sense}{comparator}")] {
                let program = format!("-1{tail}\n0{tail}\n1{tail}");
                assert_eq!(
                    translate(&definitions, &program).clean(),
                    truths,
                    "{program}"
                );
            }
        }
    }
}

#[test]
fn b_registers_and_the_store_last_and_a_registers_do_not() {
    let most = i64::MAX;
    let definitions = formats(&[&format!(
        "SS=go;A{most} = A{most} + 1;B{most} = B{most} + 1;B2 = B2 + 2;A1 = {most};(A1) = (A1) + 3;\
         (A2) = (A2) + 4;WRITE \"{{A{most}}}{{B{most}}}{{B2}}{{(A1)}}{{(A2)}}{{(A2 + 2)}} \""
    )]);
    assert_eq!(translate(&definitions, "go\ngo").clean(), "112340 124680 ");
}

#[test]
fn a_routine_with_many_registers_starts_with_all_at_zero() {
    let each: String = (1..=40)
        .map(|n| format!("B1 = B1 + A{n};A{n} = 1;"))
        .collect();
    let definitions = formats(&[&format!("SS=go;{each}WRITE \"{{B1}}\"")]);
    assert_eq!(translate(&definitions, "go\ngo").clean(), "00");
}

#[test]
fn labels_may_stand_alone_and_in_any_order() {
    let ran =
        execute("JUMP 70;0];5] WRITE \"b\";A1 = 9;JUMP A1;70] WRITE \"a\";JUMP B1;WRITE \"x\";9]");
    assert_eq!(ran.clean(), "ab");
}

#[test]
fn a_missing_label_is_a_fault_only_when_the_jump_is_taken() {
    assert_eq!(
        execute("JUMP 4 IF 1 = 2;WRITE \"on\";JUMP 4").despite(&["label 4"]),
        "on"
    );
    execute("A1 = -1;JUMP A1").despite(&["label -1"]);
}

#[test]
fn a_word_handed_down_is_evaluated_at_each_use_in_the_call_that_spelt_it() {
    let definitions = formats(&[
        "SS=go;A1 = 5;outer A1 and A1 + 10;WRITE \"{A1}\"",
        "AS=outer [AB] and [WORD];A1 = 70;inner [AB] and [WORD] and A1;WRITE \"{A1} \"",
        "AS=inner [AB] and [WORD] and [A];WRITE \"{[WORD]} \";[AB] = 6;[A] = [A] + 1;WRITE \"{[WORD]} \"",
    ]);
    assert_eq!(translate(&definitions, "go").clean(), "15 16 71 6");
}

#[test]
fn a_jump_to_a_label_handed_down_ends_the_calls_in_between() {
    let definitions = formats(&[
        "SS=go;A2 = 9;A1 = 1;down A1 A1;1] WRITE \"wrong\";2] WRITE \"{A2}\";up;WRITE \".\"",
        "AS=down [LABEL][AB];A2 = 3;[AB] = 2;leave [LABEL];2] WRITE \"wrong\"",
        "AS=leave [LABEL];JUMP [LABEL];2] WRITE \"wrong\"",
        "AS=up;WRITE \"{A1}\"",
    ]);
    assert_eq!(translate(&definitions, "go").clean(), "90.");
}

#[test]
fn a_number_handed_down_names_a_label_of_the_routine_that_jumps() {
    let definitions = formats(&[
        "SS=go;to 1;END;1] WRITE \"wrong\"",
        "AS=to [ABN];JUMP [ABN];END;1] WRITE \"own\"",
    ]);
    assert_eq!(translate(&definitions, "go").clean(), "own");
}

#[test]
fn a_register_or_label_of_no_running_call_is_a_fault() {
    let definitions = formats(&[
        "SS=read [WORD];WRITE \"{[WORD]}\"",
        "SS=set [AB];[AB] = 1",
        "SS=jump [LABEL];JUMP [LABEL];1]",
    ]);
    assert_eq!(translate(&definitions, "read B1+2").clean(), "2");
    for statement in ["read A1", "read (B1+A1)", "set A1", "jump 1"] {
        translate(&definitions, statement).despite(&["in:1:", "no running call"]);
    }
}

#[test]
fn calls_may_be_ten_thousand_deep() {
    let definitions = formats(&["SS=[N];B1 = [N];CALL R7;WRITE \"done \""])
        + "ROUTINE R7\nB1 = B1 - 1\nJUMP 1 IF B1 = 0\nA1 = 7\nCALL R A1\n1]";
    let ran = translate(&definitions, "9999\n10000\n1");
    assert_eq!(
        ran.despite(&["in:2: the depth limit is reached: 10000 nested calls"]),
        "done done "
    );
}

#[test]
fn a_fault_abandons_the_statement_and_keeps_its_effects() {
    let rows = [
        ("A1 = 1 / A1", "division by zero"),
        ("A1 = (A1 - 1)", "address -1"),
        ("(A1 - 2) = 1", "address -2"),
        ("CALL R3", "no routine R3"),
        ("bare", "`bare` has no routine"),
    ];
    for (instruction, cause) in rows {
        let definitions = formats(&[
            &format!("SS=go;B1 = 8;WRITE \"a\";{instruction};WRITE \"b\""),
            "SS=on;WRITE \"{B1}\"",
        ]);
        let ran = translate(&(definitions + "FORMAT [AS] = bare"), "\ngo\non");
        assert_eq!(
            ran.despite(&["in:2: ", cause, "(in the routine at defs:5)"]),
            "a8"
        );
    }
}

#[test]
fn errors_in_start_and_finish_name_the_heading() {
    let definitions = "\nROUTINE START\nERROR \"early\"\nJUMP 1\nROUTINE R1\nA1 = 1/0";
    let ran = translate(definitions, "DEFINE\nROUTINE FINISH\nCALL R1\nEND DEFINE\n");
    let wanted = [
        "defs:2: early",
        "defs:2: a jump to the label 1, which its routine lacks",
        "in:2: division by zero (in the routine at defs:5)",
    ];
    assert_eq!(ran.errors, wanted);
}
