//! Long lists of words: as a `--table`, and written into a grammar as a choice.

use std::cmp::Reverse;
use std::collections::BTreeSet;
use std::ffi::OsString;

use fastrand::Rng;

use super::contest::{one_core, run_seconds, times};
use crate::measure::{Job, median_seconds, scratch_file};
use crate::report::{Report, grouped, megabytes, milliseconds};

/// Different words in no order, but that the longer come first, so that none hides another.
fn word_list(count: usize) -> Vec<String> {
    let mut random = Rng::with_seed(1977);
    let mut words = BTreeSet::new();
    while words.len() < count {
        words.insert(String::from_iter(
            (0..random.usize(4..12)).map(|_| random.lowercase()),
        ));
    }
    let mut words = Vec::from_iter(words);
    random.shuffle(&mut words);
    words.sort_by_key(|word| Reverse(word.len()));
    words
}

/// A job that writes `x` for each line of its input, which must be one of `words`.
fn by_table(words: &[String]) -> Job {
    let lines = String::from_iter(words.iter().map(|word| format!("{word}\tx\n")));
    let mut table = OsString::from("words=");
    table.push(scratch_file(&format!("words-{}.tsv", words.len()), lines));
    let grammar = scratch_file("table.seed", r#"s = %each(%get(words, <[a-z]+>) "\n") ;"#);
    one_core(&grammar).arg("--table").arg(table)
}

/// The same job, with the words in the grammar.
fn by_choice(words: &[String]) -> Job {
    let rules = format!(
        "s = %each(word \"\\n\" `x`) ;\nword = '{}' ;",
        words.join("' / '")
    );
    one_core(&scratch_file(
        &format!("choice-{}.seed", words.len()),
        rules,
    ))
}

pub fn table(report: &mut Report) {
    let counts = [100_000, 1_000_000];
    let jobs = counts.map(|count| {
        let words = word_list(count);
        let ends = format!("{}\n{}\n", words[0], words[count - 1]);
        let job = by_table(&words).arg(scratch_file(&format!("ends-{count}.in"), ends));
        assert_eq!(job.output(), b"xx");
        job
    });
    let seconds = median_seconds(&jobs, Job::cpu_seconds);
    let row = |index: usize| {
        vec![
            grouped(counts[index] as u64),
            milliseconds(seconds[index]),
            format!("{:.0} ns", seconds[index] * 1e9 / counts[index] as f64),
            megabytes(jobs[index].peak_memory()),
        ]
    };
    report.table(
        "Loading a table",
        "A grammar loads a `--table` and looks up two words. Each time is the median CPU time of whole \
         processes.",
        &["Words", "CPU time", "For each word", "Peak memory"],
        &[0, 1].map(row),
    );
}

pub fn choice(report: &mut Report) {
    const LINES: usize = 200_000;
    let rows = [7_500, 30_000].map(|count| {
        let words = word_list(count);
        let mut random = Rng::with_seed(1977);
        let lines = (0..LINES).map(|_| format!("{}\n", words[random.usize(..count)]));
        let input = scratch_file("words.in", String::from_iter(lines));
        let jobs = [by_choice(&words), by_table(&words)].map(|job| job.arg(&input));
        assert!(jobs.iter().all(|job| job.output() == b"x".repeat(LINES)));
        let compiling = median_seconds(&jobs[..1], |job| job.stat("compile time") / 1e3)[0];
        let running = median_seconds(&jobs, run_seconds);
        vec![
            grouped(count as u64),
            milliseconds(compiling),
            milliseconds(running[0]),
            milliseconds(running[1]),
            times(running[0] / running[1]),
        ]
    });
    report.table(
        "A choice of many words",
        "A rule that is a choice of literals reads 200,000 of its words, and a `--table` of the same \
         words does the same job. The times are medians of those of `--stats`.",
        &["Words", "Compiling the choice", "Run of the choice", "Run of the table", "Choice to table"],
        &rows,
    );
}
