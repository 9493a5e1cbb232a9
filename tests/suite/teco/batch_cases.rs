//! The cases of `tests/cases/teco-batch`, each of which needs an empty folder for its files.

use crate::support::{Folder, MPS, cases, companion, run};

#[test]
fn each_types_what_was_recorded() {
    for case in cases("teco-batch", &["tec"]) {
        let folder = Folder::new();
        let mut command = folder.command(MPS);
        let ran = run(
            command
                .arg("teco")
                .arg(&case)
                .arg(case.with_extension("in")),
            b"",
        );
        assert_eq!(
            ran.stdout.escape_ascii().to_string(),
            companion(&case, "out").escape_ascii().to_string(),
            "{}",
            case.display()
        );
        match String::from_utf8(companion(&case, "err")).unwrap().trim() {
            "" => drop(ran.success()),
            code => ran.fails_with(&[&format!("?{code}")]),
        }
    }
}
