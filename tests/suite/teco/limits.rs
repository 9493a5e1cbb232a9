//! Runaway macros, and where errors are said to be.

use mps::teco::{Macro, Options};
use mps::{ErrorKind, Input, Source};

use super::{check, run, run_with, summary};
use crate::support::Folder;

#[track_caller]
fn hits_limit(options: &Options, code: &str, texts: &[&str]) {
    for text in texts {
        let ran = run_with(options, text, "");
        assert_eq!(
            ran.1.as_ref().unwrap_err().kind(),
            ErrorKind::Limit,
            "{text}"
        );
        assert_eq!(summary(ran), code, "{text}");
    }
}

#[test]
fn depth() {
    let options = Options::new().depth_limit(100);
    hits_limit(
        &options,
        "?PDO",
        &["@^UA/MA/ MA", "@^UA/MB/ @^UB/MA/ MA", "<[A>", "<(>"],
    );
    let nested = |depth| {
        summary(run_with(
            &options,
            &format!("@^UM/%A-{depth}\"L MM'/ MM"),
            "",
        ))
    };
    assert_eq!([nested(100), nested(101)], ["", "?PDO"]);
    hits_limit(&Options::new(), "?PDO", &["@^UA/1U.A <1+MA>/ MA"]);
}

#[test]
fn deep_nesting_needs_no_deep_stack() {
    let nest = |open: &str, close: &str| open.repeat(100_000) + "7" + &close.repeat(100_000);
    check(
        "",
        &[
            (&(nest("(", ")") + "="), "7"),
            (&(nest("1<", ">") + "1="), "1"),
            (&(nest("1\"E", "'") + "1="), "1"),
            ("@^UM/U.N Q.N\"G Q.N-1MM+1U.N' Q.N/ 100000MM=", "100000"),
        ],
    );
}

#[test]
fn memory() {
    hits_limit(
        &Options::new().memory(100_000),
        "?MEM",
        &[
            "<Ix$>",
            "Ix$ <HXA GA>",
            "<@:^UA/x/>",
            "<65@:^UA//>",
            "1000<Ix$> HXA <[A>",
            "1000<Ix$> @^UM/HX.A MM/ MM",
            "IHXM MM$ 1000<I $> HXM MM",
            "@^UM/<<<<MM>>>>/ MM",
            "9000<Ix$> HXA @S/^EQA^EQA^EQA^EQA^EQA^EQA^EQA^EQA^EQA^EQA/",
            &"C".repeat(50_000),
        ],
    );
}

#[test]
fn memory_that_is_freed_can_be_used_again() {
    let text = "@^UM/HX.A [.A ]B HXC MC/ 1000<1000<I $> MM HK> 1=";
    assert_eq!(
        summary(run_with(&Options::new().memory(20_000), text, "")),
        "1"
    );
}

#[test]
fn steps() {
    let endless = ["<>", "F<", "<F<>", "<F>>", "!a! Oa$", "@^UA/MA/ MA"];
    hits_limit(&Options::new().step_limit(1000), "?XAB", &endless);
    assert_eq!(run("1+2UA 0A\"L'", "").1.unwrap().commands(), 9);
}

#[test]
fn the_limits_have_flags() {
    let folder = Folder::new();
    folder.write("m.tec", "@^UA/MA/ MA");
    let fails = |flag: &str, wanted| {
        folder
            .mps(&format!("teco m.tec {flag}"), "")
            .fails_with(wanted)
    };
    fails(
        "--max-depth 200",
        &[
            "?PDO",
            "limit of 200",
            "--max-depth",
            "through 196 more calls",
        ],
    );
    fails("--max-steps 50", &["?XAB", "limit of 50", "--max-steps"]);
    fails("--memory 4k", &["?MEM", "limit of 4096", "--memory"]);
    folder
        .mps("teco m.tec --memory 4k", "x".repeat(5000))
        .fails_with(&["?MEM", "reading -"]);
}

#[test]
fn an_error_names_its_place() {
    let message = |text| run(text, "").1.unwrap_err().to_string();
    assert_eq!(
        message("1=\n  @S/a/"),
        "m.tec:2:4: ?SRH the search for \"a\" has failed"
    );
    assert_eq!(
        message("@^UA/\n\n 5C/ [A ]B MB"),
        "m.tec:3:3: ?POP the position is outside the buffer"
    );
    assert_eq!(
        message("@^UA/1/ @:^UA/\n ^F/ MA"),
        "register A:2:2: ?ILL \"^F\" is not a command"
    );
    assert_eq!(message("1“E"), "m.tec:1:2: ?ILL \"“\" is not a command");
    assert_eq!(message("Eé"), "m.tec:1:1: ?IEC \"Eé\" is not a command");
    assert_eq!(
        message("1UA\n <\n"),
        "m.tec:2:2: ?UTC the macro ends inside this loop"
    );
    let rendered = run("@^UA/1)/\n@^UB/MA/\nMB", "")
        .1
        .unwrap_err()
        .diagnostics()[0]
        .render(false);
    assert!(
        rendered.contains("called from m.tec:2:6") && rendered.contains("called from m.tec:3:1")
    );
}

#[test]
fn a_macro_runs_afresh_each_time_and_on_any_thread() {
    let program = Macro::new(&Source::new("m", "\\%A="), &Options::new()).unwrap();
    std::thread::scope(|scope| {
        for text in ["1\n", "2\n", "3\n"] {
            let program = &program;
            scope.spawn(move || {
                let mut typed = Vec::new();
                program
                    .run(Input::new("t", text.as_bytes()), &mut typed)
                    .unwrap();
                assert_eq!(typed, text.as_bytes());
            });
        }
    });
}

#[test]
fn pushed_registers_share_their_text() {
    let options = Options::new().memory(5_000_000);
    let texts = [
        ("1000<[A> 1000<]B> :QB=", "1000000"),
        ("100000<[A @:^UA/y/ 0QAUB ]A> :QA= QB=", "1000000 120"),
        (
            "1000<[A @:^UA/y/> :QA= 999<]A> :QA= 1000000QA=",
            "1001000 1000001 121",
        ),
        (
            "[A ]B @:^UA/a/ @:^UB/b/ HK GA GB Z= 1000000J 0A= ZJ -1A=",
            "2000002 97 98",
        ),
    ];
    for (text, wanted) in texts {
        let ran = run_with(&options, &format!("HXA {text}"), &"x".repeat(1_000_000));
        assert_eq!(summary(ran), wanted, "{text}");
    }
}
