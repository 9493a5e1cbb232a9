//! A comparison as a table for people.

use anstyle::{AnsiColor, Style};
use indicatif::DecimalBytes;

use super::summary::{BreakEven, Row, Summary};

const LONGEST_BAR: f64 = 16.0;
const HEADINGS: [&str; 9] = [
    "engine",
    "compile",
    "run",
    "spread",
    "throughput",
    "speed-up",
    "total",
    "memory",
    "repays from",
];

/// With `bars`, each row has one, in colour if that holds true.
pub(super) fn render(summary: &Summary, bars: Option<bool>) -> String {
    let mut lines = vec![HEADINGS.map(String::from)];
    lines.extend(summary.rows().map(|row| cells(summary, row)));
    let width = |column: usize| lines.iter().map(|line| line[column].chars().count()).max();
    let speed_ups: Vec<_> = summary.rows().map(|row| summary.speed_up(row)).collect();
    let fastest = speed_ups.iter().copied().fold(1.0, f64::max);

    let mut text = format!("{}\n", summary.title);
    for (number, line) in lines.iter().enumerate() {
        for (column, cell) in line.iter().enumerate() {
            let width = width(column).unwrap_or_default();
            text += &match column {
                0 => format!("{cell:<width$}"),
                _ => format!("  {cell:>width$}"),
            };
        }
        if let (Some(colour), 1..) = (bars, number) {
            let style = Style::new().fg_color(colour.then_some(AnsiColor::Green.into()));
            let length = (speed_ups[number - 1] / fastest * LONGEST_BAR).ceil() as usize;
            text += &format!("  {style}{}{style:#}", "█".repeat(length));
        }
        text.push('\n');
    }
    text + &findings(summary).join("\n") + "\n"
}

fn cells(summary: &Summary, row: &Row) -> [String; HEADINGS.len()] {
    let figures = row.medians();
    let time = |ms: f64| format!("{ms:.*} ms", if ms < 10.0 { 2 } else { 1 });
    let size = |bytes| DecimalBytes(bytes).to_string();
    [
        Some(row.name.clone()),
        row.command.is_none().then(|| time(figures.compile_ms)),
        Some(time(figures.run_ms)),
        (row.trials.len() > 1).then(|| format!("{:.0}%", row.run_ms().spread() * 100.0)),
        Some(format!("{:.2} MB/s", figures.megabytes_per_second())),
        Some(format!("{:.1}x", summary.speed_up(row))),
        Some(time(row.total_ms().median)),
        row.peak_memory().map(size),
        summary.break_even(row).map(|point| match point {
            BreakEven::Bytes(0) => "any size".into(),
            BreakEven::Bytes(bytes) => size(bytes),
            BreakEven::Never => "never".into(),
        }),
    ]
    .map(|cell| cell.unwrap_or("-".into()))
}

/// The sentences below the table.
pub(super) fn findings(summary: &Summary) -> Vec<String> {
    let turns = || summary.rows().map(|row| row.trials.len());
    let mut lines = vec![match (turns().min(), turns().max()) {
        (Some(least), Some(most)) if least < most => {
            format!("Each time is the median of {least} to {most} turns.")
        }
        (_, Some(most @ 2..)) => format!("Each time is the median of {most} turns."),
        _ => "Each time is that of a single run.".into(),
    }];
    for row in summary.rows().filter(|row| row.latest().figures.fell_back) {
        let name = &row.name;
        lines.push(format!(
            "An interpreter ran in place of {name}, whose code cannot run here."
        ));
    }
    let bytes = summary.reference().latest().figures.output_bytes;
    let differ = summary.engines.iter().any(|row| row.difference.is_some());
    lines.push(match (differ, summary.engines.len()) {
        (true, _) => "The engines do not agree.".into(),
        (false, 1) => "This job has only one engine.".into(),
        (false, _) => format!("The engines agree, on {bytes} bytes of output."),
    });
    let first = &summary.engines[0];
    for tool in &summary.tools {
        let command = tool.command.as_deref().unwrap_or_default();
        let ratio = tool.total_ms().median / first.total_ms().median;
        let (faster, slower, ratio) = match ratio >= 1.0 {
            true => (&first.name, &tool.name, ratio),
            false => (&tool.name, &first.name, ratio.recip()),
        };
        lines.push(match tool.difference {
            Some(_) => format!("`{command}` does not agree."),
            None => format!(
                "`{command}` agrees. In total time, {faster} is {ratio:.1} times as fast as {slower}."
            ),
        });
    }
    lines
}
