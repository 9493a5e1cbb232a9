//! Pages, and files that appear whole or not at all.

use super::{check, commands};
use crate::support::{Folder, Ran};

const PAGES: &str = "a1\n\x0cb2\n\x0cc1\n";

fn edit(text: &str) -> (Folder, Ran) {
    let folder = Folder::new();
    folder.write("m.tec", commands(text)).write("in", PAGES);
    let ran = folder.mps("teco m.tec", "");
    (folder, ran)
}

#[track_caller]
fn types(text: &str, wanted: &str) {
    assert_eq!(
        edit(text).1.success().replace('\n', " ").trim_end(),
        wanted,
        "{text}"
    );
}

#[track_caller]
fn writes(text: &str, typed: &str, written: &str) {
    let (folder, ran) = edit(&format!("ERin$ EWout$ {text}"));
    assert_eq!(ran.success().replace('\n', " ").trim_end(), typed, "{text}");
    assert_eq!(folder.read("out"), written, "{text}");
}

#[test]
fn reading_pages() {
    types(
        "ERin$ Y Z= .= HT ^E= ^N= Y Y HT ^E= ^N=",
        "4 0 a1 -1 0 c1 0 -1",
    );
    types("ERin$ Y C A .= HT", "1 a1 b2");
    types("ERin$ :Y= :A= :A= :A= Z= :Y= Z=", "-1 -1 -1 0 12 0 0");
    types("ERin$ Y Y Y ERin$ ^N= Y HT", "0 a1");
    types(
        ":ERin$= :ERnone$= Y HT :EBnone$= :EWno/such$= :EWout$= EK",
        "-1 0 a1 0 0 -1",
    );
    types("@^UF/n/ ERi^EQF$ Y HT", "a1");
}

#[test]
fn writing_pages() {
    writes("Y P HT EF", "b2", "a1\n\x0c");
    writes("Y 2P HT EF", "c1", "a1\n\x0cb2\n\x0c");
    writes("Y :P= :P= :P= Z= EF", "-1 -1 0 0", PAGES);
    writes("Y 0,1P HP PW Z= EF", "4", "aa1\na1\n\x0c");
    writes("Y D EC Z=", "0", &PAGES[1..]);
    writes("EX 1=", "", PAGES);
    writes("13I$ HP HK 10I$ HP EF", "", "\n");
    let (folder, ran) = edit("EBin$ Y Ix$ EX");
    assert_eq!(
        (ran.success(), folder.read("in")),
        (String::new(), format!("x{PAGES}"))
    );
}

#[test]
fn searching_through_pages() {
    writes("Y N2$ .= HT EF", "2 b2", "a1\n\x0c");
    writes("Y 2N1$ HT EF", "c1", "a1\n\x0cb2\n\x0c");
    writes("Y :Nx$= Z= EF", "0 0", PAGES);
    writes("<FN1$one$;> EX", "", &PAGES.replace('1', "one"));
    types("ERin$ _c$ HT :_a$= Z=", "c1 0 0");
}

#[test]
fn errors() {
    let rows = [
        ("ERnone$", "?FNF cannot read none"),
        ("ER.$", "?FNF"),
        ("ER$", "?FNF"),
        ("EWno/such$", "?UFO"),
        ("Y", "?NFI"),
        ("ERin$ EWout$ EC A", "?NFI"),
        ("ERin$ P", "?NFO"),
        ("HP", "?NFO"),
        ("Ix$ EX", "?NFO"),
        ("EWout$ EWother$", "?OFO"),
        ("EWout$ EBin$", "?OFO"),
        ("EBin$ Y Y", "?YCA"),
        ("EBin$ Y _c$", "?YCA"),
        ("ERin$ _x$", "?SRH"),
    ];
    for (text, wanted) in rows {
        edit(text).1.fails_with(&[wanted]);
    }
    types("EX 1=", "");
}

#[test]
fn output_appears_only_when_it_is_closed() {
    types("EWout$ Ix$ HP :ERout$= EF :ERout$=", "0 -1");
    for ending in ["EK", "1/0", "^C", ""] {
        let (folder, ran) = edit(&format!("EWin$ 100000<Ix$> HP {ending}"));
        assert_eq!(folder.read("in"), PAGES);
        assert_eq!(std::fs::read_dir(folder.path(".")).unwrap().count(), 2);
        assert_eq!(
            ran.stderr.contains("in is not written"),
            matches!(ending, "^C" | "")
        );
    }
}

#[test]
fn files_can_be_denied_and_the_library_denies_them_unless_asked() {
    check(
        "",
        &[
            ("ERCargo.toml$", "?FNF"),
            (":ERCargo.toml$=", "0"),
            ("EWout$", "?UFO"),
        ],
    );
    let (folder, _) = edit("ERin$");
    folder
        .mps("teco m.tec --no-files", "")
        .fails_with(&["no access to files"]);
}
