//! The SEEDGOL compilers, the loaders of M0 and M1, and the JIT against the interpreter.
#![no_main]

use mps::Source;
use mps::seed::{Engine, Options, Program};
use mps_fuzz::{FEW_STEPS, agree, input, outcome, split, within_budget};

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let [text, data, object] = split(data);
    let is_machine_text = matches!(text.first(), Some(b'I' | b'D' | b'"')) && !text.contains(&b'(');
    let names = match is_machine_text {
        true => ["p.m0", "p.m1"],
        false => ["p.gol0", "p.gol1"],
    };
    let run = |name, options: Options| {
        outcome(|output| {
            let program = Program::new(&Source::new(name, text), &options)?;
            program.run(&Source::new("g", object), input(data), output)
        })
    };
    let interp = Options::new().engine(Engine::Interp).step_limit(FEW_STEPS);
    let references = names.map(|name| (name, run(name, interp.clone())));
    within_budget(|| {
        for (name, reference) in references {
            agree(reference, || run(name, Options::new().engine(Engine::Jit)));
        }
    });
});
