//! Pages, and files that appear whole or not at all.

use super::{check, commands};
use crate::support::{Folder, Ran};

pub(super) const PAGES: &str = "a1\n\x0cb2\n\x0cc1\n";

pub(super) fn edit(text: &str) -> (Folder, Ran) {
    let folder = Folder::new();
    folder.write("m.tec", commands(text)).write("in", PAGES);
    let ran = folder.mps("teco m.tec", "");
    (folder, ran)
}

#[track_caller]
pub(super) fn types(text: &str, wanted: &str) {
    assert_eq!(
        edit(text).1.success().replace('\n', " ").trim_end(),
        wanted,
        "{text}"
    );
}

#[track_caller]
pub(super) fn writes(text: &str, typed: &str, written: &str) {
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
        ("EB$", "?FNF"),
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

#[test]
fn no_command_reaches_a_file_without_access() {
    let (folder, _) = edit("");
    let text =
        ":ERin$= :EBin$= :EWout$= :EQAin$= :E%Aout$= :EIx$= EN*$ :EN$= EP :ERin$= EA :EWout$= EC";
    folder.write("m.tec", commands(text)).write("x.tec", "");
    assert_eq!(
        folder.mps("teco m.tec --no-files", "").success(),
        "0\n".repeat(9)
    );
    assert!(!folder.path("out").exists());
    check(
        "",
        &[("EQAin$", "?FNF"), ("EIin$", "?FNF"), ("E%Aout$", "?UFO")],
    );
}

#[test]
fn registers_are_read_and_written_as_whole_files() {
    types("ERin$ Y EQAin$ :QA= ^E= Z= Y HT", "14 -1 4 b2");
    types("^UAold$ :EQAnone$= :GA :EQ.Ain$= :Q.A=", "0 old-1 14");
    writes(
        "EQAin$ E%Acopy$ E%Bempty$ EQBcopy$ :QB= EQBempty$ :QB= EX",
        "14 0",
        PAGES,
    );
    for (text, wanted) in [
        ("EQAnone$", "?FNF"),
        ("EQA$", "?FNF"),
        ("E%Ano/such$", "?UFO"),
        ("EQ*in$", "?IQN"),
    ] {
        edit(text).1.fails_with(&[wanted]);
    }
    let (folder, ran) = edit("^UAnew\n$ E%Ain$");
    assert_eq!(
        (ran.success(), folder.read("in")),
        (String::new(), "new\n".into())
    );
    assert_eq!(std::fs::read_dir(folder.path(".")).unwrap().count(), 2);
}

#[test]
#[cfg(target_os = "linux")]
fn endless_and_full_files_are_errors() {
    types("^UAx$ :E%A/dev/full$=", "0");
    edit("EW/dev/full$ Ix$ EC").1.fails_with(&["?UFO"]);
    for text in ["EQA/dev/zero$", ":EI/dev/zero$", "ER/dev/zero$ 1:A"] {
        let folder = Folder::new();
        folder.write("m.tec", commands(text));
        folder
            .mps("teco m.tec --memory 1M", "")
            .fails_with(&["?MEM"]);
    }
}

/// Runs a macro beside a file `x.tec`.
fn including(included: &str, text: &str) -> Ran {
    let folder = Folder::new();
    folder
        .write("m.tec", commands(text))
        .write("x.tec", commands(included));
    folder.mps("teco m.tec --max-depth 50", "")
}

#[test]
fn an_included_file_runs_as_a_macro_with_no_result() {
    let rows = [
        ("UAUB 7U.A", "1,2EIx$ QA= QB= Q.A=", "2 1 7"),
        ("5", "1UA EIx$ QA= :EIx$= 3+:EIx$=", "1 -1 2"),
        ("1=$$!a! 2=$$ 0\"E$$ 3=", "2<EIx$> 4=", "1 2 1 2 4"),
        ("1=$$2=", "EQAx.tec$ MA", "1"),
        ("1= ^C", "EIx$ 2=", "1"),
        ("", "5:EIy$= :G* :EIx.$= :G*", "0 y.tec0 x."),
        ("1=", "^UA2=$ E%Ax$ EIx$ :G*", "2 x"),
    ];
    for (included, text, wanted) in rows {
        assert_eq!(
            including(included, text)
                .success()
                .replace('\n', " ")
                .trim_end(),
            wanted,
            "{text}"
        );
    }
    including("5", "EIx$=").fails_with(&["?NAE"]);
    including("", "EIy$").fails_with(&["?FNF", "y.tec"]);
    including("EIx$", "EIx$").fails_with(&["?PDO"]);
    including("0;", "<EIx$>").fails_with(&["?SNI"]);
    including("\n ERy$", ":EIx$").fails_with(&["?FNF", "x.tec:2:2", "called from m.tec:1:2"]);
}

#[test]
fn wildcards_list_files_in_byte_order() {
    let folder = Folder::new();
    for name in ["d", "d/sub", "d-e"] {
        std::fs::create_dir(folder.path(name)).unwrap();
    }
    for name in ["d/b", "d/C", "d/.a", "d/sub/x", "d-e/b"] {
        folder.write(name, "");
    }
    let rows = [
        ("ENd/*$", "d/C d/b "),
        ("EN*/b$", "d-e/b d/b "),
        ("ENd/.*$", "d/.a "),
        ("EN./?/*/[w-y]$", "./d/sub/x "),
        ("ENd/b$", "d/b "),
        ("ENd/z$", ""),
        ("ENd$", ""),
        ("ENd/*$ EN$ ENd*/b$", "d-e/b d/b "),
        (":ENd/*$ Ix$ E%Ad/later$", "d/C d/b "),
    ];
    for (text, wanted) in rows {
        folder.write("m.tec", commands(&format!("{text} <:EN$; :G* 32^T>")));
        assert_eq!(folder.mps("teco m.tec", "").success(), wanted, "{text}");
    }
}

#[test]
#[cfg(target_os = "linux")]
fn a_name_need_not_be_utf8() {
    types("255UN ^UAx$ E%A^EUN$ EN?$ EN$ EQB^EQ*$ :GB", "x");
}

#[test]
fn every_name_becomes_the_last_one() {
    for command in ["ER", "EW", "EB", "EQA", "E%A", "EI", "EN"] {
        let text = format!(":{command}no/such.x$$ :G* :{command}$$ :G*");
        check("", &[(&text, "no/such.x")]);
    }
}

#[test]
fn a_macro_cannot_replace_its_own_file() {
    for text in ["EWm.tec$ EF", "E%A./m.tec$"] {
        let (folder, ran) = edit(text);
        ran.fails_with(&["?UFO"]);
        assert_eq!(folder.read("m.tec"), commands(text));
    }
}
