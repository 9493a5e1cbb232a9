//! Every benchmark. `cargo bench` runs them all and rewrites the figures of
//! docs/performance.md; `cargo bench -- NAME...` runs some and only prints.

mod cc;
mod flub;
mod hiteco;
mod measure;
mod publish;
mod report;
mod seed;
mod stage2;
mod targets;
mod workloads;

use report::Report;

type Benchmark = fn(&mut Report);

const BENCHMARKS: [(&str, Benchmark); 6] = [
    ("stage2", stage2::run),
    ("flub", flub::run),
    ("targets", targets::run),
    ("seed", seed::run),
    ("hiteco", hiteco::run),
    ("cc", cc::run),
];

fn main() {
    if seed::run_as_peer() {
        return;
    }
    let names: Vec<_> = std::env::args()
        .skip(1)
        .filter(|word| !word.starts_with('-'))
        .collect();
    let mut report = Report::default();
    for (name, benchmark) in BENCHMARKS {
        if names.is_empty() || names.iter().any(|wanted| wanted == name) {
            benchmark(&mut report);
        }
    }
    if names.is_empty() {
        publish::publish(&report);
    }
}
