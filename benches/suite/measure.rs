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
