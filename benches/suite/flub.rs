//! stage2.flub against Waite's STAGE2, the JIT against the interpreter, and compile time.

use std::fs;

use crate::measure::{Job, best_seconds, project, scratch};
use crate::report::{Report, grouped, megabytes, milliseconds};
use crate::workloads::{COMPILE, FLAT};

pub fn run(report: &mut Report) {
    stage2_in_flub(report);
    compile_time(report);
}

fn stage2_in_flub(report: &mut Report) {
    let percent = |ours: u64, theirs: u64| format!("{} ({}%)", grouped(ours), ours * 100 / theirs);
    let rows = [COMPILE, FLAT].map(|workload| {
        let statements = workload.job("interp", 10_000).stat("statements executed") as u64;
        let instructions = workload.job("jit", 100_000).instructions();
        let seconds = best_seconds(
            &["interp", "jit"].map(|engine| workload.job(engine, 100_000)),
            2,
        );
        let memory =
            [100_000, 1_000_000].map(|lines| megabytes(workload.job("jit", lines).peak_memory()));
        vec![
            workload.name.into(),
            percent(statements, workload.original_statements),
            percent(instructions, 10 * workload.original_instructions),
            format!("{:.1}", seconds[0] / seconds[1]),
            memory.join(", "),
        ]
    });
    report.table(
        "STAGE2 in FLUB",
        "Whole processes on the workloads of benches/workloads. Percentages are of Waite's STAGE2, \
         as built for x86 by its optimizing macros, whose figures for 10,000 lines are in \
         benches/suite/workloads.rs.",
        &[
            "Workload",
            "FLUB statements, 10,000 lines",
            "Instructions on `jit`, 100,000 lines",
            "Times as fast as `interp`",
            "Peak memory, 100,000 and 1,000,000 lines",
        ],
        &rows,
    );
}

/// Loops, calls, stores and branches that depend on the input, so that none is folded away.
fn program_of(statements: usize) -> String {
    let symbols: Vec<_> = ('0'..='9').chain('A'..='Z').chain('a'..='z').collect();
    let label = |n: usize| format!("{}{}", symbols[n / 62], symbols[n % 62]);
    let mut random = fastrand::Rng::with_seed(1970);
    let labels = (statements / 10).min(3000);
    let mut text = String::from("READ NEXT 1.\nTO zz IF FLG 1 NE 0.\n");
    for n in 0..labels {
        text += &format!("LOC {}.\n", label(n));
        for _ in 0..statements / labels {
            let [a, b, c] = [(); 3].map(|()| random.char('A'..='T'));
            text += &match random.u8(..16) {
                0..3 => format!("TO {} IF PTR {a} LT {b}.\n", label(random.usize(..labels))),
                3..5 => format!("GET {a} = {b}.\n"),
                5..7 => format!("STO {a} = {b}.\n"),
                7 => "TO zy BY Z.\n".into(),
                8..10 => format!("PTR {a} = VAL {b}.\n"),
                _ => format!("PTR {a} = {b} + {c}.\n"),
            };
        }
    }
    text + "STOP.\nLOC zy.\nVAL A = CHAR.\nRETURN BY Z.\nLOC zz.\nEND PROGRAM.\n"
}

fn compile_time(report: &mut Report) {
    let mut programs = vec![(
        "stage2.flub".to_owned(),
        project("macros/stage2/stage2.flub"),
    )];
    for statements in [1_000, 10_000, 100_000] {
        let path = scratch(&format!("{statements}.flub"));
        fs::write(&path, program_of(statements)).unwrap();
        programs.push((
            format!("{} random statements", grouped(statements as u64)),
            path,
        ));
    }
    let row = |(name, path)| {
        let job = Job::mps("flub run").arg(path);
        vec![
            name,
            grouped(job.instructions()),
            milliseconds(job.stat("compile time") / 1e3),
        ]
    };
    report.table(
        "Compiling FLUB",
        "`mps flub run` with no input: the instructions of the whole process, and its compile time.",
        &["Program", "Instructions", "Time"],
        &programs.into_iter().map(row).collect::<Vec<_>>(),
    );
}
