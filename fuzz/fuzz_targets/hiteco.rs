//! The four HITECO compilers, and what they compile.
#![no_main]

use std::sync::LazyLock;

use mps::Source;
use mps::hiteco::{Compiler, Generation};
use mps::teco::Options;
use mps_fuzz::{STEPS, input, outcome, split};

static COMPILERS: LazyLock<[Compiler; 4]> = LazyLock::new(|| {
    let options = Options::new()
        .files(false)
        .memory(1 << 20)
        .step_limit(STEPS);
    [
        Generation::One,
        Generation::Two,
        Generation::Three,
        Generation::Four,
    ]
    .map(|generation| Compiler::new(generation, &options).unwrap())
});

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let [text, data] = split(data);
    for compiler in COMPILERS.iter() {
        outcome(|output| {
            compiler
                .compile(&Source::new("p", text))?
                .run(input(data), output)
        });
    }
});
