//! What worked with the release still does.

use crate::support::Folder;

/// Whether the parser takes these words. It reads from the left, so `--help` is reached only if
/// all before it is well formed, and then nothing is run.
fn is_accepted(folder: &Folder, command: &str, option: &str) -> bool {
    let ran = folder.mps(&format!("{command} {option} --help"), "");
    let name = command.split(' ').next().unwrap();
    let usage = format!("Usage: mps {name}");
    ran.status == 0 && String::from_utf8_lossy(&ran.stdout).contains(&usage)
}

#[test]
fn every_command_flag_and_value_is_accepted() {
    let folder = Folder::new();
    let lines = include_str!("commands.txt").lines();
    for line in lines.filter(|line| !line.starts_with('#')) {
        let (command, options) = line.split_once(':').unwrap();
        for option in options.split_whitespace().chain(["-h"]) {
            let (flag, values) = option.split_once('=').unwrap_or((option, ""));
            for value in values.split('|') {
                let option = format!("{flag} {value}");
                assert!(
                    is_accepted(&folder, command, &option),
                    "mps {command} {option}"
                );
            }
        }
    }
    for words in ["--version", "-V", "help", "help seed run"] {
        assert!(folder.mps(words, "").success().contains("mps"), "{words}");
    }
}

#[test]
fn a_wrong_command_flag_or_value_would_be_noticed() {
    let folder = Folder::new();
    for (command, option) in [
        ("flub walk", ""),
        ("completions csh", ""),
        ("flub run", "--motor jit"),
        ("flub run", "-q"),
        ("flub run", "--engine steam"),
        ("flub run", "--memory 1X"),
    ] {
        assert!(!is_accepted(&folder, command, option), "{command} {option}");
    }
}
