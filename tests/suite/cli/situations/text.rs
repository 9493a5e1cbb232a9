//! Text as it is really saved.

use super::subject::Subject;
use crate::cli::saving::{ARCHIVES, utf16};
use crate::support::Ran;

/// The result is the same from a file and from standard input.
fn copy(subject: &Subject, saved: impl AsRef<[u8]>) -> Ran {
    subject.folder.write("in", &saved);
    let (named, piped) = (subject.run("copy in -", ""), subject.run("copy - -", saved));
    assert!((named.status, &named.stdout) == (piped.status, &piped.stdout));
    named
}

pub fn line_ends_and_padding_read_as_the_clean_file(subject: &Subject) {
    // Long enough to cross the blocks in which files are read.
    let clean = "one\ntwo\n".repeat(20_000);
    let (dos, mac) = (clean.replace('\n', "\r\n"), clean.replace('\n', "\r"));
    for (how, saved) in [
        ("CR", mac.clone().into_bytes()),
        ("CR, but not at the end", mac.trim_end().into()),
        ("CR and Ctrl-Z", format!("{mac}\x1a\x1a\n").into()),
        (
            "CR in UTF-16",
            utf16(&format!("\u{feff}{mac}"), u16::to_be_bytes),
        ),
        ("Ctrl-Z", format!("{dos}\x1a").into()),
        ("Ctrl-Z and more", (dos + &"\x1a\0".repeat(70_000)).into()),
        ("NULs", (clean.clone() + &"\0".repeat(70_000)).into()),
    ] {
        let ran = copy(subject, saved);
        assert!(ran.success() == clean, "{how}");
        assert_eq!(ran.stderr, "", "{how}");
    }
}

pub fn other_control_characters_stay(subject: &Subject) {
    let long = "a\r".repeat(70_000) + "a\nb\n";
    for text in ["a\rb\n", "a\x1ab\x1a\n\0\0c\n\0\n", &long] {
        assert!(copy(subject, text).success() == text, "{:?}", &text[..4]);
    }
}

pub fn text_after_ctrl_z_gets_a_warning(subject: &Subject) {
    let far = format!("one\n{}stale", "\x1a".repeat(200_000));
    for saved in ["one\r\n\x1astale\r\nmore\r\n", "one\r\x1astale\n", &far] {
        let ran = copy(subject, saved);
        assert_eq!(ran.success(), "one\n");
        assert!(ran.stderr.starts_with("warning: "), "{}", ran.stderr);
        assert_eq!(ran.stderr.matches("Ctrl-Z").count(), 1, "{}", ran.stderr);
    }
}

pub fn an_archive_is_named(subject: &Subject) {
    for (format, saved) in ARCHIVES {
        let ran = copy(subject, saved);
        ran.fails_with(&[&format!("is a {format} file")]);
        assert_eq!(ran.stdout, b"");
    }
}

pub fn utf16_without_its_mark_is_named(subject: &Subject) {
    for unit in [u16::to_le_bytes, u16::to_be_bytes] {
        copy(subject, utf16("one\n", unit)).fails_with(&["UTF-16", "no byte-order mark"]);
    }
}
