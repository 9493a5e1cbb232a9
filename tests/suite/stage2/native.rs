//! The native tier: forced on, starting in the middle of a run, and starting by itself.

use mps::stage2::{MacroSet, Native, Options};
use mps::{Input, Source};

use super::{deck, with_macros};
use crate::support::{Folder, MPS, Ran, cases, have, project, run};

const TIERS: [&str; 4] = ["always", "1", "4", "30"];

const TOOLS: &str = "\
SET '=';\n#F3$\n$
LET '=';\n#24#26 #F3$\n$
SKIP ';\n#F4$\n$
IF '=' SKIP ';\n#F50$\n$
IF '>' SKIP ';\n#F6+$\n$
";

/// How many bodies `--stats` says were compiled.
fn compiled(ran: &Ran) -> usize {
    let line = ran.stderr.split("bodies as machine code:").nth(1);
    line.map_or(0, |rest| {
        rest.split_whitespace().next().unwrap().parse().unwrap()
    })
}

/// Runs on the baseline code, which a step limit selects. Every tier must do the same.
fn everywhere(folder: &Folder, arguments: &str, input: &str) -> Ran {
    let with = |flags: &str| folder.mps(&format!("stage2 {arguments} {flags}"), input);
    let wanted = with("--max-steps 1G");
    for tier in ["never", "auto"].iter().chain(&TIERS) {
        assert!(
            with(&format!("--native {tier}")) == wanted,
            "--native {tier}"
        );
    }
    wanted
}

fn translate(definitions: &str, input: &str) -> Ran {
    everywhere(
        &with_macros(&format!("{TOOLS}{definitions}$$\n")),
        "m.s2m",
        input,
    )
}

#[test]
fn every_case_gives_the_same_bytes_tracebacks_and_status() {
    let folder = Folder::new();
    for case in cases("stage2", &["s2m"]) {
        let with = |tier| {
            run(
                folder
                    .command(MPS)
                    .args(["stage2", "--native", tier])
                    .arg(&case),
                b"",
            )
        };
        let wanted = with("never");
        for tier in ["always", "3"] {
            assert_eq!(with(tier), wanted, "{case:?} with --native {tier}");
        }
    }
}

#[test]
fn the_workloads_agree_with_stage2_in_flub() {
    if !have(&["python3"]) {
        return;
    }
    let folder = Folder::new();
    for (name, macros) in [
        ("compile", "benches/workloads/compile.s2m"),
        ("blocks", "benches/workloads/blocks.s2m"),
        ("little", "macros/examples/little.s2m"),
    ] {
        let mut make = folder.command("python3");
        make.arg(project("benches/workloads/make-input"))
            .args([name, "300"]);
        let mut input = run(&mut make, b"").success();
        if name == "blocks" {
            // Its checksum of texts needs narrow words, which only the direct engine has.
            input = input.replace('"', "").replace(" IS ", "");
        }
        folder.write("m.s2m", std::fs::read(project(macros)).unwrap());
        let wanted = folder.mps("stage2 m.s2m --engine jit", &input);
        assert!(wanted.success().lines().count() > 300, "{name}");
        for tier in ["never", "2000"] {
            assert!(
                folder.mps(&format!("stage2 m.s2m --native {tier}"), &input) == wanted,
                "{name}, {tier}"
            );
        }
    }
}

#[test]
fn a_short_job_is_not_compiled_and_a_long_one_is() {
    let folder = with_macros(&format!(
        "{TOOLS}COUNT ';\n#10#F7$\nLET N=N+1$\nLET M=M+N$\n#F8$\nM#16$\n#11#F1$\n$$\n"
    ));
    let count = |turns: u64, flags| {
        let ran = folder.mps(
            &format!("stage2 m.s2m --stats{flags}"),
            format!("COUNT {turns}"),
        );
        assert_eq!(ran.success(), format!("{}\n", turns * (turns + 1) / 2));
        compiled(&ran)
    };
    assert_eq!(count(1000, ""), 0);
    assert_eq!(count(1_000_000, ""), 1);
    assert_eq!(count(1_000_000, " --native never"), 0);
    assert_eq!(count(1000, " --native 10"), 1);
    assert_eq!(count(1, " --native always"), 6);
}

#[test]
fn recursion_goes_deeper_than_the_native_stack_may() {
    let down = "DOWN ';\nIF #10>0 SKIP 1$\n#F9$\n#10-1#26$\nDOWN #24$\nLET N=N+#10$\n$\n";
    let ran = translate(&format!("{down}SUM;\nN#16$\n#11$\n"), "DOWN 3000\nSUM\n");
    assert_eq!(ran.success(), "4501500\n");

    let folder = with_macros("A ';\nB #10$\n$\nB ';\nA #10$\nx$\n$$\n");
    everywhere(&folder, "m.s2m --memory 128k", "A 1").fails_with(&["more than 1024 calls"]);
}

#[test]
fn an_error_deep_in_machine_code_has_its_whole_traceback() {
    let calls = "A ';\nB <#10>,k$\nafter$\n$\nB ',';\nx#16$\nC #10#20$\n$\nC ';\nC#10#90$\n";
    let ran = translate(calls, &"A 1; note\n".repeat(20));
    ran.fails_with(&["CONV ERROR\nCxk\nC xk\nB <1>,k\nA 1; note\n"]);
    assert_eq!(ran.stdout, "Cxk\nafter\n".repeat(20).as_bytes());
}

#[test]
fn the_text_the_memory_and_the_output_grow_under_machine_code() {
    let definitions = "\
GO;\n2500#F7$\nSTEP$\n#F8$\nLONG#16$\n#11#16$\n#15#F1$\n$
STEP;\nLET N=N+1$\nN#16$\nSET name#11=#11$\nname#11#26$\n#21 #01#F1$
IF N>300 SKIP 2$\nLONG#36$\nSET LONG=#31(forty characters are added in each turn)$\n";
    let wanted: String = (1..=2500).map(|n| format!("{n} {n}\n")).collect();
    assert!(translate(definitions, "GO").success() == wanted + "12300\n");
}

#[test]
fn a_skip_over_a_constant_is_not_taken_for_it() {
    let definitions = "M ';\nold#26$\nN#10$\nnew#26$\n-#F1$\n#20#F1$\n$\nN';\nSKIP #10$\n";
    let ran = translate(definitions, &"M 0\nM 1\nM 2\n".repeat(20));
    assert_eq!(ran.success(), "-\nnew\n-\nold\nold\n".repeat(20));
}

#[test]
fn a_parameter_in_an_expression_is_text_and_not_a_number() {
    let definitions = "M ';\nLET A=2*#10$\nLET B=2*#14$\nA#26$\nB#36$\n#21 #31$\n";
    let ran = translate(definitions, &"M 3\nM 1+2\nM -4\nM (5)\n".repeat(20));
    assert_eq!(ran.success(), "6 6\n4 6\n-4 -4\n10 10\n".repeat(20));
}

#[test]
fn matching_in_machine_code_takes_linear_time() {
    let line = "+".repeat(2000);
    let ran = translate(
        "M ';\n#10$\n$\n'+'+'+'+'+'+'+'+'!;\nmatched$\n",
        &format!("M {line}\n").repeat(40),
    );
    assert!(ran.success() == format!("{line}\n").repeat(40));
}

#[test]
fn threads_share_the_machine_code_of_a_macro_set() {
    let source = Source::new("m", deck("M ';\n#10#27,$\n<#20#01>$\n#F8$\n$$\n"));
    for native in [Native::Always, Native::After(5)] {
        let macros = MacroSet::new(&source, &Options::new().native(native)).unwrap();
        let wanted: String = (1..=50).map(|n| format!("<a{n}>\n<b{n}>\n")).collect();
        let translate = || {
            let (input, mut output) = ("M a,b\n".repeat(50), Vec::new());
            macros
                .translate(Input::new("in", input.as_bytes()), &mut output)
                .unwrap();
            assert_eq!(output, wanted.as_bytes());
        };
        std::thread::scope(|scope| {
            for _ in 0..4 {
                scope.spawn(|| (0..5).for_each(|_| translate()));
            }
        });
    }
}

#[test]
fn the_ir_names_each_macro_and_nothing_is_translated() {
    let folder = with_macros("A ';\nB #10$\n$\nB ',';\n#20#F1$\n$$\nA x,marker\n");
    let ir = folder.mps("stage2 m.s2m --dump-ir", "").success();
    for part in [
        "; the body of `A '` (m.s2m:2)\nfunction",
        "; matching after `B `",
    ] {
        assert!(ir.contains(part), "{ir}");
    }
    assert!(!ir.contains("marker"));
}

#[test]
fn machine_code_cannot_be_forced_where_only_bytecode_will_do() {
    let folder = with_macros("A;\n$$\n");
    for flags in [
        "--native always --trace",
        "--native 5 --strict",
        "--native always --max-steps 9",
        "--native never --engine jit",
        "--dump-ir --engine interp",
        "--native sometimes",
    ] {
        assert_eq!(
            folder.mps(&format!("stage2 m.s2m {flags}"), "").status,
            2,
            "{flags}"
        );
    }
}
