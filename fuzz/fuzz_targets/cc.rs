//! The Compiler Compiler's definitions, recogniser and routines.
#![no_main]

use mps::Source;
use mps::cc::{Compiler, Options};
use mps_fuzz::{STEPS, input, outcome, split};

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let [definitions, program] = split(data);
    let options = Options::new().memory(1 << 20).step_limit(STEPS / 10);
    outcome(|output| {
        let compiler = Compiler::new(&Source::new("d", definitions), &options)?;
        let line = String::from_utf8_lossy(program);
        let _ = compiler.tree("[SS]", line.lines().next().unwrap_or_default());
        compiler.translate([input(program)], output, |error| drop(error.render(false)))
    });
});
