//! A comparison as an SVG chart: for each job, a bar of throughput for each engine and tool.

use super::summary::{Row, Summary};
use super::table::findings;
use crate::cli::common::Figures;

const WIDTH: usize = 760;
const MARGIN: usize = 16;
const LINE: usize = 24;
/// Where the bars start, and how far the longest whisker reaches from there.
const AXIS: f64 = 110.0;
const REACH: f64 = 420.0;

pub(super) fn render(summaries: &[Summary]) -> String {
    let mut chart = Chart {
        body: String::new(),
        baseline: MARGIN,
    };
    for summary in summaries {
        chart.job(summary);
    }
    let (body, height) = (chart.body, chart.baseline);
    format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{WIDTH}\" height=\"{height}\" \
         viewBox=\"0 0 {WIDTH} {height}\" font-family=\"sans-serif\" font-size=\"13\" role=\"img\">\n\
         <title>Throughput, measured by mps compare</title>\n\
         <rect width=\"100%\" height=\"100%\" fill=\"white\"/>\n{body}</svg>\n"
    )
}

struct Chart {
    body: String,
    /// That of the latest line.
    baseline: usize,
}

impl Chart {
    fn job(&mut self, summary: &Summary) {
        self.baseline += LINE;
        self.text(MARGIN as f64, "font-weight=\"bold\"", &summary.title);
        let highest = summary.rows().map(|row| throughputs(row)[2]);
        let scale = REACH / highest.fold(1e-9, f64::max);
        for row in summary.rows() {
            self.baseline += LINE;
            self.bar(row, scale, summary.speed_up(row));
        }
        for sentence in findings(summary) {
            self.baseline += LINE;
            self.text(MARGIN as f64, "fill=\"#555\"", &sentence);
        }
        self.baseline += MARGIN;
    }

    /// The whisker runs from the slowest turn to the fastest.
    fn bar(&mut self, row: &Row, scale: f64, speed_up: f64) {
        let speeds = throughputs(row);
        let [low, length, high] = speeds.map(|speed| speed * scale);
        let (low, high) = (AXIS + low, AXIS + high);
        let (top, middle) = (self.baseline - 13, self.baseline - 5);
        let colour = match (&row.difference, &row.command) {
            (Some(_), _) => "#d1495b",
            (None, Some(_)) => "#9aa5b1",
            (None, None) => "#3d8bcd",
        };
        self.text(AXIS - 8.0, "text-anchor=\"end\"", &row.name);
        self.body += &format!(
            "<rect x=\"{AXIS}\" y=\"{top}\" width=\"{:.1}\" height=\"16\" fill=\"{colour}\"/>\n\
             <path d=\"M{low:.1} {middle}v-4v8v-4H{high:.1}v-4v8\" fill=\"none\" stroke=\"#222\"/>\n",
            length.max(1.0),
        );
        let label = format!("{:.2} MB/s, {speed_up:.1}x", speeds[1]);
        self.text(high + 8.0, "fill=\"#222\"", &label);
    }

    fn text(&mut self, x: f64, attributes: &str, text: &str) {
        let (y, text) = (self.baseline, escape(text));
        self.body += &format!("<text x=\"{x:.1}\" y=\"{y}\" {attributes}>{text}</text>\n");
    }
}

/// The lowest, the median and the highest, in MB/s.
fn throughputs(row: &Row) -> [f64; 3] {
    let (figures, run) = (row.medians(), row.run_ms());
    [run.max, run.median, run.min]
        .map(|run_ms| Figures { run_ms, ..figures }.megabytes_per_second())
}

/// XML has no way at all to write most control characters.
fn escape(text: &str) -> String {
    let is_illegal = |sign: char| sign.is_control() || matches!(sign, '\u{fffe}' | '\u{ffff}');
    text.replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('>', "&gt;")
        .replace(is_illegal, "\u{fffd}")
}
