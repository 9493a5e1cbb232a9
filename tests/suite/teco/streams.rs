//! The four streams, reading by lines, and the flags that change how files are read.

use super::commands;
use super::files::{PAGES, edit, types, writes};
use crate::support::Folder;

#[test]
fn each_input_keeps_its_position_and_its_end() {
    types(
        "ERin$ Y EP ERin$ Y Y Y ^N= ^E= ER$ ^N= ^E= Y HT ^E= EP ^E=",
        "-1 0 0 0 b2 -1 -1",
    );
    types(
        "ERin$ 3<Y> EC ^N= EP ^N= ER$ :ERnone$$ ^N= ERin$ ^N=",
        "-1 0 -1 0",
    );
    types("EP ERin$ :ERnone$$ Y HT", "a1");
    for text in [":EP=", ":ER$=", ":EA=", ":EW$="] {
        edit(text).1.fails_with(&["?NAE"]);
    }
    edit("ERin$ EP Y").1.fails_with(&["?NFI"]);
    edit("EP ERin$ ER$ EC EP Y").1.fails_with(&["?NFI"]);
}

#[test]
fn commands_act_on_the_current_output() {
    writes("Y EA Y EWother$ EK EW$ HP EF", "", "b2\n");
    writes("Y HP EA EWother$ EF :ERout$= EC", "0", "a1\n");
    writes("Y HP EA EC Z=", "4", "a1\n");
    writes(
        "EA EP EC ERin$ EWother$ ER$ EW$ :EWthird$= EK EP Y HT",
        "-1 a1",
        "",
    );
    edit("EWout$ Ix$ EA EX").1.fails_with(&["?NFO"]);
    let (folder, ran) = edit("EP EA EBin$ Y D EX");
    assert_eq!(
        (ran.success(), folder.read("in")),
        (String::new(), PAGES[1..].into())
    );
    let (_, ran) = edit("EWone$ EA EWtwo$");
    assert!(ran.stderr.contains("one is not written") && ran.stderr.contains("two is not written"));
}

#[test]
fn lines_are_appended() {
    types(
        "ERin$ 1:A= ^E= 1:A= ^E= Z= 1:A= ^E= Z=",
        "-1 0 -1 -1 4 -1 0 8",
    );
    types("ERin$ 5:A= ^N= 1:A= ^N= Z= .=", "-1 0 0 -1 12 0");
    types("ERin$ 9:A= Z= 1:A= :A=", "0 12 0 0");
    types("0,128EZ ERin$ 2:A= Z= ^E=", "-1 9 0");
    types("^UAa\x0bb$ E%Af$ ERf$ 1:A= Z= ^N=", "-1 3 0");
    edit("ERin$ -:A").1.fails_with(&["?IPA"]);
    edit("1:A").1.fails_with(&["?NFI"]);
}

#[test]
fn counts_before_page_commands() {
    writes("Y 0P -1P 0:P= HT EF", "-1 a1", "");
    writes("5Y 5EY HT 5:EY= :EY= 5EC", "b2 -1 0", "");
    writes("Y 2PW 0PW -1^E HK 1+^E= EF", "0", "a1\n\x0ca1\n\x0c");
    writes("Y 5EX", "", PAGES);
}

#[test]
fn searches_that_drop_pages() {
    writes("Y E_c$ HT EF", "c1", "");
    writes("2ED Y F_2$x$ HT _c$ EF", "bx", "");
    writes("16ED Y C :Nx$= .= EF", "0 0", PAGES);
    edit("EBin$ Y F_c$d$").1.fails_with(&["?YCA"]);
    for search in ["Na$", "FNa$b$", "_a$", "F_a$b$", "E_a$"] {
        edit(&format!("EBin$ Y ZJ -{search}"))
            .1
            .fails_with(&["?ISA"]);
    }
}

#[test]
fn files_opened_in_binary_mode_keep_their_bytes() {
    let bytes = "\u{feff}a\nb\r\nc\r";
    let folder = Folder::new();
    let text = "0,256EZ ERin$ EWout$ EQAin$ E%Acopy$ EIx$ 256,0EZ Y Z= :QA= EC E%Atext$";
    folder
        .write("m.tec", commands(text))
        .write("in", bytes)
        .write("x.tec", "^^\n=");
    assert_eq!(folder.mps("teco m.tec", "").success(), "10\n10\n10\n");
    assert_eq!([folder.read("out"), folder.read("copy")], [bytes; 2]);
    assert_eq!(folder.read("text"), "\u{feff}a\nb\nc\r");
}
