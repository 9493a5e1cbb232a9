//! The small compiler, tiny-to-c.seed.

use super::example::{output, translate};
use crate::support::{Folder, have, run};

#[test]
fn a_compiled_program_computes_the_known_results() {
    if !have(&["gcc"]) {
        return;
    }
    let program = "
        let n = 20; let int = 1;
        while n > 1 { int = int * n; n = n - 1; }  # 20 factorial
        print int;
        print 100 - 10 - 1;
        print 100 / 10 / 5 % 3 + 2 * -(3 - -4);
        print 3 > 2 > 1;
        let letter = 5;
        if letter <= 5 { let letter = letter + 1; print letter; } else { print 0; }
        if letter != 5 { print 0; } else { print letter == 5; }";
    let folder = Folder::new();
    folder.write("p.c", output("tiny-to-c.seed", program));
    run(
        folder
            .command("gcc")
            .args(["-Wall", "-Werror", "p.c", "-o", "p"]),
        b"",
    )
    .success();
    let printed = run(&mut folder.command(folder.path("p")), b"").success();
    assert_eq!(printed, "2432902008176640000\n89\n-12\n0\n6\n1\n");
}

#[test]
fn each_use_of_an_undeclared_variable_is_reported_once() {
    let ran = translate(
        "tiny-to-c.seed",
        "let a = a;\nif a { let b = 1; }\nprint 1 + b * a;\nc = 2;",
    );
    ran.fails_with(&[
        "`a` is not",
        ":1:9",
        "`b` is not",
        ":3:11",
        "`c` is not",
        ":4:1",
    ]);
    assert_eq!(
        ran.stderr.matches("is not declared").count(),
        3,
        "{}",
        ran.stderr
    );
    assert_eq!(ran.stdout, b"");
}
