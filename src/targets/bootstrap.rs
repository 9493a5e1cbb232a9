//! The sequence of the 1970 paper, which brings STAGE2 to a host that has only SIMCMP.

use std::fmt;
use std::path::Path;
use std::time::{Duration, Instant};

use super::route::Route;
use super::toolchain::{Product, Toolchain};
use super::translate::Translator;
use super::trial::Trial;
use crate::flub::Program;
use crate::source::{Result, make_folder, write_file};

/// No more rounds are started after so long.
const TIMING_BUDGET: Duration = Duration::from_secs(2);

/// One STAGE2 for the target.
struct Generation {
    /// `plain` or `optimized`.
    name: &'static str,
    /// What it was assembled from.
    text: Vec<u8>,
    executable: Product,
    /// The bytes of code beyond those of a program with no statements.
    size: u64,
    /// How long it took over the trial.
    time: Duration,
}

/// How far a bootstrap can go.
#[derive(Clone, Copy, PartialEq)]
enum Reach {
    FixedPoint,
    NoOptimizingMacros,
    TooSmall,
}

/// A bootstrap that has gone as far as its host allows. `Display` gives the paper's Table VI.
pub(crate) struct Bootstrap<'a> {
    toolchain: &'a Toolchain<'a>,
    statements: usize,
    /// The size of a program with no statements.
    environment: u64,
    reach: Reach,
    trial: Trial,
    /// The plain STAGE2 and, at a fixed point, the optimized one.
    generations: Vec<Generation>,
}

impl<'a> Bootstrap<'a> {
    /// Each STAGE2 does its trial up to `rounds` times, and the best time counts.
    pub(crate) fn run(
        toolchain: &'a Toolchain<'a>,
        rounds: usize,
        timeout: Duration,
    ) -> Result<Self> {
        let target = toolchain.target();
        let simcmp = Translator::new(target, Route::Simcmp)?;
        toolchain.check_tools()?;
        let program = Program::parse(&crate::stage2::flub_source())?;
        let (mut reach, mut trial) = match target.require(Route::Stage2) {
            Ok(()) => (Reach::FixedPoint, Trial::retranslation(target)?),
            Err(_) => (Reach::NoOptimizingMacros, Trial::retranslation_for_arm()?),
        };
        if !trial.fits(toolchain)? {
            (reach, trial) = (Reach::TooSmall, Trial::small(toolchain)?);
        }

        let empty = toolchain.assemble(&simcmp.translate(b"END PROGRAM.\n")?)?;
        let (environment, overhead) = (toolchain.size(&empty)?, toolchain.exact_size(&empty)?);
        let attempt = |name, executable: &Product| {
            let subject = format!("the {name} STAGE2 of {}", target.name());
            trial.run(toolchain, executable, &subject, timeout)
        };

        // Each generation must give the text that our own STAGE2 gives. So that text is what the
        // plain one made, and the optimized one makes it again: the fixed point, and more.
        let mut texts = vec![("plain", simcmp.translate(&program.plain_text())?)];
        if reach == Reach::FixedPoint {
            texts.push(("optimized", trial.wanted.clone()));
        }
        let mut generations = Vec::new();
        for (name, text) in texts {
            let executable = toolchain.assemble(&text)?;
            generations.push(Generation {
                name,
                text,
                size: toolchain.exact_size(&executable)?.saturating_sub(overhead),
                time: attempt(name, &executable)?,
                executable,
            });
        }

        // They take turns, so that a busy moment does not fall on one alone.
        let start = Instant::now();
        for _ in (1..rounds).take_while(|_| start.elapsed() < TIMING_BUDGET) {
            for generation in &mut generations {
                let time = attempt(generation.name, &generation.executable)?;
                generation.time = generation.time.min(time);
            }
        }

        Ok(Self {
            toolchain,
            statements: program.len(),
            environment,
            reach,
            trial,
            generations,
        })
    }

    /// Keeps the texts and the executables in `folder`.
    pub(crate) fn save(&self, folder: &Path) -> Result<()> {
        make_folder(folder)?;
        let path = |name| folder.join(format!("stage2-{name}"));
        let save_text = |name, text| {
            let path = path(name).with_extension(self.toolchain.target().ending());
            write_file(&path, &self.toolchain.package().around(text)?)
        };
        for generation in &self.generations {
            save_text(generation.name, &generation.text)?;
            generation.executable.install(&path(generation.name))?;
        }
        match self.reach {
            Reach::FixedPoint => save_text("again", &self.trial.wanted),
            _ => Ok(()),
        }
    }

    fn write_steps(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let target = self.toolchain.target();
        let name = target.name();
        writeln!(f, "1. SIMCMP translated stage2.flub with the plain macros.")?;
        match self.reach {
            Reach::FixedPoint => {
                writeln!(
                    f,
                    "2. That STAGE2 translated stage2.flub with the optimizing macros."
                )?;
                let again = "3. The optimized STAGE2 did so again.";
                return writeln!(f, "{again} The two texts are identical: a fixed point.");
            }
            Reach::NoOptimizingMacros => writeln!(
                f,
                "2. Target {name} has no optimizing macros to retranslate STAGE2 with."
            )?,
            Reach::TooSmall => writeln!(
                f,
                "2. With {} words of {} bits, {name} is too small to retranslate STAGE2 with the optimizer.",
                grouped(self.toolchain.words() as u64),
                target.word_size().bits()
            )?,
        }
        let job = self.trial.name;
        writeln!(
            f,
            "3. The plain STAGE2 translated {job}, and gave the same text as mps."
        )
    }

    /// A row for each generation, and for the second its share of the first.
    fn write_rows(
        &self,
        f: &mut fmt::Formatter<'_>,
        measure: impl Fn(&Generation) -> (f64, String),
        unit: &str,
    ) -> fmt::Result {
        let (whole, figure) = measure(&self.generations[0]);
        writeln!(f, "    Plain version          {figure:>10} {unit}")?;
        if let Some((part, figure)) = self.generations.get(1).map(measure) {
            let share = 100.0 * part / whole;
            writeln!(
                f,
                "    Optimized version      {figure:>10} {unit}, {share:.0}% of plain"
            )?;
        }
        Ok(())
    }
}

/// A number with commas between its thousands.
fn grouped(number: u64) -> String {
    match number {
        0..1000 => number.to_string(),
        _ => format!("{},{:03}", grouped(number / 1000), number % 1000),
    }
}

impl fmt::Display for Bootstrap<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.write_steps(f)?;
        let name = self.toolchain.target().name();
        writeln!(f, "\nTable VI. Implementation for {name}")?;
        writeln!(f, "I. Environment")?;
        let bytes = grouped(self.environment);
        writeln!(f, "    I/O package and system {bytes:>10} bytes")?;
        writeln!(f, "II. STAGE2")?;
        let count = grouped(self.statements as u64);
        writeln!(f, "    FLUB source code       {count:>10} statements")?;
        self.write_rows(f, |it| (it.size as f64, grouped(it.size)), "bytes")?;
        let job = match self.reach {
            Reach::TooSmall => "that program",
            _ => "STAGE2",
        };
        writeln!(f, "III. Running time to translate {job}")?;
        let time = |generation: &Generation| {
            let time = generation.time.as_secs_f64() * 1e3;
            (time, format!("{time:.1}"))
        };
        self.write_rows(f, time, "ms")
    }
}
