//! What stage2.flub promises as a FLUB program.

use std::fs;

use crate::support::{Folder, cases, companion, project};

fn text() -> String {
    fs::read_to_string(project("macros/stage2/stage2.flub")).unwrap()
}

#[test]
fn it_does_not_depend_on_the_step_or_the_first_address() {
    // To the program, the machine now has a step of 3 and starts at 100.
    let other_machine = "PTR 7 = 3 + 0.\nPTR 8 = 5 * 5.\nPTR 9 = 9 - 8.\nPTR 9 = 9 / 7.\n\
                         PTR 9 = 9 * 7.\nPTR 9 = 9 + 8.\n";
    let folder = Folder::new();
    folder.write("p", other_machine.to_owned() + &text());
    for case in cases("stage2", &["s2m"]) {
        let ran = folder.mps("flub run p --engine interp", fs::read(&case).unwrap());
        assert_eq!(
            (ran.status, ran.stdout),
            (0, companion(&case, "out")),
            "{case:?}"
        );
        assert_eq!(
            ran.stderr,
            String::from_utf8_lossy(&companion(&case, "err")),
            "{case:?}"
        );
    }
}

#[test]
fn simcmp_reads_it_to_the_end() {
    let ran = Folder::new()
        .write("m", ".'$'0\nEND PROGRAM.\nlast$\n$$\n")
        .mps("simcmp m", text());
    assert!(ran.success().ends_with("\nlast\n"));
}

#[test]
fn long_loops_run_in_a_small_memory() {
    let macros = ";'$#0 (+-*/)\nT ';\n0#26$\n20000#F7$\n#10#37,$\nab#47$\n#20+1#26$\n#24#26$\n#F8$\n\
                  #30#33#56$\n#F8$\n#F8$\n#10 #20 #50#00#F1$\n$$\nT (x,yy)\n";
    for engine in ["jit", "interp"] {
        let command = format!("flub run p --memory 4k --engine {engine}");
        let ran = Folder::new().write("p", text()).mps(&command, macros);
        assert_eq!(
            (ran.success().as_str(), ran.stderr.as_str()),
            ("(x,yy) 80000 yy)1\n", "")
        );
    }
}

#[test]
fn any_memory_too_small_is_full_and_never_a_fault() {
    let macros = fs::read_to_string(project("benches/workloads/compile.s2m")).unwrap();
    let folder = Folder::new();
    folder.write("p", text()).write(
        "in",
        macros + &format!("LET {} = a*(b+c)\n", "x".repeat(300)),
    );
    let is_full = |words: usize| {
        let ran = folder.mps(
            &format!("flub run p in --engine interp --memory {words}"),
            "",
        );
        assert_eq!(ran.status, 0, "{words}: {}", ran.stderr);
        ran.stderr.starts_with("********* FULL ERROR\n")
    };
    let outcomes: Vec<_> = (1..9000).step_by(89).map(is_full).collect();
    assert!(outcomes[0] && !outcomes[outcomes.len() - 1]);
}

#[test]
fn a_template_of_nine_parameters_does_not_take_exponential_time() {
    let folder = Folder::new();
    folder
        .write("p", text())
        .write("m", ";'$#0 (+-*/)\n'+'+'+'+'+'+'+'+'!;\n$$\n");
    for piece in ["+", "(a)+"] {
        let line = piece.repeat(2000) + "\n";
        let ran = folder.mps("flub run p m - --engine interp --max-steps 200M", &line);
        assert_eq!(ran.success(), line);
    }
}
