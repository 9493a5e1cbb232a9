//! The listings of Fay's report work unchanged.

use std::fs;

use crate::support::{Folder, cases, project, published};

fn listings() -> Option<Folder> {
    let folder = Folder::new();
    for entry in fs::read_dir(published("seed")?)
        .unwrap()
        .map(Result::unwrap)
    {
        folder.write(
            entry.file_name().to_str().unwrap(),
            fs::read(entry.path()).unwrap(),
        );
    }
    Some(folder)
}

#[test]
fn the_sources_compile_to_the_published_forms() {
    let Some(folder) = listings() else { return };
    for (source, compiled) in [
        ("g1.grammar", "g1.object"),
        ("seed0.gol", "seed0.m0"),
        ("seed1.gol", "seed1.m1"),
    ] {
        assert_eq!(
            folder.mps(&format!("seed compile {source}"), "").success(),
            folder.read(compiled)
        );
    }
}

#[test]
fn seed1_translates_g1_to_itself_in_the_known_number_of_instructions() {
    let Some(folder) = listings() else { return };
    let run = |engine| {
        folder.mps(
            &format!("seed exec seed1.m1 g1.grammar --object g1.object --stats --engine {engine}"),
            "",
        )
    };
    let (interpreted, compiled) = (run("interp"), run("jit"));
    assert_eq!(
        [interpreted.success(), compiled.success()],
        [(); 2].map(|()| folder.read("g1.object"))
    );
    assert!(
        interpreted
            .stderr
            .contains("instructions executed: 4469751\n"),
        "{}",
        interpreted.stderr
    );
}

#[test]
fn seed0_runs_a_small_grammar() {
    let Some(folder) = listings() else { return };
    folder.write("g", "S/&#A&:S>B#C");
    for engine in ["interp", "jit"] {
        let ran = folder.mps(
            &format!("seed exec seed0.m0 --object g --engine {engine}"),
            "AAC",
        );
        assert_eq!(ran.success(), "BB\n");
    }
}

#[test]
fn the_published_compilers_and_ours_agree() {
    let Some(folder) = listings() else { return };
    let ours = [
        "meta.grammar",
        "seedgol1.grammar",
        "interpreter.gol0",
        "interpreter.gol1",
    ];
    let mut sources = Vec::from(ours.map(|name| project("macros/seed").join(name)));
    sources.extend(
        cases("seed", &["grammar"])
            .into_iter()
            .chain(cases("seedgol", &["gol0", "gol1"])),
    );
    for path in sources {
        let (name, text) = (
            path.file_name().unwrap().to_str().unwrap(),
            fs::read_to_string(&path).unwrap(),
        );
        let wanted = folder
            .write(name, &text)
            .mps(&format!("seed compile {name}"), "")
            .success();
        let (compiler, input) = match name.split_once(".gol") {
            Some((_, machine)) => (format!("sgl{machine}g"), text.split_whitespace().collect()),
            None => ("g1".into(), text),
        };
        assert_eq!(
            folder
                .mps(&format!("seed run {compiler}.grammar"), input)
                .success(),
            wanted,
            "{name}"
        );
    }
}
