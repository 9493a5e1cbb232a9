//! Running outside programs, which may be missing, endless or endlessly talkative.

use std::io::{self, Read, Seek, Write};
use std::path::PathBuf;
use std::process::{Command, ExitStatus, Stdio};
use std::time::{Duration, Instant};
use std::{env, thread};

use wait_timeout::ChildExt;

use crate::source::{Child, Error, ErrorKind, Result, Setting};

/// No honest run of a probe or of the bootstrap writes this much. The pipe is then closed.
const MOST_OUTPUT: u64 = 64 << 20;

const MOST_LINES_QUOTED: usize = 10;
const MOST_COLUMNS_QUOTED: usize = 200;

/// What a built program did.
pub(super) struct Ran {
    /// `None` if it had to be stopped.
    status: Option<ExitStatus>,
    pub(super) output: Vec<u8>,
    pub(super) messages: Vec<u8>,
    pub(super) time: Duration,
}

impl Ran {
    /// Fails unless it ended with status 0. `subject` names the program.
    pub(super) fn check(&self, subject: &str) -> Result<()> {
        let failed = |how| Error::new(ErrorKind::Fault, format!("{subject} {how}"));
        match self.status {
            Some(status) if status.success() => Ok(()),
            Some(status) => Err(failed(format!(
                "ended with {status}{}",
                quoted(&self.messages)
            ))),
            None => {
                let how = format!("did not end within {} s", self.time.as_secs());
                Err(failed(how).about(Setting::Timeout))
            }
        }
    }
}

pub(super) fn run(mut command: Command, input: &[u8], timeout: Duration) -> io::Result<Ran> {
    let mut file = tempfile::tempfile()?;
    file.write_all(input)?;
    file.rewind()?;
    let start = Instant::now();
    command
        .stdin(file)
        .stdout(Stdio::piped())
        .stderr(Stdio::piped());
    let mut child = Child::spawn(&mut command)?;
    let (output, messages) = (collect(child.stdout.take()), collect(child.stderr.take()));
    let status = child.wait_timeout(timeout)?;
    let time = start.elapsed();
    if status.is_none() {
        child.kill()?;
        child.wait()?;
    }
    // After a kill the pipes may be held open by a child of the child, so they are not awaited.
    let [output, messages] = [output, messages]
        .map(|reader| status.and_then(|_| reader.join().ok()).unwrap_or_default());
    Ok(Ran {
        status,
        output,
        messages,
        time,
    })
}

fn collect(pipe: Option<impl Read + Send + 'static>) -> thread::JoinHandle<Vec<u8>> {
    thread::spawn(move || {
        let mut bytes = Vec::new();
        let _ = pipe.map(|pipe| pipe.take(MOST_OUTPUT).read_to_end(&mut bytes));
        bytes
    })
}

/// The start of what a program said, after a colon, or nothing if it was silent.
pub(super) fn quoted(text: &[u8]) -> String {
    let text = String::from_utf8_lossy(text);
    let lines = text.lines().take(MOST_LINES_QUOTED);
    let lines: Vec<String> = lines
        .map(|line| line.chars().take(MOST_COLUMNS_QUOTED).collect())
        .collect();
    match lines.is_empty() {
        true => String::new(),
        false => format!(":\n{}", lines.join("\n")),
    }
}

/// The first line at which two texts differ, in words.
pub(super) fn difference(found: &[u8], wanted: &[u8]) -> Option<String> {
    let lines = |text| {
        <[u8]>::split_inclusive(text, |&byte| byte == b'\n')
            .map(Some)
            .chain([None])
    };
    let (index, (found, wanted)) = lines(found)
        .zip(lines(wanted))
        .enumerate()
        .find(|(_, (a, b))| a != b)?;
    let show = |line: Option<&[u8]>| match line {
        Some(line) => {
            let line = line.strip_suffix(b"\n").unwrap_or(line);
            format!(
                "`{}`",
                line[..line.len().min(MOST_COLUMNS_QUOTED)].escape_ascii()
            )
        }
        None => "nothing".into(),
    };
    Some(format!(
        "line {} is {}, where {} is right",
        index + 1,
        show(found),
        show(wanted)
    ))
}

/// Whether the first word of a command names a tool that is not on the PATH.
pub(super) fn is_missing(tool: &str) -> bool {
    let path = env::var_os("PATH").unwrap_or_default();
    let names = [tool.to_owned(), tool.to_owned() + env::consts::EXE_SUFFIX];
    let has_it = |folder: PathBuf| names.iter().any(|name| folder.join(name).is_file());
    !tool.contains('{') && !env::split_paths(&path).any(has_it)
}
