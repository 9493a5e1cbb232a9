//! The direct engine: against Waite's STAGE2, the other engines and GNU m4; its tiers,
//! against a translator written by hand; its start-up, its growth with the input, and its use of
//! several cores.

use std::fs;

use crate::measure::{Job, best_seconds, project, scratch};
use crate::report::{Report, grouped, megabytes, milliseconds};
use crate::workloads::{self, COMPILE, FLAT};

const LINES: usize = 100_000;

pub fn run(report: &mut Report) {
    instructions(report);
    engines(report);
    tiers(report);
    start_up(report);
    growth(report);
    cores(report);
}

fn times(ratio: f64) -> String {
    format!("{ratio:.1}")
}

fn instructions(report: &mut Report) {
    let rows = [COMPILE, FLAT].map(|workload| {
        let ours = workload.job("direct", LINES).instructions();
        let original = workload.original_instructions * (LINES / 10_000) as u64;
        vec![
            workload.name.into(),
            grouped(original),
            grouped(ours),
            times(original as f64 / ours as f64),
        ]
    });
    report.table(
        "STAGE2 against the original",
        "Machine instructions of the whole process for 100,000 lines of each workload in \
         benches/workloads. Those of Waite's STAGE2, as built for x86 by its optimizing macros, \
         are ten times its count for 10,000 lines.",
        &["Workload", "Waite's STAGE2", "`mps stage2`", "Times fewer"],
        &rows,
    );
}

fn engines(report: &mut Report) {
    let mut rows = Vec::new();
    for workload in [COMPILE, FLAT] {
        let mut runners = Vec::from(
            ["direct", "jit", "interp"]
                .map(|engine| (format!("mps {engine}"), workload.job(engine, LINES))),
        );
        // m4 cannot do the other job.
        if workload.name == FLAT.name {
            let m4 = Job::new("m4").arg(project("benches/workloads/flat.m4"));
            runners.push(("GNU m4".into(), m4.arg(workload.input(LINES))));
        }
        let (names, jobs): (Vec<_>, Vec<_>) = runners.into_iter().unzip();
        let wanted = jobs[0].output();
        assert!(
            jobs[1..].iter().all(|job| job.output() == wanted),
            "{} differs",
            workload.name
        );

        let seconds = best_seconds(&jobs, if workload.name == FLAT.name { 9 } else { 2 });
        let results: Vec<_> = names.iter().map(String::as_str).zip(seconds).collect();
        rows.extend(results.iter().map(|&(name, time)| {
            vec![
                workload.name.into(),
                name.into(),
                milliseconds(time),
                times(time / results[0].1),
            ]
        }));
        report.race(&format!("STAGE2: {}", workload.name), &results);
    }
    report.table(
        "STAGE2's engines and GNU m4",
        "The best elapsed time of whole processes on 100,000 lines, taken in turns. All give the same bytes.",
        &["Workload", "Runner", "Time", "Times as long as `direct`"],
        &rows,
    );
}

fn tiers(report: &mut Report) {
    let by_hand = scratch("compile-by-hand");
    let build = Job::new("cc").words("-O2 -o").arg(&by_hand);
    build.arg(project("benches/workloads/compile.c")).output();

    let mut rows = Vec::new();
    for (name, macros, flags, lines) in [
        ("compile", "benches/workloads/compile.s2m", "", 1_000_000),
        (
            "blocks",
            "benches/workloads/blocks.s2m",
            "--word-bits 16",
            300_000,
        ),
        ("little", "macros/examples/little.s2m", "", 300_000),
    ] {
        let mps = |tier| {
            Job::mps(&format!(
                "stage2 {flags} --channel 4=/dev/null --native {tier}"
            ))
            .arg(project(macros))
        };
        let mut runners = Vec::from(
            ["never", "auto", "always"].map(|tier| (format!("`--native {tier}`"), mps(tier))),
        );
        if name == COMPILE.name {
            runners.push(("C, written by hand".into(), Job::new(&by_hand)));
        }
        let on = |job: &Job, lines| job.clone().arg(workloads::input(name, lines));
        let jobs: Vec<_> = runners.iter().map(|(_, job)| on(job, lines)).collect();
        let wanted = jobs[0].output();
        assert!(
            jobs[1..].iter().all(|job| job.output() == wanted),
            "{name} differs"
        );

        let seconds = best_seconds(&jobs, 2);
        for ((runner, job), time) in runners.iter().zip(&seconds) {
            // The automatic tier would be starting between the two lengths.
            let each_line = if runner.contains("auto") {
                String::new()
            } else {
                let [short, long] = [2000, 6000].map(|lines| on(job, lines).instructions());
                grouped((long - short) / 4000)
            };
            rows.push(vec![
                name.into(),
                grouped(lines as u64),
                runner.clone(),
                milliseconds(*time),
                times(seconds[0] / time),
                each_line,
            ]);
        }
    }
    report.table(
        "STAGE2 as bytecode and as machine code",
        "The best elapsed time of whole processes, with the compiling included, taken in turns. \
         All give the same bytes. The last column is the count of machine instructions for each \
         line from the 2,000th to the 6,000th.",
        &[
            "Workload",
            "Lines",
            "Runner",
            "Time",
            "Times as fast as the bytecode",
            "Instructions for each line",
        ],
        &rows,
    );
}

/// Templates such as those of a code generator, each of which calls a helper and writes a line.
fn many_templates(count: usize) -> String {
    let definition =
        |n| format!("OP{n} ' = ' + ';\n@SET last=#10$\n        op{n} #21, #31, #10#F1$\n$\n");
    format!(
        ";'$#0 (+-*/)\n{}@SET '=';\n#F3$\n$$\n",
        (0..count).map(definition).collect::<String>()
    )
}

fn start_up(report: &mut Report) {
    let mut sets = vec![("compile.s2m".to_owned(), COMPILE.macros())];
    for count in [500, 5000] {
        let path = scratch(&format!("{count}-templates.s2m"));
        fs::write(&path, many_templates(count)).unwrap();
        sets.push((format!("{} templates", grouped(count as u64)), path));
    }
    let row = |(name, macros)| {
        let job = Job::mps("stage2").arg(macros).arg(COMPILE.input(1));
        vec![
            name,
            grouped(job.instructions()),
            milliseconds(best_seconds(&[job], 9)[0]),
        ]
    };
    report.table(
        "Starting STAGE2",
        "A whole process that compiles a macro set and translates one line.",
        &["Macro set", "Instructions", "Time"],
        &sets.into_iter().map(row).collect::<Vec<_>>(),
    );
}

fn growth(report: &mut Report) {
    let mut rows = Vec::new();
    for workload in [COMPILE, FLAT] {
        let sample = fs::read_to_string(workload.input(LINES)).unwrap();
        let sample = sample.strip_suffix("END\n").unwrap();
        for copies in [1, 10, 100] {
            let path = scratch("growth.in");
            fs::write(&path, sample.repeat(copies)).unwrap();
            let job = Job::mps("stage2").arg(workload.macros()).arg(&path);
            let (lines, memory) = (LINES * copies, job.peak_memory());
            let seconds = best_seconds(&[job], if copies < 100 { 3 } else { 1 })[0];
            let each = format!("{:.0} ns", seconds * 1e9 / lines as f64);
            rows.push(vec![
                workload.name.into(),
                grouped(lines as u64),
                milliseconds(seconds),
                each,
                megabytes(memory),
            ]);
            fs::remove_file(path).unwrap();
        }
    }
    report.table(
        "STAGE2 on long inputs",
        "The direct engine on the same 100,000 lines, repeated.",
        &["Workload", "Lines", "Time", "For each line", "Peak memory"],
        &rows,
    );
}

fn cores(report: &mut Report) {
    const FILES: usize = 64;
    let inputs: Vec<_> = (0..FILES)
        .map(|n| scratch(&format!("each-{n}.in")))
        .collect();
    for input in &inputs {
        fs::copy(COMPILE.input(10_000), input).unwrap();
    }
    let job = |jobs: usize| {
        let start =
            Job::mps(&format!("stage2 --each --jobs {jobs} --out-dir")).arg(scratch("each"));
        inputs.iter().fold(start.arg(COMPILE.macros()), Job::arg)
    };
    let cores = std::thread::available_parallelism().map_or(1, usize::from);
    let mut counts = vec![1, 2, cores.max(2)];
    counts.dedup();
    let seconds = best_seconds(
        &counts.iter().map(|&count| job(count)).collect::<Vec<_>>(),
        5,
    );
    let row = |(count, &time): (&usize, &f64)| {
        vec![
            count.to_string(),
            milliseconds(time),
            format!("{:.2}", seconds[0] / time),
        ]
    };
    report.table(
        "STAGE2 on several cores",
        &format!(
            "`mps stage2 --each` on {FILES} files of 10,000 lines of `compile`, with {cores} cores."
        ),
        &["`--jobs`", "Time", "Times as fast as one"],
        &counts.iter().zip(&seconds).map(row).collect::<Vec<_>>(),
    );
}
