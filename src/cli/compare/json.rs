//! A comparison as JSON. Scripts rely on it, so it only ever gains members.

use serde_json::{Value, json};

use super::summary::{BreakEven, Row, Summary};

pub(super) fn render(summaries: &[Summary]) -> String {
    let jobs: Vec<_> = summaries.iter().map(job).collect();
    format!("{:#}\n", json!({ "jobs": jobs }))
}

fn job(summary: &Summary) -> Value {
    let engines = summary.engines.iter().map(|row| engine(summary, row));
    let tools = summary.tools.iter().map(|row| tool(summary, row));
    json!({
        "command": summary.title,
        "agree": summary.difference().is_none(),
        "difference": summary.difference(),
        "engines": engines.collect::<Vec<_>>(),
        "with": tools.collect::<Vec<_>>(),
    })
}

fn engine(summary: &Summary, row: &Row) -> Value {
    let (mut members, compile) = (measurements(summary, row), row.compile_ms());
    members["engine"] = json!(row.name);
    members["compile_ms"] = json!(compile.median);
    members["compile_ms_min"] = json!(compile.min);
    members["compile_ms_max"] = json!(compile.max);
    members["fell_back"] = json!(row.latest().figures.fell_back);
    members["break_even_bytes"] = match summary.break_even(row) {
        Some(BreakEven::Bytes(bytes)) => json!(bytes),
        Some(BreakEven::Never) | None => Value::Null,
    };
    members
}

fn tool(summary: &Summary, row: &Row) -> Value {
    let mut members = measurements(summary, row);
    members["command"] = json!(row.command);
    members
}

fn measurements(summary: &Summary, row: &Row) -> Value {
    let (figures, run) = (row.medians(), row.run_ms());
    json!({
        "agree": row.difference.is_none(),
        "status": row.latest().status,
        "turns": row.trials.len(),
        "run_ms": run.median,
        "run_ms_min": run.min,
        "run_ms_max": run.max,
        "spread": run.spread(),
        "total_ms": row.total_ms().median,
        "peak_memory_bytes": row.peak_memory(),
        "input_bytes": figures.input_bytes,
        "output_bytes": figures.output_bytes,
        "throughput_mb_per_s": figures.megabytes_per_second(),
        "speedup": summary.speed_up(row),
    })
}
