//! One run of a job, as a process of its own, and how two runs differ.

use std::env;
use std::ffi::OsString;
use std::fs::{self, File};
use std::io::{self, BufRead, BufReader};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use super::job::Job;
use crate::cli::common::Figures;
use crate::source::{Error, Result};

/// How much of a line is shown on each side of a difference.
const CONTEXT: usize = 40;

pub(super) struct Trial {
    pub(super) engine: String,
    /// `None` if a signal ended it.
    pub(super) status: Option<i32>,
    pub(super) figures: Figures,
    /// Standard error, without the figures.
    pub(super) complaint: String,
    /// What was written, such as "channel 4", and the file that holds it.
    results: Vec<(String, PathBuf)>,
}

impl Trial {
    pub(super) fn run(job: &Job, engine: Option<&str>) -> Result<Self> {
        Self::start(job, engine).map_err(|cause| Error::io("run", &job.title, &cause))
    }

    fn start(job: &Job, engine: Option<&str>) -> io::Result<Self> {
        let name = engine.unwrap_or("default");
        let file = |what: char| job.folder.join(format!("{name}.{what}"));
        let mut command = Command::new(env::current_exe()?);
        command.args(&job.words).arg("--stats");
        command.args(engine.map(|engine| format!("--engine={engine}")));

        let mut results = vec![("the output".to_owned(), file('3'))];
        let messages = job.has_channels.then_some('4');
        for channel in job
            .files
            .iter()
            .map(|&(channel, _)| channel)
            .chain(messages)
        {
            let mut binding = OsString::from(format!("--channel={channel}="));
            binding.push(file(channel));
            command.arg(binding);
            results.push((format!("channel {channel}"), file(channel)));
        }
        for (channel, original) in job.files.iter().filter(|(_, path)| path.is_file()) {
            io::copy(
                &mut File::open(original)?,
                &mut File::create(file(*channel))?,
            )?;
        }

        let stdin = job.stdin.as_ref().map(File::open).transpose()?;
        command.stdin(stdin.map_or_else(Stdio::null, Stdio::from));
        command
            .stdout(File::create(file('3'))?)
            .stderr(File::create(file('e'))?);
        let status = command.arg("--").args(&job.operands).status()?.code();
        let (figures, complaint) =
            Figures::take_from(&String::from_utf8_lossy(&fs::read(file('e'))?));
        Ok(Self {
            engine: name.into(),
            status,
            figures,
            complaint,
            results,
        })
    }

    /// The first thing that is not the same in both runs, in words.
    pub(super) fn difference(&self, other: &Self) -> Result<Option<String>> {
        let both = format!("{} and {} differ in", self.engine, other.engine);
        let sides = |ours: &str, theirs: &str| {
            format!("\n{:<7}{ours}\n{:<7}{theirs}", self.engine, other.engine)
        };
        for ((what, ours), (_, theirs)) in self.results.iter().zip(&other.results) {
            let found =
                first_difference(ours, theirs).map_err(|cause| Error::io("read", what, &cause))?;
            if let Some((line, [ours, theirs])) = found {
                return Ok(Some(format!(
                    "{both} {what}, at line {line}:{}",
                    sides(&ours, &theirs)
                )));
            }
        }
        let ending = |trial: &Self| {
            let status = trial
                .status
                .map_or("a signal".into(), |status| status.to_string());
            format!(
                "{status} {}",
                trial.complaint.lines().next().unwrap_or_default()
            )
        };
        Ok((self.status != other.status).then(|| {
            format!(
                "{both} their status:{}",
                sides(&ending(self), &ending(other))
            )
        }))
    }
}

/// The number of the first line that differs, and that part of it in each file.
fn first_difference(ours: &Path, theirs: &Path) -> io::Result<Option<(usize, [String; 2])>> {
    let open = |path| -> Box<dyn BufRead> {
        match File::open(path) {
            Ok(file) => Box::new(BufReader::new(file)),
            Err(_) => Box::new(io::empty()),
        }
    };
    let (mut ours, mut theirs) = (open(ours), open(theirs));
    let (mut a, mut b, mut number) = (Vec::new(), Vec::new(), 0);
    while a == b {
        a.clear();
        b.clear();
        number += 1;
        if ours.read_until(b'\n', &mut a)? + theirs.read_until(b'\n', &mut b)? == 0 {
            return Ok(None);
        }
    }
    let start = a
        .iter()
        .zip(&b)
        .take_while(|(a, b)| a == b)
        .count()
        .saturating_sub(CONTEXT);
    let show = |line: Vec<u8>| match &line[start..line.len().min(start + 2 * CONTEXT)] {
        [] => "(the end)".into(),
        part => format!("{:?}", String::from_utf8_lossy(part)),
    };
    Ok(Some((number, [a, b].map(show))))
}
