//! The two I/O packages, in C and in WebAssembly, must behave as mps does.

use std::fs;
use std::io::{BufRead, BufReader, Write};
use std::os::unix::fs::{PermissionsExt, symlink};
use std::process::Stdio;

use super::ways::{Built, PORTABLE, flub, have_tools, interpreted, ways};
use crate::support::{Folder, MPS, run};

const COPY: &str = "LOC GO; READ NEXT 1; TO NO IF FLG 1 NE 0; WRITE NEXT 3; TO GO; LOC NO";

fn built(target: &'static str, statements: &str) -> Option<Built> {
    ways(target)
        .first()
        .map(|&way| Built::flub(way, flub(statements)))
}

pub(super) fn input_reads_as_in_mps(target: &'static str) {
    let Some(built) = built(target, COPY) else {
        return;
    };
    // Long enough for characters and line ends to straddle the blocks in which files are read.
    let text = "\u{feff}".to_owned() + &"a\u{e9}\u{20ac}\u{1f600}\r\n\r\nb".repeat(30_000);
    let utf16 = |unit: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(unit).collect::<Vec<u8>>();
    let mut random = fastrand::Rng::with_seed(3);
    // A Ctrl-Z could end the file, with a warning that each program places in its own way.
    // The table of situations covers that.
    let bytes = std::iter::repeat_with(|| random.u8(..));
    let noise = Vec::from_iter(bytes.filter(|&byte| byte != 0x1A).take(200_001));
    for (index, input) in [
        vec![],
        b"x".to_vec(),
        b"\xef".to_vec(),
        b"\xef\xbb\xbf".to_vec(),
        b"\r\r\n\n\rlast\r".to_vec(),
        b"\xff\xfea\0\x3d\xd8".to_vec(),
        vec![b'x'; 3_000_000],
        text.clone().into(),
        utf16(u16::to_le_bytes),
        utf16(u16::to_be_bytes),
        [b"x", &noise[..]].concat(),
        [b"\xff\xfe", &noise[..]].concat(),
    ]
    .iter()
    .enumerate()
    {
        let wanted = interpreted(flub(COPY).as_bytes(), input);
        assert!(built.run("", input) == wanted, "input {index}");
        built.folder.write("file", input);
        assert!(built.run("file", "") == wanted, "file {index}");
    }
}

pub(super) fn arguments_name_the_channels(target: &'static str) {
    // Keeps the first line of channel 2 and replaces the rest; 5 is only read; 9 only written.
    let work = "READ NEXT 5; WRITE NEXT 3; READ NEXT 2; MESSAGE OOPS TO 4; MESSAGE NINE TO 9; MESSAGE MORE TO 2";
    let Some(built) = built(target, &format!("{work}; {COPY}")) else {
        return;
    };
    let folder = &built.folder;
    folder
        .write("one", "from file")
        .write("two", "\u{feff}a\r\nb\r\n")
        .write("five", "e\r\n")
        .write("real", "old");
    symlink("real", folder.path("link")).unwrap();
    fs::set_permissions(folder.path("real"), fs::Permissions::from_mode(0o600)).unwrap();
    assert_eq!(
        built
            .run("one two link four five unused - - nine", "from stdin")
            .success(),
        ""
    );
    for (name, text) in [
        ("two", "a\n********* MORE ERROR\n"),
        ("real", "e\nfrom file\nfrom stdin\n"),
        ("four", "********* OOPS ERROR\n"),
        ("five", "e\r\n"),
        ("nine", "********* NINE ERROR\n"),
    ] {
        assert_eq!(folder.read(name), text, "{name}");
    }
    assert!(folder.path("link").is_symlink() && !folder.path("unused").exists());
    // WASI has no modes.
    let mode = folder.path("real").metadata().unwrap().permissions().mode();
    assert!(target == "wasm32" || mode & 0o777 == 0o600);

    assert_eq!(built.run("one - one /dev/null", "").success(), "");
    assert_eq!(folder.read("one"), "\nfrom file\n");
    assert_eq!(
        built.run("- - /dev/stdout /dev/null", "x").success(),
        "\nx\n"
    );
    assert!(built.run("-- --help", "").success().starts_with("Usage: "));
    for wrong in ["-x", "- - - - - - - - - -"] {
        let ran = built.run(wrong, "");
        assert!(
            ran.status == 2 && ran.stderr.starts_with("Usage: "),
            "{ran:?}"
        );
    }
}

pub(super) fn failures_are_reported(target: &'static str) {
    let Some(built) = built(target, &format!("READ NEXT 2; {COPY}")) else {
        return;
    };
    built.folder.write("folder/old", "old");
    for (arguments, parts) in [
        (
            "absent - folder/old",
            ["cannot read", "absent", "No such file"],
        ),
        (
            "- absent folder/old",
            ["cannot read", "absent", "No such file"],
        ),
        (
            "folder - folder/old",
            ["cannot read", "folder", "Is a directory"],
        ),
        (
            "- - absent/out",
            ["cannot write", "absent/out", "No such file"],
        ),
        (
            "- - /dev/full",
            ["cannot write", "/dev/full", "No space left"],
        ),
    ] {
        built.run(arguments, "line\n").fails_with(&parts);
    }
    assert_eq!(built.folder.read("folder/old"), "old");

    // Each line is answered as it comes, and a closed pipe then ends the run quietly.
    let mut command = built.folder.command(MPS);
    command.args(["target", "run", target, "program"]);
    let mut child = command
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    let (mut input, mut answer) = (child.stdin.take().unwrap(), String::new());
    input.write_all(b"a\n").unwrap();
    BufReader::new(child.stdout.take().unwrap())
        .read_line(&mut answer)
        .unwrap();
    input.write_all(b"unheard\n").unwrap();
    drop(input);
    let ended = child.wait_with_output().unwrap();
    assert_eq!(
        (&*answer, ended.status.code(), ended.stderr),
        ("a\n", Some(0), vec![])
    );
}

#[test]
fn a_file_that_cannot_be_written_in_full_is_left_as_it_was() {
    if have_tools("c") {
        let built = Built::flub(PORTABLE, flub(COPY));
        built.folder.write("out/old", "old");
        let mut command = built.folder.command("sh");
        command.args(["-c", "ulimit -f 1; exec ./program - - out/old"]);
        run(&mut command, &[b'x'; 5000]).fails_with(&["cannot write out/old: File too large"]);
        assert_eq!(built.folder.read("out/old"), "old");
        assert_eq!(fs::read_dir(built.folder.path("out")).unwrap().count(), 1);
    }
}

#[test]
fn the_wasm_runner_says_plainly_what_it_cannot_run() {
    if !have_tools("wasm32") {
        return;
    }
    let folder = Folder::new();
    folder
        .write("text", "hello\n")
        .write("cut", b"\0asm\x01\0\0\0\x01");
    for (name, message) in [
        ("text", "text is not a WebAssembly program"),
        ("cut", "cannot run "),
    ] {
        let ran = folder.mps(&format!("target run wasm32 {name}"), "");
        ran.fails_with(&[message]);
        assert_eq!(ran.stderr.lines().count(), 1, "{}", ran.stderr);
    }
}
