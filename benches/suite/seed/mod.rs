//! Benchmarks of SEED: the direct engine against its peers, on large and on awkward inputs,
//! and the engines against each other.

mod classic;
mod cliffs;
mod contest;
mod json;
mod peers;
mod records;
mod scaling;
mod words;
mod workloads;

pub use peers::run_as_peer;

use crate::report::Report;

pub fn run(report: &mut Report) {
    records::log(report);
    records::redact(report);
    records::csv(report);
    json::indent(report);
    json::minify(report);
    scaling::cores(report);
    scaling::memory(report);
    words::table(report);
    words::choice(report);
    cliffs::growth(report);
    cliffs::like_speeds(report);
    cliffs::memoization(report);
    classic::long_input(report);
    classic::section_7(report);
}
