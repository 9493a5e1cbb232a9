//! The sequence of the 1970 paper, which brings STAGE2 to a host that has only SIMCMP.

use std::fmt;
use std::path::Path;
use std::time::{Duration, Instant};

use super::process::difference;
use super::route::Route;
use super::toolchain::{Product, Toolchain};
use super::translate::Translator;
use crate::flub::Program;
use crate::source::{Error, ErrorKind, Result, make_folder, write_file};

/// No more rounds are started after so long.
const TIMING_BUDGET: Duration = Duration::from_secs(2);

/// One STAGE2 for the target.
struct Generation {
    /// What it was assembled from.
    text: Vec<u8>,
    executable: Product,
    /// The bytes of code beyond those of a program with no statements.
    size: u64,
    /// What it made of stage2.flub with the optimizing macros, and how long that took.
    translation: Vec<u8>,
    time: Duration,
}

/// A bootstrap that has reached its fixed point. `Display` gives the paper's Table VI.
pub(crate) struct Bootstrap<'a> {
    toolchain: &'a Toolchain<'a>,
    statements: usize,
    /// The size of a program with no statements.
    environment: u64,
    plain: Generation,
    optimized: Generation,
}

impl<'a> Bootstrap<'a> {
    /// Each STAGE2 translates itself up to `rounds` times, and the best time counts.
    pub(crate) fn run(
        toolchain: &'a Toolchain<'a>,
        rounds: usize,
        timeout: Duration,
    ) -> Result<Self> {
        let target = toolchain.target();
        let simcmp = Translator::new(target, Route::Simcmp)?;
        let optimizer = Translator::new(target, Route::Stage2)?;
        toolchain.check_tools()?;
        let program = Program::parse(&crate::stage2::flub_source())?;
        let stage2 = program.plain_text();
        let deck = optimizer.deck(&stage2);
        let wanted = optimizer.translate(&stage2)?;

        let empty = toolchain.assemble(&simcmp.translate(b"END PROGRAM.\n")?)?;
        let (environment, overhead) = (toolchain.size(&empty)?, toolchain.exact_size(&empty)?);

        let generation = |name: &str, text: Vec<u8>| {
            let executable = toolchain.assemble(&text)?;
            let ran = toolchain.run(&executable, &deck, timeout)?;
            let subject = format!("the {name} STAGE2 of {}", target.name());
            ran.check(&subject)?;
            let (translation, time) = (ran.output, ran.time);
            // Both generations agreeing with our own STAGE2 is the fixed point, and more.
            if let Some(difference) = difference(&translation, &wanted) {
                let message = format!("{subject} mistranslates stage2.flub: {difference}");
                return Err(Error::new(ErrorKind::Fault, message));
            }
            let size = toolchain.exact_size(&executable)?.saturating_sub(overhead);
            Ok(Generation {
                text,
                executable,
                size,
                translation,
                time,
            })
        };
        let mut plain = generation("plain", simcmp.translate(&stage2)?)?;
        let mut optimized = generation("optimized", plain.translation.clone())?;

        // The two take turns, so that a busy moment does not fall on one alone.
        let start = Instant::now();
        for _ in (1..rounds).take_while(|_| start.elapsed() < TIMING_BUDGET) {
            for generation in [&mut plain, &mut optimized] {
                let ran = toolchain.run(&generation.executable, &deck, timeout)?;
                if ran.output == wanted {
                    generation.time = generation.time.min(ran.time);
                }
            }
        }

        Ok(Self {
            toolchain,
            statements: program.len(),
            environment,
            plain,
            optimized,
        })
    }

    /// Keeps the three texts and the two executables in `folder`.
    pub(crate) fn save(&self, folder: &Path) -> Result<()> {
        make_folder(folder)?;
        for (name, text) in [
            ("stage2-plain", &self.plain.text),
            ("stage2-optimized", &self.optimized.text),
            ("stage2-again", &self.optimized.translation),
        ] {
            let path = folder
                .join(name)
                .with_extension(self.toolchain.target().ending());
            write_file(&path, &self.toolchain.completed(text)?)?;
        }
        self.plain
            .executable
            .install(&folder.join("stage2-plain"))?;
        self.optimized
            .executable
            .install(&folder.join("stage2-optimized"))
            .map(drop)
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
        let both = [&self.plain, &self.optimized];
        let sizes = both.map(|generation| generation.size);
        let times = both.map(|generation| generation.time.as_secs_f64() * 1e3);
        let share = |part: f64, whole: f64| format!("{:.0}% of plain", 100.0 * part / whole);
        let size_share = share(sizes[1] as f64, sizes[0] as f64);
        let time_share = share(times[1], times[0]);

        writeln!(f, "1. SIMCMP translated stage2.flub with the plain macros.")?;
        writeln!(
            f,
            "2. That STAGE2 translated stage2.flub with the optimizing macros."
        )?;
        writeln!(
            f,
            "3. The optimized STAGE2 did so again. The two texts are identical: a fixed point."
        )?;
        writeln!(
            f,
            "\nTable VI. Implementation for {}",
            self.toolchain.target().name()
        )?;
        writeln!(f, "I. Environment")?;
        writeln!(
            f,
            "    I/O package and system {:>10} bytes",
            grouped(self.environment)
        )?;
        writeln!(f, "II. STAGE2")?;
        writeln!(
            f,
            "    FLUB source code       {:>10} statements",
            grouped(self.statements as u64)
        )?;
        writeln!(
            f,
            "    Plain version          {:>10} bytes",
            grouped(sizes[0])
        )?;
        writeln!(
            f,
            "    Optimized version      {:>10} bytes, {size_share}",
            grouped(sizes[1])
        )?;
        writeln!(f, "III. Running time to translate STAGE2")?;
        writeln!(f, "    Plain version          {:>10.1} ms", times[0])?;
        writeln!(
            f,
            "    Optimized version      {:>10.1} ms, {time_share}",
            times[1]
        )
    }
}
