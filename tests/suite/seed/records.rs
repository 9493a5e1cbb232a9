//! `%each` on long input, on pipes and on several cores.

use std::io::{self, BufRead, BufReader, Read, Write};
use std::process::Stdio;
use std::sync::mpsc;
use std::time::Duration;

use mps::seed::{Engine, Options};
use mps::{ErrorKind, Input};

use super::{transcript, translator};
use crate::support::{Folder, MPS};

const ENGINES: [Engine; 2] = [Engine::Direct, Engine::Interp];

const WORDS: &str = r"s = %each(%recover(<[a-zé]+> '\n' `;`, [^\n]* '\n')) ;";

/// Gives its pieces one at a time, and notes how much had been written before each.
struct Pieces<'a> {
    pieces: std::slice::Iter<'a, &'a str>,
    written: &'a std::cell::RefCell<Vec<u8>>,
    seen: &'a mut Vec<String>,
}

impl Read for Pieces<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.seen
            .push(String::from_utf8_lossy(&self.written.take()).into());
        self.pieces
            .next()
            .map_or(&[][..], |piece| piece.as_bytes())
            .read(buffer)
    }
}

struct Shared<'a>(&'a std::cell::RefCell<Vec<u8>>);

impl Write for Shared<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.borrow_mut().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

#[test]
fn a_round_is_written_as_soon_as_the_input_decides_it() {
    for (rules, pieces, outputs) in [
        (WORDS, &["a\nb", "c", "\n"][..], &["a;", "", "bc;"][..]),
        (
            "s = %each('abcdefghij' `X` / <.>) ;",
            &["xab", "\n", "abcdefghi", "j"],
            &["x", "ab\n", "", "X"],
        ),
        (
            "s = %each([a-z]+ '@' `X` / <.>) ;",
            &["1 ab", "c\n", "a@"],
            &["1 ", "abc\n", "X"],
        ),
        (
            "s = %each(<[a-z]> (&[a-z] `-`)? / <' '>) ;",
            &["ab", " "],
            &["a-", "b "],
        ),
        (
            "s = t:<[A-Z]+> `(` %each('.' =t `!`) ;",
            &["AB", ".A", "B"],
            &["", "(", "!"],
        ),
        ("%text ; s = %each(<.>) ;", &["\n", "é"], &["\n", "é"]),
    ] {
        for engine in ENGINES {
            let (written, mut seen) = (Default::default(), Vec::new());
            let reader = Pieces {
                pieces: pieces.iter(),
                written: &written,
                seen: &mut seen,
            };
            let _ = translator(rules, &Options::new().engine(engine))
                .translate(Input::new("in", reader), Shared(&written));
            assert_eq!(seen[1..], *outputs, "{rules} on {engine:?}");
        }
    }
}

#[test]
fn a_pipe_gets_its_answers_and_warnings_while_it_is_open() {
    let folder = Folder::new();
    let mut command = folder.command(MPS);
    command.args(["seed", "run", "-e", &WORDS.replace("`;`", r"`\n`")]);
    let mut child = command
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    let (sender, lines) = mpsc::channel();
    let streams: [Box<dyn Read + Send>; 2] = [
        Box::new(child.stdout.take().unwrap()),
        Box::new(child.stderr.take().unwrap()),
    ];
    for stream in streams {
        let sender = sender.clone();
        std::thread::spawn(move || {
            BufReader::new(stream)
                .lines()
                .try_for_each(|line| sender.send(line.unwrap()))
        });
    }
    let mut stdin = child.stdin.take().unwrap();
    // The first is longer than a block, and the second makes the run go on several threads.
    for (text, wanted) in [
        ("a".repeat(700_000) + "\n", "a".repeat(700_000)),
        ("b\n".repeat(400_000) + "c\n", "c".into()),
        ("d7\n".into(), "-:400003:2".into()),
    ] {
        stdin.write_all(text.as_bytes()).unwrap();
        while !lines
            .recv_timeout(Duration::from_secs(120))
            .unwrap()
            .ends_with(&wanted)
        {}
    }
    drop(stdin);
    assert!(child.wait().unwrap().success());
}

#[test]
fn records_that_hold_line_ends_are_the_same_on_any_number_of_threads() {
    let rules = r#"s = %set(name, `1`, field) '\n' %each(%recover(record, [^\n]* '\n')) ;
                   record = %get(name, `1`) `=` field (',' `|` field)* '\n' `;` ;
                   field = '"' (<[^"]> / '""' `"`)* '"' / <[^",\n]*> ;"#;
    let mut random = fastrand::Rng::with_seed(1);
    let fields = [
        "a",
        "",
        "größe",
        "\"x\ny,z\n\"",
        "\"\n\"\"q\"\"\n,\"",
        "\"\n\"",
    ];
    let mut input = String::from("head\n");
    for line in 0..3000 {
        let record =
            Vec::from_iter((0..random.usize(1..5)).map(|_| random.choice(fields).unwrap()));
        input += &(record.join(",") + if line % 400 == 7 { "a\"b\n" } else { "\n" });
    }
    input += "\"never closed";
    let wanted = transcript(
        &translator(rules, &Options::new().engine(Engine::Interp)),
        &input,
    );
    // Each of the eight bad records gives a warning or more, and the refusal comes last.
    assert!(wanted.messages.len() > 8 && wanted.error == Some(ErrorKind::Refused));
    for (jobs, block) in [(2, 100), (3, 1000), (4, 17), (1, 64)] {
        let options = Options::new().jobs(jobs).block_size(block);
        assert_eq!(transcript(&translator(rules, &options), &input), wanted);
    }
}

#[test]
fn places_stay_right_deep_in_a_file_and_far_along_a_line() {
    let input = "é\n".repeat(300_000) + &"é".repeat(200_000) + "7\n";
    for rules in [WORDS, r"s = %each([é\n] / %warn('7')) ;"] {
        let outcome = translator(rules, &Options::new())
            .translate(Input::new("in", input.as_bytes()), io::sink());
        let outcome = outcome.unwrap();
        assert_eq!(
            outcome.warnings()[0].location().unwrap().to_string(),
            "in:300001:200001"
        );
    }
}

#[test]
fn messages_are_bounded_and_the_rest_are_counted() {
    for engine in ENGINES {
        let options = Options::new().engine(engine).error_limit(2);
        let input = "1\n".repeat(5000) + "a\n";
        let outcome = translator(WORDS, &options)
            .translate(Input::new("in", input.as_bytes()), io::sink())
            .unwrap();
        let said = Vec::from_iter(outcome.warnings().iter().map(ToString::to_string));
        let first = |line| format!("in:{line}:1: expected [a-zé], found `1`");
        assert_eq!(
            said,
            [
                first(1),
                first(2),
                "4998 more messages are not shown".into()
            ]
        );

        let error = translator(WORDS, &options.strict(true))
            .translate(Input::new("in", input.as_bytes()), io::sink())
            .unwrap_err();
        assert_eq!(
            error.diagnostics()[3].message(),
            "in is refused, for 5000 warnings in a strict run"
        );
    }
}

#[test]
fn only_a_round_counts_against_the_memory() {
    let long = "short\n".repeat(3000);
    for engine in ENGINES {
        let options = Options::new().engine(engine).memory(4096);
        assert_eq!(
            transcript(&translator(WORDS, &options), &long).output,
            "short;".repeat(3000)
        );
        for (rules, input, message) in [
            (
                WORDS,
                "a".repeat(5000),
                "a round's input needs more than 4096 bytes",
            ),
            (
                r"s = %each((<[a-z]> / '7' `seven`)* '\n') ;",
                "7".repeat(2000) + "\n",
                "the output needs more than 4096 bytes",
            ),
            (
                r"s = %each(<'short\n'> / (%set(t, @, <.>))+) ;",
                "7".repeat(2000),
                "the store of tables needs more than 4096 bytes",
            ),
        ] {
            let input = long.clone() + &input;
            let error = translator(rules, &options)
                .translate(Input::new("in", input.as_bytes()), io::sink())
                .unwrap_err();
            assert_eq!(
                (error.kind(), error.to_string()),
                (ErrorKind::Limit, format!("in:3001:1: {message}"))
            );
        }
        // What a store replaces is let go.
        let counter = translator(
            r"s = %each(%set(t, `k`, <[a-z]+>) '\n') %get(t, `k`) ;",
            &options,
        );
        assert_eq!(transcript(&counter, &long).output, "short");
    }
}

#[test]
fn a_refusal_part_way_leaves_the_output_file_as_it_was() {
    let folder = Folder::new();
    folder
        .write("g.seed", r"s = %each(<[a-z]+ '\n'>) ;")
        .write("out", "old");
    let input = "line\n".repeat(300_000) + "7\n";
    folder
        .mps("seed run g.seed -o out", &input)
        .fails_with(&["-:300001:1"]);
    assert_eq!(folder.read("out"), "old");
    assert_eq!(
        folder.mps("seed run g.seed", &input).stdout.len(),
        input.len() - 2
    );
}

#[test]
fn the_statistics_say_how_many_threads_ran_or_why_one_did() {
    let (folder, input) = (Folder::new(), "line\n".repeat(300_000));
    for (round, said) in [
        ("<[a-z]+>", "threads: 3"),
        ("[a-z]+ @", "one thread: rounds take labels"),
        ("[a-z]+ %round", "one thread: rounds use their number"),
        (
            "%set(t, <[a-z]+>, ``)",
            "one thread: rounds store into tables",
        ),
    ] {
        let ran = folder
            .write("g.seed", format!(r"s = %each({round} '\n') ;"))
            .mps("seed run g.seed --jobs 3 --stats", &input);
        assert!(
            ran.status == 0 && ran.stderr.contains(said),
            "{}",
            ran.stderr
        );
    }
}
