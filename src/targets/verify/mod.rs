//! Testing a target's macros one operation at a time, against the FLUB interpreter.
//!
//! Each probe is a small program that adds one operation to those already proved, so the
//! first probe to fail names the macro at fault. Probes that need that macro are passed over.

mod operations;
mod probes;

use std::time::Duration;

use rayon::prelude::*;

use operations::Operation;
use probes::Probe;

use super::bootstrap::Bootstrap;
use super::process::{difference, quoted};
use super::program::Program;
use super::route::Route;
use super::toolchain::Toolchain;
use super::translate::Translator;
use super::trial::Trial;
use crate::channels::Channels;
use crate::flub::{self, Engine, Machine, Options};
use crate::source::{Diagnostic, Error, ErrorKind, Input, Result, Source};

/// The bootstrap's runs are long beside a probe's.
const BOOTSTRAP_TIMEOUT_FACTOR: u32 = 10;

/// What serves a bare host for channels until its macros are proved.
const MESSAGES: &str = include_str!("messages.scm");

/// Tests every route of the target, then STAGE2. `report` gets each line of the report.
pub(crate) fn verify(
    toolchain: &Toolchain,
    timeout: Duration,
    report: &mut dyn FnMut(String) -> Result<()>,
) -> Result<()> {
    let target = toolchain.target();
    toolchain.check_tools()?;
    toolchain.io_object()?;
    let mut probes = probes::all(target.word_size());
    if target.is_bare() {
        probes.sort_by_key(Probe::needs_channels);
    }
    let mut routes: Vec<_> = target.routes().collect();
    routes.reverse();
    let mut faults = Vec::new();
    for route in routes {
        let macros = (route != Route::Cranelift)
            .then(|| Translator::new(target, route))
            .transpose()?;
        let suite = Suite {
            toolchain,
            route,
            macros,
            timeout,
        };
        faults.extend(suite.run(&probes, report)?);
    }
    if !faults.is_empty() {
        return Err(Error::of(ErrorKind::Fault, faults));
    }
    let timeout = timeout.saturating_mul(BOOTSTRAP_TIMEOUT_FACTOR);
    if target.require(Route::Simcmp).is_ok() {
        let bootstrap = Bootstrap::run(toolchain, 1, timeout)?;
        report(format!("\n{bootstrap}"))?;
    } else {
        let job = try_stage2(toolchain, timeout)?;
        report(format!(
            "\nSTAGE2 translated {job}, and gave the same text as mps.\n"
        ))?;
    }
    report(format!("target {} is right", target.name()))
}

/// Builds and runs STAGE2 on a target that has no plain macros, and gives the name of its job.
fn try_stage2(toolchain: &Toolchain, timeout: Duration) -> Result<&'static str> {
    let mut trial = Trial::retranslation_for_arm()?;
    if !trial.fits(toolchain)? {
        trial = Trial::small(toolchain)?;
    }
    let stage2 = Program::Flub(flub::Program::parse(&crate::stage2::flub_source())?);
    let subject = format!("the STAGE2 of {}", toolchain.target().name());
    trial.run(
        toolchain,
        &toolchain.build(&stage2, None)?,
        &subject,
        timeout,
    )?;
    Ok(trial.name)
}

/// The test of one route.
struct Suite<'a> {
    toolchain: &'a Toolchain<'a>,
    route: Route,
    macros: Option<Translator>,
    timeout: Duration,
}

impl Suite<'_> {
    fn run(
        &self,
        probes: &[Probe],
        report: &mut dyn FnMut(String) -> Result<()>,
    ) -> Result<Vec<Diagnostic>> {
        // Cranelift has no macros to name, so its share is the harder probes.
        let probes: Vec<_> = probes
            .iter()
            .filter(|probe| self.macros.is_some() || probe.is_thorough)
            .collect();
        let mut broken: Vec<&Operation> = Vec::new();
        let mut faults = Vec::new();
        let mut tested = 0;
        for batch in probes.chunks(rayon::current_num_threads()) {
            let is_possible = |probe: &Probe, broken: &[&Operation]| {
                // The channels of a bare host are a FLUB program, which needs every macro.
                let needs_all = self.toolchain.target().is_bare() && probe.needs_channels();
                !broken
                    .iter()
                    .any(|operation| needs_all || probe.uses(operation))
            };
            let attempt = |probe: &&Probe| is_possible(probe, &broken).then(|| self.attempt(probe));
            let outcomes: Vec<_> = batch.par_iter().map(attempt).collect();
            for (probe, outcome) in batch.iter().zip(outcomes) {
                let Some(outcome) = outcome.filter(|_| is_possible(probe, &broken)) else {
                    continue;
                };
                tested += 1;
                let verdict = if outcome.is_ok() { "ok" } else { "WRONG" };
                report(format!("{:9} {verdict:5} {}", self.route, probe.title()))?;
                if let Err(error) = outcome {
                    broken.push(probe.operation);
                    faults.push(self.diagnose(probe, &error));
                }
            }
        }
        if tested < probes.len() {
            report(format!(
                "{:9} {} more tests depend on those that failed",
                self.route,
                probes.len() - tested
            ))?;
        }
        Ok(faults)
    }

    fn attempt(&self, probe: &Probe) -> Result<()> {
        let program = flub::Program::parse(&Source::new(probe.title(), &probe.text))?;
        let (mut output, mut messages) = (Vec::new(), Vec::new());
        let target = self.toolchain.target();
        let options = Options::new()
            .engine(Engine::Interp)
            .word_bits(target.word_size().bits());
        let machine = Machine::new(program.clone(), &options.memory(self.toolchain.words()))?;
        let channels = Channels::new(&mut output).messages(&mut messages);
        machine.run(&mut channels.input(Input::new("probe", probes::INPUT)))?;

        let executable = match &self.macros {
            Some(macros) if target.is_bare() && !probe.needs_channels() => {
                let macros = macros.with_channels(Source::new("messages.scm", MESSAGES));
                self.toolchain
                    .assemble(&macros.translate(probe.text.as_bytes())?)?
            }
            Some(macros) => self
                .toolchain
                .assemble(&macros.translate(probe.text.as_bytes())?)?,
            None => self
                .toolchain
                .build(&Program::Flub(program), Some(self.route))?,
        };
        let ran = self
            .toolchain
            .run(&executable, probes::INPUT, self.timeout)?;
        ran.check("the test program")?;
        for (channel, found, wanted) in [(3, &ran.output, &output), (4, &ran.messages, &messages)] {
            if let Some(how) = difference(found, wanted) {
                let mut message =
                    format!("the test program wrote the wrong text on channel {channel}: {how}");
                if channel == 3 && ran.messages != messages {
                    message += &format!("; its messages were{}", quoted(&ran.messages));
                }
                return Err(Error::new(ErrorKind::Fault, message));
            }
        }
        Ok(())
    }

    fn diagnose(&self, probe: &Probe, error: &Error) -> Diagnostic {
        let template = probe.operation.template;
        let files = self.macros.as_ref().map_or(&[][..], Translator::files);
        // The last file is the target's own, where the others may be shared.
        let find = |start: &str| {
            files.iter().rev().find_map(|file| {
                let (offset, _) = file
                    .lines()
                    .find(|(_, line)| operations::defines(line, start))?;
                Some(file.locate(offset))
            })
        };
        let helpers = match self.route {
            _ if self.toolchain.target().is_bare() => probe.primitives(),
            Route::Stage2 => probe.helpers().collect(),
            _ => Vec::new(),
        };
        let helpers: Vec<_> = helpers
            .into_iter()
            .filter_map(|name| Some((name, find(name)?)))
            .collect();
        let place = helpers
            .first()
            .map(|(_, place)| place.clone())
            .or_else(|| find(template));
        let mut fault = match (place, self.route) {
            (_, Route::Cranelift) => {
                Diagnostic::error(format!("`{template}` goes wrong by way of Cranelift"))
            }
            (Some(place), route) => {
                Diagnostic::error(format!("the {route} macro for `{template}` is wrong")).at(place)
            }
            (None, route) => {
                Diagnostic::error(format!("there is no {route} macro for `{template}`"))
            }
        };
        for diagnostic in error.diagnostics() {
            fault = fault.note(diagnostic.to_string());
            if let Some(setting) = diagnostic.setting() {
                fault = fault.about(setting);
            }
        }
        for (name, place) in helpers.iter().skip(1) {
            fault = fault.note(format!("this is also the first test of {name}, at {place}"));
        }
        if probe.operation.template == operations::END {
            fault = fault.note("this is also the first test of the program's start, the I/O package and the commands");
        }
        fault
    }
}
