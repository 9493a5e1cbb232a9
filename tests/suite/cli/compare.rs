//! `mps compare`.

use serde_json::Value;

use crate::support::Folder;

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
    assert_eq!(engines(job), ["direct", "jit", "interp"]);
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
    ] {
        assert_eq!(
            Folder::new().mps(&format!("compare {command}"), "").status,
            2,
            "{command}"
        );
    }
}

#[test]
fn the_built_in_workloads_agree() {
    let report: Value =
        serde_json::from_str(&Folder::new().mps("compare --json", "").success()).unwrap();
    let counts: Vec<_> = report["jobs"]
        .as_array()
        .unwrap()
        .iter()
        .map(|job| engines(job).len())
        .collect();
    assert_eq!(counts, [3, 3, 2]);
}
