//! The Compiler Compiler: the cost of a statement, of a long program and of deep brackets.

use std::fs;
use std::path::{Path, PathBuf};

use crate::measure::{Job, best_seconds, project, scratch};
use crate::report::{Report, grouped, megabytes, milliseconds};

const FIGURE_2: &str = "y2 = a × u ↑ 2 + b × u\n";

/// Without a memory of earlier trials, each bracket would triple the work.
const BACKTRACKING: &str = "PHRASE [E] = [T]+[E], ?, [T]-[E], !, [T]
PHRASE [T] = ([E]), 1
FORMAT [SS] = x = [E]
ROUTINE [SS] = x = [E]
";

pub fn run(report: &mut Report) {
    statement(report);
    long_programs(report);
    deep_brackets(report);
}

fn autocode() -> PathBuf {
    project("macros/examples/autocode.defs")
}

fn file(name: &str, text: &str) -> PathBuf {
    let path = scratch(&format!("cc-{name}"));
    fs::write(&path, text).unwrap();
    path
}

fn translation(definitions: &Path, name: &str, program: &str) -> Job {
    Job::mps("cc run").arg(definitions).arg(file(name, program))
}

/// The machine instructions of a statement: what `count` more of it add to a program.
fn instructions_each(definitions: &Path, opening: &str, statement: &str, count: usize) -> u64 {
    let [shorter, longer] = [count, 2 * count].map(|count| {
        let program = opening.to_owned() + &statement.repeat(count);
        translation(definitions, "repeated", &program).instructions()
    });
    (longer - shorter) / count as u64
}

fn statement(report: &mut Report) {
    let figure_3 = std::env::var_os("MPS_PUBLISHED")
        .map(|published| Path::new(&published).join("../cases/cc/figure3.defs"))
        .filter(|definitions| definitions.exists());
    let paper = match figure_3 {
        Some(definitions) => grouped(instructions_each(&definitions, "", FIGURE_2, 5000)),
        None => "skipped: no figure3.defs by way of MPS_PUBLISHED".into(),
    };
    let statement = "y2 = a * u * u + b * u\n";
    let ours = instructions_each(&autocode(), "a = 1\nb = 2\nu = 3\n", statement, 5000);
    let row = |definitions: &str, statement: &str, cost| {
        vec![
            definitions.into(),
            format!("`{}`", statement.trim_end()),
            cost,
        ]
    };
    report.table(
        "Compiler Compiler: one statement",
        "The machine instructions that `mps cc run` spends on reading, recognising and \
         translating a statement: the difference between 10,000 copies and 5,000, by Valgrind.",
        &["Definitions", "Statement", "Instructions"],
        &[
            row("Rosen's Figure 3, completed", FIGURE_2, paper),
            row("autocode.defs", statement, grouped(ours)),
        ],
    );
}

/// Assignments and output of varying shapes, over 26 variables.
fn random_program(statements: usize) -> String {
    let mut random = fastrand::Rng::with_seed(1964);
    let mut program: String = ('a'..='z').map(|name| format!("{name} = 1\n")).collect();
    for _ in 26..statements {
        let [a, b, c] = [(); 3].map(|()| random.lowercase());
        let number = random.u16(..1000);
        program += &match random.u8(..4) {
            0 => format!("{a} = {b} + {number}\n"),
            1 => format!("{a} = ({b} - {c}) * {number}\n"),
            2 => format!("{a} = -{b} % ({c} + {number} * {a})\n"),
            _ => format!("SHOW \"{a}_is_\", {a}\n"),
        };
    }
    program
}

fn long_programs(report: &mut Report) {
    let sizes = [10_000, 100_000, 1_000_000];
    let jobs =
        sizes.map(|size| translation(&autocode(), &format!("{size}.auto"), &random_program(size)));
    let times = best_seconds(&jobs, 3);
    let rows = sizes
        .iter()
        .zip(&jobs)
        .zip(times)
        .map(|((&size, job), seconds)| {
            vec![
                grouped(size as u64),
                milliseconds(seconds),
                format!("{:.2} µs", seconds * 1e6 / size as f64),
                megabytes(job.peak_memory()),
            ]
        });
    report.table(
        "Compiler Compiler: long programs",
        "`mps cc run` with autocode.defs on random statements. The time is the best of three \
         runs of the whole process.",
        &["Statements", "Time", "Per statement", "Peak memory"],
        &rows.collect::<Vec<_>>(),
    );
}

fn deep_brackets(report: &mut Report) {
    let definitions = [autocode(), file("backtracking.defs", BACKTRACKING)];
    let rows = [125, 250, 500, 1000, 2000].map(|depth| {
        let statement = format!("x = {}1{}\n", "(".repeat(depth), ")".repeat(depth));
        let mut row = vec![grouped(depth as u64)];
        for definitions in &definitions {
            let cost = instructions_each(definitions, "", &statement, 4);
            row.push(grouped(cost / depth as u64));
        }
        row
    });
    report.table(
        "Compiler Compiler: deep brackets",
        "The machine instructions for each pair of brackets in `x = (((...1...)))`: translated \
         by autocode.defs, and recognised by definitions that try each bracket three times.",
        &["Depth", "autocode.defs", "Backtracking"],
        &rows,
    );
}
