//! Help, completions, the manual page and the examples.

use crate::support::Folder;

/// The words of every command and subcommand, each with its help.
fn all_help(words: &str) -> Vec<(String, String)> {
    let help = Folder::new().mps(&format!("{words} --help"), "").success();
    let listed = help.lines().skip_while(|line| *line != "Commands:").skip(1);
    let names = listed
        .take_while(|line| !line.is_empty())
        .filter_map(|line| line[2..].split(' ').next());
    let names = names.filter(|name| !["", "help"].contains(name));
    let mut all: Vec<_> = names
        .flat_map(|name| all_help(&format!("{words} {name}")))
        .collect();
    all.push((words.into(), help));
    all
}

#[test]
fn every_command_has_an_example_and_a_place_in_the_manual() {
    let manual = Folder::new().mps("man", "").success();
    let all = all_help("");
    assert!(all.len() > 25);
    for (words, help) in all {
        let (_, example) = help
            .split_once("Example")
            .unwrap_or_else(|| panic!("mps{words}"));
        assert!(example.contains(&format!("mps{words}")), "mps{words}");
        assert!(
            manual.contains(&format!("MPS{}", words.to_uppercase())),
            "mps{words}"
        );
    }
}

#[test]
fn completions_know_the_options() {
    for shell in ["bash", "zsh", "fish", "powershell", "elvish"] {
        let script = Folder::new()
            .mps(&format!("completions {shell}"), "")
            .success();
        assert!(script.contains("word-bits"), "{shell}");
    }
}

#[test]
fn examples_never_replace_a_file() {
    let folder = Folder::new();
    folder
        .write("here/enums.txt", "enum mine = a\n")
        .mps("examples here", "")
        .success();
    let ran = folder.mps("stage2 here/enums.s2m here/enums.txt", "");
    assert!(ran.success().starts_with("enum mine {\n    mine_a,\n"));
}
