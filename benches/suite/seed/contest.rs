//! mps and its peers on one input file.

use std::fs;
use std::path::Path;

use crate::measure::{Job, median_seconds};
use crate::report::{Report, megabytes, milliseconds};

/// `mps seed run` on one core. Its next argument is the input.
pub fn one_core(grammar: &Path) -> Job {
    Job::mps("seed run --jobs 1").arg(grammar)
}

/// The seconds of a run without those of compiling, by `--stats`.
pub fn run_seconds(job: &Job) -> f64 {
    job.stat("run time") / 1e3
}

pub fn times(ratio: f64) -> String {
    format!("{ratio:.1}")
}

/// Named jobs that take the input as their next argument. The first is mps.
pub struct Contest(pub Vec<(&'static str, Job)>);

impl Contest {
    fn on(&self, input: &Path) -> Vec<Job> {
        Vec::from_iter(self.0.iter().map(|(_, job)| job.clone().arg(input)))
    }

    /// What they all write.
    pub fn agreed_output(&self, input: &Path) -> Vec<u8> {
        let jobs = self.on(input);
        let output = jobs[0].output();
        for job in &jobs[1..] {
            assert!(job.output() == output, "{job:?} writes something else");
        }
        output
    }

    /// Adds a table of their CPU times, and their bars in the chart.
    pub fn run(&self, report: &mut Report, title: &str, method: &str, input: &Path) {
        let bytes = fs::metadata(input).unwrap().len();
        let seconds = median_seconds(&self.on(input), Job::cpu_seconds);
        let runners = Vec::from_iter(self.0.iter().map(|&(name, _)| name).zip(seconds));
        let row = |&(name, time): &(&str, f64)| {
            vec![
                name.into(),
                milliseconds(time),
                format!("{:.0} MB/s", bytes as f64 / 1e6 / time),
                times(time / runners[0].1),
            ]
        };
        report.table(
            title,
            &format!(
                "{method} Each time is the median CPU time of whole processes, taken in turns, with mps \
                 on one core."
            ),
            &["Runner", "CPU time", "Throughput", "Times that of mps"],
            &Vec::from_iter(runners.iter().map(row)),
        );
        report.race(&format!("{title}, {}", megabytes(bytes)), &runners);
    }
}
