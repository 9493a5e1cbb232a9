//! Benchmarks of stage2.

use crate::report::Report;

pub fn run(_: &mut Report) {}
