//! Benchmarks of hiteco.

use crate::report::Report;

pub fn run(_: &mut Report) {}
