//! One run of a job, by an engine or by another tool.

use std::env;
use std::ffi::OsString;
use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use super::plan::{Plan, RunFiles};
use super::process::measure;
use crate::cli::common::{Figures, milliseconds};
use crate::source::{Error, Result};

/// Stands for the names of the inputs in a tool's command.
const PLACEHOLDER: &str = "{}";

/// The command of `--with`.
#[derive(Clone)]
pub(super) struct Tool {
    pub(super) text: String,
    /// Never empty.
    words: Vec<String>,
}

impl Tool {
    pub(super) fn parse(text: &str) -> Result<Self, &'static str> {
        let words = shlex::split(text).ok_or("a quotation is not closed")?;
        let text = text.to_owned();
        match words.is_empty() {
            true => Err("expected a command, such as 'jq -c .'"),
            false => Ok(Self { text, words }),
        }
    }

    pub(super) fn name(&self) -> String {
        let program = Path::new(&self.words[0]);
        let name = program.file_name().unwrap_or(program.as_os_str());
        name.to_string_lossy().into()
    }

    fn command(&self, plan: &Plan) -> io::Result<Command> {
        let mut command = Command::new(&self.words[0]);
        let mut names_input = false;
        for word in &self.words[1..] {
            let Some((before, after)) = word.split_once(PLACEHOLDER) else {
                command.arg(word);
                continue;
            };
            // Braces within a longer word are most often the tool's own, as in awk or jq.
            if !after.is_empty() || !(before.is_empty() || before.ends_with('=')) {
                command.arg(word);
                continue;
            }
            names_input = true;
            for input in &plan.inputs {
                let mut word = OsString::from(before);
                // A name that starts with a dash must not become an option.
                word.push(match input.as_os_str().as_encoded_bytes() {
                    [b'-', ..] => Path::new(".").join(input),
                    _ => input.clone(),
                });
                command.arg(word);
            }
        }
        command.stdin(match names_input {
            true => Stdio::null(),
            false => File::open(whole_input(plan)?)?.into(),
        });
        Ok(command)
    }
}

/// One file that holds all the inputs, in order.
fn whole_input(plan: &Plan) -> io::Result<PathBuf> {
    if let [only] = &plan.inputs[..] {
        return Ok(only.clone());
    }
    let whole = plan.folder.join("inputs");
    if !whole.exists() {
        let mut file = File::create(&whole)?;
        for input in &plan.inputs {
            io::copy(&mut File::open(input)?, &mut file)?;
        }
    }
    Ok(whole)
}

pub(super) struct Trial {
    /// `None` if a signal ended it.
    pub(super) status: Option<i32>,
    /// For a tool, all of its time is run time.
    pub(super) figures: Figures,
    /// From the start of the process to its end.
    pub(super) total_ms: f64,
    pub(super) peak_memory: Option<u64>,
    /// Standard error.
    pub(super) complaint: String,
    /// What was written, such as "channel 4", and the file that holds it. The output is first.
    pub(super) results: Vec<(String, PathBuf)>,
}

impl Trial {
    pub(super) fn of_engine(plan: &Plan, engine: &str) -> Result<Self> {
        let run = || {
            let files = fresh(RunFiles::of(&plan.folder, engine))?;
            for (channel, original) in &plan.channels {
                if let Some(original) = original.as_ref().filter(|path| path.is_file()) {
                    let mut copy = File::create(files.channel(*channel))?;
                    io::copy(&mut File::open(original)?, &mut copy)?;
                }
            }
            let mut command = Command::new(env::current_exe()?);
            command.args(["compare", "--trial", engine]);
            command.arg(&plan.folder).args(&plan.words);
            let stdin = plan.stdin.as_ref().map(File::open).transpose()?;
            command.stdin(stdin.map_or_else(Stdio::null, Stdio::from));

            let mut trial = Self::run(&mut command, &files)?;
            match Figures::load(&files.figures()) {
                Ok(figures) => trial.figures = figures,
                Err(cause) if trial.status == Some(0) => return Err(cause),
                // It failed before it had anything to measure.
                Err(_) => {}
            }
            for (channel, _) in &plan.channels {
                let result = (format!("channel {channel}"), files.channel(*channel));
                trial.results.push(result);
            }
            if files.stand_ins().exists() {
                trial.add_files(&files.stand_ins(), Path::new("/"))?;
            }
            Ok(trial)
        };
        run().map_err(|cause| Error::io("run", &plan.title, &cause))
    }

    /// Adds as results the files under `folder`, which stands for `real`.
    fn add_files(&mut self, folder: &Path, real: &Path) -> io::Result<()> {
        for entry in fs::read_dir(folder)? {
            let entry = entry?;
            let (path, real) = (entry.path(), real.join(entry.file_name()));
            match path.is_dir() {
                true => self.add_files(&path, &real)?,
                false => self
                    .results
                    .push((format!("the file {}", real.display()), path)),
            }
        }
        Ok(())
    }

    pub(super) fn of_tool(plan: &Plan, tool: &Tool) -> Result<Self> {
        let run = || {
            let files = fresh(RunFiles::of(&plan.folder, "with"))?;
            let mut trial = Self::run(&mut tool.command(plan)?, &files)?;
            trial.figures.run_ms = trial.total_ms;
            trial.figures.output_bytes = fs::metadata(files.output())?.len();
            for input in &plan.inputs {
                trial.figures.input_bytes += fs::metadata(input)?.len();
            }
            Ok(trial)
        };
        run().map_err(|cause| Error::io("run", &tool.text, &cause))
    }

    /// The file that holds a result.
    pub(super) fn result(&self, what: &str) -> Option<&Path> {
        let found = self.results.iter().find(|(name, _)| name == what);
        found.map(|(_, file)| file.as_path())
    }

    fn run(command: &mut Command, files: &RunFiles) -> io::Result<Self> {
        command.stdout(File::create(files.output())?);
        command.stderr(File::create(files.messages())?);
        let measured = measure(command)?;
        let complaint = fs::read(files.messages())?;
        Ok(Self {
            status: measured.status.code(),
            figures: Figures::default(),
            total_ms: milliseconds(measured.elapsed),
            peak_memory: measured.peak_memory,
            complaint: String::from_utf8_lossy(complaint.trim_ascii_end()).into(),
            results: vec![("the output".into(), files.output())],
        })
    }
}

/// Empties the folder, so that no run sees what the turn before it left.
fn fresh(files: RunFiles) -> io::Result<RunFiles> {
    if files.0.exists() {
        fs::remove_dir_all(&files.0)?;
    }
    fs::create_dir(&files.0)?;
    Ok(files)
}
