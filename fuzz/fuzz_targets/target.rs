//! The loader of `target.toml`.
#![no_main]

use mps_fuzz::outcome;

libfuzzer_sys::fuzz_target!(|text: &[u8]| {
    outcome(|_| mps::fuzz_target_description(&mps::Source::new("target.toml", text)));
});
