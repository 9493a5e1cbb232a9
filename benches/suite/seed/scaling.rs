//! One large log: on more cores, and in bounded memory.

use std::fs;

use super::workloads::LOG;
use crate::measure::{Job, median_seconds, scratch};
use crate::report::{Report, megabytes, milliseconds};

pub fn cores(report: &mut Report) {
    let input = LOG.input(1_000_000);
    let counts = ["1", "2"];
    let jobs = counts.map(|count| {
        Job::mps("seed run --jobs")
            .arg(count)
            .arg(LOG.grammar())
            .arg(&input)
    });
    assert!(jobs[0].output() == jobs[1].output());
    let seconds = median_seconds(&jobs, Job::seconds);
    let row = |(count, &time): (&str, &f64)| {
        vec![
            count.into(),
            milliseconds(time),
            format!("{:.2}", seconds[0] / time),
        ]
    };
    report.table(
        "One log on two cores",
        "`log.seed` translates one file of 1,000,000 lines, to the same bytes. Each time is the median \
         elapsed time of whole processes, taken in turns.",
        &["`--jobs`", "Elapsed time", "Times as fast as one core"],
        &Vec::from_iter(counts.into_iter().zip(&seconds).map(row)),
    );
}

pub fn memory(report: &mut Report) {
    let built = scratch("log-built");
    Job::mps("build -o").arg(&built).arg(LOG.grammar()).output();
    let runners = [Job::mps("seed run").arg(LOG.grammar()), Job::new(built)];
    let [ours, theirs] = runners.clone().map(|job| job.arg(LOG.sample()).output());
    assert!(ours == theirs, "the built translator writes something else");
    let rows = [540_000, 5_400_000].map(|lines| {
        let input = LOG.input(lines);
        let mut row = vec![megabytes(fs::metadata(&input).unwrap().len())];
        row.extend(
            runners
                .clone()
                .map(|job| megabytes(job.arg(&input).peak_memory())),
        );
        fs::remove_file(input).unwrap();
        row
    });
    report.table(
        "Memory on a long log",
        "The peak memory of `log.seed` on one file. mps runs on all cores, as it does by default.",
        &["Input", "`mps seed run`", "The translator from `mps build`"],
        &rows,
    );
}
