//! Words of fewer than 64 bits: the reference, STAGE2, the optimizer and verify.

use std::process::Command;

use super::porting::edit;
use super::ways::{Built, Way, flub, have_tools, is_bare, ways, word_bits};
use crate::support::{Folder, cases, companion, have, project, run};

fn case(name: &str) -> String {
    std::fs::read_to_string(project("tests/cases/narrow").join(name)).unwrap()
}

fn stage2_source() -> String {
    std::fs::read_to_string(project("macros/stage2/stage2.flub")).unwrap()
}

/// A folder that has stage2.flub, to run as `flub run stage2.flub`.
fn with_stage2() -> Folder {
    let folder = Folder::new();
    folder.write("stage2.flub", stage2_source());
    folder
}

/// The cases that need more than a word of so many bits, or than a 16-bit machine's memory.
fn does_not_fit(case: &std::path::Path, bits: u32) -> bool {
    let wide = [
        "ours-64-bit-integers",
        "ours-compare-extremes",
        "ours-least-number-in-memory",
    ];
    let name = case.file_stem().unwrap().to_str().unwrap();
    wide.contains(&name) || (bits == 16 && name == "ours-deep-recursion")
}

pub(super) fn stage2_passes_its_cases_and_the_workload(target: &'static str) {
    let Some(&way) = ways(target).first().filter(|_| have(&["python3"])) else {
        return;
    };
    let (built, bits) = (Built::flub(way, stage2_source()), word_bits(target));
    for case in cases("stage2", &["s2m"]) {
        if !does_not_fit(&case, bits) {
            built.expect(&case, &companion(&case, "s2m"));
        }
    }
    assert_eq!(built.run("", case("stamp.s2m")).success(), "matched\n");

    // The simulators of the 16-bit machines take up to a minute over the whole of it.
    let is_short = bits == 16 && std::env::var_os("CI").is_none();
    let mut make = Command::new("python3");
    make.arg(project("benches/workloads/make-input"));
    let lines = run(
        make.args(["compile", if is_short { "100" } else { "2000" }]),
        b"",
    )
    .success();
    let deck = std::fs::read_to_string(project("benches/workloads/compile.s2m")).unwrap() + &lines;
    assert!(built.run("", &deck).success() == Folder::new().mps("stg2", &deck).success());
}

pub(super) fn constants_wrap_by_every_route(target: &'static str) {
    for way in ways(target) {
        let verdict = if word_bits(target) == 64 {
            "WIDE"
        } else {
            "WRAP"
        };
        let mut program = case("fold.flub");
        if word_bits(target) == 16 {
            // There the divisor would wrap too.
            program = program.replace("PTR C = B * B", "PTR C = B + 0");
        }
        let ran = Built::flub(way, program).run("", "");
        assert_eq!(
            ran.success(),
            format!("********* {verdict} ERROR\n"),
            "{way:?}"
        );
    }
}

/// This is the room that the manual promises, and more must be refused or end in an error.
pub(super) fn memory_has_its_stated_size(target: &'static str) {
    let six_thousand = "PTR A = 5 * 5; PTR A = A * 5; PTR A = A * 3; PTR A = A * 2";
    let text = flub(&format!(
        "{six_thousand}; STO A = 1; STO 9 = 1; MESSAGE ROOM TO 3"
    ));
    for way in ways(target) {
        assert!(
            Built::flub(way, &text)
                .run("", "")
                .success()
                .contains("ROOM")
        );
        let small = Built::new(way, "p.flub", &text, "--memory 6000");
        small.run("", "").fails_with(&["outside the memory"]);
        let build = |words| format!("build p.flub -o big --target {target} --memory {words}");
        small
            .folder
            .mps(&build(4_294_967_300u64), "")
            .fails_with(&["4294967300 words", "bits"]);
        if is_bare(target) && word_bits(target) == 16 {
            small
                .folder
                .mps(&build(12_500), "")
                .fails_with(&["do not fit"]);
        }
        assert!(!small.folder.path("big").exists());
    }
}

#[test]
fn matching_is_right_and_quick_at_any_width() {
    let folder = with_stage2();
    let many_parameters = format!(
        ".'$#0 (+-*/)\n'+'+'+'+'+'+'+'+'!.\n$$\n{}\n",
        "+".repeat(200)
    );
    for size in ["16 --memory 32767", "16 --memory 2K", "24", "32", "64"] {
        let command =
            format!("flub run stage2.flub --engine interp --max-steps 1M --word-bits {size}");
        // A mark left by one match must not mislead a later one on the same characters.
        let marks = case("stamp.s2m").replace("A1,y", &format!("A{}y", "1,".repeat(30)));
        for deck in [&case("stamp.s2m"), &marks, &many_parameters] {
            let wanted = folder.mps("stg2", deck).success();
            assert_eq!(folder.mps(&command, deck).success(), wanted, "{size}");
        }
    }
}

/// A small memory has lists where a large one has tables, and long lines get marks.
#[test]
fn random_templates_match_in_a_small_memory_as_on_the_direct_engine() {
    let folder = with_stage2();
    for seed in 0..20 {
        let mut random = fastrand::Rng::with_seed(seed);
        let mut text = |signs: &str, most: usize| -> String {
            let signs = signs.as_bytes();
            (0..random.usize(..most))
                .map(|_| signs[random.usize(..signs.len())] as char)
                .collect()
        };
        let mut deck = String::from(".'$#0 (+-*/)\n");
        for number in 0..25 {
            deck += &format!(
                "{}'{}.\n{number} #10#F1$\n$\n",
                text("ab,(", 3),
                text("abc,()''", 7)
            );
        }
        deck += "never.\n$$\n";
        deck.extend((0..60).map(|_| text("aaabbbc,,()", 30) + "\n"));
        let ran = folder.mps("flub run stage2.flub --engine interp --word-bits 16", &deck);
        assert_eq!(ran, folder.mps("stg2", &deck), "seed {seed}");
    }
}

#[test]
fn a_narrow_stage2_stops_when_its_counter_runs_out() {
    let deck =
        ".'$#0 (+-*/)\nA.\n200#F7$\nB$\n#F8$\n$\nB.\n200#F7$\nC$\n#F8$\n$\nC.\n#00#F10$\n$$\nA\n";
    let ran = with_stage2().mps("flub run stage2.flub --word-bits 16", deck);
    assert!(ran.stderr.starts_with("********* FULL ERROR\n"), "{ran:?}");
}

#[test]
fn the_optimizer_gives_the_same_text_on_a_narrow_stage2() {
    let folder = with_stage2();
    let read = |name| std::fs::read(project(name)).unwrap();
    let macros = [
        read("targets/shared/optimizer.s2m"),
        read("targets/arm/stage2.s2m"),
    ]
    .concat();
    let program = [
        b"MESSAGE \xff\x80\xfe\xe9 TO 3.\n",
        case("fold.flub").as_bytes(),
    ]
    .concat();
    for (bits, heading) in [(32, ""), (32, "WORD SIZE 32.\n"), (20, "WORD SIZE 20.\n")] {
        let deck = [&macros, heading.as_bytes(), &program].concat();
        let wanted = folder.mps("stg2", &deck);
        assert!(wanted.success().contains(" 3925770495 "));
        let command = format!("flub run stage2.flub --word-bits {bits}");
        assert_eq!(folder.mps(&command, &deck), wanted, "{bits}");
    }
}

#[test]
fn a_stage2_of_32_bits_runs_the_optimizing_macros_of_every_target() {
    let folder = with_stage2();
    let read = |name: &str| std::fs::read_to_string(project(name)).unwrap();
    for target in ["x86_64", "aarch64", "riscv64", "wasm32", "c"] {
        let macros =
            read("targets/shared/optimizer.s2m") + &read(&format!("targets/{target}/stage2.s2m"));
        let deck = macros + &case("fold.flub");
        let ran = folder.mps("flub run stage2.flub --word-bits 32", &deck);
        assert_eq!(ran, folder.mps("stg2", &deck), "{target}");
    }
}

/// A folder in which `mine` is a copy of the Arm target.
fn arm() -> Option<Folder> {
    let folder = Folder::new();
    folder.mps("target new mine --like arm", "").success();
    have_tools("arm").then_some(folder)
}

#[test]
fn verify_names_an_operation_that_keeps_too_few_bits() {
    for (old, new, template) in [
        (
            "add     r0, r0, r1\n        str     r0, [r11, ptr",
            "add r0, r0, r1\nsxth r0, r0\nstr r0, [r11, ptr",
            "PTR ' = ' + '.",
        ),
        ("mul     r0, r0, r1", "smulbb  r0, r0, r1", "PTR ' = ' * '."),
        (
            "cmp     r0, r1\n        blt",
            "lsl r0, r0, 1\ncmp r0, r1, lsl 1\nblt",
            "TO '' IF PTR ' LT '.",
        ),
    ] {
        let Some(folder) = arm() else { return };
        edit(&folder, "mine/target.toml", "\nstage2 =", "\n#");
        edit(&folder, "mine/simcmp.scm", old, new);
        let ran = folder.mps("target verify mine --timeout 100", "");
        let first = format!("error: the simcmp macro for `{template}` is wrong\n");
        assert!(
            ran.status == 1 && ran.stderr.starts_with(&first),
            "{}",
            ran.stderr
        );
    }
}

#[test]
fn the_bootstrap_shows_the_messages_of_a_run() {
    let Some(folder) = arm() else { return };
    edit(
        &folder,
        "mine/stage2.s2m",
        "@END.\n",
        "@END.\n@let wide=4294967296$\n",
    );
    let ran = folder.mps("bootstrap --target mine", "");
    ran.fails_with(&[
        "the plain STAGE2 of mine complains",
        "EXPR ERROR",
        "4294967296",
    ]);
}

#[test]
fn the_bootstrap_of_a_small_host_says_so_and_runs_a_macro_set() {
    if !have_tools("arm") || !have_tools("6502") {
        return;
    }
    for (options, size) in [
        ("6502", "6,144 words of 16"),
        ("arm --memory 8000", "8,000 words of 32"),
    ] {
        let folder = Folder::new();
        let table = folder
            .mps(&format!("bootstrap --out-dir . --target {options}"), "")
            .success();
        for part in [
            size,
            "too small to retranslate STAGE2",
            "the same text as mps",
        ] {
            assert!(table.contains(part), "{table}");
        }
        assert!(folder.path("stage2-plain").exists() && !folder.path("stage2-optimized").exists());
    }
    let ran = Folder::new().mps("bootstrap --target arm --memory 2000", "");
    ran.fails_with(&["2000 words is too small"]);
}

#[test]
fn a_folder_with_a_narrow_word_gets_it_from_cranelift_too() {
    if have_tools("x86_64") {
        let folder = Folder::new();
        folder.write("p.flub", case("fold.flub"));
        folder.mps("target new mine --like x86_64", "").success();
        edit(
            &folder,
            "mine/target.toml",
            "word-size = 64",
            "word-size = 32",
        );
        folder
            .mps("build p.flub -o program --target mine", "")
            .success();
        let built = Built {
            way: Way("mine", "cranelift"),
            folder,
        };
        assert_eq!(built.run("", "").success(), "********* WRAP ERROR\n");
    }
}
