//! The FLUB parser, and the JIT against the interpreter.
#![no_main]

use mps::flub::{Engine, Machine, Options, Program};
use mps::{Channels, Source};
use mps_fuzz::{FEW_STEPS, agree, input, outcome, split, within_budget};

/// Few mutations are whole programs, so the lines that the parser blames are taken out.
fn repaired(text: &[u8]) -> Option<Program> {
    let error = match Program::parse(&Source::new("p", text)) {
        Ok(program) => return Some(program),
        Err(error) => error,
    };
    let mut lines: Vec<_> = text.split(|&byte| byte == b'\n').collect();
    error.diagnostics().first()?.render(false);
    for diagnostic in error.diagnostics() {
        *lines.get_mut(diagnostic.location()?.line() - 1)? = b"";
    }
    Program::parse(&Source::new("p", lines.join(&b'\n'))).ok()
}

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let [text, data] = split(data);
    let Some(program) = repaired(text) else {
        return;
    };
    let run = |options: Options| {
        outcome(|output| {
            let machine = Machine::new(program.clone(), &options.memory(1000))?;
            machine.run(&mut Channels::new(output).input(input(data)))
        })
    };
    let reference = run(Options::new().engine(Engine::Interp).step_limit(FEW_STEPS));
    within_budget(|| agree(reference, || run(Options::new())));
});
