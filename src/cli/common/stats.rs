//! `--stats`: what a command spent, and on how much text.

use std::fs;
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::time::{Duration, Instant};

use serde::{Deserialize, Serialize};

use super::report::say;
use crate::source::Report;

/// A process runs one command, so its totals are that command's, on all threads.
static INPUT_BYTES: AtomicU64 = AtomicU64::new(0);
static OUTPUT_BYTES: AtomicU64 = AtomicU64::new(0);
static FELL_BACK: AtomicBool = AtomicBool::new(false);

pub(super) struct Counted<R>(pub(super) R);

impl<R: Read> Read for Counted<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.0.read(buffer)?;
        INPUT_BYTES.fetch_add(count as u64, Relaxed);
        Ok(count)
    }
}

pub(super) fn count_output(bytes: usize) {
    OUTPUT_BYTES.fetch_add(bytes as u64, Relaxed);
}

/// An interpreter has taken the place of the engine that was asked for.
pub(super) fn count_fallback() {
    FELL_BACK.store(true, Relaxed);
}

/// The measurements of one command. Dropping them prints them, if they were asked for.
pub(in crate::cli) struct Stats {
    wanted: bool,
    /// Where the [`Figures`] are saved for `mps compare`.
    record: Option<PathBuf>,
    compile_time: Duration,
    run_time: Option<Duration>,
    lines: Vec<(&'static str, String)>,
}

impl Stats {
    pub(in crate::cli) fn new(wanted: bool) -> Self {
        Self {
            wanted,
            record: None,
            compile_time: Duration::ZERO,
            run_time: None,
            lines: Vec::new(),
        }
    }

    pub(super) fn recorded_in(mut self, record: Option<PathBuf>) -> Self {
        self.record = record;
        self
    }

    /// Does `work` and counts it as compile time.
    pub(in crate::cli) fn compiling<T>(&mut self, work: impl FnOnce() -> T) -> T {
        timed(&mut self.compile_time, work)
    }

    /// Does `work` and counts it as run time.
    pub(in crate::cli) fn running<T>(&mut self, work: impl FnOnce() -> T) -> T {
        timed(self.run_time.get_or_insert_default(), work)
    }

    /// Adds a line such as `statements: 12`, if there is such a figure.
    pub(in crate::cli) fn count(&mut self, what: &'static str, count: impl Into<Option<u64>>) {
        if let Some(count) = count.into() {
            self.lines.push((what, count.to_string()));
        }
    }

    /// Adds what a run reports: its steps, under a name such as `statements executed`, and
    /// then its details. Its warnings are for the caller to show.
    pub(in crate::cli) fn report(&mut self, steps: &'static str, report: &Report) {
        self.count(steps, report.steps);
        self.lines.extend(report.details.iter().cloned());
    }
}

fn timed<T>(total: &mut Duration, work: impl FnOnce() -> T) -> T {
    let start = Instant::now();
    let result = work();
    *total += start.elapsed();
    result
}

impl Drop for Stats {
    fn drop(&mut self) {
        let figures = Figures {
            compile_ms: milliseconds(self.compile_time),
            run_ms: milliseconds(self.run_time.unwrap_or_default()),
            input_bytes: INPUT_BYTES.load(Relaxed),
            output_bytes: OUTPUT_BYTES.load(Relaxed),
            fell_back: FELL_BACK.load(Relaxed),
        };
        if let Some(record) = &self.record {
            // The reader of the record says so if it is missing.
            let _ = figures.save(record);
        }
        if !self.wanted {
            return;
        }
        say(format!("compile time: {:.3} ms", figures.compile_ms));
        if self.run_time.is_some() {
            say(format!("run time: {:.3} ms", figures.run_ms));
            say(format!("input: {} bytes", figures.input_bytes));
            say(format!("output: {} bytes", figures.output_bytes));
            say(format!(
                "throughput: {:.2} MB/s",
                figures.megabytes_per_second()
            ));
        }
        for (what, value) in &self.lines {
            say(format!("{what}: {value}"));
        }
    }
}

pub(in crate::cli) fn milliseconds(time: Duration) -> f64 {
    time.as_nanos() as f64 / 1e6
}

/// The figures that every command gives.
#[derive(Clone, Copy, Default, Deserialize, Serialize)]
pub(in crate::cli) struct Figures {
    pub(in crate::cli) compile_ms: f64,
    pub(in crate::cli) run_ms: f64,
    pub(in crate::cli) input_bytes: u64,
    pub(in crate::cli) output_bytes: u64,
    /// An interpreter ran, because the system refuses generated code.
    pub(in crate::cli) fell_back: bool,
}

impl Figures {
    fn save(&self, record: &Path) -> io::Result<()> {
        fs::write(record, serde_json::to_vec(self)?)
    }

    pub(in crate::cli) fn load(record: &Path) -> io::Result<Self> {
        Ok(serde_json::from_slice(&fs::read(record)?)?)
    }

    /// Never zero, so that it can be divided by.
    pub(in crate::cli) fn run_seconds(&self) -> f64 {
        (self.run_ms / 1e3).max(1e-6)
    }

    pub(in crate::cli) fn megabytes_per_second(&self) -> f64 {
        self.input_bytes as f64 / 1e6 / self.run_seconds()
    }
}
