//! The one driver for `tests/cases`: every case, on every engine of its system.
//!
//! A case is a program, with its input in NAME.in, its output in NAME.out, any messages in
//! NAME.err, and an empty NAME.reject if the input is refused. Adding a test is adding files.

use std::fs;
use std::path::Path;
use std::process::Command;

use crate::seed::GrammarCase;
use crate::support::{Folder, MPS, Ran, cases, companion, project, run};

/// One run of a case, in an empty folder.
struct Trial<'a> {
    case: &'a Path,
    folder: Folder,
    command: Command,
}

impl<'a> Trial<'a> {
    fn new(words: &str, case: &'a Path) -> Self {
        let folder = Folder::new();
        let mut command = folder.command(MPS);
        command.args(words.split(' ')).arg(case);
        Self {
            case,
            folder,
            command,
        }
    }

    fn with_input(mut self) -> Self {
        self.command.arg(self.case.with_extension("in"));
        self
    }

    /// Runs the case and checks its output.
    fn output(&mut self) -> Ran {
        let ran = run(&mut self.command, b"");
        let (got, wanted) = (&ran.stdout, companion(self.case, "out"));
        let [got, wanted] = [got, &wanted].map(|bytes| bytes.escape_ascii().to_string());
        assert_eq!(got, wanted, "{:?}\n{}", self.command, ran.stderr);
        ran
    }

    fn expect(&mut self, failure: bool) -> Ran {
        let ran = self.output();
        assert_eq!(
            ran.status,
            i32::from(failure),
            "{:?}\n{}",
            self.command,
            ran.stderr
        );
        ran
    }

    fn expect_verdict(mut self) {
        self.expect(self.case.with_extension("reject").exists());
    }

    fn expect_messages(mut self, failure: bool) {
        self.command.arg("--channel=4=messages");
        self.expect(failure);
        assert_eq!(
            self.folder.read("messages"),
            errors(self.case),
            "{:?}",
            self.command
        );
    }
}

fn errors(case: &Path) -> String {
    String::from_utf8_lossy(&companion(case, "err")).into()
}

#[test]
fn simcmp() {
    for case in cases("simcmp", &["scm"]) {
        let padded = case
            .file_name()
            .unwrap()
            .to_string_lossy()
            .starts_with("pad-");
        Trial::new(if padded { "simcmp --pad" } else { "simcmp" }, &case).expect_verdict();
    }
}

fn flub(engine: &str) {
    for case in cases("flub", &["flub"]) {
        let trial = Trial::new(&format!("flub run --engine {engine}"), &case);
        trial.with_input().expect_messages(false);
    }
}

fn stage2(engine: &str) {
    for case in cases("stage2", &["s2m"]) {
        let issued = |code| errors(&case).contains(&format!("********* {code} ERROR\n"));
        let failure = ["CONV", "EXPR", "IOCH", "FULL"].into_iter().any(issued);
        Trial::new(&format!("stage2 --engine {engine}"), &case).expect_messages(failure);
    }
}

fn seed(engine: &str) {
    for case in cases("seed", &["grammar"]) {
        let trial = Trial::new(&format!("seed run --engine {engine}"), &case);
        trial.with_input().expect_verdict();
    }
}

fn grammar(engine: &str) {
    for case in cases("grammar", &["seed"]) {
        let case = GrammarCase(&case);
        let mut command = case.command("seed run");
        command
            .arg(case.input())
            .args(case.words())
            .args(["--engine", engine]);
        case.check(&run(&mut command, b""));
    }
}

fn seedgol(engine: &str) {
    for case in cases("seedgol", &["gol0", "gol1"]) {
        let mut trial = Trial::new(&format!("seed exec --engine {engine}"), &case).with_input();
        trial.command.arg("--object").arg(case.with_extension("g"));
        trial.expect_verdict();
    }
}

macro_rules! on_engines {
    ($($suite:ident: $($engine:ident)+;)+) => {$(
        mod $suite {$(
            #[test]
            fn $engine() {
                super::$suite(stringify!($engine));
            }
        )+}
    )+};
}

on_engines! {
    grammar: interp direct;
    flub: interp jit;
    stage2: interp jit direct;
    seed: interp jit direct;
    seedgol: interp jit;
}

#[test]
fn teco() {
    for case in cases("teco", &["tec"]) {
        let code = errors(&case);
        let ran = Trial::new("teco", &case)
            .with_input()
            .expect(!code.is_empty());
        if !code.is_empty() {
            ran.fails_with(&[&format!("?{}", code.trim())]);
        }
    }
}

#[test]
fn hiteco() {
    for case in cases("hiteco", &["hit"]) {
        Trial::new("hiteco run", &case)
            .with_input()
            .expect_verdict();
    }
}

#[test]
fn cc() {
    for case in cases("cc", &["defs"]) {
        // The messages name the files, so these are given without their folder.
        let name = Path::new(case.file_name().unwrap());
        let mut command = Command::new(MPS);
        command.current_dir(case.parent().unwrap());
        command
            .args(["cc", "run"])
            .arg(name)
            .arg(name.with_extension("in"));
        let starts = errors(&case);
        let ran = Trial {
            command,
            ..Trial::new("cc", &case)
        }
        .expect(!starts.is_empty());
        assert_eq!(
            ran.stderr.lines().count(),
            starts.lines().count(),
            "{}",
            ran.stderr
        );
        for (line, start) in ran.stderr.lines().zip(starts.lines()) {
            assert!(line.starts_with(start), "`{line}` does not start `{start}`");
        }
    }
}

/// Each row of records.tsv is definitions, a class, a text, and its record or FAIL.
#[test]
fn cc_records() {
    let folder = project("tests/cases/cc");
    for row in fs::read_to_string(folder.join("records.tsv"))
        .unwrap()
        .lines()
    {
        let fields: Vec<_> = row.split('\t').collect();
        let mut command = Command::new(MPS);
        command.args(["cc", "parse"]).arg(folder.join(fields[0]));
        let ran = run(command.args(["--class", fields[1], "--", fields[2]]), b"");
        match fields[3] {
            "FAIL" => assert_eq!((ran.status, ran.stdout.len()), (1, 0), "{row}"),
            record => assert_eq!(ran.success(), format!("{record}\n"), "{row}"),
        }
    }
}
