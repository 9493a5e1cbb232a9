//! Each classic message is explained in words, with its place and the calls that led there.

use super::{ENGINES, with_macros};

#[test]
fn each_cause_is_put_into_words_at_its_element() {
    for (body, column, wanted) in [
        (
            "ab#30$",
            3,
            "CONV: parameter 3 is undefined in this call of `T '`",
        ),
        ("#F3$", 1, "CONV: parameter 2 is undefined"),
        ("#19$", 1, "CONV: there is no such conversion"),
        (
            "#18$",
            1,
            "CONV: conversion 8 needs one character, not `xy`",
        ),
        (
            "#00#01#02#03#04#05#06#07#08#09#0a$",
            31,
            "CONV: a call can have only ten created symbols",
        ),
        (
            "#F1$",
            1,
            "CONV: F1 has an empty line to write, and no format follows it",
        ),
        ("bad #10#FE$", 8, "CONV: the macro reports `bad xy`"),
        ("#FZ$", 1, "CONV: there is no function `Z`"),
        (
            "1+#F7$",
            3,
            "EXPR: in `1+`, an operand is missing at the end",
        ),
        (
            "2*1x#F7$",
            5,
            "EXPR: in `2*1x`, `1x` begins with a digit but is not a number",
        ),
        (
            "v#26 #F3 #14$",
            10,
            "EXPR: in `xy`, `xy` holds `v`, which is not a number",
        ),
        (
            "(1)2#F7$",
            5,
            "EXPR: in `(1)2`, an operator is missing after a group",
        ),
        (
            "1))#F7$",
            4,
            "EXPR: in `1))`, a group is closed that was never opened",
        ),
        ("1/0#F7$", 4, "EXPR: in `1/0`, there is a division by zero"),
        (
            "9223372036854775808#F7$",
            20,
            "a number does not fit in 64 bits",
        ),
        ("a#F11$", 2, "IOCH: channel 1 cannot be written"),
        (
            "a#F1 $",
            2,
            "IOCH: a channel that is not a digit cannot be written",
        ),
        ("3#F2$", 2, "IOCH: channel 3 cannot be read"),
        ("1R#F2$", 3, "IOCH: channel 1 cannot be rewound"),
        (
            "#F2$",
            1,
            "IOCH: channel 1 ends before a line that begins with `xy`",
        ),
    ] {
        let folder = with_macros(&format!("T ';\n{body}\n$\nOUTER ';\nT #10y$\n$$\n"));
        let ran = folder
            .write("in", "first\nOUTER x; why\nlast\n")
            .mps("stage2 m.s2m in", "");
        let place = format!("--> m.s2m:3:{column}\n");
        ran.fails_with(&[
            wanted,
            &place,
            "in `T xy`, called at m.s2m:6",
            "in `OUTER x; why`, read at in:2",
        ]);
    }
}

#[test]
fn every_engine_names_the_input_line_and_counts_what_it_does_not_explain() {
    let folder = with_macros("EVAL ';\n#14$\n$\nBAD;\n#10$\n$\nLOST;\nx#F11$\n$$\n");
    folder
        .write("in", "EVAL 1\nBAD\nEVAL 1/0\nBAD\nBAD\nLOST\n")
        .write("out", "old");
    for engine in ENGINES {
        let ran = folder.mps(
            &format!("stage2 m.s2m in -o out --max-errors 2 --engine {engine}"),
            "",
        );
        ran.fails_with(&[
            "error: CONV: ",
            "in:2",
            "error: EXPR: ",
            "in:3",
            "error: 2 more errors",
            "error: IOCH: ",
            "in:6",
        ]);
        assert_eq!(ran.stderr.matches("********* ").count(), 5);
        assert!(!ran.stderr.contains("in:4"), "{}", ran.stderr);
        assert_eq!(folder.read("out"), "old");
    }
}

#[test]
fn a_line_from_another_channel_is_not_blamed_on_the_input() {
    let folder = with_macros("GO;\nBAD#F12$\n2R#F2$\n$\nBAD;\n#FE$\n$$\n");
    folder
        .mps("stage2 m.s2m", "GO")
        .fails_with(&["in `BAD`, read from channel 2"]);
}

#[test]
fn a_long_chain_of_calls_is_cut_short_in_words_but_not_on_channel_4() {
    let folder = with_macros("D xxxxxxxxxxxxxxxxxxxx;\n#FE$\n$\nD ';\nD #10x$\n$$\n");
    let ran = folder.mps("stage2 m.s2m --channel 4=log", "D ");
    ran.fails_with(&["in 10 more calls", "in `D `, read at -:1"]);
    assert_eq!(folder.read("log").lines().count(), 22);
}

#[test]
fn a_missing_or_unreadable_file_is_reported_before_anything_is_written() {
    let folder = with_macros("A;\na$\n$$\nA;\n");
    folder.write("out", "old").write("folder/file", "");
    for engine in ENGINES {
        for (files, wanted) in [
            ("none.s2m", "cannot read none.s2m: No such file"),
            ("m.s2m none", "cannot read none: No such file"),
            ("folder", "cannot read folder: is a directory"),
        ] {
            folder
                .mps(&format!("stage2 {files} -o out --engine {engine}"), "")
                .fails_with(&[wanted]);
        }
    }
    assert_eq!(folder.read("out"), "old");
}

#[test]
fn a_macro_set_can_make_the_end_of_the_input_an_error() {
    let folder = with_macros("OPEN ';\n#10#26 (;)#16 #F3$\n$$\n");
    for engine in ENGINES {
        let with = |input| folder.mps(&format!("stage2 m.s2m --engine {engine}"), input);
        with("OPEN no end\n").fails_with(&["********* IOCH ERROR\nno end\n"]);
        assert_eq!(with("OPEN no end\nOPEN \n").success(), "");
    }
}
