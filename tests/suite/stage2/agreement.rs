//! All engines give the same bytes and the same status.

use std::collections::BTreeSet;
use std::ops::Range;

use mps::stage2::{Engine, MacroSet, Native, Options};
use mps::{Channels, Error, ErrorKind, Input, Source, flub};
use sha2::{Digest, Sha256};

use super::ENGINES;
use super::generator::Generator;
use crate::support::{Folder, MPS, have, project, run};

/// Allows 512 calls, so that a runaway recursion ends soon.
const MEMORY: usize = 1 << 16;
const STEPS: u64 = 3000;

/// `MPS_SEEDS=1000..100000 cargo test stage2::agreement` tries other macro sets.
fn seeds() -> Range<u64> {
    let wanted = std::env::var("MPS_SEEDS").unwrap_or("0..1000".into());
    let (first, end) = wanted.split_once("..").expect("MPS_SEEDS is FIRST..END");
    first.parse().unwrap()..end.parse().unwrap()
}

#[derive(Debug, PartialEq)]
struct Written {
    output: String,
    messages: String,
}

impl Written {
    /// Only the number of calls is limited alike. Text fills each engine in its own way.
    fn is_full_sooner_than(&self, other: &Self) -> bool {
        let before = self.messages.split_once("********* FULL ERROR\n");
        before.is_some_and(|(messages, _)| other.messages.starts_with(messages))
            && other.output.starts_with(&self.output)
    }
}

fn record(work: impl FnOnce(Channels) -> mps::Result<()>) -> (Written, Option<Error>) {
    let (mut output, mut messages) = (Vec::new(), Vec::new());
    let error = work(Channels::new(&mut output).messages(&mut messages)).err();
    let [output, messages] =
        [output, messages].map(|text| text.escape_ascii().to_string().replace("\\n", "\n"));
    (Written { output, messages }, error)
}

/// `None` if the definitions are refused.
fn translate(deck: &[u8], options: &Options) -> Option<(Written, Option<Error>)> {
    let macros = MacroSet::new(&Source::new("deck", deck), options).ok()?;
    Some(record(|mut channels| macros.run(&mut channels)))
}

fn kind(error: &Option<Error>) -> Option<ErrorKind> {
    error.as_ref().map(Error::kind)
}

/// Runs a deck on the direct engine's baseline code, which a step limit selects, on its optimized
/// code and as machine code. `None` if it is refused, does not end or outgrows its storage.
fn direct(deck: &[u8], memory: usize, seed: u64) -> Option<(Written, Option<Error>)> {
    let options = Options::new().memory(memory);
    let baseline = translate(deck, &options.clone().step_limit(STEPS))?;
    let said = baseline
        .1
        .as_ref()
        .map(Error::to_string)
        .unwrap_or_default();
    if said.contains("limit of steps") || said.contains("text in use") {
        return None;
    }
    // Compiling takes far longer than all the rest, so one deck in five has each way of it.
    let compiled = [Native::Always, Native::After(1 + seed % 12)];
    for native in [Native::Never]
        .into_iter()
        .chain(compiled.get(seed as usize % 5).copied())
    {
        let optimized = translate(deck, &options.clone().native(native)).unwrap();
        let shown = String::from_utf8_lossy(deck);
        assert_eq!(optimized, baseline, "seed {seed}, {native:?}:\n{shown}");
    }
    Some(baseline)
}

#[test]
fn random_macro_sets_agree_on_all_engines() {
    let program =
        flub::Program::parse(&Source::open(project("macros/stage2/stage2.flub")).unwrap()).unwrap();
    let machines = [flub::Engine::Jit, flub::Engine::Interp].map(|engine| {
        flub::Machine::new(
            program.clone(),
            &flub::Options::new().engine(engine).memory(MEMORY),
        )
        .unwrap()
    });
    let mut causes = BTreeSet::new();
    let (mut compared, mut clean, mut full_sooner) = (0, 0, 0);
    for seed in seeds() {
        let deck = Generator::deck(seed);
        let shown = format!("seed {seed}:\n{}", String::from_utf8_lossy(&deck));
        let (wanted, error) = match MacroSet::new(&Source::new("deck", &deck), &Options::new()) {
            Err(error) => (
                Written {
                    output: String::new(),
                    messages: "********* IOCH ERROR\n".into(),
                },
                Some(error),
            ),
            Ok(macros) => {
                causes.extend(
                    macros
                        .check()
                        .iter()
                        .map(|warning| warning.message().to_owned()),
                );
                let Some(ran) = direct(&deck, MEMORY, seed) else {
                    continue;
                };
                ran
            }
        };
        assert_eq!(
            error.is_some(),
            wanted.messages.contains("********* "),
            "{shown}"
        );
        for machine in &machines {
            let (written, fault) = record(|channels| {
                machine
                    .run(&mut channels.input(Input::new("deck", &deck[..])))
                    .map(drop)
            });
            assert_eq!(fault, None, "{shown}");
            if written != wanted && written.is_full_sooner_than(&wanted) {
                full_sooner += 1;
                continue;
            }
            assert_eq!(written, wanted, "{shown}");
            compared += 1;
        }
        if seed % 100 == 0
            && let Some(hosted) =
                translate(&deck, &Options::new().memory(MEMORY).engine(Engine::Interp))
            && hosted.0 == wanted
        {
            assert_eq!(kind(&hosted.1), kind(&error), "{shown}");
        }
        clean += usize::from(error.is_none() && !wanted.output.is_empty());
        causes.extend(
            error
                .iter()
                .flat_map(Error::diagnostics)
                .map(|each| each.message().to_owned()),
        );
    }

    // The generator is of no use unless it reaches far, and reaches everything that can go wrong.
    let count = seeds().count();
    assert!(
        compared > 2 * count * 9 / 10 && clean > count / 10,
        "{compared} compared, {clean} clean"
    );
    assert!(full_sooner < compared / 100, "{full_sooner} were full");
    for wanted in [
        "is undefined",
        "no such conversion",
        "needs one character",
        "ten created symbols",
        "no format follows",
        "macro reports",
        "no function",
        "operand is missing",
        "begins with a digit",
        "which is not a number",
        "operator is missing",
        "never opened",
        "64 bits",
        "division by zero",
        "cannot be read",
        "cannot be written",
        "cannot be rewound",
        "ends before a line",
        "calls are active",
        "has closed the definitions",
        "flag line is missing",
        "defined twice",
        "more than nine",
        "ends the enclosing one",
    ] {
        assert!(
            causes.iter().any(|cause| cause.contains(wanted)),
            "nothing gave `{wanted}`"
        );
    }
}

/// Optimized code makes some calls without a frame, and must still count them.
#[test]
fn optimized_code_is_as_deep_as_baseline_code() {
    let deck = |depth: usize, last: &str| {
        let chain: String = (1..depth)
            .map(|n| format!("C{n};\nC{}$\n$\n", n + 1))
            .collect();
        super::deck(&format!(
            "SET '=';\n#F3$\n$\nSAY ';\n<#10>$\n$\nNONE;\n$\n{chain}C{depth};\n{last}$\n$$\nC1;\n"
        ))
    };
    for (seed, last) in [(0, "SET A=1"), (1, "SAY A"), (2, "SAY #01"), (3, "NONE")] {
        for (depth, wanted) in [(510, None), (511, None), (512, Some(ErrorKind::Limit))] {
            let (_, error) = direct(deck(depth, last).as_bytes(), MEMORY, seed).unwrap();
            assert_eq!(kind(&error), wanted, "{last} at {depth}");
        }
    }
}

#[test]
fn the_workloads_give_the_hashes_of_the_original_on_every_engine() {
    if !have(&["python3"]) {
        return;
    }
    let folder = Folder::new();
    for (name, wanted) in [
        ("compile", "1b43cbf414e7bc14"),
        ("flat", "4ee0dff2a1e0c40f"),
    ] {
        let mut make = folder.command("python3");
        let input = run(
            make.arg(project("benches/workloads/make-input"))
                .args([name, "10000"]),
            b"",
        )
        .success();
        for engine in ENGINES {
            let mut command = folder.command(MPS);
            command
                .args(["stage2", "--engine", engine])
                .arg(project(&format!("benches/workloads/{name}.s2m")));
            let hash = Sha256::digest(run(&mut command, input.as_bytes()).success());
            let hash: String = hash[..8].iter().map(|byte| format!("{byte:02x}")).collect();
            assert_eq!(hash, wanted, "{name} on {engine}");
        }
    }
}
