//! The options of `mps stage2`, and `mps stg2`.

use std::io::{BufRead, BufReader, Write};
use std::process::Stdio;

use super::{ENGINES, deck, with_macros};
use crate::support::{Folder, MPS, run};

const NESTED: &str = "PAIR ',';\nONE #10$\nONE #20$\n$\nONE ';\n<#10>$\n$\nUNUSED;\n$$\n";

#[test]
fn channel_1_is_one_stream_of_all_the_files() {
    let folder = with_macros("A;\nfrom\n");
    folder
        .write("second", "the macro$\n$$\nA;\n")
        .write("third", "B\nA")
        .write("fourth", "#\n");
    for engine in ENGINES {
        let ran = folder.mps(
            &format!("stage2 m.s2m second - third --channel 1=fourth --engine {engine}"),
            "stdin",
        );
        assert_eq!(
            ran.success(),
            "from\nthe macro\nstdin\nB\nfrom\nthe macro\n#\n"
        );
        let ran = folder.mps(
            &format!("stage2 - third --engine {engine}"),
            deck("A;\na$\n$$\nA\n"),
        );
        assert_eq!(ran.success(), "a\nB\na\n");
    }
}

#[test]
fn channels_are_bound_to_files() {
    let folder = with_macros("GO ';\nnote#F14$\nkept#F15$\n2#F2$\nresult$\n$$\n");
    folder.write("table", "row\nEND\n");
    for engine in ENGINES {
        let bindings = format!("--channel 2=table --channel 4={engine}.log --channel 5={engine}.5");
        let ran = folder.mps(
            &format!("stage2 m.s2m -o {engine} {bindings} --engine {engine}"),
            "GO END",
        );
        assert_eq!((ran.success(), &*ran.stderr), (String::new(), ""));
        let files = [
            engine,
            &format!("{engine}.log"),
            &format!("{engine}.5"),
            "table",
        ]
        .map(|name| folder.read(name));
        assert_eq!(files, ["row\nresult\n", "note\n", "kept\n", "row\nEND\n"]);
    }
}

#[test]
fn each_result_is_written_before_the_next_line_is_awaited() {
    let folder = with_macros(NESTED);
    for engine in ENGINES {
        let mut command = folder.command(MPS);
        command
            .args(["stage2", "m.s2m", "--engine", engine])
            .stdin(Stdio::piped())
            .stdout(Stdio::piped());
        let mut child = command.spawn().unwrap();
        let mut results = BufReader::new(child.stdout.take().unwrap()).lines();
        for word in ["a", "b"] {
            writeln!(child.stdin.as_ref().unwrap(), "ONE {word}").unwrap();
            assert_eq!(results.next().unwrap().unwrap(), format!("<{word}>"));
        }
        assert!(child.wait().unwrap().success());
    }
}

#[test]
fn stats_show_statements_only_where_they_are_counted() {
    let folder = with_macros(NESTED);
    for engine in ENGINES {
        let ran = folder.mps(
            &format!("stage2 m.s2m --stats --engine {engine}"),
            "ONE a\n",
        );
        assert_eq!(ran.success(), "<a>\n");
        assert!(
            ran.stderr.contains("compile time: ") && ran.stderr.contains("output: 4 bytes"),
            "{}",
            ran.stderr
        );
        assert_eq!(
            ran.stderr.contains("statements executed: "),
            engine == "interp"
        );
    }
}

#[test]
fn memory_sets_the_same_depth_on_every_engine() {
    let folder = with_macros("DOWN ';\n1#26 1#36 #F60$\n#10-1#16 DOWN #14$\n$$\n");
    for engine in ENGINES {
        let down = |depth| {
            folder.mps(
                &format!("stage2 m.s2m --memory 128k --engine {engine}"),
                format!("DOWN {depth}"),
            )
        };
        assert_eq!(down(1024).success(), "");
        down(1025).fails_with(&["FULL ERROR\nDOWN 2\nDOWN 3\n", "more than 1024 calls"]);
    }
}

#[test]
fn a_step_limit_ends_a_long_loop() {
    let folder = with_macros("A ';\n#10#F7$\n#F8$\n$$\n");
    assert_eq!(
        folder.mps("stage2 m.s2m --max-steps 10", "A 10").success(),
        ""
    );
    folder
        .mps("stage2 m.s2m --max-steps 10", "A 11")
        .fails_with(&["limit of steps", "-:1"]);
    folder
        .mps(
            "stage2 m.s2m --max-steps 1M --engine interp",
            "A 9000000000",
        )
        .fails_with(&["stage2.flub"]);
}

#[test]
fn the_trace_shows_each_call_and_the_profile_counts_them() {
    let folder = with_macros(NESTED);
    let ran = folder.mps("stage2 m.s2m --trace", "PAIR a,\tb\nother");
    assert_eq!(ran.success(), "<a>\n<\tb>\nother\n");
    let wanted = [
        "`PAIR ','` (m.s2m:2) 1=`a` 2=`\\tb`",
        "  `ONE '` (m.s2m:6) 1=`a`",
        "  `ONE '` (m.s2m:6) 1=`\\tb`",
    ];
    assert_eq!(ran.stderr.lines().collect::<Vec<_>>(), wanted);

    let ran = folder.mps("stage2 m.s2m --profile", "PAIR a,b\nONE c");
    let rows: Vec<_> = ran.stderr.lines().map(str::trim_start).collect();
    assert_eq!(
        rows[1..],
        [
            "3   75.0%  `ONE '` (m.s2m:6)",
            "1   25.0%  `PAIR ','` (m.s2m:2)",
            "4  in all"
        ]
    );
}

#[test]
fn word_bits_wrap_operands_and_results() {
    let folder = with_macros(
        "SET '=';\n#F3$\n$\nE ';\n#14$\n$\nCALC '=';\n#24#26 #F3$\n$\nBUMP;\nCALC N=N+1$\nN#16 #11$\n$$\n",
    );
    let input = "E 65535\nE 32767+1\nE 256*256\nE 65534/2\nE 32768/(-1)\nSET N=-32769\nE N\nBUMP\nE 18446744073709551617";
    let ran = folder.mps("stage2 m.s2m --word-bits 16", input);
    assert_eq!(
        ran.success(),
        "-1\n-32768\n0\n-1\n-32768\n32767\n-32768\n1\n"
    );
    let ran = folder.mps("stage2 m.s2m --word-bits 64", "E 9223372036854775807+1");
    assert_eq!(ran.success(), "-9223372036854775808\n");
    folder
        .mps("stage2 m.s2m --word-bits 16", "E 1/65536")
        .fails_with(&["division by zero"]);
}

#[test]
fn what_only_the_direct_engine_can_do_is_wrong_usage_on_the_others() {
    let folder = with_macros(NESTED);
    for option in ["--trace", "--profile", "--strict", "--word-bits 16"] {
        for engine in ["jit", "interp"] {
            let ran = folder.mps(&format!("stage2 m.s2m {option} --engine {engine}"), "ONE a");
            assert_eq!((ran.status, ran.stdout.len()), (2, 0));
            assert!(
                ran.stderr.contains("needs the direct engine"),
                "{}",
                ran.stderr
            );
        }
    }
    for wrong in [
        "--word-bits 1",
        "--word-bits 65",
        "--max-steps 9 --engine jit",
        "--check -o x",
        "-o x --channel 3=y",
    ] {
        assert_eq!(
            folder.mps(&format!("stage2 m.s2m {wrong}"), "").status,
            2,
            "{wrong}"
        );
    }
}

#[test]
fn stg2_takes_a_file_for_each_channel_and_then_standard_input() {
    let folder = with_macros("A;\na$\nsaved#F12$\nfifth#F15$\n$\nBAD;\n#FE$\n$$\nA;\n");
    for engine in ENGINES {
        let ran = folder.mps(
            &format!("stg2 m.s2m two {engine} listing five --engine {engine}"),
            "BAD\nlast",
        );
        assert_eq!((ran.success(), &*ran.stderr), (String::new(), ""));
        let files = ["two", engine, "listing", "five"].map(|name| folder.read(name));
        assert_eq!(
            files,
            [
                "saved\n",
                "a\nlast\n",
                "********* CONV ERROR\nBAD\n",
                "fifth\n"
            ]
        );
    }
    let ran = folder.mps("stg2 m.s2m - - -", "BAD");
    assert_eq!(
        (ran.success(), &*ran.stderr),
        ("a\n".into(), "********* CONV ERROR\nBAD\n")
    );
    assert_eq!(folder.mps("stg2", deck("A;\na$\n$$\nA")).success(), "a\n");
    assert_eq!(folder.mps("stg2 1 2 3 4 5 6 7 8 9 10", "").status, 2);
}

#[test]
fn stg2_writes_its_files_even_when_the_run_fails() {
    let folder = with_macros("A;\nsaved#F12$\nx#F11$\n$$\n");
    for engine in ENGINES {
        folder
            .write("two", "old")
            .write("out", "old")
            .write("listing", "old");
        let ran = folder.mps(
            &format!("stg2 m.s2m two out listing --engine {engine}"),
            "so far\nA",
        );
        ran.fails_with(&["IOCH"]);
        let files = ["two", "out", "listing"].map(|name| folder.read(name));
        assert_eq!(
            files,
            ["saved\n", "so far\n", "********* IOCH ERROR\nx\nA\n"]
        );
    }
    folder
        .mps("stg2 none.s2m - out", "")
        .fails_with(&["cannot read none.s2m"]);
    assert_eq!(folder.read("out"), "so far\n");
}

#[cfg(unix)]
#[test]
fn a_link_with_a_classic_name_is_stg2() {
    let folder = Folder::new();
    folder.write("m.s2m", deck(NESTED));
    for name in ["stg2", "stage2"] {
        std::os::unix::fs::symlink(MPS, folder.path(name)).unwrap();
        run(
            folder
                .command(folder.path(name))
                .args(["m.s2m", "-", "out"]),
            format!("ONE {name}").as_bytes(),
        )
        .success();
        assert_eq!(folder.read("out"), format!("<{name}>\n"));
    }
}
