//! Writing a whole run's figures to docs/performance.md, and its chart.

use std::fs;

use crate::measure::project;
use crate::report::{Race, Report, milliseconds};

/// The page is written by hand above this line, and by the benchmarks below it.
const MARK: &str = "<!-- The rest of this page is written by `cargo bench`. -->\n";

const WIDTH: f64 = 760.0;
const ROW: f64 = 22.0;
const BARS_START: f64 = 210.0;
const LONGEST_BAR: f64 = 410.0;

pub fn publish(report: &Report) {
    let path = project("docs/performance.md");
    let page = fs::read_to_string(&path).unwrap();
    let (opening, _) = page.split_once(MARK).expect("the page has its mark");
    let figures = format!(
        "Measured on {}.\n\n{}",
        machine(),
        report.markdown.trim_end()
    );
    fs::write(path, format!("{opening}{MARK}\n{figures}\n")).unwrap();
    fs::write(project("docs/performance.svg"), chart(&report.races)).unwrap();
}

fn machine() -> String {
    let facts = fs::read_to_string("/proc/cpuinfo").unwrap_or_default();
    let model = facts
        .lines()
        .find_map(|line| line.strip_prefix("model name")?.split_once(": "));
    let cores = std::thread::available_parallelism().map_or(1, usize::from);
    let (arch, os) = (std::env::consts::ARCH, std::env::consts::OS);
    format!(
        "{cores} cores of {} ({arch}, {os})",
        model.map_or("an unnamed processor", |(_, name)| name)
    )
}

/// A bar for each runner, as long as its speed: the fastest of a job fills the width.
fn chart(races: &[Race]) -> String {
    let mut shapes = String::new();
    let mut y = 0.0;
    for race in races {
        y += 1.5 * ROW;
        shapes += &text(12.0, y, r#" font-weight="bold""#, &race.job);
        let times = || race.runners.iter().map(|&(_, seconds)| seconds);
        let (best, worst) = (
            times().fold(f64::MAX, f64::min),
            times().fold(0.0, f64::max),
        );
        for (name, seconds) in &race.runners {
            y += ROW;
            let length = (LONGEST_BAR * best / seconds).max(1.0);
            let colour = if name.starts_with("mps") {
                "#1f6feb"
            } else {
                "#8c959f"
            };
            shapes += &text(BARS_START - 8.0, y, r#" text-anchor="end""#, name);
            shapes += &format!(
                "<rect x=\"{BARS_START}\" y=\"{}\" width=\"{length:.1}\" height=\"16\" fill=\"{colour}\"/>\n",
                y - 13.0
            );
            let label = format!("{:.1}x, {}", worst / seconds, milliseconds(*seconds));
            shapes += &text(BARS_START + length + 6.0, y, "", &label);
        }
    }
    format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{WIDTH}\" height=\"{}\" \
         font-family=\"sans-serif\" font-size=\"13\">\n\
         <rect width=\"100%\" height=\"100%\" fill=\"white\"/>\n{shapes}</svg>\n",
        y + ROW
    )
}

fn text(x: f64, y: f64, attributes: &str, words: &str) -> String {
    let words = words
        .replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('`', "");
    format!("<text x=\"{x:.1}\" y=\"{y}\"{attributes}>{words}</text>\n")
}
