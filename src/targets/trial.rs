//! Jobs for a STAGE2 that has been built for a target, with the text that mps makes of each.

use std::path::Path;
use std::time::Duration;

use super::process::{difference, quoted};
use super::route::Route;
use super::target::Target;
use super::toolchain::{Product, Toolchain};
use super::translate::Translator;
use crate::channels::Channels;
use crate::flub::{self, Machine, Program};
use crate::source::{Error, ErrorKind, Input, Result, Setting, Source};
use crate::stage2::{self, MacroSet};

/// A compiler for statements, which fits a 16-bit machine, and a program for it.
const COMPILER: &[u8] = include_bytes!("../../benches/workloads/compile.s2m");
const STATEMENTS: &[u8] = include_bytes!("sample.txt");

/// With so many words, of 32 bits or more, no job here can run short.
const AMPLE_MEMORY: usize = 1 << 20;

pub(super) struct Trial {
    /// What the job is, as the object of "translated".
    pub(super) name: &'static str,
    /// All that STAGE2 reads.
    deck: Vec<u8>,
    pub(super) wanted: Vec<u8>,
}

impl Trial {
    /// stage2.flub through the optimizing macros of `target`.
    pub(super) fn retranslation(target: &Target) -> Result<Self> {
        let optimizer = Translator::new(target, Route::Stage2)?;
        let stage2 = Program::parse(&stage2::flub_source())?.plain_text();
        Ok(Self {
            name: "stage2.flub",
            deck: optimizer.deck(&stage2)?,
            wanted: optimizer.translate(&stage2)?,
        })
    }

    /// The job that stands in for that one on a target with no optimizing macros of its own.
    /// Those for Arm need only 32 bits.
    pub(super) fn retranslation_for_arm() -> Result<Self> {
        Ok(Self {
            name: "stage2.flub with the optimizing macros for Arm",
            ..Self::retranslation(&Target::find(Some(Path::new("arm")))?)?
        })
    }

    /// A job for a machine that is too small for either. Fails if it is too small for this too.
    pub(super) fn small(toolchain: &Toolchain) -> Result<Self> {
        let macros = MacroSet::new(
            &Source::new("compile.s2m", COMPILER),
            &stage2::Options::new(),
        )?;
        let mut wanted = Vec::new();
        macros.translate(Input::new("the sample", STATEMENTS), &mut wanted)?;
        let trial = Self {
            name: "a program with compile.s2m",
            deck: [COMPILER, STATEMENTS].concat(),
            wanted,
        };
        if trial.fits(toolchain)? {
            return Ok(trial);
        }
        let words = toolchain.words();
        let message = format!("a memory of {words} words is too small for STAGE2 to be tried");
        Err(Error::limit(Setting::Memory, message))
    }

    /// Whether STAGE2 can do the job with the target's words and memory. The interpreter is the
    /// judge, so that a wrong port cannot pass for a small one.
    pub(super) fn fits(&self, toolchain: &Toolchain) -> Result<bool> {
        let (bits, words) = (toolchain.target().word_size().bits(), toolchain.words());
        if bits >= 32 && words >= AMPLE_MEMORY {
            return Ok(true);
        }
        let options = flub::Options::new().engine(flub::Engine::Interp);
        let options = options.word_bits(bits).memory(words);
        let machine = Machine::new(Program::parse(&stage2::flub_source())?, &options)?;
        let mut output = Vec::new();
        machine
            .run(&mut Channels::new(&mut output).input(Input::new(self.name, &self.deck[..])))?;
        Ok(output == self.wanted)
    }

    /// Runs the job, and gives its time if the text is right. `subject` names the executable.
    pub(super) fn run(
        &self,
        toolchain: &Toolchain,
        executable: &Product,
        subject: &str,
        timeout: Duration,
    ) -> Result<Duration> {
        let ran = toolchain.run(executable, &self.deck, timeout)?;
        ran.check(subject)?;
        // The messages of a run are the cause of a wrong text, where there are any.
        let how = match difference(&ran.output, &self.wanted) {
            _ if !ran.messages.is_empty() => {
                let messages = quoted(&ran.messages);
                format!("complains in translating {}{messages}", self.name)
            }
            Some(difference) => format!("mistranslates {}: {difference}", self.name),
            None => return Ok(ran.time),
        };
        Err(Error::new(ErrorKind::Fault, format!("{subject} {how}")))
    }
}
