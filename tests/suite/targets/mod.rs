//! Programs built for every target by every route, and then really run.

mod commands;
mod io_package;
mod little;
mod porting;
mod random;

use std::path::Path;

use crate::support::{Folder, MPS, Ran, cases, companion, have, run};

/// A target, and one of its routes.
#[derive(Clone, Copy, Debug)]
struct Way(&'static str, &'static str);

/// A way that needs only the C compiler of this machine.
const PORTABLE: Way = Way("c", "stage2");

fn tools(target: &str) -> Vec<String> {
    match target {
        "c" => vec!["gcc".into(), "size".into()],
        "wasm32" => vec!["wat2wasm".into(), "node".into()],
        host if host == std::env::consts::ARCH => tools("c"),
        _ => vec![format!("{target}-linux-gnu-gcc"), format!("qemu-{target}")],
    }
}

fn have_tools(target: &str) -> bool {
    have(&tools(target).iter().map(String::as_str).collect::<Vec<_>>())
}

/// The routes of a target; none if its tools are missing.
fn ways(target: &'static str) -> Vec<Way> {
    let routes: &[_] = match target {
        _ if !have_tools(target) => &[],
        "s390x" => &["cranelift"],
        "c" | "wasm32" => &["stage2", "simcmp"],
        _ => &["cranelift", "stage2", "simcmp"],
    };
    routes.iter().map(|route| Way(target, route)).collect()
}

/// A program from statements separated by `;`.
fn flub(statements: &str) -> String {
    statements
        .split(';')
        .map(|text| format!("{}.\n", text.trim()))
        .collect::<String>()
        + "END PROGRAM.\n"
}

/// An executable named `program`, in a folder of its own.
struct Built {
    way: Way,
    folder: Folder,
}

impl Built {
    #[track_caller]
    fn new(way: Way, name: &str, text: impl AsRef<[u8]>, options: &str) -> Self {
        let (folder, Way(target, route)) = (Folder::new(), way);
        folder.write(name, text);
        let command = format!("build {name} -o program --target {target} --via {route} {options}");
        let ran = folder.mps(&command, "");
        assert_eq!((ran.status, &*ran.stderr), (0, ""), "{way:?}");
        Self { way, folder }
    }

    #[track_caller]
    fn flub(way: Way, text: impl AsRef<[u8]>) -> Self {
        Self::new(way, "p.flub", text, "")
    }

    #[track_caller]
    fn run(&self, arguments: &str, input: impl AsRef<[u8]>) -> Ran {
        self.folder.mps(
            &format!("target run {} program {arguments}", self.way.0),
            input,
        )
    }

    /// Checks channels 3 and 4 of a case.
    fn expect(&self, case: &Path, input: &[u8]) {
        let ran = self.run("- - - messages", input);
        let found = [
            ran.stdout,
            std::fs::read(self.folder.path("messages")).unwrap(),
        ];
        let wanted = ["out", "err"].map(|ending| companion(case, ending));
        let show = |texts: [Vec<u8>; 2]| texts.map(|text| text.escape_ascii().to_string());
        assert_eq!(
            (ran.status, show(found)),
            (0, show(wanted)),
            "{:?} {case:?}\n{}",
            self.way,
            ran.stderr
        );
    }
}

/// What the interpreter does with a program.
fn interpreted(text: &[u8], input: &[u8]) -> Ran {
    let folder = Folder::new();
    folder.write("p.flub", text);
    folder.mps("flub run p.flub --engine interp", input)
}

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
            target != "s390x",
            "{report}"
        );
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
        assert!(share.unwrap().0.parse::<u32>().unwrap() <= 60, "{table}");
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
        built.run("- - old", "\n").fails_with(&["outside"]);
        assert_eq!(built.folder.read("old"), "old", "{way:?}");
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
                $test(stringify!($target));
            }
        )+}
    )+};
}

on_targets! {
    flub_cases as flub_cases: x86_64 aarch64 riscv64 s390x wasm32 c;
    verify_passes as verify: x86_64 aarch64 riscv64 s390x wasm32 c;
    bootstrapped_stage2_passes_the_cases as bootstrap: x86_64 aarch64 riscv64 wasm32 c;
    every_check_is_kept as checks: x86_64 aarch64 riscv64 s390x wasm32 c;
    messages_stay_text as messages: x86_64 aarch64 riscv64 s390x wasm32 c;
    branches_reach_anywhere as long_branches: x86_64 aarch64 riscv64 s390x wasm32 c;
    random::optimized_programs_do_as_the_interpreter as optimizer: x86_64 aarch64 riscv64 wasm32 c;
    little::the_sample_runs as little_sample: x86_64 aarch64 riscv64 s390x wasm32 c;
    io_package::input_reads_as_in_mps as reading: s390x wasm32 c;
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
