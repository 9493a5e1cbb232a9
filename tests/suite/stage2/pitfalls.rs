//! Inputs of the kinds that break other macro processors.

use std::fs::File;
use std::process::Stdio;

use super::{ENGINES, deck, with_macros};
use crate::support::{Folder, MPS, run};

const EVAL: &str = "EVAL ';\n#14$\n$$\n";

#[test]
fn a_hundred_thousand_open_brackets_are_matched_evaluated_and_split() {
    let (open, close) = ("(".repeat(100_000), ")".repeat(100_000));
    let folder = with_macros(&format!(
        "OPEN ';\n#10#F7$\n$\nFIRST ';\n#10#17,$\n#15$\n$\nUNCLOSED;\n{open}7#16 #14$\n$\n{EVAL}"
    ));
    let input = format!("EVAL {open}5{close}\nUNCLOSED\nFIRST {open}a{close},b\nEVAL {open}\n");
    for engine in ENGINES {
        let ran = folder.mps(&format!("stage2 m.s2m --engine {engine}"), &input);
        assert!(
            ran.success() == format!("5\n7\n200001\nEVAL {open}\n"),
            "{engine}"
        );
    }
}

#[test]
fn a_hundred_thousand_items_are_translated_by_recursion_and_by_a_loop() {
    let folder = with_macros(
        "IF '=' SKIP ';\n#F60$\n$\nDOWN ';\nIF #10=0 SKIP 2$\n#10-1#26 DOWN #24$\n#10$\n$\nEACH ';\n#10#17,$\n#10$\n#F8$\n$$\n",
    );
    let items: Vec<_> = (1..=100_000).map(|n| n.to_string()).collect();
    for engine in ENGINES {
        for input in ["DOWN 100000".into(), format!("EACH {}", items.join(","))] {
            let ran = folder.mps(&format!("stage2 m.s2m --engine {engine}"), input);
            assert!(ran.success().lines().eq(&items), "{engine}");
        }
    }
}

#[test]
fn a_right_recursive_list_of_a_hundred_thousand_items_is_translated() {
    let folder = with_macros("LIST ',';\n#10$\nLIST #20$\n$\nLIST ';\n#10$\n$$\n");
    let items: Vec<_> = (1..=100_000).map(|n| n.to_string()).collect();
    let ran = folder.mps("stage2 m.s2m", format!("LIST {}", items.join(",")));
    assert!(ran.success().lines().eq(&items));
}

#[test]
fn macros_that_call_each_other_end_in_a_short_error_that_shows_the_cycle() {
    for after in ["", "never$\n"] {
        let folder = with_macros(&format!("A;\nB$\n{after}$\nB;\nA$\n{after}$$\n"));
        folder.write("in", "fine\nA;\n").write("out", "old");
        for engine in ENGINES {
            let ran = folder.mps(
                &format!("stage2 m.s2m in -o out --channel 4=log --engine {engine}"),
                "",
            );
            ran.fails_with(&["FULL: more than 262144 calls are active", "in:2"]);
            assert!(ran.stderr.lines().count() < 20, "{}", ran.stderr);
            assert_eq!(
                folder.read("log"),
                format!("********* FULL ERROR\n{}", "B\nA\n".repeat(5))
            );
            assert_eq!(folder.read("out"), "old");
        }
        folder.mps("stage2 m.s2m in", "").fails_with(&[
            "the cycle is `A` (m.s2m:2) -> `B` (m.s2m:",
            ") -> `A` (m.s2m:2)",
        ]);
    }
}

#[test]
fn a_line_or_a_memory_that_grows_for_ever_is_full() {
    for body in ["A #10#10$", "A #10x$", "1000000#F7$\n#10x#16 #12#26$\n#F8$"] {
        let folder = with_macros(&format!("A ';\n{body}\n$$\n"));
        for engine in ENGINES {
            let ran = folder.mps(
                &format!("stage2 m.s2m --memory 16k --engine {engine}"),
                "A x",
            );
            ran.fails_with(&["********* FULL ERROR", "error: FULL: "]);
        }
    }
}

#[test]
fn the_turns_of_a_loop_leave_no_text_behind() {
    let folder = with_macros(
        "A ';\n#10#26$\n30000#F7$\n#24+1#26$\nturn number #24#36$\n#F8$\n#30 from #10$\n$$\n",
    );
    for engine in ENGINES {
        let ran = folder.mps(
            &format!("stage2 m.s2m --memory 8k --engine {engine}"),
            "A 5",
        );
        assert_eq!(ran.success(), "turn number 30005 from 5\n");
    }
}

#[test]
fn nine_parameters_fail_at_once_on_a_line_of_separators() {
    let folder = with_macros("'+'+'+'+'+'+'+'+'!;\nmatched$\n$\n'''''''''?;\nmatched$\n$$\n");
    for line in ["+".repeat(2000), "+".repeat(200), "(+)+".repeat(100_000)] {
        assert!(folder.mps("stage2 m.s2m", &line).success() == line.clone() + "\n");
        assert_eq!(
            folder.mps("stage2 m.s2m", line + "!").success(),
            "matched\n"
        );
    }
}

#[test]
fn a_line_that_misses_by_one_blank_passes_unless_the_run_is_strict() {
    let folder =
        with_macros("LET ' = ';\n#10 := #20$\n$\n' + ';\n$\nINC ';\nLET #10 =#10+1$\n$$\n");
    for engine in ENGINES {
        let ran = folder.mps(&format!("stage2 m.s2m --engine {engine}"), "LET a =b");
        assert_eq!((ran.success(), &*ran.stderr), ("LET a =b\n".into(), ""));
    }
    let closest = "the closest is `LET ' = '` (m.s2m:2)";
    let strict = |input| folder.mps("stage2 m.s2m --strict", input);
    strict("LET a = b\nLET a =b").fails_with(&["no template matches `LET a =b`", "-:2:1", closest]);
    strict("INC a").fails_with(&["no template matches `LET a =a+1`", "m.s2m:8:", closest]);
    assert_eq!(
        strict("LET a = b\n\n ; a note").success(),
        "a := b\n\n ; a note\n"
    );
}

#[test]
fn a_template_defined_twice_keeps_its_first_body_with_a_warning() {
    let folder = with_macros("A;\nfirst$\n$\nA; again\nsecond$\n$$\n");
    for engine in ENGINES {
        let ran = folder.mps(&format!("stage2 m.s2m --engine {engine}"), "A");
        assert_eq!(ran.success(), "first\n");
        for part in [
            "warning: the template `A` is defined twice",
            "m.s2m:5:1",
            "at m.s2m:2, stays",
        ] {
            assert!(ran.stderr.contains(part), "{}", ran.stderr);
        }
    }
}

#[test]
fn every_way_of_saving_the_files_gives_the_same_result() {
    let crlf = |text: &str| text.replace('\n', "\r\n");
    let utf16 = |text: &str, unit: fn(u16) -> [u8; 2]| {
        format!("\u{feff}{}", crlf(text))
            .encode_utf16()
            .flat_map(unit)
            .collect()
    };
    let saved = |text: &str| -> [Vec<u8>; 5] {
        [
            crlf(text).into(),
            format!("\u{feff}{text}").into(),
            text.trim_end().into(),
            utf16(text, u16::to_le_bytes),
            utf16(text, u16::to_be_bytes),
        ]
    };
    let (macros, input) = (
        deck("É '\n[#10] #15\n$\nMORE\n2#F2\n$$\n"),
        "É a\n\nplain\n".repeat(20) + "MORE\n",
    );
    let wanted = "[a] 1\n\nplain\n".repeat(20) + "[é] 2\n";
    let folder = Folder::new();
    for ((macros, input), more) in saved(&macros)
        .into_iter()
        .zip(saved(&input))
        .zip(saved("É é\n"))
    {
        folder
            .write("m.s2m", macros)
            .write("in", input)
            .write("more", more);
        for engine in ENGINES {
            let ran = folder.mps(
                &format!("stage2 m.s2m in --channel 2=more --engine {engine}"),
                "",
            );
            assert_eq!(ran.success(), wanted);
        }
    }
}

#[test]
fn a_macro_file_cut_short_is_named_with_its_line_and_what_it_lacks() {
    let folder = with_macros("A;\na$\n$\nB ';\nb$\n");
    folder
        .write("empty.s2m", "")
        .write("short.s2m", ";'$\n")
        .write("unended.s2m", deck("A;\na$\n$\n"));
    folder.write("in", "A;\n").write("out", "old");
    for engine in ENGINES {
        let mps = |files: &str| folder.mps(&format!("stage2 {files} -o out --engine {engine}"), "");
        let unclosed = "before `$$` has closed the definitions";
        mps("m.s2m in").fails_with(&[
            "********* IOCH ERROR\n",
            unclosed,
            "m.s2m:6:3",
            "`B '` at m.s2m:5 has no closing line",
        ]);
        mps("unended.s2m in").fails_with(&[unclosed, "unended.s2m:4:2", "from in:1 on"]);
        mps("empty.s2m").fails_with(&["the flag line is missing", "empty.s2m:1"]);
        mps("short.s2m in").fails_with(&["the flag line is missing", "short.s2m:1"]);
        assert_eq!(folder.read("out"), "old");
    }
}

#[test]
fn a_full_disk_is_an_error_and_a_closed_pipe_a_quiet_end() {
    let folder = with_macros("A;\n1000000000000#F7$\nline$\n#F8$\n$$\nA;\n");
    for engine in ENGINES {
        if File::open("/dev/full").is_ok() {
            let ran = folder.mps(&format!("stage2 m.s2m -o /dev/full --engine {engine}"), "");
            ran.fails_with(&["cannot write /dev/full"]);
        }
        let mut command = folder.command(MPS);
        command.args(["stage2", "m.s2m", "--engine", engine]);
        let mut child = command
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .spawn()
            .unwrap();
        drop(child.stdout.take());
        let ended = child.wait_with_output().unwrap();
        assert_eq!(
            (ended.status.code(), &ended.stderr[..]),
            (Some(0), &b""[..]),
            "{engine}"
        );
    }
}

#[cfg(unix)]
#[test]
fn binary_files_and_a_huge_line_fit_in_two_gigabytes() {
    let folder = with_macros("T ';\n#15$\n$$\n");
    let mut random = fastrand::Rng::with_seed(1);
    let mut binary: Vec<_> = (0..100_000)
        .map(|_| random.u8(..))
        .filter(|byte| *byte != b'\r')
        .collect();
    binary.push(b'\n');
    folder
        .write("binary", &binary)
        .write("huge", format!("T {}", "x".repeat(100_000_000)));
    let capped = |arguments: &str| {
        let script = format!("ulimit -v 2000000; exec \"$0\" stage2 {arguments}");
        run(folder.command("sh").args(["-c", &script, MPS]), b"")
    };
    assert!(capped("m.s2m binary").stdout == binary);
    assert_eq!(capped("m.s2m huge").success(), "100000000\n");
    capped("huge").fails_with(&["huge:1"]);
    capped("binary huge").fails_with(&["definitions"]);
}
