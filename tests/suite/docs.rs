//! Runs what README.md and docs/ show, a page at a time in a fresh folder.
//!
//! - A block fenced as `LANGUAGE file=NAME` is written to NAME.
//! - In a `console` block, each line after `$ ` is run by `sh`, and the lines below it are
//!   what it prints, standard error included. `...` stands for any text, and alone on a line
//!   for any lines. The status must be 0 unless the next command is `echo $?`.
//! - `console needs=TOOL,TOOL` names the outside tools of a block.
//! - An `sh` block holds only `cargo` and `.ci/run` commands, which `.ci/run` covers.

use std::fs;
use std::path::{Path, PathBuf};

use crate::support::{Folder, MPS, have, project, run};

fn text_fits(pattern: &str, text: &str) -> bool {
    let Some((head, tail)) = pattern.split_once("...") else {
        return pattern == text;
    };
    text.strip_prefix(head).is_some_and(|rest| {
        (0..=rest.len()).any(|at| rest.get(at..).is_some_and(|rest| text_fits(tail, rest)))
    })
}

fn lines_fit(patterns: &[&str], lines: &[&str]) -> bool {
    match (patterns, lines) {
        ([], _) => lines.is_empty(),
        (["...", rest @ ..], _) => (0..=lines.len()).any(|at| lines_fit(rest, &lines[at..])),
        ([pattern, rest @ ..], [line, lines @ ..]) => {
            text_fits(pattern.trim_end(), line.trim_end()) && lines_fit(rest, lines)
        }
        _ => false,
    }
}

fn run_console(page: &Path, folder: &Folder, block: &[&str]) {
    let built = || Path::new(MPS).parent().unwrap().display().to_string();
    let binaries = std::env::var("MPS_INSTALLED").unwrap_or_else(|_| built());
    let path = format!("{binaries}:{}", std::env::var("PATH").unwrap());
    let mut status = 0;
    for step in block.chunk_by(|_, next| !next.starts_with("$ ")) {
        let command = step[0]
            .strip_prefix("$ ")
            .expect("a block starts with `$ `");
        assert!(
            status == 0 || command == "echo $?",
            "{page:?}: status {status} before `{command}`"
        );
        let script = format!("exec 2>&1; (exit {status}); {command}");
        let ran = run(
            folder
                .command("sh")
                .args(["-c", &script])
                .env("PATH", &path),
            b"",
        );
        let printed = String::from_utf8_lossy(&ran.stdout);
        let lines: Vec<_> = printed.lines().collect();
        assert!(
            lines_fit(&step[1..], &lines),
            "{page:?}: `{command}` printed:\n{printed}"
        );
        status = ran.status;
    }
    assert_eq!(status, 0, "{page:?}: the last command of {block:?} failed");
}

fn run_page(page: &Path) {
    let folder = Folder::new();
    // The README must work in an empty folder. The other pages may name the project's files.
    if !page.ends_with("README.md") {
        for shown in ["benches", "macros", "targets"] {
            std::os::unix::fs::symlink(project(shown), folder.path(shown)).unwrap();
        }
    }
    let text = fs::read_to_string(page).unwrap();
    let mut lines = text.lines();
    while let Some(fence) = lines.find_map(|line| line.strip_prefix("```")) {
        let block: Vec<_> = lines.by_ref().take_while(|line| *line != "```").collect();
        let option = |name| fence.split(' ').find_map(|word| word.strip_prefix(name));
        if let Some(name) = option("file=") {
            folder.write(name, block.join("\n") + "\n");
        } else if fence.starts_with("console") {
            let tools: Vec<_> = option("needs=")
                .iter()
                .flat_map(|list| list.split(','))
                .collect();
            if !have(&tools) {
                return;
            }
            run_console(page, &folder, &block);
        } else if fence == "sh" {
            let covered = |line: &&str| line.starts_with("cargo ") || line.starts_with(".ci/run");
            assert!(
                block.iter().all(covered),
                "{page:?}: nothing runs {block:?}"
            );
        }
    }
}

fn pages() -> impl Iterator<Item = PathBuf> {
    let docs = fs::read_dir(project("docs"))
        .unwrap()
        .map(|entry| entry.unwrap().path());
    docs.chain([project("README.md")])
        .filter(|page| page.extension() == Some("md".as_ref()))
}

/// `MPS_PAGE=stage2 cargo test docs` runs only the pages whose names hold `stage2`.
/// `MPS_INSTALLED` names a folder whose `mps` is run in place of the one just built.
#[test]
fn every_example_does_what_it_shows() {
    let only = std::env::var("MPS_PAGE").unwrap_or_default();
    let pages = pages().filter(|page| page.file_name().unwrap().to_string_lossy().contains(&only));
    assert!(pages.map(|page| run_page(&page)).count() > 0);
}

#[test]
fn dots_stand_for_text_and_nothing_else_does() {
    assert!(lines_fit(
        &["a ... c", "...", "z"],
        &["a b c", "x", "y", "z"]
    ));
    assert!(!lines_fit(&["a ... c"], &["a b d"]));
    assert!(!lines_fit(&["a"], &["a", "b"]));
}

#[test]
fn every_link_leads_to_a_file_and_a_heading() {
    let anchor = |heading: &str| -> String {
        let kept = heading
            .trim_start_matches(['#', ' '])
            .chars()
            .filter(|c| c.is_alphanumeric() || " -".contains(*c));
        kept.collect::<String>().to_lowercase().replace(' ', "-")
    };
    for page in pages() {
        let text = fs::read_to_string(&page).unwrap();
        // What stands between backquotes is code.
        let prose: String = text
            .split("```")
            .step_by(2)
            .flat_map(|part| part.lines())
            .flat_map(|line| line.split('`').step_by(2))
            .collect();
        for (link, _) in prose
            .split("](")
            .skip(1)
            .filter_map(|rest| rest.split_once(')'))
        {
            let (file, heading) = link.split_once('#').unwrap_or((link, ""));
            let file = if file.is_empty() {
                page.clone()
            } else {
                page.with_file_name(file)
            };
            assert!(file.exists(), "{page:?}: {link}");
            let has_heading = || {
                let target = fs::read_to_string(&file).unwrap();
                target
                    .lines()
                    .any(|line| line.starts_with('#') && anchor(line) == heading)
            };
            assert!(heading.is_empty() || has_heading(), "{page:?}: {link}");
        }
    }
}
