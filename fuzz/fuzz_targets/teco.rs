//! The TECO decoder and engine, with no access to files.
#![no_main]

use mps::Source;
use mps::teco::{Macro, Options};
use mps_fuzz::{STEPS, input, outcome, split};

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let [text, buffer] = split(data);
    let options = Options::new()
        .files(false)
        .memory(1 << 16)
        .step_limit(STEPS / 20);
    outcome(|output| Macro::new(&Source::new("m", text), &options)?.run(input(buffer), output));
});
