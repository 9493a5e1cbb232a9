//! A folder that the release made, in format 1, goes on working.

use super::ways::have_tools;
use crate::support::{Folder, project};

fn stored(files: &[&str]) -> Folder {
    let folder = Folder::new();
    for file in files {
        let text = std::fs::read(project("tests/cases/format-1").join(file)).unwrap();
        folder.write(&format!("mine/{file}"), text);
    }
    folder
}

fn works(folder: &Folder) {
    let report = folder.mps("target verify mine --timeout 100", "").success();
    assert!(report.contains("fixed point"), "{report}");
    folder.write(
        "m.s2m",
        ".'$#0 (+-*/)\nA '.\n<#10>#F1$\n$\nB.\nx#F11$\n$$\n",
    );
    for route in ["cranelift", "simcmp"] {
        folder
            .mps(&format!("build m.s2m -o m --target mine --via {route}"), "")
            .success();
        let ran = folder.mps("target run mine m", "A 1\nB\n");
        assert_eq!((ran.status, &ran.stdout[..]), (1, &b"<1>\n"[..]), "{route}");
    }
    folder
        .mps("asm m.s2m --target mine", "")
        .fails_with(&["`[text]` in mine/target.toml"]);
}

const FILES: [&str; 5] = [
    "target.toml",
    "simcmp.scm",
    "stage2.s2m",
    "optimizer.s2m",
    "io.c",
];

#[test]
fn with_its_own_copies_of_the_shared_files() {
    if have_tools("x86_64") {
        works(&stored(&FILES));
    }
}

#[test]
fn without_them() {
    if have_tools("x86_64") {
        works(&stored(&FILES[..3]));
    }
}
