//! The cases of `tests/cases/grammar`.
//!
//! Beside the files of any case, NAME.args has further words for the command. Each line of
//! NAME.msg is a message about the input: its kind, its line, and how it begins. If there is a
//! NAME.invalid, the grammar is refused, with a message about that line of it.

use std::path::Path;
use std::process::Command;

use crate::support::{MPS, Ran, companion};

pub struct GrammarCase<'a>(pub &'a Path);

impl GrammarCase<'_> {
    fn file(&self, ending: &str) -> String {
        self.0
            .with_extension(ending)
            .file_name()
            .unwrap()
            .to_string_lossy()
            .into()
    }

    fn text(&self, ending: &str) -> String {
        String::from_utf8(companion(self.0, ending)).unwrap()
    }

    pub fn input(&self) -> String {
        self.file("in")
    }

    pub fn words(&self) -> Vec<String> {
        self.text("args")
            .split_whitespace()
            .map(String::from)
            .collect()
    }

    /// mps, in the folder of the cases.
    pub fn mps(&self) -> Command {
        let mut command = Command::new(MPS);
        command.current_dir(self.0.parent().unwrap());
        command
    }

    /// The same, with `words` and then the grammar.
    pub fn command(&self, words: &str) -> Command {
        let mut command = self.mps();
        command.args(words.split(' ')).arg(self.file("seed"));
        command
    }

    #[track_caller]
    pub fn check(&self, ran: &Ran) {
        let context = format!("{}\n{}", self.0.display(), ran.stderr);
        if let line @ [_, ..] = self.text("invalid").trim().as_bytes() {
            let start = format!("error {} ", line.escape_ascii());
            assert!(
                messages(&ran.stderr, &self.file("seed"))
                    .iter()
                    .any(|message| message.starts_with(&start)),
                "{context}"
            );
            return assert_eq!((ran.status, &ran.stdout[..]), (1, &[][..]), "{context}");
        }
        let status = i32::from(self.0.with_extension("reject").exists());
        assert_eq!(
            (ran.status, &ran.stdout),
            (status, &companion(self.0, "out")),
            "{context}"
        );
        let (messages, starts) = (messages(&ran.stderr, &self.input()), self.text("msg"));
        assert_eq!(messages.len(), starts.lines().count(), "{context}");
        assert!(
            messages
                .iter()
                .zip(starts.lines())
                .all(|(message, start)| message.starts_with(start)),
            "{context}"
        );
    }
}

/// Those about `file`, as mps or a built translator writes them.
fn messages(stderr: &str, file: &str) -> Vec<String> {
    let lines = Vec::from_iter(stderr.lines());
    let message = |(index, line): (usize, &&str)| {
        let (number, rest) = line
            .trim_start_matches([' ', '-', '>'])
            .strip_prefix(file)?
            .strip_prefix(':')?
            .split_once(':')?;
        let said = rest
            .split_once(": ")
            .map_or_else(|| lines[index - 1], |(_, said)| said);
        let (kind, text) = said.split_once(": ")?;
        Some(format!("{kind} {number} {text}"))
    };
    lines.iter().enumerate().filter_map(message).collect()
}
