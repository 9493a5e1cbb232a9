//! The workloads that `mps compare` runs when it is given none.

use std::ffi::OsString;
use std::path::Path;

use super::plan::{CommandLine, Plan};
use crate::source::{Result, make_folder, write_file};

struct Sample {
    title: &'static str,
    command: &'static [&'static str],
    /// The translator's file name and text.
    translator: (&'static str, &'static str),
    /// The input is the piece for each number below `pieces`, between `ends`.
    piece: fn(usize) -> String,
    pieces: usize,
    ends: [&'static str; 2],
}

const SAMPLES: [Sample; 3] = [
    Sample {
        title: "STAGE2: statements to one-address code",
        command: &["stage2"],
        translator: (
            "compile.s2m",
            include_str!("../../../benches/workloads/compile.s2m"),
        ),
        piece: |n| {
            format!(
                "LET sum{} = x{}*(i+limit{})-count\nPRINT x{0},i/x{1}\n",
                n % 7,
                n % 11,
                n % 13
            )
        },
        pieces: 1000,
        ends: ["", "END\n"],
    },
    Sample {
        title: "SEED, classic notation: infix to postfix",
        command: &["seed", "run"],
        translator: (
            "postfix.grammar",
            r#"E=T (X/[;]);X="+" T [+] (X/[;]);T=F ("*" T [*]/[,]);F="(" E ")"/"A" [A]/"B" [B]/"C" [C];END"#,
        ),
        piece: |n| ["A*B+", "(A+C)*B+", "C+", "B*(A*(C+B))+"][n % 4].into(),
        pieces: 10_000,
        ends: ["", "A\n"],
    },
    Sample {
        title: "SEED, extended notation: minifying JSON",
        command: &["seed", "run"],
        translator: (
            "json-minify.seed",
            include_str!("../../../macros/examples/json-minify.seed"),
        ),
        piece: |n| {
            format!(
                "  {{\"id\": {n}, \"name\": \"item number {n}\", \"at\": [{n}.5, -1e3], \"new\": true}},\n"
            )
        },
        pieces: 50_000,
        ends: ["[\n", "  null\n]\n"],
    },
];

pub(super) fn plans<C: CommandLine>(folder: &Path) -> Result<Vec<Plan>> {
    let plan = |sample: &Sample| sample.plan::<C>(&folder.join(sample.translator.0));
    SAMPLES.iter().map(plan).collect()
}

impl Sample {
    fn plan<C: CommandLine>(&self, folder: &Path) -> Result<Plan> {
        let (name, text) = self.translator;
        let input = (0..self.pieces).map(self.piece).collect::<String>();
        let input = self.ends.join(&input);
        let mut words: Vec<_> = self.command.iter().map(OsString::from).collect();
        make_folder(folder)?;
        for (name, text) in [(name, text), ("text", &input)] {
            let path = folder.join(name);
            write_file(&path, text.as_bytes())?;
            words.push(path.into());
        }
        Ok(Plan {
            title: self.title.into(),
            ..Plan::new::<C>(&words, folder)?
        })
    }
}
