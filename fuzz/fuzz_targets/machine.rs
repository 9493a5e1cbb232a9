//! The SEEDGOL compilers, the loaders of M0 and M1, and the JIT against the interpreter.
#![no_main]

use mps::Source;
use mps::seed::{Engine, Options, Program};
use mps_fuzz::{STEPS, agree, input, outcome, split};

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let [text, data, object] = split(data);
    let is_machine_text = matches!(text.first(), Some(b'I' | b'D' | b'"')) && !text.contains(&b'(');
    for name in if is_machine_text {
        ["p.m0", "p.m1"]
    } else {
        ["p.gol0", "p.gol1"]
    } {
        let run = |options: Options| {
            outcome(|output| {
                let program = Program::new(&Source::new(name, text), &options)?;
                program.run(&Source::new("g", object), input(data), output)
            })
        };
        let reference = run(Options::new().engine(Engine::Interp).step_limit(STEPS));
        agree(reference, || run(Options::new().engine(Engine::Jit)));
    }
});
