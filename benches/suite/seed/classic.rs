//! The report's system on each engine.

use std::path::{Path, PathBuf};
use std::{env, fs};

use fastrand::Rng;

use super::contest::times;
use crate::measure::{Job, median_seconds, project, scratch, scratch_file};
use crate::report::{Report, grouped, megabytes, milliseconds};

pub fn long_input(report: &mut Report) {
    let mut text = String::new();
    let mut random = Rng::with_seed(1977);
    while text.len() < 500_000 {
        expression(&mut random, 4, &mut text);
        text += ";\n";
    }
    let path = scratch_file("infix.in", &text);
    let engines = ["direct", "jit"];
    let grammar = project("benches/workloads/postfix.grammar");
    let jobs = engines.map(|engine| {
        Job::mps("seed run --engine")
            .arg(engine)
            .arg(&grammar)
            .arg(&path)
    });
    assert!(jobs[0].output() == jobs[1].output());

    let seconds = median_seconds(&jobs, Job::cpu_seconds);
    let row = |(engine, &time): (&&str, _)| {
        vec![
            format!("`{engine}`"),
            milliseconds(time),
            times(time / seconds[0]),
        ]
    };
    report.table(
        "A classic grammar on a long input",
        &format!(
            "`benches/workloads/postfix.grammar` translates {} of infix expressions. Each time is the \
             median CPU time of whole processes, compiling included.",
            megabytes(text.len() as u64)
        ),
        &["Engine", "Time", "Times that of `direct`"],
        &Vec::from_iter(engines.iter().zip(&seconds).map(row)),
    );
}

fn expression(random: &mut Rng, depth: usize, text: &mut String) {
    for term in 0..random.usize(1..5) {
        text.extend(random.choice(['+', '-', '*', '/']).filter(|_| term > 0));
        match random.u8(..6) {
            0 if depth > 0 => {
                text.push('(');
                expression(random, depth - 1, text);
                text.push(')');
            }
            0..3 => *text += &random.u32(..10_000).to_string(),
            _ => text.extend((0..random.usize(1..7)).map(|_| random.uppercase())),
        }
    }
}

/// A metagrammar, its object form, and a grammar interpreter for each machine.
struct System {
    title: &'static str,
    method: &'static str,
    grammar: PathBuf,
    object: PathBuf,
    interpreters: [(&'static str, PathBuf); 2],
}

pub fn section_7(report: &mut Report) {
    match env::var_os("MPS_PUBLISHED") {
        None => println!("skipped: the report's listings, as MPS_PUBLISHED is not set\n"),
        Some(folder) => {
            let file = |name| Path::new(&folder).join("seed").join(name);
            self_translation(
                report,
                &System {
                    title: "The table of Fay's section 7",
                    method: "The report's own G1 translates itself. For SEED0 and SEED1 the report has 6½ hours \
                         (estimated) and 14¼ minutes interpreted on a PDP-11, a ratio of 27, and 4 hours \
                         (estimated) and 9½ minutes compiled by ALGOL on a B5700, a ratio of 25.",
                    grammar: file("g1.grammar"),
                    object: file("g1.object"),
                    interpreters: [
                        ("SEED0 on M0", file("seed0.m0")),
                        ("SEED1 on M1", file("seed1.m1")),
                    ],
                },
            );
        }
    }
    let file = |name| project("macros/seed").join(name);
    self_translation(
        report,
        &System {
            title: "The metagrammar translating itself",
            method: "The same job for the programs in `macros/seed/`.",
            grammar: file("meta.grammar"),
            object: file("meta.object"),
            interpreters: [
                ("`interpreter.m0`", file("interpreter.m0")),
                ("`interpreter.m1`", file("interpreter.m1")),
            ],
        },
    );
}

fn self_translation(report: &mut Report, system: &System) {
    let result = scratch("self-translation.object");
    let measure = |(name, program): &(&str, PathBuf)| {
        let job = Job::mps("seed exec")
            .arg(program)
            .arg(&system.grammar)
            .arg("--object")
            .arg(&system.object);
        let on = |engine: &str| {
            job.clone()
                .arg("-o")
                .arg(&result)
                .arg("--engine")
                .arg(engine)
        };
        let [interpreted, compiled] = ["interp", "jit"].map(|engine| {
            // SEED0 takes so long that one run is enough.
            let first = on(engine).stat("run time");
            let repeats = if first < 1000.0 { 15 } else { 0 };
            assert_eq!(
                fs::read(&result).unwrap(),
                fs::read(&system.object).unwrap()
            );
            (0..repeats)
                .map(|_| on(engine).stat("run time"))
                .fold(first, f64::min)
        });
        let row = vec![
            name.to_string(),
            grouped(on("interp").stat("instructions executed") as u64),
            format!("{interpreted:.2} ms"),
            format!("{compiled:.2} ms"),
            times(interpreted / compiled),
            format!("{:.2} ms", on("jit").stat("compile time")),
        ];
        (row, [interpreted, compiled])
    };
    let [(slow_row, slow), (fast_row, fast)] = system.interpreters.each_ref().map(measure);
    let ratios = [
        "M0 to M1",
        "",
        &times(slow[0] / fast[0]),
        &times(slow[1] / fast[1]),
        "",
        "",
    ];
    report.table(
        system.title,
        &format!("{} The times here are those of `--stats`.", system.method),
        &[
            "Program",
            "Instructions",
            "Run on `interp`",
            "Run on `jit`",
            "`interp` to `jit`",
            "Compiling for `jit`",
        ],
        &[slow_row, fast_row, ratios.map(String::from).into()],
    );
}
