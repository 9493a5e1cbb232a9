//! Newlines, and the commands that move, type, insert and delete.

use super::{check, run};
use crate::support::Folder;

const LINES: &str = "one\ntwo\nthree\n";

#[test]
fn a_newline_is_two_bytes_inside_and_one_outside() {
    check("a\nb\r\nc\rd", &[("Z= 1A= 2A= HT", "9 13 10 a b c\rd")]);
    check(
        "",
        &[
            ("@I/\n/ Z=", "2"),
            ("13^T 10^T 13^T 65^T 10^T 13^T", " \rA \r"),
            ("13^T 13^T 10^T 0^T", "\r \0"),
        ],
    );
    assert_eq!(run("", "a\r\nb\x0cc").1.unwrap().buffer(), b"a\nb\x0cc");
}

#[test]
fn a_line_ends_after_lf_vt_or_ff() {
    check(
        "a\x0bb\x0cc\rd\ne",
        &[("L .= L .= L .= L .= 0L .= -L .= -L .=", "2 4 9 10 9 4 2")],
    );
}

#[test]
fn moving() {
    check(
        LINES,
        &[
            (
                "C .= 3C .= R .= 2R .= -R .= -C .= 7J .= J .= ZJ .=",
                "1 4 3 1 2 1 7 0 17",
            ),
            (
                "C 99:C= 2:R= 18:J= -1:J= .= :C= :R= 17:J=",
                "0 0 0 0 1 -1 -1 -1",
            ),
            ("R", "?POP"),
            ("ZJ C", "?POP"),
            ("18J", "?POP"),
            ("C 9223372036854775807C", "?POP"),
            ("6J 0L .= L .= -2L .= 9L .= -9L .=", "5 10 0 17 0"),
            ("9223372036854775807L .= -9223372036854775807-1L .=", "17 0"),
            ("6J ^Q= 0^Q= -^Q= 9^Q= .= .,.+(^Q)T", "4 -1 -6 11 6 wo"),
        ],
    );
}

#[test]
fn typing() {
    check(
        LINES,
        &[
            ("6J T 2T .=", "wo wo three 6"),
            ("6J 0T -T", "tone t"),
            ("1,3T 3,1T", "nene"),
            ("0,18T", "?POP"),
            ("6J V 2V .=", "two one two three 6"),
            ("^Aa\nb␁ 65^T 256+66^T", "a bAB"),
            ("^L \x0c 7^L=", "\x0c\x0c7"),
        ],
    );
}

#[test]
fn deleting() {
    check(
        LINES,
        &[
            ("6J K .= HT", "6 one tthree"),
            ("6J -K .= HT", "0 wo three"),
            ("ZJ 1,6K .= HT", "1 owo three"),
            ("6,1D .= HT", "1 owo three"),
            ("0,18K", "?POP"),
            ("D 2D .= Z= ZJ -3D .= HT", "0 14 11  two thre"),
            ("18:D= -:D= Z= 17:D= Z=", "0 0 17 -1 0"),
            ("18D", "?DTB"),
            ("-D", "?DTB"),
        ],
    );
}

#[test]
fn inserting() {
    check(
        "z",
        &[
            ("Iab$ .= 67I$ 68@I// .= HT", "2 4 abCDz"),
            ("\tab$ ^S= HT", "-3 \tabz"),
            ("65Ix$", "?IIA"),
        ],
    );
}

#[test]
fn print_adds_the_buffer_and_can_replace_the_input() {
    let folder = Folder::new();
    folder.write("m.tec", "@FS/a/b/ .=").write("t", "cat\r\n");
    assert_eq!(folder.mps("teco m.tec", "cat\n").success(), "2\n");
    assert_eq!(folder.mps("teco m.tec t --print -o t", "").success(), "");
    assert_eq!(folder.read("t"), "2\ncbt\n");
    folder
        .mps("teco m.tec t --print -o t", "")
        .fails_with(&["?SRH"]);
    assert_eq!(folder.read("t"), "2\ncbt\n");
}

#[test]
fn marks_and_utf16_are_decoded_and_other_bytes_kept() {
    let folder = Folder::new();
    let utf16 =
        |text: &str| -> Vec<u8> { text.encode_utf16().flat_map(u16::to_le_bytes).collect() };
    folder
        .write("m.tec", utf16("\u{feff}@I/é\r\n/ @ER/more/ A HT"))
        .write("more", utf16("\u{feff}c"));
    assert_eq!(
        folder.mps("teco m.tec", "\u{feff}b\r\n").success(),
        "é\nb\nc"
    );
    folder.write("m.tec", b"@I/\xff\r\r\n/ HT");
    assert_eq!(
        folder.mps("teco m.tec", b"\0\x80").stdout,
        b"\xff\r\n\0\x80"
    );
}

#[test]
fn a_range_cannot_start_below_zero() {
    for command in [
        "T", "K", "D", ":D", "XA", "P", "PW", "FBo$", ":So$", "FCo$$",
    ] {
        check(LINES, &[(&format!("-1,2{command}"), "?NCA")]);
    }
    check(LINES, &[("2,-1T", "?POP"), ("-1,2UA=", "-1")]);
}

#[test]
fn edits_alternate_between_the_ends_of_a_large_buffer() {
    let text = "100000<J Iab$ ZJ Icd$ J D ZJ -D> Z= 99999,100001T Z-100001,Z-99999T";
    check(&"x".repeat(4_000_000), &[(text, "4200000 bxxc")]);
}

#[test]
fn a_macro_keeps_its_lone_crs_and_control_zs() {
    check(
        "",
        &[
            ("@I/a\rb/\rZ=\r1A=", "3 -1"),
            ("@I/\r/ -A=", "13"),
            ("^UAab$\n\x1a=", "2"),
        ],
    );
}

#[test]
fn an_encoding_applies_to_the_macro_and_the_buffer() {
    let folder = Folder::new();
    for text in [&b"@FS/\xe9/e/ HT"[..], "@FS/é/e/ HT".as_bytes()] {
        folder.write("m.tec", text);
        let ran = folder.mps("teco m.tec --encoding windows-1252", b"caf\xe9 \x80");
        assert_eq!(ran.success(), "cafe €");
    }
}
