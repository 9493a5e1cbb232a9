//! The TECO decoder and engine, with a keyboard but no access to files.
#![no_main]

use mps::Source;
use mps::teco::{Macro, Options};
use mps_fuzz::{STEPS, input, outcome, split};

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let [text, buffer, keys] = split(data);
    let options = Options::new()
        .files(false)
        .memory(1 << 16)
        .step_limit(STEPS / 20);
    outcome(|output| {
        let program = Macro::new(&Source::new("m", text), &options)?;
        program.run_with_keyboard(input(buffer), Some(input(keys)), output)
    });
});
