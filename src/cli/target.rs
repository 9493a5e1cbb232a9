//! `mps target`.

use std::ffi::OsString;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::time::Duration;

use super::asm::MemoryArgs;
use super::common::{OutputArgs, already_reported};

use crate::source::{Error, ErrorKind, Result};
use crate::targets::{self, Target, Toolchain};

/// List, start and test the machines that programs can be built for
#[derive(clap::Args)]
#[command(after_help = "Example:\n  mps target new mine --like riscv64\n  mps target verify mine")]
pub(super) struct Args {
    #[command(subcommand)]
    command: Command,
}

#[derive(clap::Subcommand)]
enum Command {
    /// List the built-in targets, and any tools that they lack here
    #[command(after_help = "Example:\n  mps target list")]
    List(OutputArgs),

    /// Make the folder of a new target: a commented skeleton, or a copy
    #[command(after_help = "Example:\n  mps target new mine --like riscv64")]
    New {
        /// The new folder
        dir: PathBuf,

        /// Copy this target
        #[arg(long, value_name = "TARGET")]
        like: Option<PathBuf>,

        #[command(flatten)]
        output: OutputArgs,
    },

    /// Test each FLUB operation, name any macro that is wrong, and end by running STAGE2
    #[command(after_help = "Example:\n  mps target verify aarch64")]
    Verify {
        /// A name, a triple, or a target's folder [default: this machine]
        target: Option<PathBuf>,

        /// Give up on a test program that takes this long; the bootstrap gets ten times as long
        #[arg(long, value_name = "SECONDS", default_value = "15", value_parser = clap::value_parser!(u32).range(1..))]
        timeout: u32,

        #[command(flatten)]
        memory: MemoryArgs,

        #[command(flatten)]
        output: OutputArgs,
    },

    /// Run a built program, under the target's emulator if it needs one
    #[command(after_help = "Example:\n  mps target run wasm32 program.wasm input.txt")]
    Run {
        /// A name, a triple, or a target's folder
        target: PathBuf,

        /// What `mps build` made
        executable: PathBuf,

        /// The program's own arguments
        #[arg(trailing_var_arg = true, allow_hyphen_values = true)]
        arguments: Vec<OsString>,
    },
}

pub(super) fn run(args: Args) -> Result<()> {
    match args.command {
        Command::List(output) => output.write(output.stats().compiling(list)?.as_bytes()),
        Command::New { dir, like, output } => new(&dir, like.as_deref(), &output),
        Command::Verify {
            target,
            timeout,
            memory,
            output,
        } => verify(
            &Target::find(target.as_deref())?,
            Duration::from_secs(timeout.into()),
            memory.words,
            &output,
        ),
        Command::Run {
            target,
            executable,
            arguments,
        } => launch(&Target::find(Some(&target))?, &executable, &arguments),
    }
}

fn list() -> Result<String> {
    let row = |cells: [&str; 4]| {
        let [name, triple, routes, about] = cells;
        format!("{name:8} {triple:29} {routes:24} {about}\n")
    };
    let mut table = row(["NAME", "TRIPLE", "ROUTES", "DESCRIPTION"]);
    for target in Target::built_in()? {
        let routes: Vec<_> = target.routes().map(|route| route.to_string()).collect();
        let mut about = target.summary().to_owned();
        if target.is_host() {
            about += " (this machine)";
        }
        if let missing @ [_, ..] = &target.missing_tools()[..] {
            about += &format!(" (not installed: {})", missing.join(", "));
        }
        table += &row([
            target.name(),
            target.triple().unwrap_or("-"),
            &routes.join(" "),
            &about,
        ]);
    }
    Ok(table)
}

fn new(folder: &Path, like: Option<&Path>, output: &OutputArgs) -> Result<()> {
    output.stats().compiling(|| match like {
        Some(_) => Target::find(like)?.copy_to(folder),
        None => targets::write_skeleton(folder),
    })?;
    // A bare name would mean the built-in target, if there is one, or with a dash an option.
    let is_built_in = Target::built_in()?
        .iter()
        .any(|target| folder.as_os_str() == target.name());
    let is_ambiguous = is_built_in || folder.to_string_lossy().starts_with('-');
    let name = Path::new(if is_ambiguous { "." } else { "" }).join(folder);
    let name = shell_word(&name.to_string_lossy());
    output.write(
        format!("made {name}; edit its files, then run: mps target verify {name}\n").as_bytes(),
    )
}

/// `text` as it must be typed to a shell.
fn shell_word(text: &str) -> String {
    let is_plain = |sign: char| sign.is_alphanumeric() || "_-./+".contains(sign);
    match text.chars().all(is_plain) {
        true => text.into(),
        false => format!("'{}'", text.replace('\'', r"'\''")),
    }
}

fn verify(
    target: &Target,
    timeout: Duration,
    words: Option<usize>,
    output: &OutputArgs,
) -> Result<()> {
    let toolchain = Toolchain::new(target, words)?;
    let mut report = output.open()?;
    let mut tell = |line| writeln!(report, "{line}").map_err(Error::writing);
    output
        .stats()
        .compiling(|| targets::verify(&toolchain, timeout, &mut tell))?;
    report.commit()
}

fn launch(target: &Target, executable: &Path, arguments: &[OsString]) -> Result<()> {
    let status = Toolchain::new(target, None)?.launch(executable, arguments)?;
    // An emulator takes the signal of a closed pipe that its program would end quietly at.
    #[cfg(unix)]
    if std::os::unix::process::ExitStatusExt::signal(&status) == Some(libc::SIGPIPE) {
        return Ok(());
    }
    match status.code() {
        Some(0) => Ok(()),
        Some(1) => Err(already_reported()),
        Some(2) => Err(Error::of(ErrorKind::Usage, Vec::new())),
        _ => Err(Error::new(
            ErrorKind::Fault,
            format!("{} ended with {status}", executable.display()),
        )),
    }
}
