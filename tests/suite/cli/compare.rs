//! `mps compare`.

use serde_json::Value;

use crate::support::{Folder, MPS, Ran, have, run};

const MACROS: &str = ";'$#0 (+-*/)\nA ';\n<#10>#F1$\n#10#F12$\n$\nBAD;\n#10$\n$$\n";

fn engines(job: &Value) -> Vec<&str> {
    let all = job["engines"].as_array().unwrap();
    all.iter()
        .map(|engine| engine["engine"].as_str().unwrap())
        .collect()
}

#[test]
fn every_engine_reads_the_same_standard_input_and_no_file_changes() {
    let folder = Folder::new();
    folder.write("m", MACROS).write("two", "old");
    let ran = folder.mps("compare --json stage2 m --channel 2=two -o two", "A xyz\n");
    let report: Value = serde_json::from_str(&ran.success()).unwrap();
    let job = &report["jobs"][0];
    assert_eq!(
        engines(job),
        ["direct", "native", "bytecode", "jit", "interp"]
    );
    assert_eq!(job["agree"], true);
    for engine in job["engines"].as_array().unwrap() {
        assert_eq!(engine["output_bytes"], "<xyz>\n".len());
        assert!(engine["speedup"].as_f64().unwrap() > 0.0);
    }
    assert_eq!(folder.read("two"), "old");
}

#[test]
fn the_first_difference_is_shown() {
    // A step is a call on one engine and a FLUB statement on the other.
    let input = "A x\n".repeat(1000);
    let ran = Folder::new()
        .write("m", MACROS)
        .mps("compare stage2 m --max-steps 20000", input);
    ran.fails_with(&[
        "direct and interp differ in the output, at line",
        "direct \"<x>\\n\"",
        "interp (the end)",
    ]);
}

#[test]
fn a_job_that_fails_everywhere_fails_with_its_own_message() {
    let folder = Folder::new();
    let ran = folder.write("m", MACROS).mps("compare stage2 m", "BAD");
    ran.fails_with(&["m:7"]);
    assert!(String::from_utf8_lossy(&ran.stdout).contains("The engines agree"));
    let ran = folder.mps("compare stage2 absent m", "");
    ran.fails_with(&["cannot read absent"]);
    assert_eq!(ran.stdout, b"");
}

#[test]
fn what_cannot_be_compared_is_wrong_usage() {
    for command in [
        "bootstrap",
        "stage2 m --engine jit",
        "stage2",
        "compare",
        "flub check m",
        "mps",
        "stage2 m --each a --out-dir d",
        "--engines fastest stage2 m",
        "--turns 0 stage2 m",
        "--with cat",
        "--with=' stage2 m",
        "--with= stage2 m",
    ] {
        assert_eq!(
            Folder::new().mps(&format!("compare {command}"), "").status,
            2,
            "{command}"
        );
    }
}

fn first_job(ran: &Ran) -> Value {
    serde_json::from_slice::<Value>(&ran.stdout).unwrap()["jobs"][0].take()
}

#[test]
fn each_turn_starts_from_the_same_files_and_is_measured() {
    let program = "READ NEXT 2.\nWRITE NEXT 3.\nREWIND 2.\nMESSAGE OOPS TO 2.\nEND PROGRAM.\n";
    let folder = Folder::new();
    folder.write("p", program).write("two", "old\n");
    let ran = folder.mps("compare --json --turns 3 flub run p --channel 2=two", "");
    assert_eq!(ran.status, 0, "{}", ran.stderr);
    for engine in first_job(&ran)["engines"].as_array().unwrap() {
        let figure = |name: &str| engine[name].as_f64().unwrap();
        assert_eq!(engine["turns"], 3);
        assert_eq!(engine["output_bytes"], "old\n".len());
        assert!(figure("run_ms_min") <= figure("run_ms"));
        assert!(figure("run_ms") <= figure("run_ms_max"));
        assert!(figure("compile_ms") < figure("total_ms"));
        assert!(cfg!(not(unix)) || figure("peak_memory_bytes") > 1e6);
    }
}

#[test]
fn the_reference_is_the_last_engine_that_is_asked_for() {
    let folder = Folder::new();
    let command = "compare --json --turns 1 --engines jit,direct stage2 m";
    let job = first_job(&folder.write("m", MACROS).mps(command, "A x\n"));
    assert_eq!(engines(&job), ["direct", "jit"]);
    assert_eq!(job["engines"][1]["speedup"], 1.0);
    assert_eq!(job["engines"][1]["break_even_bytes"], Value::Null);
}

/// Compares the default engine and `tool` on two files.
fn with(folder: &Folder, tool: &str, options: &str) -> Ran {
    folder.write("m", MACROS);
    folder.write("a b", "A x\n").write("-c", "A y\n");
    let mut command = folder.command(MPS);
    command.args(["compare", "--engines=direct", "--turns=2", "--with", tool]);
    command.args(options.split_whitespace());
    run(command.args(["stage2", "m", "--", "a b", "-c"]), b"")
}

#[test]
fn another_tool_gets_the_same_input_and_no_shell() {
    if !have(&["sed", "echo"]) {
        return;
    }
    let folder = Folder::new();
    for tool in [r"sed 's/A \(.\)/<\1>/'", r"sed 's/A \(.\)/<\1>/' {}"] {
        let job = first_job(&with(&folder, tool, "--json"));
        let row = &job["with"][0];
        assert_eq!((&job["agree"], &row["turns"]), (&true.into(), &2.into()));
        assert_eq!(
            (&row["command"], &row["input_bytes"]),
            (&tool.into(), &8.into())
        );
    }
    with(&folder, "echo $HOME >made", "").fails_with(&[
        "echo and direct differ in the output, at line 1",
        "$HOME >made",
    ]);
    assert!(!folder.path("made").exists());
    with(&folder, "sed -f absent", "").fails_with(&["differ in their status", "absent"]);
    with(&folder, "no-such-tool", "").fails_with(&["cannot run no-such-tool"]);
}

#[test]
fn the_chart_has_a_bar_for_each_row_and_keeps_text_as_text() {
    if !have(&["sed"]) {
        return;
    }
    let folder = Folder::new();
    let tool = "sed -e 's/A /</' -e 's/.$/&>/'";
    let table = with(&folder, tool, "--svg chart.svg").success();
    assert!(table.contains("times as fast as"), "{table}");
    let chart = folder.read("chart.svg");
    assert_eq!(chart.matches("<rect x=").count(), 2);
    assert!(
        chart.contains("'s/A /&lt;/' -e 's/.$/&amp;&gt;/'"),
        "{chart}"
    );

    with(&folder, tool, "--svg m").fails_with(&["would replace"]);
    assert_eq!(folder.read("m"), MACROS);
}

#[test]
fn a_macro_that_edits_a_file_edits_a_copy() {
    let folder = Folder::new();
    // Edits the file, makes another, and types the first as it then is.
    let commands = "@EB/notes/ Y @I/new / EC @EW/made/ @I/x/ EC @ER/notes/ Y HT";
    folder.write("edit.tec", commands).write("notes", "old\n");
    let job = first_job(&folder.mps("compare --json --turns 2 teco edit.tec", ""));
    assert_eq!(job["engines"][0]["status"], 0);
    assert_eq!(job["engines"][0]["output_bytes"], "new old\n".len());
    assert_eq!(folder.read("notes"), "old\n");
    assert!(!folder.path("made").exists());
}

#[test]
fn the_built_in_workloads_agree() {
    let report: Value =
        serde_json::from_str(&Folder::new().mps("compare --json --turns 1", "").success()).unwrap();
    let counts: Vec<_> = report["jobs"]
        .as_array()
        .unwrap()
        .iter()
        .map(|job| engines(job).len())
        .collect();
    assert_eq!(counts, [5, 3, 2]);
}
