//! Benchmarks of cc.

use crate::report::Report;

pub fn run(_: &mut Report) {}
