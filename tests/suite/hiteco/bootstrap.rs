//! The bootstrap, and the example.

use std::fs;

use mps::hiteco::Generation;

use super::{ours, translate};
use crate::support::{Folder, project};

const STAGES: [&str; 7] = [
    "hiteco1",
    "bridge1to2",
    "hiteco2",
    "bridge2to3",
    "hiteco3",
    "bridge3to4",
    "hiteco4",
];

#[test]
fn each_stage_compiles_itself_and_its_successor() {
    let folder = Folder::new();
    let shown = folder.mps("hiteco bootstrap --out-dir .", "").success();
    let compile = |source: &str, compiler: &str| {
        folder
            .mps(
                &format!("hiteco compile {source}.hit --compiler {compiler}.tec"),
                "",
            )
            .success()
    };
    for (stage, line) in STAGES.iter().zip(shown.lines().skip(1)) {
        let target = folder.read(&format!("{stage}.tec"));
        assert_eq!(compile(stage, stage), target);
        let ending = format!("fixed point of {} bytes", target.len());
        assert!(line.starts_with(stage) && line.ends_with(&ending), "{line}");
    }
    assert_eq!(shown.lines().count(), 1 + STAGES.len());
    for pair in STAGES.windows(2) {
        folder.write("first.tec", compile(pair[1], pair[0]));
        assert_eq!(
            compile(pair[1], "first"),
            folder.read(&format!("{}.tec", pair[1]))
        );
    }
    for n in 1..=4 {
        let ran = folder.mps(
            &format!("hiteco compile hiteco{n}.hit --generation {n}"),
            "",
        );
        assert_eq!(ran.success(), folder.read(&format!("hiteco{n}.tec")));
    }
}

#[test]
fn the_only_stored_target_is_the_smallest() {
    let folder = Folder::new();
    folder.mps("hiteco bootstrap --out-dir made", "").success();
    let stored =
        STAGES.map(|stage| fs::read_to_string(project(&format!("macros/hiteco/{stage}.tec"))).ok());
    let made = STAGES.map(|stage| folder.read(&format!("made/{stage}.tec")));
    assert_eq!(stored.iter().flatten().collect::<Vec<_>>(), [&made[0]]);
    assert!(made[1..].iter().all(|target| target.len() > made[0].len()));
}

#[test]
fn the_example_lays_out_json_and_refuses_what_is_not() {
    let (compiler, source) = (
        ours(Generation::Four),
        include_str!("../../../macros/examples/json.hit"),
    );
    let json =
        r#" {"a": [0, -1.5, {}, [[]], "x\"\\ é"], "b": {"c": null, "d": true, "e": false}} "#;
    let value: serde_json::Value = serde_json::from_str(json).unwrap();
    assert_eq!(translate(&compiler, source, json), format!("{value:#}\n"));
    assert_eq!(
        translate(&compiler, source, "[1E+2,3e4]"),
        "[\n  1E+2,\n  3e4\n]\n"
    );
    for bad in [
        "",
        "[1,]",
        "{1:2}",
        "{\"a\" 1}",
        "01",
        "1.",
        "-",
        "1e",
        "True",
        "\"a",
        "\"a\\",
        "[1] 2",
    ] {
        assert!(
            translate(&compiler, source, bad).contains(": syntax error: "),
            "{bad}"
        );
    }
}

#[test]
fn a_compiler_may_be_replaced_by_what_it_compiles() {
    let folder = Folder::new();
    folder.mps("hiteco bootstrap --out-dir .", "").success();
    folder.write("c.tec", folder.read("hiteco1.tec"));
    let command = "hiteco compile bridge1to2.hit --compiler c.tec";
    let wanted = folder.mps(command, "").success();
    assert_ne!(folder.read("c.tec"), wanted);
    folder.mps(&format!("{command} -o c.tec"), "").success();
    assert_eq!(folder.read("c.tec"), wanted);
}
