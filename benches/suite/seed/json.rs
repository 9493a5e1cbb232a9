//! JSON: minifying against leg, pest and serde_json, and indenting against jq.

use fastrand::Rng;
use serde_json::{Value, json};

use super::contest::{Contest, one_core, times};
use super::peers;
use crate::measure::{Job, project, scratch_file};
use crate::report::{Report, megabytes};

const BYTES: usize = 50_000_000;

pub fn minify(report: &mut Report) {
    let text = document();
    let input = scratch_file("mixed.json", &text);
    let grammar = project("macros/examples/json-minify.seed");
    let contest = Contest(vec![
        ("mps", one_core(&grammar)),
        ("mps, as C", peers::as_c(&grammar)),
        ("serde_json", peers::in_rust("serde_json")),
        ("leg", peers::leg()),
        ("pest", peers::in_rust("pest")),
    ]);
    let minified = contest.agreed_output(&input);
    let method = format!(
        "{} of records, prose and numbers, half of them indented, become {}. The time of mps includes \
         compiling `json-minify.seed`. The others were built beforehand: the C of `mps asm --target c` and \
         that of leg with `gcc -O2`, and leg and pest from the grammars in `benches/peers/`. serde_json \
         transcodes, and so also decodes numbers and escapes. All write the same bytes.",
        megabytes(text.len() as u64),
        megabytes(minified.len() as u64),
    );
    contest.run(report, "Minifying JSON", &method, &input);

    let row = |(name, job): (&str, Job)| {
        let memory = job.arg(&input).peak_memory();
        vec![
            name.into(),
            megabytes(memory),
            times(memory as f64 / text.len() as f64),
        ]
    };
    report.table(
        "Memory for minifying JSON",
        "The same jobs. The document is one value, so mps holds all of it, and all of the result.",
        &["Runner", "Peak memory", "Times the input"],
        &Vec::from_iter(contest.0.into_iter().map(row)),
    );
}

pub fn indent(report: &mut Report) {
    let mut random = Rng::with_seed(1977);
    let sample = String::from_iter((0..10_000).map(|_| format!("{}\n", record(&mut random, 0))));
    let grammar = project("macros/examples/json-indent.seed");
    let contest = Contest(vec![
        ("mps", one_core(&grammar)),
        ("jq", Job::new("jq").arg(".")),
    ]);
    contest.agreed_output(&scratch_file("records-sample.json", &sample));
    let method = "`json-indent.seed` and `jq .` indent 500,000 lines, each a record with two lists. \
                  Both write the same bytes.";
    let input = scratch_file("records.json", sample.repeat(50));
    contest.run(report, "Indenting JSON", method, &input);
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
