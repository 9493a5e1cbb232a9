//! `--stats`: what a command spent, and on how much text.

use std::io::{self, Read};
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::time::{Duration, Instant};

use super::say;

/// A process runs one command, so its totals are that command's, on all threads.
static INPUT_BYTES: AtomicU64 = AtomicU64::new(0);
static OUTPUT_BYTES: AtomicU64 = AtomicU64::new(0);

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

/// The measurements of one command. Dropping them prints them, if they were asked for.
pub(in crate::cli) struct Stats {
    wanted: bool,
    compile_time: Duration,
    run_time: Option<Duration>,
    counts: Vec<(&'static str, u64)>,
}

impl Stats {
    pub(in crate::cli) fn new(wanted: bool) -> Self {
        Self {
            wanted,
            compile_time: Duration::ZERO,
            run_time: None,
            counts: Vec::new(),
        }
    }

    /// Does `work` and counts it as compile time.
    pub(in crate::cli) fn compiling<T>(&mut self, work: impl FnOnce() -> T) -> T {
        timed(&mut self.compile_time, work)
    }

    /// Does `work` and counts it as run time.
    pub(in crate::cli) fn running<T>(&mut self, work: impl FnOnce() -> T) -> T {
        timed(self.run_time.get_or_insert_default(), work)
    }

    /// Adds a line such as `statements executed: 12`, if the engine has that figure.
    pub(in crate::cli) fn count(&mut self, what: &'static str, count: impl Into<Option<u64>>) {
        self.counts.extend(count.into().map(|count| (what, count)));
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
        if !self.wanted {
            return;
        }
        let figures = Figures {
            compile_ms: self.compile_time.as_secs_f64() * 1e3,
            run_ms: self.run_time.unwrap_or_default().as_secs_f64() * 1e3,
            input_bytes: INPUT_BYTES.load(Relaxed),
            output_bytes: OUTPUT_BYTES.load(Relaxed),
        };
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
        for (what, count) in &self.counts {
            say(format!("{what}: {count}"));
        }
    }
}

/// The figures that every command gives.
#[derive(Default)]
pub(in crate::cli) struct Figures {
    pub(in crate::cli) compile_ms: f64,
    pub(in crate::cli) run_ms: f64,
    pub(in crate::cli) input_bytes: u64,
    pub(in crate::cli) output_bytes: u64,
}

impl Figures {
    /// Parts the standard error of a run with `--stats` into its figures and its other lines.
    pub(in crate::cli) fn take_from(stderr: &str) -> (Self, String) {
        let mut lines: Vec<_> = stderr.lines().collect();
        let mut figures = Self::default();
        let start = lines
            .iter()
            .rposition(|line| line.starts_with("compile time: "));
        let start = start.unwrap_or(lines.len());
        while let Some((name, value)) = lines.get(start).and_then(|line| figure(line)) {
            match name {
                "compile time" => figures.compile_ms = value,
                "run time" => figures.run_ms = value,
                "input" => figures.input_bytes = value as u64,
                "output" => figures.output_bytes = value as u64,
                _ => {}
            }
            lines.remove(start);
        }
        (figures, lines.join("\n"))
    }

    /// Never zero, so that it can be divided by.
    pub(in crate::cli) fn run_seconds(&self) -> f64 {
        (self.run_ms / 1e3).max(1e-6)
    }

    pub(in crate::cli) fn megabytes_per_second(&self) -> f64 {
        self.input_bytes as f64 / 1e6 / self.run_seconds()
    }
}

fn figure(line: &str) -> Option<(&str, f64)> {
    let (name, rest) = line.split_once(": ").filter(|&(name, _)| name != "error")?;
    Some((name, rest.split(' ').next()?.parse().ok()?))
}
