//! The STAGE2 definitions, `--check`, and the direct engine against STAGE2 in FLUB.
#![no_main]

use mps::stage2::{Engine, MacroSet, Options};
use mps::{Channels, Source};
use mps_fuzz::{STEPS, agree, outcome};

libfuzzer_sys::fuzz_target!(|deck: &[u8]| {
    let source = Source::new("m", deck);
    let run = |engine| {
        outcome(|output| {
            let options = Options::new()
                .engine(engine)
                .memory(1 << 17)
                .step_limit(STEPS);
            let macros = MacroSet::new(&source, &options)?;
            macros.check();
            let mut messages = Vec::new();
            let result = macros.run(&mut Channels::new(&mut *output).messages(&mut messages));
            output.extend(messages);
            result
        })
    };
    let direct = run(Engine::Direct);
    agree(run(Engine::Interp), || direct);
});
