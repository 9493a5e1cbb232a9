//! The programs that are put in each situation. All of them copy their input.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::OnceLock;

use crate::support::{Folder, MPS, Ran, have, run};

/// For each empty line, it also writes a message.
const FLUB: &str = "VAL E = 0 - 1.\nLOC GO.\nREAD NEXT 1.\nTO NO IF FLG 1 NE 0.\nVAL C = CHAR.\n\
    WRITE NEXT 3.\nTO GO IF VAL C NE E.\nMESSAGE NONE TO 4.\nTO GO.\nLOC NO.\nEND PROGRAM.\n";
const GRAMMAR: &str = r"%text ; copy = %each(<[\x00-\xFF]>) ;";

pub struct Subject {
    program: &'static Path,
    /// Shell words that copy `$1` to `$2`, where `-` is a standard stream.
    words: &'static str,
    pub folder: Folder,
}

/// Has mps make a file from `text`, once for all the tests.
fn made(once: &'static OnceLock<PathBuf>, name: &str, text: &str, command: &str) -> &'static Path {
    once.get_or_init(|| {
        let path = Path::new(env!("CARGO_TARGET_TMPDIR")).join(name);
        let folder = Folder::new();
        folder.write("copy.flub", text).write("copy.seed", text);
        let mut mps = folder.command(MPS);
        run(mps.args(command.split(' ')).arg("-o").arg(&path), b"").success();
        path
    })
}

impl Subject {
    fn new(program: &'static Path, words: &'static str) -> Self {
        let folder = Folder::new();
        Self {
            program,
            words,
            folder,
        }
    }

    pub fn mps() -> Option<Self> {
        static PROGRAM: OnceLock<PathBuf> = OnceLock::new();
        let program = PROGRAM.get_or_init(|| {
            let path = Path::new(env!("CARGO_TARGET_TMPDIR")).join("copy.flub");
            std::fs::write(&path, FLUB).unwrap();
            path
        });
        let words = r#""$MPS" flub run "$PROGRAM" "$1" --channel "3=$2""#;
        Some(Self::new(program, words))
    }

    pub fn native() -> Option<Self> {
        static PROGRAM: OnceLock<PathBuf> = OnceLock::new();
        let program = || made(&PROGRAM, "copy-native", FLUB, "build copy.flub");
        have(&["gcc"]).then(|| Self::new(program(), r#""$PROGRAM" "$1" - "$2""#))
    }

    pub fn wasm32() -> Option<Self> {
        static PROGRAM: OnceLock<PathBuf> = OnceLock::new();
        let program = || {
            made(
                &PROGRAM,
                "copy.wasm",
                FLUB,
                "build copy.flub --target wasm32",
            )
        };
        let words = r#""$MPS" target run wasm32 "$PROGRAM" "$1" - "$2""#;
        have(&["wat2wasm", "node"]).then(|| Self::new(program(), words))
    }

    /// It always writes to standard output.
    pub fn grammar() -> Option<Self> {
        static PROGRAM: OnceLock<PathBuf> = OnceLock::new();
        let program = || made(&PROGRAM, "copy-grammar", GRAMMAR, "build copy.seed");
        have(&["gcc"]).then(|| Self::new(program(), r#""$PROGRAM" "$1""#))
    }

    /// A shell script in which `copy FROM TO` runs the subject, under the words of `$UNDER`.
    pub fn command(&self, script: &str) -> Command {
        let script = format!("copy() {{ $UNDER {}; }}\n{script}", self.words);
        let mut shell = self.folder.command("sh");
        shell.args(["-c", &script]).env_remove("UNDER");
        shell.env("MPS", MPS).env("PROGRAM", self.program);
        shell
    }

    #[track_caller]
    pub fn run(&self, script: &str, input: impl AsRef<[u8]>) -> Ran {
        run(&mut self.command(script), input.as_ref())
    }
}
