//! `^T` as input.

use std::io::{Read, Write};
use std::process::{Command, Stdio};

use super::check;
use crate::support::{Folder, MPS};

fn folder_with(text: &str) -> Folder {
    let folder = Folder::new();
    folder.write("m.tec", text).write("empty", "");
    folder
}

#[test]
fn bytes_are_returned_and_echoed_with_the_newline_rule() {
    let typed = |text, keys| folder_with(text).mps("teco m.tec empty", keys).success();
    assert_eq!(typed("0EU ^T= 1+^T=", "ab"), "a97\nb99\n");
    assert_eq!(typed("0,32ET <^T:;>", "a\nb\r\n"), "a\nb\n");
    assert_eq!(typed("0,40ET 6<^T:= 32^T>", "a\nb"), "97 13 10 98 -1 -1 ");
    folder_with("^TUA ^T")
        .mps("teco m.tec empty", "a")
        .fails_with(&["?URC"]);
}

#[test]
fn it_has_ended_if_it_gave_the_buffer_or_the_macro_or_there_is_none() {
    let text = "0,32ET ^T=";
    for (arguments, input) in [("m.tec", "a"), ("m.tec -", "a"), ("- empty", text)] {
        let ran = folder_with(text).mps(&format!("teco {arguments}"), input);
        assert_eq!(ran.success(), "-1\n");
    }
    check("a", &[(text, "-1"), ("^T", "?URC")]);
}

#[test]
fn a_prompt_appears_before_the_read_and_one_byte_is_enough() {
    let folder = folder_with("@^A/? / ^T=");
    let mut child = Command::new(MPS)
        .args(["teco", "m.tec", "empty"])
        .current_dir(folder.path("."))
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .spawn()
        .unwrap();
    let (mut keys, mut screen) = (child.stdin.take().unwrap(), child.stdout.take().unwrap());
    let (mut prompt, mut rest) = ([0; 2], String::new());
    screen.read_exact(&mut prompt).unwrap();
    keys.write_all(b"y").unwrap();
    screen.read_to_string(&mut rest).unwrap();
    assert_eq!((&prompt, rest.as_str()), (b"? ", "y121\n"));
    assert!(child.wait().unwrap().success());
}
