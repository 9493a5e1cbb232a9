//! TECO and HITECO: the cost of a self-compilation, and how it grows with the source.

use std::fs;
use std::path::{Path, PathBuf};

use crate::measure::{Job, best_seconds, project, scratch};
use crate::report::{Report, grouped, milliseconds};

/// What TECO-C spends while the published HITECO 4 compiles itself.
const TECO_C_INSTRUCTIONS: u64 = 44_000_000;

/// A compiler of generation 4.
struct Compiler {
    name: &'static str,
    source: PathBuf,
    target: PathBuf,
}

impl Compiler {
    fn ours() -> Self {
        let source = project("macros/hiteco/hiteco4.hit");
        let target = scratch("hiteco4.tec");
        fs::write(&target, Job::mps("hiteco compile").arg(&source).output()).unwrap();
        Self {
            name: "Our HITECO 4",
            source,
            target,
        }
    }

    fn published() -> Option<Self> {
        let Some(folder) = std::env::var_os("MPS_PUBLISHED") else {
            println!("skipped: the published HITECO 4, for MPS_PUBLISHED is not set\n");
            return None;
        };
        let source = Path::new(&folder).join("hiteco/hiteco4.hit");
        let target = source.with_extension("tec");
        Some(Self {
            name: "Published HITECO 4",
            source,
            target,
        })
    }

    fn job(&self, source: &Path) -> Job {
        Job::mps("hiteco compile --compiler")
            .arg(&self.target)
            .arg(source)
    }

    /// Its own source, with the procedures written out so many times.
    fn repeated_source(&self, copies: usize) -> PathBuf {
        let text = fs::read_to_string(&self.source).unwrap();
        let (head, rest) = text.split_at(text.find("\nPROCEDURE").unwrap());
        let procedures = rest.trim_end().strip_suffix('.').unwrap();
        let path = scratch(&format!("repeated-{copies}.hit"));
        fs::write(&path, format!("{head}{}.\n", procedures.repeat(copies))).unwrap();
        path
    }
}

pub fn run(report: &mut Report) {
    let published = Compiler::published();
    let ours = Compiler::ours();
    self_compilation(report, published.as_ref(), &ours);
    growth(report, published.as_ref().unwrap_or(&ours));
}

fn self_compilation(report: &mut Report, published: Option<&Compiler>, ours: &Compiler) {
    let mut rows = Vec::new();
    let mut add = |name: String, job: Job, original: Option<u64>| {
        let count = job.instructions();
        let ratio = original.map(|original| format!("{:.1}×", original as f64 / count as f64));
        rows.push(vec![
            name,
            grouped(count),
            ratio.unwrap_or_default(),
            milliseconds(best_seconds(&[job], 10)[0]),
        ]);
    };
    let compilers = published.map(|published| (published, Some(TECO_C_INSTRUCTIONS)));
    for (compiler, original) in compilers.into_iter().chain([(ours, None)]) {
        let name = format!("{} compiles itself", compiler.name);
        add(name, compiler.job(&compiler.source), original);
    }
    let derived = Job::mps("hiteco compile").arg(&ours.source);
    add(
        "The same, first deriving it from HITECO 1".into(),
        derived,
        None,
    );
    add(
        "`mps hiteco bootstrap`".into(),
        Job::mps("hiteco bootstrap"),
        None,
    );
    report.table(
        "HITECO: self-compilation",
        "Each row is a whole `mps` process, from its start to the written target. \
         TECO-C's figure for the published compiler, 44 million instructions, is a recorded one.",
        &["Job", "Instructions", "Fewer than TECO-C", "Time"],
        &rows,
    );
}

fn growth(report: &mut Report, compiler: &Compiler) {
    let row = |copies| {
        let source = compiler.repeated_source(copies);
        let (job, bytes) = (compiler.job(&source), fs::metadata(&source).unwrap().len());
        let (count, seconds) = (job.instructions(), best_seconds(&[job], 3)[0]);
        vec![
            grouped(bytes),
            grouped(count),
            format!("{:.0}", count as f64 / bytes as f64),
            milliseconds(seconds),
            format!("{:.0} ns", seconds * 1e9 / bytes as f64),
        ]
    };
    report.table(
        "HITECO: growth with the source",
        &format!(
            "{} compiles its own procedures, repeated 1 to 1,000 times.",
            compiler.name
        ),
        &[
            "Source bytes",
            "Instructions",
            "Instructions a byte",
            "Time",
            "Time a byte",
        ],
        &[1, 10, 100, 1000].map(row),
    );
}
