//! The three grammar notations, and their engines against the interpreter.
#![no_main]

use mps::Source;
use mps::seed::{Engine, Options, Translator};
use mps_fuzz::{STEPS, agree, input, outcome, split};

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let [text, data, rows] = split(data);
    for (name, engines) in [
        ("g.seed", &[Engine::Direct][..]),
        ("g.grammar", &[Engine::Direct, Engine::Jit]),
        ("g.object", &[Engine::Direct, Engine::Jit]),
    ] {
        // The messages count as output, so that the engines must agree on them too.
        let run = |mut options: Options| {
            if !rows.is_empty() {
                options = options.table("t", Source::new("rows", rows));
            }
            let mut messages = String::new();
            let (output, error) = outcome(|output| {
                let translator = Translator::new(&Source::new(name, text), &options)?;
                translator.translate_with(input(data), output, |message| {
                    messages += &message.render(false);
                })
            });
            (output + &messages, error)
        };
        let reference = run(Options::new().engine(Engine::Interp).step_limit(STEPS));
        // Small windows and several threads, which only `%each` has a use for.
        let options = Options::new().block_size(1 + data.len() % 16);
        for &engine in engines {
            let options = options.clone().engine(engine).jobs(1 + text.len() % 3);
            agree(reference.clone(), || run(options));
        }
    }
});
