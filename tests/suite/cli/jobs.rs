//! A small job for each command, on each engine, with each kind of file that it takes.

use std::fs;

use crate::support::{Folder, project};

/// A word that starts with `@` is a file of the project, and `~` marks one that is taken
/// byte for byte, and `^` one that TECO reads. `a|b` gives a job for each.
const JOBS: [&str; 21] = [
    "stage2 @macros/examples/enums.s2m @macros/examples/enums.txt --engine direct|jit|interp",
    "stg2 @tests/cases/stage2/call-recursion.s2m",
    "simcmp @tests/cases/simcmp/nine-parameters.scm",
    "simcmp @targets/c/simcmp.scm @tests/cases/flub/copy-lines.flub",
    "flub run @tests/cases/flub/copy-lines.flub @tests/cases/flub/copy-lines.in --engine jit|interp",
    "flub check @tests/cases/flub/copy-lines.flub --dump-ir",
    "asm @tests/cases/flub/copy-lines.flub --target c --via stage2|simcmp",
    "asm @tests/cases/seed/infix-postfix.grammar --target c",
    "seed run @tests/cases/seed/infix-postfix.grammar @tests/cases/seed/infix-postfix.in --engine direct|jit|interp",
    "seed run @macros/seed/meta.object @tests/cases/seed/infix-postfix.grammar",
    "seed run @macros/examples/csv-to-json.seed ~@macros/examples/enums.txt --engine direct|interp",
    "seed compile @tests/cases/seed/infix-postfix.grammar",
    "seed compile @macros/seed/interpreter.gol0",
    "seed exec @tests/cases/seedgol/substitute.gol1 @tests/cases/seedgol/substitute.in --object @tests/cases/seedgol/substitute.g --engine jit|interp",
    "seed exec @macros/seed/interpreter.m1 @tests/cases/seed/infix-postfix.grammar --object @macros/seed/meta.object",
    "teco ^@tests/cases/teco/type-lines.tec ^@tests/cases/teco/type-lines.in --print",
    "hiteco compile @tests/cases/hiteco/postfix.hit",
    "hiteco compile @macros/hiteco/hiteco1.hit --compiler ^@macros/hiteco/hiteco1.tec",
    "hiteco run @tests/cases/hiteco/postfix.hit ^@tests/cases/hiteco/postfix.in",
    "cc run @macros/examples/autocode.defs @macros/examples/primes.auto",
    "cc parse @macros/examples/autocode.defs --class [N] 12",
];

pub struct File {
    pub name: String,
    pub text: Vec<u8>,
    pub is_exact: bool,
    /// TECO's macros and buffers are decoded, but otherwise keep their bytes.
    pub is_lines: bool,
}

pub struct Job {
    pub command: String,
    pub files: Vec<File>,
}

impl Job {
    fn new(line: &str) -> Self {
        let mut files = Vec::new();
        let mut word = |word: &str| {
            let Some((mark, path)) = word.split_once('@') else {
                return word.to_owned();
            };
            let name = path.rsplit('/').next().unwrap().to_owned();
            files.push(File {
                name: name.clone(),
                text: fs::read(project(path)).unwrap(),
                is_exact: mark == "~",
                is_lines: mark.is_empty(),
            });
            name
        };
        let command = line.split(' ').map(&mut word).collect::<Vec<_>>().join(" ");
        Self { command, files }
    }

    /// A folder that holds the job's files.
    pub fn folder(&self) -> Folder {
        let folder = Folder::new();
        for file in &self.files {
            folder.write(&file.name, &file.text);
        }
        folder
    }
}

pub fn jobs() -> impl Iterator<Item = Job> {
    JOBS.into_iter().flat_map(|line| {
        let (start, choices) = line.rsplit_once(' ').unwrap();
        choices
            .split('|')
            .map(move |choice| Job::new(&format!("{start} {choice}")))
    })
}
