//! `--each`: one translator, many inputs, on all cores.

use std::collections::HashMap;
use std::fs;
use std::num::NonZeroUsize;
use std::path::{Component, Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Mutex, PoisonError};

use indicatif::{ProgressBar, ProgressStyle};
use rayon::prelude::*;

use super::input::open_input;
use super::output::Output;
use super::report::{report, stderr};
use crate::native::thread_count;
use crate::source::{Diagnostic, Error, ErrorKind, Input, OutputFile, Result, make_folder};

#[derive(clap::Args)]
pub(in crate::cli) struct EachArgs {
    /// Translate each INPUT on its own, into its own file in DIR
    #[arg(long, requires = "out_dir", conflicts_with = "output")]
    each: bool,

    /// With --each: the folder for the results, made if need be
    #[arg(long, value_name = "DIR", requires = "each")]
    out_dir: Option<PathBuf>,

    /// With --each: the ending of the results [default: that of each input]
    #[arg(long, value_name = "EXT", requires = "each", value_parser = ending)]
    ext: Option<String>,

    /// With --each: how many inputs to work on at once [default: the number of cores]
    #[arg(short, long, value_name = "N", requires = "each")]
    jobs: Option<NonZeroUsize>,
}

fn ending(text: &str) -> Result<String, &'static str> {
    match text.contains(std::path::is_separator) {
        true => Err("expected an ending such as txt"),
        false => Ok(text.trim_start_matches('.').to_owned()),
    }
}

impl EachArgs {
    pub(in crate::cli) fn is_on(&self) -> bool {
        self.each
    }

    pub(in crate::cli) fn jobs(&self) -> Option<NonZeroUsize> {
        self.jobs
    }

    /// For a command that can use several cores on one input:
    /// `#[command(mut_arg("jobs", EachArgs::jobs_without_each))]`.
    pub(in crate::cli) fn jobs_without_each(jobs: clap::Arg) -> clap::Arg {
        jobs.requires(clap::builder::Resettable::Reset)
            .help("How many cores to work on [default: all]")
    }

    fn folder(&self) -> &Path {
        self.out_dir.as_deref().unwrap_or(Path::new("."))
    }

    /// Translates every input, whatever becomes of the others. What `translate` puts in its
    /// third argument goes to standard error in one piece, followed by its error.
    pub(in crate::cli) fn run(
        &self,
        translator: &Path,
        inputs: &[PathBuf],
        translate: impl Fn(Input, &mut Output, &mut Vec<u8>) -> Result<()> + Sync,
    ) -> Result<()> {
        let (jobs, folder) = (self.plan(inputs, translator)?, self.folder());
        make_folder(folder)?;

        let threads = thread_count(self.jobs).min(jobs.len());
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build();
        let pool = pool.map_err(|cause| {
            Error::new(
                ErrorKind::Limit,
                format!("cannot start {threads} threads: {cause}"),
            )
        })?;
        let style = ProgressStyle::with_template("{bar:40} {pos}/{len} files");
        let progress = ProgressBar::new(jobs.len() as u64)
            .with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()));

        let failed = AtomicUsize::new(0);
        let conclude = |input: &Path, remarks: &[u8], outcome: Result<()>| {
            if outcome.is_err() || !remarks.is_empty() {
                progress.suspend(|| tell(input, remarks, &outcome));
            }
            failed.fetch_add(outcome.is_err().into(), Relaxed);
        };
        let commit = |batch: Vec<(&Path, OutputFile)>| {
            let (inputs, files): (Vec<_>, Vec<_>) = batch.into_iter().unzip();
            for (input, outcome) in inputs.into_iter().zip(OutputFile::commit_all(files)) {
                conclude(input, &[], outcome);
            }
        };
        let finished = Batch::new(threads);
        pool.install(|| {
            jobs.par_iter().with_max_len(1).for_each(|(input, output)| {
                let mut remarks = Vec::new();
                let outcome = open_input(Some(input)).and_then(|input| {
                    let mut output = Output::open(Some(output))?;
                    translate(input, &mut output, &mut remarks)?;
                    output.finish()
                });
                match outcome {
                    Ok(file) => {
                        conclude(input, &remarks, Ok(()));
                        commit(finished.add(file.map(|file| (*input, file))));
                    }
                    Err(error) => conclude(input, &remarks, Err(error)),
                }
                progress.inc(1);
            });
        });
        commit(finished.rest());
        let failed = failed.into_inner();
        progress.finish_and_clear();
        match failed {
            0 => Ok(()),
            _ => Err(Error::new(
                ErrorKind::Fault,
                format!("{failed} of {} inputs failed", jobs.len()),
            )),
        }
    }

    /// Pairs each input with its output, and refuses a plan that would lose a file.
    fn plan<'a>(
        &self,
        inputs: &'a [PathBuf],
        translator: &Path,
    ) -> Result<Vec<(&'a Path, PathBuf)>> {
        let refuse = |kind, message: String| Err(Error::new(kind, message));
        if inputs.is_empty() || inputs.iter().any(|input| input == Path::new("-")) {
            return refuse(
                ErrorKind::Usage,
                "--each needs files, not standard input".into(),
            );
        }
        let read = inputs.iter().map(PathBuf::as_path).chain([translator]);
        let readers: HashMap<_, _> = read.map(|input| (real(input), input)).collect();
        let mut writers = HashMap::new();
        let mut jobs = Vec::new();
        for input in inputs {
            let mut output = self
                .folder()
                .join(input.file_name().unwrap_or("unnamed".as_ref()));
            if let Some(ending) = &self.ext {
                output.set_extension(ending);
            }
            let (this, result, place) = (input.display(), output.display(), real(&output));
            if let Some(other) = readers.get(&place) {
                let message = format!(
                    "the result of {this} would replace the input {}",
                    other.display()
                );
                return refuse(ErrorKind::Invalid, message);
            }
            if let Some(other) = writers.insert(place, input) {
                let message = format!("{} and {this} would both write {result}", other.display());
                return refuse(ErrorKind::Invalid, message);
            }
            jobs.push((input.as_path(), output));
        }
        Ok(jobs)
    }
}

/// Finished results, which are committed together since each commit waits for the disk.
struct Batch<T> {
    items: Mutex<Vec<T>>,
    size: usize,
}

impl<T> Batch<T> {
    const LARGEST: usize = 256;

    /// Each result is an open file, and each thread may be committing a batch of its own.
    fn new(threads: usize) -> Self {
        #[cfg(unix)]
        let open_files = rustix::process::getrlimit(rustix::process::Resource::Nofile).current;
        #[cfg(not(unix))]
        let open_files = None::<u64>;
        let share = |most: u64| most as usize / 2 / (threads + 1);
        Self {
            items: Mutex::default(),
            size: open_files
                .map_or(usize::MAX, share)
                .saturating_sub(2)
                .min(Self::LARGEST),
        }
    }

    /// Gives the whole batch if it is now full, and otherwise nothing.
    fn add(&self, item: Option<T>) -> Vec<T> {
        let mut items = self.items.lock().unwrap_or_else(PoisonError::into_inner);
        items.extend(item);
        match items.len() >= self.size {
            true => std::mem::take(&mut items),
            false => Vec::new(),
        }
    }

    fn rest(self) -> Vec<T> {
        self.items
            .into_inner()
            .unwrap_or_else(PoisonError::into_inner)
    }
}

/// The one name of a file, even if it or some of its folders are yet to be made.
fn real(path: &Path) -> PathBuf {
    fs::canonicalize(path).unwrap_or_else(|_| {
        let mut parts = path.components();
        let (last, folder) = (parts.next_back(), parts.as_path());
        let mut whole = match (last, folder.as_os_str().is_empty()) {
            (None | Some(Component::CurDir | Component::RootDir), _) => return path.to_owned(),
            (_, true) => real(Path::new(".")),
            (_, false) => real(folder),
        };
        match last {
            Some(Component::ParentDir) => _ = whole.pop(),
            name => whole.extend(name),
        }
        fs::canonicalize(&whole).unwrap_or(whole)
    })
}

fn tell(input: &Path, remarks: &[u8], outcome: &Result<()>) {
    use std::io::Write;

    let _whole = std::io::stderr().lock();
    let _ = stderr().write_all(remarks);
    if let Err(error) = outcome {
        error.diagnostics().iter().for_each(report);
        report(&Diagnostic::error(format!(
            "{} was not translated",
            input.display()
        )));
    }
}
