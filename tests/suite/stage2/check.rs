//! `mps stage2 --check`.

use mps::Source;
use mps::stage2::{MacroSet, Options};

use super::{deck, with_macros};
use crate::support::project;

fn warnings(source: &Source) -> Vec<String> {
    let macros = MacroSet::new(source, &Options::new()).unwrap();
    macros.check().iter().map(ToString::to_string).collect()
}

/// The warnings for a body that begins on line 6.
fn warnings_of(body: &str) -> Vec<String> {
    warnings(&Source::new(
        "m",
        deck(&format!("SKIP ';\n#F4$\n$\nT ',',';\n{body}\n$$\n")),
    ))
}

#[test]
fn each_trap_gives_one_warning_at_its_place() {
    for (body, wanted) in [
        ("#F3 $", "m:6:5: this submits an empty line"),
        ("a#16#26x$", "m:6:5: this is swallowed"),
        ("a#F1 $", "m:6:2: this names no channel"),
        ("#F1$", "m:6:1: this F1 has nothing to write"),
        ("text#F3$", "m:6:1: this text is dropped"),
        ("#F4 rest$", "m:6:5: the rest of this line is dropped"),
        ("#40$", "m:6:1: parameter 4 is never defined"),
        ("#19$", "m:6:1: there is no such conversion"),
        ("#FX$", "m:6:1: there is no such function"),
        (
            "#00#01#02#03#04#05#06#07#08#09#00#0a$",
            "m:6:34: this is the eleventh created symbol",
        ),
        ("#F8$", "m:6:1: this F8 has no loop"),
        ("3#F7$", "m:6:2: this loop has no F8"),
        (
            "2#F7$\n#10#27,$\n#F8$\n#F8$",
            "m:7:4: this inner loop does not start",
        ),
        (
            "2#F7$\nSKIP 2$\n3#F7$\n#F8$\n#F8$",
            "m:7:7: this skip passes over an inner loop",
        ),
        (
            "2#F7$\n2#36 #F50$\na#17$\n#F8$\n#F8$",
            "m:7:6: this skip passes over an inner loop",
        ),
        (
            "2#F7$\nSKIP 1$\n #F8$",
            "m:7:7: this skip passes over an F8 without ending",
        ),
        (
            "$\nSKIP ';",
            "m:7:1: the template `SKIP '` is defined twice",
        ),
        ("$\n\nU;", "m:7:1: this blank line is a template"),
        (
            "$\n'''''''''';",
            "m:7:1: this template has more than nine parameters",
        ),
    ] {
        let found = warnings_of(body);
        assert!(
            found.len() == 1 && found[0].starts_with(wanted),
            "{body}: {found:?}"
        );
    }
    let odd = warnings(&Source::new("m", ";'$#0 (+-*1)\nA;\n$$"));
    assert_eq!(odd, ["m:1:1: the flag line gives `1` two meanings"]);
}

#[test]
fn the_usual_idioms_give_none() {
    for body in [
        "A#16 B#26 #F3$",
        "x#46$\n#40$",
        "#F1$\n111 #40 #F8$",
        "bad #10#FE$",
        "#10#27,$\nSKIP 1$\n#F8$",
        "#10#27,$\n3#F7$\n#F8$\n#F8$",
        "SKIP 2$\n3#F7$\n#F8$",
    ] {
        assert_eq!(warnings_of(body), [""; 0], "{body}");
    }
    for name in ["compile", "flat"] {
        let workload = Source::open(project(&format!("benches/workloads/{name}.s2m"))).unwrap();
        assert_eq!(warnings(&workload), [""; 0]);
    }
}

#[test]
fn the_command_translates_nothing_and_fails_only_if_strict_or_malformed() {
    let folder = with_macros("A;\n#F8$\n$$\nA;\nsource line\n");
    let ran = folder.mps("stage2 --check m.s2m", "");
    assert_eq!(ran.success(), "");
    assert!(
        ran.stderr.starts_with("warning: this F8 has no loop"),
        "{}",
        ran.stderr
    );
    folder
        .mps("stage2 --check --strict m.s2m", "")
        .fails_with(&["this F8", "allows no warnings"]);

    folder
        .write("head.s2m", deck("A;\n$\n"))
        .write("tail.s2m", "B;\n$$\n");
    folder
        .mps("stage2 --check head.s2m", "B;\n$$\n")
        .fails_with(&["head.s2m:3"]);
    let ran = folder.mps("stage2 --check --strict head.s2m tail.s2m", "");
    assert_eq!((ran.status, &*ran.stderr), (0, ""));
}
