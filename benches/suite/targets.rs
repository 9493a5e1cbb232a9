//! stage2.flub by every route against the JIT, and plain code against optimized.

use crate::measure::{Job, best_seconds, project, scratch};
use crate::report::{Report, grouped, milliseconds};
use crate::workloads::COMPILE;

const LINES: usize = 100_000;

pub fn run(report: &mut Report) {
    routes(report);
    table_six(report);
}

fn routes(report: &mut Report) {
    let deck = scratch("compile.deck");
    let parts = [COMPILE.macros(), COMPILE.input(LINES)].map(|path| std::fs::read(path).unwrap());
    std::fs::write(&deck, parts.concat()).unwrap();
    let stage2 = project("macros/stage2/stage2.flub");

    let jit = Job::mps("flub run").arg(&stage2).arg(&deck);
    let mut names = vec!["The JIT, with its compile time".to_owned()];
    let mut jobs = vec![jit.clone()];
    let host = std::env::consts::ARCH;
    let native = ["cranelift", "stage2", "simcmp"].map(|route| (host, route));
    let portable = ["c", "wasm32"].map(|target| [(target, "stage2"), (target, "simcmp")]);
    for (target, route) in native.into_iter().chain(portable.concat()) {
        let executable = scratch(&format!("stage2-{target}-{route}"));
        let build = Job::mps(&format!("build --target {target} --via {route} -o"));
        build.arg(&executable).arg(&stage2).output();
        let job = match target {
            "wasm32" => Job::mps("target run wasm32").arg(&executable),
            _ => Job::new(&executable),
        };
        names.push(format!("`{target}` via `{route}`"));
        jobs.push(job.arg(&deck));
    }
    let wanted = jit.output();
    for (name, job) in names.iter().zip(&jobs) {
        assert!(job.output() == wanted, "{name} gives other bytes");
    }

    let seconds = best_seconds(&jobs, 5);
    let row = |(name, time): (String, &f64)| {
        vec![
            name,
            milliseconds(*time),
            format!("{:.2}", seconds[0] / time),
        ]
    };
    report.table(
        "STAGE2 by every route",
        &format!(
            "stage2.flub on {} lines of the `compile` workload: whole processes, the best of five \
             runs, with identical output. The `c` target is compiled by `gcc -O2`, and `wasm32` \
             runs under Node.",
            grouped(LINES as u64)
        ),
        &["Route", "Time", "The JIT's time over this"],
        &names.into_iter().zip(&seconds).map(row).collect::<Vec<_>>(),
    );
}

/// The figures of a bootstrap's table that have this unit, plain and then optimized.
fn figures(table: &str, unit: &str) -> [f64; 2] {
    ["Plain version", "Optimized version"].map(|version| {
        let lines = table
            .lines()
            .filter_map(|line| line.trim().strip_prefix(version));
        let mut numbers = lines.filter_map(|rest| Some(rest.split_once(unit)?.0));
        numbers
            .next()
            .unwrap()
            .trim()
            .replace(',', "")
            .parse()
            .unwrap()
    })
}

fn table_six(report: &mut Report) {
    let row = |target: &str| {
        let table = String::from_utf8(Job::mps("bootstrap --target").arg(target).output()).unwrap();
        let (sizes, times) = (figures(&table, " bytes"), figures(&table, " ms"));
        let share = |[plain, optimized]: [f64; 2]| format!("{:.0}%", 100.0 * optimized / plain);
        let mut cells = vec![format!("`{target}`")];
        cells.extend(sizes.map(|bytes| grouped(bytes as u64)));
        cells.push(share(sizes));
        cells.extend(times.map(|time| milliseconds(time / 1e3)));
        cells.push(share(times));
        cells
    };
    report.table(
        "The bootstrap: plain against optimized",
        "`mps bootstrap --target TARGET`: the bytes of STAGE2's code, and its time to translate \
         itself. On the CDC 6400, Waite's optimized version had 70% of the size and took 86% of \
         the time. Processors other than this machine's run under QEMU and `wasm32` under Node, \
         whose start-up is in the times.",
        &[
            "Target",
            "Plain bytes",
            "Optimized bytes",
            "Size",
            "Plain time",
            "Optimized time",
            "Time",
        ],
        &["x86_64", "aarch64", "riscv64", "arm", "wasm32", "c"].map(row),
    );
}
