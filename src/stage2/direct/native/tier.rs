//! The outermost loop of a run that may use machine code.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::lower;
use super::machine::{Compiled, Interruption, Machine};
use super::plan::{Plan, Policy};
use crate::source::{Error, Report, Result};
use crate::stage2::direct::code::{Position, Program, TOP_LEVEL};
use crate::stage2::direct::run::{Pause, Run};
use crate::stage2::options::Native;
use crate::stage2::syntax::Deck;

/// The latest machine code of a program, which later runs start with, or why there can be none.
pub(in crate::stage2::direct) struct Tier(Mutex<Option<Result<Arc<Compiled>>>>);

impl Tier {
    pub fn new(program: &Program, deck: &Deck, native: Native) -> Self {
        let compile = || lower::compile(program, deck, Plan::everything(program)).map(Arc::new);
        Self(Mutex::new((native == Native::Always).then(compile)))
    }

    fn latest(&self) -> MutexGuard<'_, Option<Result<Arc<Compiled>>>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Why the bytecode has had to run in place of machine code, if it has.
    pub fn refusal(&self) -> Option<Error> {
        self.latest().clone()?.err()
    }

    pub fn run(&self, run: Run) -> Result<Report> {
        let native = run.options.native;
        let policy = match native {
            Native::After(steps) => Policy::after(steps),
            _ => Policy::AUTOMATIC,
        };
        let mut machine = Machine::new(run, policy);
        if native == Native::Always {
            machine.heat.stop_reviewing();
        }
        if let Some(latest) = self.latest().clone() {
            install(&mut machine, latest);
        }

        let ending = self.finish(&mut machine);
        let mut report = Report::default();
        if let Some(compiled) = &machine.compiled {
            let count = compiled.plan.compiled(machine.run.program).count();
            report
                .details
                .push(("bodies as machine code", count.to_string()));
        }
        machine.run.conclude(ending).map(|()| report)
    }

    fn finish(&self, machine: &mut Machine) -> Result<()> {
        let mut next = Interruption::Resume(TOP_LEVEL);
        loop {
            if machine.heat.is_due() {
                self.review(machine);
            }
            next = match next {
                Interruption::Ended(ending) => return ending,
                Interruption::Enter(address) => machine.enter(address),
                Interruption::Resume(address) => match machine.run.interpret(address) {
                    Pause::Ended(ending) => return ending,
                    Pause::Sampled(sample) if machine.note(sample) => machine.enter(sample.address),
                    Pause::Sampled(sample) => Interruption::Resume(sample.address),
                    Pause::Returned => unreachable!("no machine code is waiting for a return"),
                },
            };
        }
    }

    #[cold]
    fn review(&self, machine: &mut Machine) {
        let current = machine.compiled.as_ref().map(|compiled| &compiled.plan);
        if let Some(plan) = machine.heat.review(&machine.run, current) {
            let compiled =
                lower::compile(machine.run.program, machine.run.deck, plan).map(Arc::new);
            *self.latest() = Some(compiled.clone());
            install(machine, compiled);
        }
    }
}

/// Makes the interpreter pause at each call that has machine code.
fn install(machine: &mut Machine, compiled: Result<Arc<Compiled>>) {
    let Ok(compiled) = compiled else {
        return machine.heat.stop_reviewing();
    };
    let run = &mut machine.run;
    for (entry, counter) in run.program.entries.values().zip(&mut run.profile.counters) {
        if compiled.functions[entry.optimized.index()] != 0 {
            counter.pause_at = 0;
        }
    }
    machine.compiled = Some(compiled);
}
