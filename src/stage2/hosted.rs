//! The `jit` and `interp` engines: STAGE2 as a FLUB program.

use std::sync::LazyLock;

use super::errors::{Code, ErrorLog, placed};
use super::options::Options;
use crate::channels::Channels;
use crate::flub::{self, Machine, Program};
use crate::source::{Diagnostic, Error, Location, Report, Result, Source};

/// STAGE2 itself, in FLUB.
pub(crate) fn flub_source() -> Source {
    let text = include_bytes!("../../macros/stage2/stage2.flub");
    Source::verbatim("stage2.flub", text.to_vec())
}

pub(super) fn machine(engine: flub::Engine, options: &Options) -> Result<Machine> {
    static PARSED: LazyLock<Result<Program>> = LazyLock::new(|| Program::parse(&flub_source()));
    let program = PARSED.clone()?;
    let mut settings = flub::Options::new()
        .engine(engine)
        .memory(options.limits.memory);
    if let Some(steps) = options.limits.steps {
        settings = settings.step_limit(steps);
    }
    Machine::new(program, &settings)
}

/// Runs STAGE2 on channel 1, and turns its messages into an error that says where they arose.
pub(super) fn run(machine: &Machine, channels: &mut Channels, options: &Options) -> Result<Report> {
    channels.keep_messages(options.error_limit);
    let ran = machine.run(channels);
    let log = channels.kept_messages();
    let mut count = log.count;

    let mut errors = ErrorLog::new(options.error_limit);
    for (letters, place) in log.first.iter().cloned() {
        if let Some(code) = Code::of(letters).filter(|code| code.fatal().is_none()) {
            errors.add(Some(explain(code, place, options)));
            count -= 1;
        }
    }
    let last = channels.last_message().and_then(Code::of);
    let mut ending = ran.clone().map(drop);
    if let Some((code, kind)) = last.and_then(|code| code.fatal().map(|kind| (code, kind))) {
        count -= 1;
        ending = Err(Error::of(
            kind,
            vec![explain(code, channels.input_location(), options)],
        ));
    }
    errors.count(count);
    errors.conclude(ending)?;
    ran.map(|outcome| Report::of_steps(outcome.statements()))
}

/// The FLUB program tells only the code, so this is all that can be said.
fn explain(code: Code, place: Option<Location>, options: &Options) -> Diagnostic {
    let cause = match code {
        Code::Conv => "a conversion or function was misused in translating this line".into(),
        Code::Expr => "an expression had no value in translating this line".into(),
        Code::Ioch => "a channel was misused, or the input ended while F2 was copying it".into(),
        Code::Full => format!(
            "more than {} calls are active, or the memory is used up",
            options.depth()
        ),
    };
    placed(code.explained(cause), place)
        .note("the direct engine shows the macro and the exact cause")
}
