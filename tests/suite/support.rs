//! Running programs, and finding files and tools.

use std::ffi::OsStr;
use std::fs;
use std::io::{Read, Seek, Write};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Duration;

use tempfile::TempDir;
use wait_timeout::ChildExt;

pub const MPS: &str = env!("CARGO_BIN_EXE_mps");

/// A program that takes this long has hung. It is not a measure of speed.
pub const PATIENCE: Duration = Duration::from_secs(900);

/// A path in the project.
pub fn project(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

/// Says that a test was skipped for want of `what`, or fails it when `CI` is set.
fn skip(what: &str) {
    assert!(std::env::var_os("CI").is_none(), "{what} is missing");
    skip_anywhere(&format!("{what} is missing"));
}

/// Says that a test was skipped, for a reason that nothing installed could remove.
pub fn skip_anywhere(reason: &str) {
    // Written directly, so that the test harness does not hide it.
    let _ = writeln!(std::io::stderr(), "skipped: {reason}");
}

/// Whether all of `tools` are on the PATH. If not, the test must return.
pub fn have(tools: &[&str]) -> bool {
    let path = std::env::var_os("PATH").unwrap_or_default();
    let found = |tool: &str| {
        let file = format!("{tool}{}", std::env::consts::EXE_SUFFIX);
        std::env::split_paths(&path).any(|dir| dir.join(&file).is_file())
    };
    tools
        .iter()
        .find(|tool| !found(tool))
        .map(|tool| skip(tool))
        .is_none()
}

/// A path among the published listings, which are other people's and so are kept outside
/// the project, in the folder that `MPS_PUBLISHED` names. With `None` the test must return.
pub fn published(path: &str) -> Option<PathBuf> {
    let folder = std::env::var_os("MPS_PUBLISHED");
    if folder.is_none() {
        skip_anywhere("MPS_PUBLISHED is not set");
    }
    folder.map(|folder| Path::new(&folder).join(path))
}

/// What a program did.
#[derive(Debug, PartialEq, Eq)]
pub struct Ran {
    pub status: i32,
    pub stdout: Vec<u8>,
    pub stderr: String,
}

impl Ran {
    /// Standard output, of a run that must have succeeded.
    #[track_caller]
    pub fn success(&self) -> String {
        assert_eq!(self.status, 0, "{}", self.stderr);
        String::from_utf8_lossy(&self.stdout).into()
    }

    /// Checks for status 1, and for each of `parts` on standard error.
    #[track_caller]
    pub fn fails_with(&self, parts: &[&str]) {
        assert_eq!(self.status, 1, "{}", self.stderr);
        for part in parts {
            assert!(
                self.stderr.contains(part),
                "no `{part}` in:\n{}",
                self.stderr
            );
        }
    }
}

/// Runs a program to its end. A hang, a signal or a panic fails the test.
#[track_caller]
pub fn run(command: &mut Command, input: &[u8]) -> Ran {
    let [mut stdin, stdout, stderr] = [(); 3].map(|()| tempfile::tempfile().unwrap());
    stdin.write_all(input).unwrap();
    stdin.rewind().unwrap();
    command.stdin(stdin);
    command.stdout(stdout.try_clone().unwrap());
    command.stderr(stderr.try_clone().unwrap());
    let mut child = command
        .spawn()
        .unwrap_or_else(|e| panic!("{command:?}: {e}"));
    let Some(status) = child.wait_timeout(PATIENCE).unwrap() else {
        child.kill().unwrap();
        child.wait().unwrap();
        panic!("{command:?} did not end");
    };
    let [stdout, stderr] = [stdout, stderr].map(|mut file| {
        let mut bytes = Vec::new();
        file.rewind().unwrap();
        file.read_to_end(&mut bytes).unwrap();
        bytes
    });
    let stderr = String::from_utf8_lossy(&stderr).into_owned();
    assert!(!stderr.contains("panicked at"), "{command:?}: {stderr}");
    let Some(status) = status.code() else {
        panic!("{command:?}: {status}\n{stderr}");
    };
    Ran {
        status,
        stdout,
        stderr,
    }
}

/// An empty folder to work in.
pub struct Folder(TempDir);

impl Folder {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) -> &Self {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), contents).unwrap();
        self
    }

    #[track_caller]
    pub fn read(&self, name: &str) -> String {
        String::from_utf8_lossy(&fs::read(self.path(name)).unwrap()).into()
    }

    /// A command that will run in this folder.
    pub fn command(&self, program: impl AsRef<OsStr>) -> Command {
        let mut command = Command::new(program);
        command.current_dir(self.0.path());
        command
    }

    /// Runs mps here, with the words of `arguments` and with `input` as standard input.
    #[track_caller]
    pub fn mps(&self, arguments: &str, input: impl AsRef<[u8]>) -> Ran {
        run(
            self.command(MPS).args(arguments.split_whitespace()),
            input.as_ref(),
        )
    }

    /// As [`Self::mps`], under the `limit` that `ulimit` is given, such as `-v 2000000`.
    #[cfg(unix)]
    #[track_caller]
    pub fn mps_within(&self, limit: &str, arguments: &str, input: impl AsRef<[u8]>) -> Ran {
        let mut shell = self.command("sh");
        shell.args(["-c", &format!("ulimit {limit} && exec \"$@\""), "sh", MPS]);
        run(shell.args(arguments.split_whitespace()), input.as_ref())
    }
}

/// The files of `tests/cases/SUITE` that end in one of `endings`, in order.
pub fn cases(suite: &str, endings: &[&str]) -> Vec<PathBuf> {
    let entries = fs::read_dir(project("tests/cases").join(suite)).unwrap();
    let mut cases: Vec<_> = entries.map(|entry| entry.unwrap().path()).collect();
    cases.retain(|path| {
        endings
            .iter()
            .any(|ending| path.extension() == Some(ending.as_ref()))
    });
    cases.sort();
    assert!(!cases.is_empty(), "no cases in {suite}");
    cases
}

/// The file of a case that has another ending; empty if there is none.
pub fn companion(case: &Path, ending: &str) -> Vec<u8> {
    fs::read(case.with_extension(ending)).unwrap_or_default()
}
