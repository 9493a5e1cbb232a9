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
        let milliseconds = |time: Duration| time.as_secs_f64() * 1e3;
        say(format!(
            "compile time: {:.3} ms",
            milliseconds(self.compile_time)
        ));
        if let Some(time) = self.run_time {
            let input = INPUT_BYTES.load(Relaxed);
            let throughput = input as f64 / 1e6 / time.as_secs_f64().max(1e-9);
            say(format!("run time: {:.3} ms", milliseconds(time)));
            say(format!("input: {input} bytes"));
            say(format!("output: {} bytes", OUTPUT_BYTES.load(Relaxed)));
            say(format!("throughput: {throughput:.2} MB/s"));
        }
        for (what, count) in &self.counts {
            say(format!("{what}: {count}"));
        }
    }
}
