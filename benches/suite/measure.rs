//! Measuring whole processes: time, memory and machine instructions.

use std::ffi::OsString;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Output, Stdio};
use std::time::Instant;

/// A path in the project.
pub fn project(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

/// A path for a file that a benchmark makes.
pub fn scratch(name: &str) -> PathBuf {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("bench");
    fs::create_dir_all(&folder).unwrap();
    folder.join(name)
}

/// Makes a file for a benchmark, and gives its path.
pub fn scratch_file(name: &str, contents: impl AsRef<[u8]>) -> PathBuf {
    let path = scratch(name);
    fs::write(&path, contents).unwrap();
    path
}

/// A command line that can be run many times. It must succeed.
#[derive(Clone, Debug)]
pub struct Job(Vec<OsString>);

impl Job {
    pub fn new(program: impl Into<OsString>) -> Self {
        Self(vec![program.into()])
    }

    /// mps, with the words of `arguments`.
    pub fn mps(arguments: &str) -> Self {
        Self::new(env!("CARGO_BIN_EXE_mps")).words(arguments)
    }

    pub fn arg(mut self, argument: impl Into<OsString>) -> Self {
        self.0.push(argument.into());
        self
    }

    pub fn words(self, arguments: &str) -> Self {
        arguments.split_whitespace().fold(self, Self::arg)
    }

    fn under(&self, tool: Self) -> Self {
        self.0.iter().fold(tool, Self::arg)
    }

    fn run(&self, stdout: Stdio) -> Output {
        let mut command = Command::new(&self.0[0]);
        let ran = command
            .args(&self.0[1..])
            .stdin(Stdio::null())
            .stdout(stdout)
            .output();
        let ran = ran.unwrap_or_else(|cause| panic!("cannot start {:?}: {cause}", self.0[0]));
        assert!(
            ran.status.success(),
            "{self:?}: {}",
            String::from_utf8_lossy(&ran.stderr)
        );
        ran
    }

    pub fn output(&self) -> Vec<u8> {
        self.run(Stdio::piped()).stdout
    }

    /// The number that follows `label` on standard error.
    fn figure(&self, label: &str) -> f64 {
        let text = String::from_utf8_lossy(&self.run(Stdio::null()).stderr).replace(',', "");
        let rest = text.rsplit_once(label).map(|(_, rest)| rest);
        let word = rest.and_then(|rest| rest.split_whitespace().next());
        word.and_then(|word| word.parse().ok())
            .unwrap_or_else(|| panic!("no {label} in {text}"))
    }

    /// A figure of `--stats`, such as `run time`, in the unit that is printed.
    pub fn stat(&self, name: &str) -> f64 {
        self.clone().arg("--stats").figure(&format!("{name}:"))
    }

    /// The machine instructions of the whole process, by Valgrind.
    pub fn instructions(&self) -> u64 {
        let valgrind = "--tool=cachegrind --cache-sim=no --cachegrind-out-file=/dev/null";
        self.under(Self::new("valgrind").words(valgrind))
            .figure("refs:") as u64
    }

    /// The peak of resident memory in bytes, by GNU time.
    pub fn peak_memory(&self) -> u64 {
        self.under(Self::new("time").words("-f peak:%M"))
            .figure("peak:") as u64
            * 1024
    }

    /// The elapsed seconds of one run, with the output discarded.
    pub fn seconds(&self) -> f64 {
        let start = Instant::now();
        self.run(Stdio::null());
        start.elapsed().as_secs_f64()
    }

    /// The user and system seconds of one run, with those of the processes that it starts.
    pub fn cpu_seconds(&self) -> f64 {
        let before = cpu_seconds_of_children();
        self.run(Stdio::null());
        cpu_seconds_of_children() - before
    }
}

/// The total for all the children that have ended. The benchmarks run one job at a time.
#[allow(unsafe_code)]
fn cpu_seconds_of_children() -> f64 {
    // SAFETY: an `rusage` is all integers, so zeros are valid.
    let mut usage: libc::rusage = unsafe { std::mem::zeroed() };
    // SAFETY: the pointer is to a live local.
    let status = unsafe { libc::getrusage(libc::RUSAGE_CHILDREN, &raw mut usage) };
    assert_eq!(status, 0);
    let seconds = |time: libc::timeval| time.tv_sec as f64 + time.tv_usec as f64 / 1e6;
    seconds(usage.ru_utime) + seconds(usage.ru_stime)
}

/// The median of each job's seconds, by `measure`, in up to nine turns. A job that has had
/// two seconds sits out the rest. Unlike the best time, the median gains nothing from more runs.
pub fn median_seconds(jobs: &[Job], measure: impl Fn(&Job) -> f64) -> Vec<f64> {
    let mut samples = vec![Vec::new(); jobs.len()];
    for _ in 0..9 {
        for (samples, job) in samples.iter_mut().zip(jobs) {
            if samples.iter().sum::<f64>() < 2.0 {
                samples.push(measure(job));
            }
        }
    }
    let median = |mut samples: Vec<f64>| {
        samples.sort_by(f64::total_cmp);
        samples[(samples.len() - 1) / 2].midpoint(samples[samples.len() / 2])
    };
    samples.into_iter().map(median).collect()
}

/// The best time of each job. The jobs take turns, so that a busy machine slows all alike.
pub fn best_seconds(jobs: &[Job], rounds: usize) -> Vec<f64> {
    let mut best = vec![f64::INFINITY; jobs.len()];
    for _ in 0..rounds {
        for (best, job) in best.iter_mut().zip(jobs) {
            *best = best.min(job.seconds());
        }
    }
    best
}
