//! The user's command, made ready to be run many times and to change nothing.
//!
//! [`Plan::new`] fills a folder, and each run finds its files there by [`run_as`].

use std::ffi::{OsStr, OsString};
use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use crate::cli::common::Job;
use crate::source::{Blocking, Error, ErrorKind, Result, make_folder, start_dry_run};

/// The whole command line of mps, of which `compare` is itself a part.
pub(in crate::cli) trait CommandLine: Sized {
    /// The first word is the name of the program. Wrong usage ends the process.
    fn of_words(words: Vec<OsString>) -> Self;
    fn job(&mut self) -> Result<Job<'_>>;
    fn run(self) -> Result<()>;
}

pub(super) struct Plan {
    pub(super) title: String,
    /// The command as it was given, without `mps`.
    pub(super) words: Vec<OsString>,
    /// Never empty. The last is the reference.
    pub(super) engines: Vec<&'static str>,
    /// The files that hold the text to translate.
    pub(super) inputs: Vec<PathBuf>,
    /// The user's files that the command reads.
    pub(super) originals: Vec<PathBuf>,
    /// The channels that are compared, and the file that each starts as a copy of.
    pub(super) channels: Vec<(u8, Option<PathBuf>)>,
    /// A copy of standard input, if the command reads it.
    pub(super) stdin: Option<PathBuf>,
    /// Where copies and results are kept.
    pub(super) folder: PathBuf,
}

/// The files of one run, in a folder of their own.
pub(super) struct RunFiles(pub(super) PathBuf);

impl RunFiles {
    pub(super) fn of(folder: &Path, name: impl AsRef<OsStr>) -> Self {
        Self(folder.join("run").with_extension(name))
    }

    pub(super) fn channel(&self, channel: u8) -> PathBuf {
        self.0.join(format!("channel{channel}"))
    }

    pub(super) fn output(&self) -> PathBuf {
        self.0.join("stdout")
    }

    pub(super) fn messages(&self) -> PathBuf {
        self.0.join("stderr")
    }

    /// Holds each file that the program itself chose to write, under that file's whole path.
    pub(super) fn stand_ins(&self) -> PathBuf {
        self.0.join("files")
    }

    pub(super) fn figures(&self) -> PathBuf {
        self.0.join("figures")
    }
}

fn parse<C: CommandLine>(words: &[OsString]) -> C {
    C::of_words([&["mps".into()], words].concat())
}

/// Each file that the job reads, whether it is input, and where a copy of it would be.
fn files_read<'a>(
    job: &'a mut Job,
    folder: &'a Path,
) -> impl Iterator<Item = (&'a mut PathBuf, bool, PathBuf)> {
    let sources = job.sources.iter_mut().map(|path| (&mut **path, false));
    let inputs = job.inputs.iter_mut().map(|path| (&mut **path, true));
    let bindings = job.channels.iter_mut().flat_map(|all| &mut all.bindings);
    let bound = bindings.filter_map(|(channel, path)| (*channel == 1).then_some((path, true)));
    (sources.chain(inputs).chain(bound).enumerate())
        .map(|(n, (path, is_input))| (path, is_input, folder.join(format!("input{n}"))))
}

impl Plan {
    pub(super) fn new<C: CommandLine>(words: &[OsString], folder: &Path) -> Result<Self> {
        let words = words.strip_prefix(&["mps".into()]).unwrap_or(words);
        let mut command = parse::<C>(words);
        let mut job = command.job()?;
        make_folder(folder)?;
        let mut plan = Self {
            title: words.join(" ".as_ref()).to_string_lossy().into_owned(),
            words: words.to_vec(),
            engines: job.rows.clone(),
            inputs: Vec::new(),
            originals: Vec::new(),
            channels: Vec::new(),
            stdin: None,
            folder: folder.to_owned(),
        };
        for (path, is_input, copy) in files_read(&mut job, folder) {
            let file = plan.rereadable(path, copy)?;
            plan.inputs.extend(is_input.then_some(file));
        }
        if plan.inputs.is_empty() {
            let copy = plan.stdin()?;
            plan.inputs.push(copy);
        }
        if let Some(channels) = job.channels {
            for (channel, path) in &channels.bindings {
                if ![1, 3, 4].contains(channel) {
                    plan.channels.push((*channel, Some(path.clone())));
                    plan.originals.push(path.clone());
                }
            }
            plan.channels.push((4, None));
        }
        Ok(plan)
    }

    /// A pipe can be read only once, so it is saved as `copy`.
    fn rereadable(&mut self, path: &Path, copy: PathBuf) -> Result<PathBuf> {
        if path == Path::new("-") {
            return self.stdin();
        }
        if fs::metadata(path).is_ok_and(|file| !file.is_file() && !file.is_dir()) {
            return (File::open(path).and_then(|pipe| save(pipe, copy)))
                .map_err(|cause| Error::io("copy", path.display(), &cause));
        }
        self.originals.push(path.to_owned());
        Ok(path.to_owned())
    }

    fn stdin(&mut self) -> Result<PathBuf> {
        if let Some(copy) = &self.stdin {
            return Ok(copy.clone());
        }
        let copy = save(Blocking(io::stdin()), self.folder.join("stdin"));
        let copy = copy.map_err(|cause| Error::io("copy", "standard input", &cause))?;
        Ok(self.stdin.insert(copy).clone())
    }
}

fn save(mut stream: impl Read, copy: PathBuf) -> io::Result<PathBuf> {
    io::copy(&mut stream, &mut File::create(&copy)?)?;
    Ok(copy)
}

/// Runs the command in this process, on one engine, with its files moved into `folder`.
pub(super) fn run_as<C: CommandLine>(
    words: &[OsString],
    engine: &OsStr,
    folder: &Path,
) -> Result<()> {
    let mut command = parse::<C>(words);
    let mut job = command.job()?;
    let row = job.rows.iter().position(|name| engine == *name);
    job.select(row.ok_or_else(|| Error::new(ErrorKind::Usage, "there is no such engine"))?);
    for (path, _, copy) in files_read(&mut job, folder) {
        if copy.exists() {
            *path = copy;
        }
    }
    let files = RunFiles::of(folder, engine);
    start_dry_run(&files.0, files.stand_ins())
        .map_err(|cause| Error::io("use", files.0.display(), &cause))?;
    job.output.record_in(files.figures());
    if let Some(channels) = &mut job.channels {
        let bindings = &mut channels.bindings;
        bindings.retain(|(channel, _)| ![3, 4].contains(channel));
        bindings.push((4, PathBuf::new()));
        for (channel, path) in bindings.iter_mut().filter(|(channel, _)| *channel != 1) {
            *path = files.channel(*channel);
        }
    }
    drop(job);
    command.run()
}
