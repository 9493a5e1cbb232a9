//! The SIMCMP deck reader, and text decoding.
#![no_main]

use mps::simcmp::Simcmp;
use mps_fuzz::{input, outcome};

libfuzzer_sys::fuzz_target!(|deck: &[u8]| {
    outcome(|output| Simcmp::new().translate([input(deck)], output));
});
