//! `--encoding`, and files that are not text.

use super::jobs::jobs;
use super::saving::{ARCHIVES, utf16};
use crate::support::Folder;

const MACROS: &str = ";'$#0 (+-*/)\nソ ';\n<#10>#F1$\n$$\n";
/// The second byte of ソ is a backslash.
const MACROS_IN_SHIFT_JIS: &[u8] = b";'$#0 (+-*/)\n\x83\x5c ';\n<#10>#F1$\n$$\n";

#[test]
fn every_command_reads_utf16_without_a_mark_when_told() {
    for job in jobs() {
        let wanted = job.folder().mps(&job.command, "").success();
        let folder = job.folder();
        for file in &job.files {
            let text = str::from_utf8(&file.text).unwrap();
            folder.write(&file.name, utf16(text, u16::to_be_bytes));
        }
        let ran = folder.mps(&format!("{} --encoding utf-16be", job.command), "");
        assert!(ran.success() == wanted, "{}", job.command);
    }
}

#[test]
fn what_is_not_text_is_named_in_every_file_that_is_read_as_lines() {
    for job in jobs() {
        for file in job.files.iter().filter(|file| file.is_lines) {
            let bare = utf16(str::from_utf8(&file.text).unwrap(), u16::to_le_bytes);
            for (cause, saved) in [ARCHIVES[0], ("--encoding", &bare)] {
                let ran = job.folder().write(&file.name, saved).mps(&job.command, "");
                assert_eq!(ran.status, 1, "{} in `{}`", file.name, job.command);
                ran.fails_with(&[&file.name, cause]);
            }
        }
    }
}

#[test]
fn a_translator_is_in_the_encoding_or_else_in_utf8() {
    let folder = Folder::new();
    for macros in [MACROS.as_bytes(), MACROS_IN_SHIFT_JIS] {
        for command in ["stage2 m", "stg2 m"] {
            let command = format!("{command} --encoding Shift_JIS");
            let ran = folder
                .write("m", macros)
                .mps(&command, b"\x83\x5c \x93\xfa\n");
            assert_eq!(ran.success(), "<日>\n");
        }
    }
    let saved = utf16("ソ é\n", u16::to_le_bytes);
    let ran = folder
        .write("m", MACROS)
        .mps("stage2 m --encoding utf-16le", saved);
    assert_eq!(ran.success(), "<é>\n");
}

#[test]
fn data_that_keep_their_bytes_are_decoded_and_nothing_more() {
    let folder = Folder::new();
    folder.write("g.seed", "s = <.*> ;").write("t.tec", "HT");
    for command in ["seed run g.seed", "teco t.tec"] {
        let ran = folder.mps(&format!("{command} --encoding latin1"), b"\x80\xe9\r\x1a\0");
        assert_eq!(ran.success(), "€é\r\x1a\0");
        assert_eq!(folder.mps(command, ARCHIVES[2].1).stdout, ARCHIVES[2].1);
    }
}

#[test]
fn channels_and_each_input_are_decoded() {
    let folder = Folder::new();
    folder.write("p", "READ NEXT 2.\nWRITE NEXT 3.\nEND PROGRAM.\n");
    for saved in [&b"caf\xe9\r"[..], "café\n".as_bytes()] {
        let command = "flub run p --channel 2=two --encoding windows-1252";
        assert_eq!(
            folder.write("two", saved).mps(command, "").success(),
            "café\n"
        );
    }
    folder.write("m", MACROS).write("a", b"\x83\x5c \x93\xfa");
    let command = "stage2 m --each a --out-dir out --encoding sjis";
    folder.mps(command, "").success();
    assert_eq!(folder.read("out/a"), "<日>\n");
}

#[test]
fn a_byte_that_the_encoding_lacks_is_placed_and_nothing_is_written() {
    let folder = Folder::new();
    folder.write("m", MACROS).write("in", b"a\nb\n\x83\n");
    let ran = folder.mps("stage2 m in -o in --encoding shift_jis", "");
    ran.fails_with(&["in:3", "not valid Shift_JIS"]);
    assert_eq!(std::fs::read(folder.path("in")).unwrap(), b"a\nb\n\x83\n");
    assert_eq!(folder.mps("stage2 m in --encoding morse", "").status, 2);
}

#[test]
fn a_flub_deck_may_have_its_cards_numbered() {
    let cards = [
        "",
        "MESSAGE OKAY TO 3.",
        "MESSAGE OKAY TO 3",
        "END PROGRAM.",
    ];
    let card = |(n, text): (usize, &&str)| format!("{text:72}DECK{n:04}\n");
    let folder = Folder::new();
    folder.write("p", cards.iter().enumerate().map(card).collect::<String>());
    let wanted = "********* OKAY ERROR\n".repeat(2);
    assert_eq!(folder.mps("flub run p", "").success(), wanted);
    assert!(
        !folder
            .mps("asm p --target c", "")
            .success()
            .contains("DECK")
    );
    folder.write("p", format!("{:72}STOP.\nEND PROGRAM.\n", ""));
    folder.mps("flub check p", "").fails_with(&["first column"]);
}
