//! The figures of a run, as Markdown.

/// How many times as fast as its peers mps is on one job, for the chart.
pub struct Race {
    pub job: String,
    /// Each runner and its seconds.
    pub runners: Vec<(String, f64)>,
}

#[derive(Default)]
pub struct Report {
    pub markdown: String,
    pub races: Vec<Race>,
}

impl Report {
    /// Adds a table. `method` says in a sentence or two what was run and measured.
    pub fn table(&mut self, title: &str, method: &str, head: &[&str], rows: &[Vec<String>]) {
        let mut text = format!("## {title}\n\n{method}\n\n| {} |\n", head.join(" | "));
        text += &format!("| --- |{}\n", " ---: |".repeat(head.len() - 1));
        for row in rows {
            assert_eq!(row.len(), head.len(), "{row:?}");
            text += &format!("| {} |\n", row.join(" | "));
        }
        println!("{text}");
        self.markdown += &(text + "\n");
    }

    /// Adds a group of bars to the chart: the seconds that each runner took on one job.
    pub fn race(&mut self, job: &str, runners: &[(&str, f64)]) {
        self.races.push(Race {
            job: job.into(),
            runners: runners
                .iter()
                .map(|&(name, seconds)| (name.into(), seconds))
                .collect(),
        });
    }
}

/// `1234567` as `1,234,567`.
pub fn grouped(count: u64) -> String {
    indicatif::HumanCount(count).to_string()
}

pub fn milliseconds(seconds: f64) -> String {
    format!("{:.1} ms", seconds * 1e3)
}

pub fn megabytes(bytes: u64) -> String {
    format!("{:.1} MB", bytes as f64 / 1e6)
}
