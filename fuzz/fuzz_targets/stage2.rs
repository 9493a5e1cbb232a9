//! The STAGE2 definitions and `--check`; the direct engine against STAGE2 in FLUB; and its
//! optimized bytecode and machine code against its baseline code.
#![no_main]

use mps::stage2::{Engine, MacroSet, Native, Options};
use mps::{Channels, Source};
use mps_fuzz::{STEPS, agree, outcome};

libfuzzer_sys::fuzz_target!(|deck: &[u8]| {
    let source = Source::new("m", deck);
    let run = |options: Options| {
        outcome(|output| {
            let macros = MacroSet::new(&source, &options.memory(1 << 17))?;
            macros.check();
            let mut messages = Vec::new();
            let result = macros.run(&mut Channels::new(&mut *output).messages(&mut messages));
            output.extend(messages);
            result
        })
    };
    // A step limit selects the baseline code. The other tiers run only what has ended under it.
    let limited = Options::new().step_limit(STEPS);
    let baseline = run(limited.clone());
    let midway = Native::After(1 + deck.len() as u64 % 16);
    for native in [Native::Never, Native::Always, midway] {
        agree(baseline.clone(), || run(Options::new().native(native)));
    }
    agree(run(limited.engine(Engine::Interp)), || baseline);
});
