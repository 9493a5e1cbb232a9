//! The outcome of a comparison, as a table or as JSON.

use anstyle::{AnsiColor, Style};
use serde_json::json;

use super::job::Job;
use super::trial::Trial;
use crate::source::{Error, ErrorKind, Result};

const LONGEST_BAR: f64 = 24.0;
const WRONG_USAGE: Option<i32> = Some(2);

pub(super) struct Summary {
    title: String,
    /// Never empty. The last is the reference, which the others are measured against.
    trials: Vec<Trial>,
    pub(super) difference: Option<String>,
}

impl Summary {
    pub(super) fn of(job: &Job) -> Result<Self> {
        let mut engines: Vec<_> = job
            .engines
            .iter()
            .map(|engine| Some(engine.as_str()))
            .collect();
        if engines.is_empty() {
            engines.push(None);
        }
        let all = engines
            .into_iter()
            .map(|engine| Trial::run(job, engine))
            .collect::<Result<Vec<_>>>()?;
        // An engine that calls the job wrong usage is not one that the job has.
        let (unfit, trials): (Vec<_>, Vec<_>) = all
            .into_iter()
            .partition(|trial| trial.status == WRONG_USAGE);
        let Some((reference, others)) = trials.split_last() else {
            let complaint = unfit[0].complaint.trim_start_matches("error: ");
            return Err(Error::new(ErrorKind::Usage, complaint));
        };
        let mut differences = others
            .iter()
            .filter_map(|trial| trial.difference(reference).transpose());
        Ok(Self {
            title: job.title.clone(),
            difference: differences.next().transpose()?,
            trials,
        })
    }

    pub(super) fn has_run(&self) -> bool {
        self.trials
            .iter()
            .any(|trial| trial.status == Some(0) || trial.figures.run_ms > 0.0)
    }

    /// What the job itself said, if it failed.
    pub(super) fn complaint(&self) -> Option<&str> {
        let first = &self.trials[0];
        (first.status != Some(0)).then_some(&first.complaint)
    }

    fn speed_up(&self, trial: &Trial) -> f64 {
        let reference = &self.trials[self.trials.len() - 1];
        reference.figures.run_seconds() / trial.figures.run_seconds()
    }

    /// With `bars`, each row has one, in colour if that holds true.
    pub(super) fn table(&self, bars: Option<bool>) -> String {
        let mut text = format!("{}\n", self.title);
        text += "engine       compile          run     throughput  speed-up\n";
        let fastest = self
            .trials
            .iter()
            .map(|trial| self.speed_up(trial))
            .fold(1.0, f64::max);
        for trial in &self.trials {
            let (figures, speed_up) = (&trial.figures, self.speed_up(trial));
            text += &format!(
                "{:<7} {:>9.1} ms {:>9.1} ms {:>9.2} MB/s {speed_up:>8.1}x",
                trial.engine,
                figures.compile_ms,
                figures.run_ms,
                figures.megabytes_per_second(),
            );
            if let Some(colour) = bars {
                let style = Style::new().fg_color(colour.then_some(AnsiColor::Green.into()));
                let length = (speed_up / fastest * LONGEST_BAR).ceil() as usize;
                text += &format!("  {style}{}{style:#}", "█".repeat(length));
            }
            text.push('\n');
        }
        let bytes = self.trials[0].figures.output_bytes;
        text + &match (&self.difference, self.trials.len()) {
            (Some(_), _) => "The engines do not agree.\n".into(),
            (None, 1) => "This job has only one engine.\n".into(),
            (None, _) => format!("The engines agree, on {bytes} bytes of output.\n"),
        }
    }
}

pub(super) fn json(summaries: &[Summary]) -> String {
    let job = |summary: &Summary| {
        let engine = |trial: &Trial| {
            json!({
                "engine": trial.engine,
                "status": trial.status,
                "compile_ms": trial.figures.compile_ms,
                "run_ms": trial.figures.run_ms,
                "input_bytes": trial.figures.input_bytes,
                "output_bytes": trial.figures.output_bytes,
                "throughput_mb_per_s": trial.figures.megabytes_per_second(),
                "speedup": summary.speed_up(trial),
            })
        };
        json!({
            "command": summary.title,
            "agree": summary.difference.is_none(),
            "difference": summary.difference,
            "engines": summary.trials.iter().map(engine).collect::<Vec<_>>(),
        })
    };
    format!(
        "{:#}\n",
        json!({ "jobs": summaries.iter().map(job).collect::<Vec<_>>() })
    )
}
