//! The example autocode, from its source text to the output of the running program.

use std::fs;

use fastrand::Rng;

use crate::support::{Folder, have, project};

const PRIMES: [u32; 10] = [2, 3, 5, 7, 11, 13, 17, 19, 23, 29];

/// Uses each statement that the sample program does not.
const SIGNS: &str = r#"
SHOW 0, "_", -9223372036854775807 - 1, "_{[a]}\"
FOR i = 3 TO 2
    SHOW "never"
REPEAT
WHILE 0 = 0
    READ n
    IF n > 100 THEN IF n <= 200 THEN STOP
    IF n >= 0
        SHOW n, "!=", n * (n - 1) / 2
    ELSE
        FOR i = n TO n + 1
            SHOW i % 4
        REPEAT
    END IF
REPEAT
"#;
const SIGNS_INPUT: &str = "5\n -7 \n201\n200\n6\n";
const SIGNS_OUTPUT: &str = "0 -9223372036854775808 {[a]}\\\n5!=10\n-3\n-2\n201!=20100\n";

fn sample() -> String {
    fs::read_to_string(project("macros/examples/primes.auto")).unwrap()
}

fn sample_output() -> String {
    let primes = (1..)
        .zip(PRIMES)
        .map(|(n, prime)| format!("prime {n} is {prime}\n"));
    primes.collect::<String>() + "gcd(1071, 462) = 21\ngcd(-120, 36) = 12\n"
}

fn with_compiler() -> Folder {
    let folder = Folder::new();
    folder.write(
        "defs",
        fs::read(project("macros/examples/autocode.defs")).unwrap(),
    );
    folder
}

/// A folder that holds a program as p.flub.
fn compiled(program: &str) -> Folder {
    let folder = with_compiler();
    folder.mps("cc run defs -o p.flub", program).success();
    folder
}

#[test]
fn programs_run_on_both_engines() {
    let (sample, signs) = (compiled(&sample()), compiled(SIGNS));
    for engine in ["jit", "interp"] {
        let command = format!("flub run p.flub --engine {engine}");
        assert_eq!(sample.mps(&command, "").success(), sample_output());
        assert_eq!(signs.mps(&command, SIGNS_INPUT).success(), SIGNS_OUTPUT);
        assert!(signs.mps(&command, "3\n").success().ends_with("\n3!=3\n"));
    }
}

#[test]
fn programs_build_for_every_target() {
    let folder = compiled(&(sample() + SIGNS));
    let targets: [(&str, &[&str]); 6] = [
        ("c", &["gcc"]),
        ("x86_64", &["x86_64-linux-gnu-gcc"]),
        ("aarch64", &["aarch64-linux-gnu-gcc", "qemu-aarch64"]),
        ("riscv64", &["riscv64-linux-gnu-gcc", "qemu-riscv64"]),
        ("s390x", &["s390x-linux-gnu-gcc", "qemu-s390x"]),
        ("wasm32", &["wat2wasm", "node"]),
    ];
    for (target, _) in targets.iter().filter(|(_, tools)| have(tools)) {
        folder
            .mps(&format!("build p.flub -o p --target {target}"), "")
            .success();
        let ran = folder.mps(&format!("target run {target} p"), SIGNS_INPUT);
        assert_eq!(ran.success(), sample_output() + SIGNS_OUTPUT, "{target}");
    }
}

/// The text of an expression of at most `level` (0 a factor, 1 a term, 2 a sum), and its value.
fn expression(level: u8, depth: u8, random: &mut Rng) -> (String, i64) {
    if level == 0 {
        return match random.u8(..if depth == 0 { 2 } else { 4 }) {
            0 => ("v1".into(), 1009),
            1 => {
                let number = random.i64(0..) >> random.u8(..63);
                (number.to_string(), number)
            }
            2 => {
                let (text, value) = expression(0, depth - 1, random);
                (format!("-{text}"), value.wrapping_neg())
            }
            _ => {
                let (text, value) = expression(2, depth - 1, random);
                (format!("({text})"), value)
            }
        };
    }
    let (mut text, mut value) = expression(level - 1, depth, random);
    for _ in 0..random.u8(..3) {
        let (operand, right) = expression(level - 1, depth, random);
        let operator;
        (operator, value) = match (level, random.u8(..3)) {
            (2, 0) => ('+', value.wrapping_add(right)),
            (2, _) => ('-', value.wrapping_sub(right)),
            (_, 0) if right != 0 => ('/', value.wrapping_div(right)),
            (_, 1) if right != 0 => ('%', value.wrapping_rem(right)),
            _ => ('*', value.wrapping_mul(right)),
        };
        text += &format!(" {operator} {operand}");
    }
    (text, value)
}

#[test]
fn random_expressions_have_their_values() {
    let mut random = Rng::with_seed(1961);
    let (mut program, mut wanted) = (String::from("v0 = 4\nv1 = 1009\n"), String::new());
    for _ in 0..60 {
        let (text, value) = expression(2, 2, &mut random);
        program += &format!("SHOW {text}\n");
        wanted += &format!("{value}\n");
    }
    let ran = compiled(&program).mps("flub run p.flub --engine interp", "");
    assert_eq!(ran.success(), wanted);
}

#[test]
fn mistakes_are_reported_at_their_lines() {
    let folder = with_compiler();
    let ran = folder.mps(
        "cc run defs",
        "x = y\nELSE\nWHILE 1 < 2\nEND IF\nIF 1 < 2\nREPEAT\n",
    );
    let wanted = "-:1: y has not been given a value\n-:2: ELSE has no IF\n-:4: END IF has no IF\n\
                  -:6: REPEAT has no WHILE or FOR\n";
    ran.fails_with(&[wanted, "lacks an END IF or a REPEAT"]);
}

#[test]
fn a_program_may_use_every_label_and_no_more() {
    let program = "x = 0\n".to_owned() + &"IF x >= 0 THEN x = x + 1\n".repeat(3782) + "SHOW x\n";
    let folder = compiled(&program);
    assert_eq!(
        folder.mps("flub run p.flub --engine interp", "").success(),
        "3782\n"
    );
    let ran = folder.mps(
        "cc run defs",
        program + "IF 1 = 1 THEN STOP\nIF 1 = 1 THEN STOP\n",
    );
    assert_eq!(
        ran.stderr,
        "-:3785: the program needs more labels than FLUB has\n"
    );
}
