//! The three grammar notations, and their engines against the interpreter.
#![no_main]

use mps::Source;
use mps::seed::{Engine, Options, Translator};
use mps_fuzz::{STEPS, agree, input, outcome, split};

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let [text, data] = split(data);
    for (name, engines) in [
        ("g.seed", &[Engine::Direct][..]),
        ("g.grammar", &[Engine::Direct, Engine::Jit]),
        ("g.object", &[Engine::Direct, Engine::Jit]),
    ] {
        let run = |options: Options| {
            outcome(|output| {
                Translator::new(&Source::new(name, text), &options)?.translate(input(data), output)
            })
        };
        let reference = run(Options::new().engine(Engine::Interp).step_limit(STEPS));
        for &engine in engines {
            agree(reference.clone(), || run(Options::new().engine(engine)));
        }
    }
});
