//! Plainly written grammars on the inputs where a simple compiler would fall off a cliff.

use std::fs;

use super::contest::{one_core, run_seconds, times};
use crate::measure::{Job, median_seconds, scratch, scratch_file};
use crate::report::{Report, megabytes, milliseconds};

/// A job on files of its own, which start with `name`.
fn job(name: &str, rules: &str, input: &str) -> Job {
    let grammar = scratch_file(&format!("{name}.seed"), rules);
    one_core(&grammar).arg(scratch_file(&format!("{name}.in"), input))
}

/// The input of so many bytes, and its translation.
type Example = fn(usize) -> (String, String);

/// Jobs whose time would grow with the square of the input.
const GROWING: [(&str, &str, Example); 3] = [
    (
        "A search for mail addresses, in one long word",
        r#"s = ([a-z0-9]+ "@" [a-z.]+ `X` / <.>)* ;"#,
        |bytes| ("a".repeat(bytes), "a".repeat(bytes)),
    ),
    (
        "A search for comments, which are opened and never closed",
        r#"s = ("/*" (!"*/" .)* "*/" `X` / <.>)* ;"#,
        |bytes| ("/* a".repeat(bytes / 4), "/* a".repeat(bytes / 4)),
    ),
    (
        "A sum, each term of which captures all the rest",
        r#"s = a:<[0-9]> ("+" b:s `(+ ${a} ${b})` / $a) ;"#,
        |bytes| {
            let terms = bytes / 2;
            (
                "1+".repeat(terms) + "1",
                "(+ 1 ".repeat(terms) + "1" + &")".repeat(terms),
            )
        },
    ),
];

pub fn growth(report: &mut Report) {
    let rows = GROWING.map(|(title, rules, example)| {
        let jobs = [50_000, 200_000].map(|bytes| {
            let (input, output) = example(bytes);
            let job = job(&format!("growth-{bytes}"), rules, &input);
            assert!(job.output() == output.as_bytes(), "{title}");
            job
        });
        let seconds = median_seconds(&jobs, run_seconds);
        let shown = |time: f64| format!("{:.2} ms", time * 1e3);
        vec![
            title.into(),
            shown(seconds[0]),
            shown(seconds[1]),
            times(seconds[1] / seconds[0]),
        ]
    });
    report.table(
        "Growth with an awkward input",
        "The times are medians of the run times of `--stats`. The ratio is 4 if the time is linear, \
         and 16 if it is quadratic.",
        &["Job", "50 KB", "200 KB", "Ratio"],
        &rows,
    );
}

const ASCII: &str = "A line of plain words, as most lines are, and nothing to be found in it.\n";
const CYRILLIC: &str = "Строка простых слов, как почти все строки, и искать в ней нечего.\n";
const CJK: &str = "这一行只有普通的词，和大多数行一样，里面没有要找的东西。\n";

/// A title, then the rules and the line of input of a job, and those of the job to match.
/// All of them copy their input.
const ALIKE: [(&str, [(&str, &str); 2]); 3] = [
    (
        "A search for `@@`, against one that skips to each `@` by hand",
        [
            (r#"s = ("@@" `X` / <.>)* ;"#, ASCII),
            (r#"s = ("@@" `X` / <[^@]+> / <.>)* ;"#, ASCII),
        ],
    ),
    (
        "`<[^x]*>` on Cyrillic, against ASCII",
        [("s = <[^x]*> ;", CYRILLIC), ("s = <[^x]*> ;", ASCII)],
    ),
    (
        "`<[^x]*>` on CJK, against ASCII",
        [("s = <[^x]*> ;", CJK), ("s = <[^x]*> ;", ASCII)],
    ),
];

pub fn like_speeds(report: &mut Report) {
    let mut rows = Vec::new();
    for (title, pair) in ALIKE {
        for bytes in [10_000_000, 100_000_000] {
            let jobs = [0, 1].map(|index| {
                let (rules, line) = pair[index];
                let input = line.repeat(bytes / line.len());
                let job = job(&format!("alike-{index}"), rules, &input);
                assert!(job.output() == input.as_bytes(), "{title}");
                job
            });
            let seconds = median_seconds(&jobs, Job::cpu_seconds);
            rows.push(vec![
                title.into(),
                megabytes(bytes as u64),
                milliseconds(seconds[0]),
                milliseconds(seconds[1]),
                times(seconds[0] / seconds[1]),
            ]);
        }
    }
    for name in ["alike-0.in", "alike-1.in"] {
        fs::remove_file(scratch(name)).unwrap();
    }
    report.table(
        "Jobs that should cost the same",
        "Each time is the median CPU time of whole processes, taken in turns.",
        &["Jobs", "Input", "The first", "The second", "Ratio"],
        &rows,
    );
}

/// `e` reads `u` twice, so without memoization each bracket doubles the time.
const BACKTRACKING: &str = r#"
    lines = (e "\n")* ;
    e = u "=" e / s ;
    s = p ("+" p)* ;
    p = u ("*" u)* ;
    u = "-" u / "(" e ")" / [a-z]+ ;"#;

pub fn memoization(report: &mut Report) {
    let line = "total=price*count+-rebate*(base+extra)\n";
    let deep = format!("{}x{}\n", "(".repeat(24), ")".repeat(24));
    let rows = [5_000_000, 20_000_000].map(|bytes| {
        let half = line.repeat(bytes / 2 / line.len());
        let [flat, mixed] = ["", &deep].map(|middle| {
            job(
                "memoization",
                BACKTRACKING,
                &[&half, middle, &half].concat(),
            )
            .peak_memory()
        });
        vec![
            megabytes(bytes as u64),
            megabytes(flat),
            megabytes(mixed),
            format!("{:.2}", mixed as f64 / flat as f64),
        ]
    });
    report.table(
        "Memory when one line needs memoization",
        "The peak memory of a grammar of expressions that backtracks, on flat lines, and on the same \
         lines with one among them that is 24 brackets deep.",
        &["Input", "Flat", "With the deep line", "Ratio"],
        &rows,
    );
}
