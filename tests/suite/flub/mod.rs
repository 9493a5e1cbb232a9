//! The FLUB parser and both engines, beyond the cases.

mod random;
mod stage2_program;

use mps::flub::{Engine, Machine, Options, Program};
use mps::{Channels, ErrorKind, Source};

use crate::support::Folder;

const ENGINES: [&str; 2] = ["jit", "interp"];

/// A program from statements separated by `;`.
fn program(statements: &str) -> String {
    statements
        .split(';')
        .map(|text| format!("{}.\n", text.trim()))
        .collect::<String>()
        + "END PROGRAM.\n"
}

fn machine(statements: &str, options: &Options) -> Machine {
    let parsed = Program::parse(&Source::new("p", program(statements))).unwrap();
    Machine::new(parsed, options).unwrap()
}

#[test]
fn check_reports_every_bad_statement_and_label() {
    let text = "TO AA.\nLOC BB.\nPTR A = B % C.\nLOC BB.\n STOP.\nLOC 7.\nGET a = B.\nEND PROGRAM.\nnot read";
    let ran = Folder::new()
        .write("p.flub", text)
        .mps("flub check p.flub", "");
    ran.fails_with(&[
        "label AA is not defined\n --> p.flub:1:4",
        "unknown statement\n --> p.flub:3:11",
        "`PTR a = b * c.`",
        "label BB is defined twice\n --> p.flub:4:5",
        "first defined on line 2",
        "starts in the first column",
        "a label is two letters or digits",
        "a register is one digit or capital letter",
    ]);
    assert_eq!(ran.stderr.matches("error:").count(), 6);
}

#[test]
fn a_program_cut_short_is_named() {
    let folder = Folder::new();
    folder
        .write("empty.flub", "")
        .write("short.flub", "STOP.\n");
    folder
        .mps("flub run empty.flub", "")
        .fails_with(&["no statements", "empty.flub:1"]);
    let ran = folder.mps("flub check short.flub", "");
    assert!(
        ran.status == 0 && ran.stderr.contains("without `END PROGRAM.`"),
        "{ran:?}"
    );
}

#[test]
fn faults_name_their_line_and_keep_the_old_output() {
    let faults = [
        (
            "PTR A = 8 - 7; GET B = A",
            "-1 is not the address of a word",
        ),
        (
            "PTR A = 9 + 7; STO A = B",
            "1000 is not the address of a word",
        ),
        ("GET A = 8; PTR B = 1 / A", "division by zero"),
        ("PTR A = 0 + 1; RETURN BY A", "1 is not a return address"),
        (
            "VAL A = PTR 9; CHAR = VAL A",
            "character code 999 is over 255",
        ),
    ];
    for (statements, message) in faults {
        let folder = Folder::new();
        folder
            .write("p.flub", program(&format!("WRITE NEXT 3; {statements}")))
            .write("out", "old");
        let [jit, interp] = ENGINES.map(|engine| {
            folder.mps(
                &format!("flub run p.flub --memory 1000 -o out --engine {engine}"),
                "",
            )
        });
        jit.fails_with(&[message, "p.flub:3:"]);
        assert_eq!(jit, interp);
        assert_eq!(folder.read("out"), "old");
    }
}

#[test]
fn the_most_negative_number_over_minus_one_wraps() {
    // The numbers pass through memory so that they are not folded.
    let text = program(
        "PTR A = 0 + 1; LOC UP; PTR A = A + A; TO UP IF PTR A GE 0; PTR B = 0 - 1; STO 8 = B;
         GET B = 8; PTR C = A / B; TO NO IF PTR C NE A; MESSAGE SAME TO 3; LOC NO",
    );
    for engine in ENGINES {
        let ran = Folder::new()
            .write("p", &text)
            .mps(&format!("flub run p --engine {engine}"), "");
        assert_eq!(ran.success(), "********* SAME ERROR\n");
    }
}

#[test]
fn memory_beyond_two_gigabytes_is_addressed() {
    let text = program(
        "STO 9 = 3; GET A = 9; TO NO IF FLG A NE 3; TO NO IF VAL A NE 3; WRITE NEXT A; LOC NO",
    );
    for engine in ENGINES {
        let command = format!("flub run p --memory 300M --engine {engine}");
        assert_eq!(
            Folder::new().write("p", &text).mps(&command, "").success(),
            "\n"
        );
    }
}

#[test]
fn the_interpreter_counts_statements_and_obeys_a_limit() {
    let folder = Folder::new();
    folder.write("p", program("LOC GO; PTR A = A + 1; TO GO IF PTR A LT 5"));
    let ran = folder.mps("flub run p --engine interp --stats", "");
    assert!(ran.stderr.contains("statements executed: 21\n"), "{ran:?}");
    let ran = folder.mps("flub run p --engine interp --max-steps 7", "");
    ran.fails_with(&["not ended after 7 statements", "--max-steps", "p:3:"]);
    assert_eq!(folder.mps("flub run p --max-steps 7", "").status, 2);
}

#[test]
fn one_machine_serves_many_threads() {
    let machine = machine(
        "GET A = 8; VAL A = A + 3; STO 8 = A; WRITE NEXT A",
        &Options::new(),
    );
    std::thread::scope(|threads| {
        for _ in 0..4 {
            threads.spawn(|| {
                let mut output = Vec::new();
                machine.run(&mut Channels::new(&mut output)).unwrap();
                assert_eq!(output, b"\n");
            });
        }
    });
}

#[test]
fn a_failed_write_ends_an_endless_program() {
    for engine in [Engine::Jit, Engine::Interp] {
        let machine = machine(
            "LOC GO; WRITE NEXT 3; TO GO",
            &Options::new().engine(engine),
        );
        let error = machine
            .run(&mut Channels::new(&mut [0; 10][..]))
            .unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Io);
    }
}

#[test]
fn a_huge_program_is_interpreted_with_a_warning() {
    let folder = Folder::new();
    folder.write("p", "WRITE NEXT 3.\n".repeat(200_000) + "END PROGRAM.");
    let ran = folder.mps("flub run p", "");
    assert_eq!(ran.success(), "\n".repeat(200_000));
    assert!(ran.stderr.ends_with("using the interpreter\n"), "{ran:?}");
}
