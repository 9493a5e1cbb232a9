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
use super::process::difference;
use super::program::Program;
use super::route::Route;
use super::toolchain::Toolchain;
use super::translate::Translator;
use crate::channels::Channels;
use crate::flub::{self, Engine, Machine, Options};
use crate::source::{Diagnostic, Error, ErrorKind, Input, Result, Source};

/// The bootstrap's runs are long beside a probe's.
const BOOTSTRAP_TIMEOUT_FACTOR: u32 = 10;

/// Tests every route of the target, then the bootstrap. `report` gets each line of the report.
pub(crate) fn verify(
    toolchain: &Toolchain,
    timeout: Duration,
    report: &mut dyn FnMut(String) -> Result<()>,
) -> Result<()> {
    let target = toolchain.target();
    toolchain.check_tools()?;
    toolchain.io_object()?;
    let probes = probes::all(target.description.word_size);
    let mut routes: Vec<_> = target.routes().collect();
    routes.reverse();
    let mut faults = Vec::new();
    for route in routes {
        let macros = (route != Route::Cranelift)
            .then(|| Translator::new(target, route))
            .transpose()?;
        let trial = Trial {
            toolchain,
            route,
            macros,
            timeout,
        };
        faults.extend(trial.run(&probes, report)?);
    }
    if !faults.is_empty() {
        return Err(Error::of(ErrorKind::Fault, faults));
    }
    if target.macro_routes().count() == 2 {
        let bootstrap = Bootstrap::run(
            toolchain,
            1,
            timeout.saturating_mul(BOOTSTRAP_TIMEOUT_FACTOR),
        )?;
        report(format!("\n{bootstrap}"))?;
    }
    report(format!("target {} is right", target.name()))
}

/// The test of one route.
struct Trial<'a> {
    toolchain: &'a Toolchain<'a>,
    route: Route,
    macros: Option<Translator>,
    timeout: Duration,
}

impl Trial<'_> {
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
                !broken.iter().any(|operation| probe.uses(operation))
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
        let machine = Machine::new(program.clone(), &Options::new().engine(Engine::Interp))?;
        let channels = Channels::new(&mut output).messages(&mut messages);
        machine.run(&mut channels.input(Input::new("probe", probes::INPUT)))?;

        let executable = match &self.macros {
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
                let message =
                    format!("the test program wrote the wrong text on channel {channel}: {how}");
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
        let helpers = probe.helpers().filter(|_| self.route == Route::Stage2);
        let helpers: Vec<_> = helpers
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
