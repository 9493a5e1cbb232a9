//! The grammars of `benches/workloads/grammars`, and their inputs.

use std::fs::{self, File};
use std::io::Write;
use std::path::PathBuf;

use sha2::{Digest, Sha256};

use super::contest::one_core;
use crate::measure::{Job, project, scratch, scratch_file};

/// The lines of a sample. A longer input is the sample's records over again.
const SAMPLE_LINES: usize = 10_000;

pub struct Workload {
    name: &'static str,
    /// The word for its input in `make-input`.
    kind: &'static str,
    /// How the SHA-256 of the sample's translation begins.
    hash: &'static str,
}

pub const LOG: Workload = Workload {
    name: "log",
    kind: "log",
    hash: "2129e390c0095ee3",
};

pub const REDACT: Workload = Workload {
    name: "redact",
    kind: "text",
    hash: "62eb11228d65b758",
};

pub const CSV: Workload = Workload {
    name: "csv",
    kind: "csv",
    hash: "ad5fb1e289d37602",
};

fn file(name: &str) -> PathBuf {
    project("benches/workloads/grammars").join(name)
}

impl Workload {
    pub fn grammar(&self) -> PathBuf {
        file(&format!("{}.seed", self.name))
    }

    pub fn perl(&self) -> Job {
        Job::new("perl").arg(file(&format!("{}.pl", self.name)))
    }

    /// Makes the sample, and checks that mps translates it to the known bytes.
    pub fn sample(&self) -> PathBuf {
        let make = Job::new("python3").arg(file("make-input")).arg(self.kind);
        let text = make.arg(SAMPLE_LINES.to_string()).output();
        let path = scratch_file(&format!("{}-sample.in", self.name), text);
        let digest = Sha256::digest(one_core(&self.grammar()).arg(&path).output());
        let hash = String::from_iter(digest.iter().map(|byte| format!("{byte:02x}")));
        assert!(hash.starts_with(self.hash), "{}: {hash}", self.name);
        path
    }

    /// Makes a file of so many lines, in place of the last one.
    pub fn input(&self, lines: usize) -> PathBuf {
        let sample = fs::read_to_string(self.sample()).unwrap();
        let (header, records) = match self.kind {
            "csv" => sample.split_at(sample.find('\n').unwrap() + 1),
            _ => ("", sample.as_str()),
        };
        let path = scratch(&format!("{}.in", self.name));
        let mut file = File::create(&path).unwrap();
        file.write_all(header.as_bytes()).unwrap();
        for _ in 0..lines / SAMPLE_LINES {
            file.write_all(records.as_bytes()).unwrap();
        }
        path
    }
}
