//! Benchmarks of SEED: the direct engine against its peers, and the engines against each other.

mod classic;
mod json;
mod peers;

pub use peers::run_as_peer;

use crate::report::Report;

pub fn run(report: &mut Report) {
    json::run(report);
    classic::long_input(report);
    classic::section_7(report);
}

fn times(ratio: f64) -> String {
    format!("{ratio:.1}")
}
