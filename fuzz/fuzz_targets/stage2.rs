//! The STAGE2 definitions and `--check`; the direct engine against STAGE2 in FLUB; and its
//! optimized bytecode and machine code against its baseline code.
#![no_main]

use mps::stage2::{Engine, MacroSet, Native, Options};
use mps::{Channels, Source};
use mps_fuzz::{FEW_STEPS, STEPS, agree, outcome, small_disk, within_budget};

libfuzzer_sys::fuzz_target!(|deck: &[u8]| {
    let source = Source::new("m", deck);
    let run = |options: Options| {
        outcome(|output| {
            let macros = MacroSet::new(&source, &options.memory(1 << 14).error_limit(3))?;
            macros.check();
            let [mut text, mut messages] = [small_disk(), small_disk()];
            let result = macros.run(&mut Channels::new(&mut text).messages(&mut messages));
            for disk in [text, messages] {
                output.extend(&disk.get_ref()[..disk.position() as usize]);
            }
            result
        })
    };
    // A step limit selects the baseline code. The other tiers run only what has ended under it.
    let baseline = run(Options::new().step_limit(FEW_STEPS));
    within_budget(|| {
        let midway = Native::After(1 + deck.len() as u64 % 16);
        for native in [Native::Never, Native::Always, midway] {
            agree(baseline.clone(), || run(Options::new().native(native)));
        }
        // A call or a turn of a loop takes so many FLUB statements that the reference stops first.
        let reference = Options::new().engine(Engine::Interp).step_limit(STEPS);
        agree(run(reference), || baseline);
    });
});
