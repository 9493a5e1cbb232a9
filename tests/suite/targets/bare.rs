//! The channels in FLUB, on hosts that have only bytes in and out.

use fastrand::Rng;

use super::porting::edit;
use super::ways::{Built, Way, flub, have_tools, interpreted, ways};
use crate::support::Folder;

const COPY: &str = "LOC GO; READ NEXT 1; TO NO IF FLG 1 NE 0; WRITE NEXT 3; TO GO; LOC NO";

pub(super) fn input_reads_as_in_mps(target: &'static str) {
    let Some(&way) = ways(target).first() else {
        return;
    };
    let built = Built::flub(way, flub(COPY));
    let every_byte: Vec<u8> = (0..=255).rev().filter(|&byte| byte != b'\r').collect();
    for input in [
        &b""[..],
        b"x",
        b"\n\n",
        b"\xef",
        b"\xef\xbb\xbf",
        b"\xef\xbb\xbf\n",
        b"\xef\xbb\xbfa\r\n\xef\xbb\xbfb\r\n\r\nlast",
        b"\xef\xbb\xbe\n",
        &[b"first\n", &every_byte[..], b"x"].concat(),
        &[b'x'; 3000],
    ] {
        let wanted = interpreted(flub(COPY).as_bytes(), input);
        assert_eq!(built.run("", input), wanted, "{}", input.escape_ascii());
    }
    assert_eq!(built.run("", "a\x1a\n\x1astale\n").success(), "a\x1a\n");
    for utf16 in [b"\xff\xfea\0\n\0", b"\xfe\xff\0a\0\n"] {
        built.run("", utf16).fails_with(&["UTF-16"]);
    }
    let ran = built.run("file", "");
    assert!(
        ran.status == 2 && ran.stderr.contains("takes no arguments"),
        "{ran:?}"
    );
}

/// Each line of the input is a channel plus 1, as a digit, and a letter for what to do with it.
/// The status of each is shown.
const OBEY: &str = "VAL X = 8 + 8; VAL Y = X + X; VAL X = X + Y; VAL X = X + 1; VAL Z = 0 - 1; VAL N = PTR 5;
    LOC GO; VAL I = 1 + 0; READ NEXT I; TO NO IF FLG I NE 0; VAL C = CHAR; VAL C = C - X; VAL D = CHAR; VAL D = D - X;
    TO RD IF VAL D = 0; TO RW IF VAL D = 1; TO ME IF VAL D = 2; TO WR IF VAL D = 3;
    CHAR = VAL X; CHAR = VAL N; TO WR IF VAL D = 4; CHAR = VAL Z;
    LOC WR; WRITE NEXT C; TO ST; LOC RW; REWIND C; TO ST; LOC ME; MESSAGE HERE TO C; TO ST;
    LOC RD; READ NEXT C; LOC ST; VAL O = 3 + 0; WRITE NEXT O; TO GO IF FLG C = 0;
    MESSAGE STAT TO O; TO GO IF FLG C = 2; MESSAGE ENDS TO O; TO GO; LOC NO";

pub(super) fn channels_do_as_in_mps(target: &'static str) {
    let Some(&way) = ways(target).first() else {
        return;
    };
    let program = flub(OBEY);
    let built = Built::flub(way, &program);
    for seed in 0..6 {
        let mut random = Rng::with_seed(seed);
        let channels = [&b"36:"[..], b"0123456789:;"][seed as usize % 2];
        let mut line = |number| {
            let channel = *random.choice(channels).unwrap() as char;
            format!(
                "{channel}{} {number}\n",
                random.choice([1, 1, 1, 2, 3, 4, 4, 4, 5, 6]).unwrap()
            )
        };
        let input: String = (0..300).map(&mut line).collect();
        let wanted = interpreted(program.as_bytes(), input.as_bytes());
        assert!(wanted.success().contains("ENDS"));
        assert!(built.run("", &input) == wanted, "seed {seed}");
    }
}

#[test]
fn channels_that_fill_the_machine_end_the_run() {
    if have_tools("6502") {
        for statements in [
            "LOC GO; MESSAGE MORE TO 2; TO GO",
            "LOC GO; CHAR = VAL 9; TO GO",
        ] {
            let built = Built::flub(Way("6502", "simcmp"), flub(statements));
            built.run("", "").fails_with(&["out of memory"]);
        }
    }
}

#[test]
fn verify_names_a_broken_macro_though_the_channels_use_it() {
    if !have_tools("6502") {
        return;
    }
    for (old, new, template, heading) in [
        (
            "sbc     PTR'31+1",
            "adc     PTR'31+1",
            "PTR ' = ' - '.",
            "PTR ' = ' - '.",
        ),
        (
            "lda     VAL'21\n        sta     (at),y",
            "sta     (at),y",
            "READ NEXT '.",
            "BYTE ' = VAL '.",
        ),
    ] {
        let folder = Folder::new();
        folder.mps("target new mine --like 6502", "").success();
        edit(&folder, "mine/simcmp.scm", old, new);
        let line = folder
            .read("mine/simcmp.scm")
            .lines()
            .position(|line| line == heading);
        let ran = folder.mps("target verify mine", "");
        ran.fails_with(&[&format!("mine/simcmp.scm:{}:1", line.unwrap() + 1)]);
        let first = format!("error: the simcmp macro for `{template}` is wrong\n");
        assert!(ran.stderr.starts_with(&first), "{}", ran.stderr);
    }
}
