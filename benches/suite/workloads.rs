//! The STAGE2 workloads, and what Waite's STAGE2 spends on two of them.

use std::fs;
use std::path::PathBuf;

use crate::measure::{Job, project, scratch};

pub struct Workload {
    pub name: &'static str,
    /// For 10,000 lines, on Waite's STAGE2 as built for x86 by its optimizing macros.
    pub original_statements: u64,
    pub original_instructions: u64,
}

pub const COMPILE: Workload = Workload {
    name: "compile",
    original_statements: 382_149_865,
    original_instructions: 1_783_118_831,
};

pub const FLAT: Workload = Workload {
    name: "flat",
    original_statements: 15_677_206,
    original_instructions: 108_835_857,
};

/// A file of about so many lines for the macro set `name`, the same every time.
pub fn input(name: &str, lines: usize) -> PathBuf {
    let path = scratch(&format!("{name}-{lines}.in"));
    if !path.exists() {
        let make = Job::new("python3").arg(project("benches/workloads/make-input"));
        fs::write(&path, make.arg(name).arg(lines.to_string()).output()).unwrap();
    }
    path
}

impl Workload {
    pub fn macros(&self) -> PathBuf {
        project(&format!("benches/workloads/{}.s2m", self.name))
    }

    /// A file of so many lines, the same every time.
    pub fn input(&self, lines: usize) -> PathBuf {
        input(self.name, lines)
    }

    pub fn job(&self, engine: &str, lines: usize) -> Job {
        Job::mps("stage2 --engine")
            .arg(engine)
            .arg(self.macros())
            .arg(self.input(lines))
    }
}
