//! Programs built for every target by every route, and then really run.

mod bare;
mod commands;
mod io_package;
mod little;
mod narrow;
mod porting;
mod random;
mod stored;
mod translators;
mod ways;

use ways::{Built, Way, flub, have_tools, interpreted, is_bare, ways, word_bits};

use crate::support::{Folder, MPS, cases, companion, run};

fn flub_cases(target: &'static str) {
    for way in ways(target) {
        for case in cases("flub", &["flub"]) {
            Built::flub(way, companion(&case, "flub")).expect(&case, &companion(&case, "in"));
        }
    }
}

/// This includes the constants around each limit of an immediate operand.
fn verify_passes(target: &'static str) {
    if have_tools(target) {
        let report = Folder::new()
            .mps(&format!("target verify {target} --timeout 100"), "")
            .success();
        assert!(
            report.ends_with(&format!("target {target} is right\n")),
            "{report}"
        );
        assert_eq!(
            report.contains("fixed point"),
            target != "s390x" && !is_bare(target),
            "{report}"
        );
        assert!(report.contains("STAGE2 translated"), "{report}");
    }
}

fn bootstrapped_stage2_passes_the_cases(target: &'static str) {
    if !have_tools(target) {
        return;
    }
    let folder = Folder::new();
    let table = folder
        .mps(&format!("bootstrap --target {target} --out-dir ."), "")
        .success();
    let ending = match target {
        "c" => "c",
        "wasm32" => "wat",
        _ => "s",
    };
    let [plain, optimized, again] =
        ["plain", "optimized", "again"].map(|name| folder.read(&format!("stage2-{name}.{ending}")));
    assert!(optimized == again && optimized != plain);
    if ending == "s" {
        let share = table
            .split_once("bytes, ")
            .and_then(|(_, rest)| rest.split_once('%'));
        let most = if target == "arm" { 70 } else { 60 };
        assert!(share.unwrap().0.parse::<u32>().unwrap() <= most, "{table}");
    }
    if word_bits(target) < 64 {
        return; // `narrow` runs the cases that fit.
    }
    std::fs::rename(folder.path("stage2-optimized"), folder.path("program")).unwrap();
    let built = Built {
        way: Way(target, "stage2"),
        folder,
    };
    for case in cases("stage2", &["s2m"]) {
        built.expect(&case, &companion(&case, "s2m"));
    }
}

/// One program has all four faults, and the length of its input line chooses among them.
fn every_check_is_kept(target: &'static str) {
    let faults = [
        ("PTR A = 9 + 7; GET B = A", "outside the memory"),
        ("PTR A = 8 - 7; STO A = 1", "outside the memory"),
        ("TO 00 BY A; LOC 00; GET B = A", "outside the memory"),
        ("PTR A = 5 / 4", "division by zero"),
        (
            "PTR A = VAL B; PTR A = 5 / A; TO 01 IF PTR A = 0; LOC 01",
            "division by zero",
        ),
        ("RETURN BY 1", "not a return address"),
        (
            "TO 02 BY A; LOC 02; PTR A = A - 5; PTR A = A - 5; RETURN BY A",
            "not a return address",
        ),
        (
            "PTR A = 5 * 5; PTR A = A * 3; VAL A = PTR A; CHAR = VAL A",
            "over 255",
        ),
    ];
    let mut text = String::from("READ NEXT 1; WRITE NEXT 3");
    for (number, (statements, _)) in faults.iter().enumerate() {
        text += &format!(
            "; VAL C = CHAR; PTR C = VAL C; TO N{number} IF PTR C GE 0; {statements}; STOP; LOC N{number}"
        );
    }
    for way in ways(target) {
        let built = Built::flub(way, flub(&text));
        built.folder.write("old", "old");
        for (length, (statements, message)) in faults.iter().enumerate() {
            let line = "x".repeat(length) + "\n";
            let ran = built.run("", &line);
            assert_eq!(
                (ran.status, &ran.stdout[..]),
                (1, line.as_bytes()),
                "{way:?}: {statements}"
            );
            ran.fails_with(&[message]);
        }
        if !is_bare(target) {
            built.run("- - old", "\n").fails_with(&["outside"]);
            assert_eq!(built.folder.read("old"), "old", "{way:?}");
        }
    }
}

/// Every arrangement of parentheses, and what means something to a macro set or assembler.
fn messages_stay_text(target: &'static str) {
    let arrangements = (0..81).map(|n: usize| [1, 3, 9, 27].map(|unit| b"()x"[n / unit % 3]));
    let others = [
        b" TO ",
        b"#F0$",
        b"'10'",
        b"\"\\;%",
        b"*/\t,",
        b"\xff\x80\0~",
        b"    ",
        b"FAIL",
    ];
    let codes = arrangements.chain(others.map(|code| *code));
    let mut text: Vec<u8> = codes
        .flat_map(|code| [b"MESSAGE ", &code[..], b" TO 3.\n"].concat())
        .collect();
    text.extend(b"END PROGRAM.\n");
    for way in ways(target) {
        assert_eq!(
            Built::flub(way, &text).run("", ""),
            interpreted(&text, b""),
            "{way:?}"
        );
    }
}

/// Conditional branches, a call and a return, each over more than a megabyte of machine code.
fn branches_reach_anywhere(target: &'static str) {
    // Each word is read through the one before, so that no compiler can shorten the filler.
    let filler = "GET A = A; GET B = B;".repeat(if target == "c" { 10_000 } else { 40_000 });
    let text = flub(&format!(
        "LOC 01; MESSAGE TURN TO 3; VAL N = N + 1; TO 02 IF VAL N = 2; TO 03 IF VAL N = 3; {filler}
         STO A = B; STO B = A; TO 01 IF VAL N = 1; LOC 02; TO 01 BY R; STOP; LOC 03; RETURN BY R"
    ));
    for way in ways(target) {
        let built = Built::flub(way, &text);
        assert_eq!(
            built.run("", "").success(),
            "********* TURN ERROR\n".repeat(3),
            "{way:?}"
        );
        let bytes = built.folder.path("program").metadata().unwrap().len();
        assert!(bytes > 1_200_000, "{way:?}: {bytes}");
    }
}

macro_rules! on_targets {
    ($($test:path as $name:ident: $($target:ident)+;)+) => {$(
        mod $name {$(
            #[test]
            fn $target() {
                use super::*;
                // A name cannot start with a digit.
                $test(stringify!($target).trim_start_matches("mos"));
            }
        )+}
    )+};
}

on_targets! {
    flub_cases as flub_cases: x86_64 aarch64 riscv64 s390x wasm32 c arm mos6502 pdp11 fortran;
    verify_passes as verify: x86_64 aarch64 riscv64 s390x wasm32 c arm mos6502 pdp11 fortran;
    bootstrapped_stage2_passes_the_cases as bootstrap: x86_64 aarch64 riscv64 wasm32 c arm;
    every_check_is_kept as checks: x86_64 aarch64 riscv64 s390x wasm32 c arm mos6502 pdp11 fortran;
    messages_stay_text as messages: x86_64 aarch64 riscv64 s390x wasm32 c arm mos6502 pdp11 fortran;
    branches_reach_anywhere as long_branches: x86_64 aarch64 riscv64 s390x wasm32 c arm;
    random::optimized_programs_do_as_the_interpreter as optimizer: x86_64 aarch64 riscv64 wasm32 c arm;
    translators::a_sample_of_the_cases_passes as translator: x86_64 aarch64 riscv64 s390x wasm32 c arm mos6502 pdp11 fortran;
    narrow::stage2_passes_its_cases_and_the_workload as narrow_stage2: arm mos6502 pdp11 fortran;
    narrow::constants_wrap_by_every_route as wrapping: x86_64 arm mos6502 pdp11 fortran;
    narrow::memory_has_its_stated_size as memory: arm mos6502 pdp11 fortran;
    bare::input_reads_as_in_mps as bare_reading: mos6502 pdp11 fortran;
    bare::channels_do_as_in_mps as bare_channels: mos6502 pdp11 fortran;
    little::the_sample_runs as little_sample: x86_64 aarch64 riscv64 s390x wasm32 c;
    io_package::input_reads_as_in_mps as reading: s390x wasm32 c arm;
    io_package::arguments_name_the_channels as arguments: wasm32 c;
    io_package::failures_are_reported as io_failures: wasm32 c;
}

#[test]
fn a_program_for_this_machine_runs_by_itself() {
    if have_tools("c") {
        let folder = Folder::new();
        folder.write("p.flub", flub("READ NEXT 1; WRITE NEXT 3"));
        run(
            folder
                .command(MPS)
                .args(["build", "p.flub", "-o", "it's {out} $x"]),
            b"",
        )
        .success();
        let mut program = folder.command(folder.path("it's {out} $x"));
        assert_eq!(run(program.env_clear(), b"line").success(), "line\n");
    }
}
