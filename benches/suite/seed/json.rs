//! Minifying JSON with mps, leg, pest and serde_json.

use std::fs;

use fastrand::Rng;
use serde_json::{Value, json};

use super::{peers, times};
use crate::measure::{Job, best_seconds, project, scratch};
use crate::report::{Report, megabytes, milliseconds};

const BYTES: usize = 50_000_000;

pub fn run(report: &mut Report) {
    let (path, text) = (scratch("mixed.json"), document());
    fs::write(&path, &text).unwrap();
    let names = ["mps", "serde_json", "leg", "pest"];
    let mps = Job::mps("seed run").arg(project("macros/examples/json-minify.seed"));
    let jobs = [
        mps,
        peers::in_rust(names[1]),
        peers::leg(),
        peers::in_rust(names[3]),
    ]
    .map(|job| job.arg(&path));
    let minified = jobs[0].output();
    for (job, name) in jobs.iter().zip(names) {
        assert!(job.output() == minified, "{name} writes something else");
    }

    let seconds = best_seconds(&jobs, 21);
    let row = |index: usize| {
        let (time, memory) = (seconds[index], jobs[index].peak_memory());
        vec![
            names[index].into(),
            milliseconds(time),
            format!("{:.0} MB/s", text.len() as f64 / 1e6 / time),
            times(time / seconds[0]),
            megabytes(memory),
            times(memory as f64 / text.len() as f64),
        ]
    };
    report.table(
        "Minifying JSON",
        &format!(
            "{} of records, prose and numbers, half of them indented, become {}. Each time is the best of \
             21 whole processes. That of mps includes compiling `json-minify.seed`; the peers were built \
             beforehand, leg with `gcc -O2`, from the grammars in `benches/peers/`. serde_json transcodes, \
             and so also decodes numbers and escapes. All four write the same bytes.",
            megabytes(text.len() as u64),
            megabytes(minified.len() as u64),
        ),
        &["Minifier", "Time", "Throughput", "Times that of mps", "Peak memory", "Times the input"],
        &Vec::from_iter((0..jobs.len()).map(row)),
    );
    report.race(
        "Minify 50 MB of JSON",
        &Vec::from_iter(names.into_iter().zip(seconds)),
    );
}

/// Numbers and escapes are spelled as serde_json spells them, so that its output can be compared.
fn document() -> String {
    let mut random = Rng::with_seed(1977);
    let mut text = String::from("[");
    while text.len() < BYTES {
        let value = match random.u8(..4) {
            0 => article(&mut random),
            1 => shape(&mut random),
            _ => record(&mut random, 2),
        };
        text += &if random.bool() {
            format!("{value:#},\n")
        } else {
            format!("{value},\n")
        };
    }
    text + "null]\n"
}

fn words(random: &mut Rng, most: usize) -> String {
    let rare = [
        "naïve", "Größe", "文法", "🌱", "\"so\"", "a\\b", "end.\n", "\t",
    ];
    let word = |random: &mut Rng| match random.u8(..40) {
        0 => random.choice(rare).unwrap().to_owned(),
        _ => (0..random.usize(2..10))
            .map(|_| random.lowercase())
            .collect(),
    };
    Vec::from_iter((0..random.usize(1..=most)).map(|_| word(random))).join(" ")
}

fn article(random: &mut Rng) -> Value {
    json!({"title": words(random, 8), "body": words(random, 150), "draft": random.bool()})
}

fn shape(random: &mut Rng) -> Value {
    let degrees = |random: &mut Rng| f64::from(random.i32(100_000..18_000_000)) / 1e5;
    let points = (0..random.usize(1..25)).map(|_| json!([degrees(random), -degrees(random)]));
    json!({"type": "Polygon", "coordinates": Vec::from_iter(points)})
}

fn record(random: &mut Rng, depth: usize) -> Value {
    json!({
        "id": random.u32(..) >> random.u32(..28),
        "name": words(random, 3),
        "active": random.bool(),
        "balance": random.bool().then(|| random.i32(-50_000..50_000)),
        "tags": Vec::from_iter((0..random.usize(..5)).map(|_| words(random, 1))),
        "members": Vec::from_iter((0..random.usize(..=depth)).map(|_| record(random, depth - 1))),
    })
}
