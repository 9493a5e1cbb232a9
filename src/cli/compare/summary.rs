//! Running a job in turns, and what the turns come to.

use std::num::NonZeroUsize;

use super::difference;
use super::plan::Plan;
use super::trial::{Tool, Trial};
use crate::cli::common::Figures;
use crate::source::{Error, ErrorKind, Result};

const DEFAULT_TURNS: usize = 5;
/// Unless the turns are given, what has run for this long gets no more of them.
const PATIENCE_MS: f64 = 10_000.0;
const WRONG_USAGE: Option<i32> = Some(2);

/// Who runs, and how often.
pub(super) struct Contest<'a> {
    /// Empty for all.
    pub(super) engines: &'a [String],
    pub(super) tools: &'a [Tool],
    pub(super) turns: Option<NonZeroUsize>,
}

impl Contest<'_> {
    /// Everything runs once before anything runs again, so that a busy spell of the machine
    /// falls on all alike. Every run is checked, and a difference or a failure ends the turns.
    pub(super) fn run(&self, plan: &Plan) -> Result<Summary> {
        let mut summary = Summary {
            title: plan.title.clone(),
            engines: self.first_turn(plan)?,
            tools: Vec::new(),
        };
        if !summary.has_run() {
            return summary.check_engines().map(|()| summary);
        }
        for tool in self.tools {
            let mut row = Row::new(tool.name());
            row.command = Some(tool.text.clone());
            summary.tools.push(row);
        }
        for turn in 0..self.turns.map_or(DEFAULT_TURNS, NonZeroUsize::get) {
            let is_due = |row: &Row| self.turns.is_some() || row.spent_ms() < PATIENCE_MS;
            for row in &mut summary.engines {
                if turn > 0 && is_due(row) {
                    row.trials.push(Trial::of_engine(plan, &row.name)?);
                }
            }
            summary.check_engines()?;
            let reference = &summary.engines[summary.engines.len() - 1];
            for (row, tool) in summary.tools.iter_mut().zip(self.tools) {
                if is_due(row) {
                    row.trials.push(Trial::of_tool(plan, tool)?);
                    row.check(reference)?;
                }
            }
            if summary.difference().is_some() || summary.complaint().is_some() {
                break;
            }
        }
        Ok(summary)
    }

    /// An engine that calls the job wrong usage is not one that the job has.
    fn first_turn(&self, plan: &Plan) -> Result<Vec<Row>> {
        let is_known = |name: &&String| plan.engines.contains(&name.as_str());
        if let Some(unknown) = self.engines.iter().find(|name| !is_known(name)) {
            let error = Error::new(ErrorKind::Usage, format!("there is no engine `{unknown}`"));
            return Err(error.note(format!("this command has {}", plan.engines.join(", "))));
        }
        let (mut rows, mut refusal) = (Vec::new(), None);
        for &name in &plan.engines {
            if !self.engines.is_empty() && !self.engines.iter().any(|wanted| wanted == name) {
                continue;
            }
            let trial = Trial::of_engine(plan, name)?;
            if trial.status == WRONG_USAGE {
                refusal.get_or_insert(trial.complaint);
            } else {
                let mut row = Row::new(name.into());
                row.trials.push(trial);
                rows.push(row);
            }
        }
        match refusal.filter(|_| rows.is_empty()) {
            Some(complaint) => Err(Error::new(
                ErrorKind::Usage,
                complaint.trim_start_matches("error: "),
            )),
            None => Ok(rows),
        }
    }
}

pub(super) struct Summary {
    pub(super) title: String,
    /// Never empty. The last is the reference, which the others are measured against.
    pub(super) engines: Vec<Row>,
    pub(super) tools: Vec<Row>,
}

impl Summary {
    fn check_engines(&mut self) -> Result<()> {
        if let Some((reference, others)) = self.engines.split_last_mut() {
            for row in others {
                row.check(reference)?;
            }
        }
        Ok(())
    }

    pub(super) fn reference(&self) -> &Row {
        &self.engines[self.engines.len() - 1]
    }

    pub(super) fn rows(&self) -> impl Iterator<Item = &Row> {
        self.engines.iter().chain(&self.tools)
    }

    pub(super) fn has_run(&self) -> bool {
        let has_run = |trial: &Trial| trial.status == Some(0) || trial.figures.run_ms > 0.0;
        self.engines.iter().map(Row::latest).any(has_run)
    }

    pub(super) fn difference(&self) -> Option<&str> {
        self.rows().find_map(|row| row.difference.as_deref())
    }

    /// What the job itself said, if it failed.
    pub(super) fn complaint(&self) -> Option<&str> {
        let first = self.engines[0].latest();
        (first.status != Some(0)).then_some(&first.complaint)
    }

    pub(super) fn speed_up(&self, row: &Row) -> f64 {
        self.reference().medians().run_seconds() / row.medians().run_seconds()
    }

    /// `None` for the reference itself and for a tool, and where nothing was read.
    pub(super) fn break_even(&self, row: &Row) -> Option<BreakEven> {
        let (ours, reference) = (row.medians(), self.reference().medians());
        let is_rival = row.command.is_none() && row.name != self.reference().name;
        (is_rival && ours.input_bytes > 0).then(|| BreakEven::of(&ours, &reference))
    }
}

/// The size of input from which an engine, compiling included, is done before the reference.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum BreakEven {
    Bytes(u64),
    Never,
}

impl BreakEven {
    /// Takes run time to be in proportion to the input, and compile time to be fixed.
    fn of(ours: &Figures, reference: &Figures) -> Self {
        let saved_ms = reference.run_ms - ours.run_ms;
        let extra_ms = (ours.compile_ms - reference.compile_ms).max(0.0);
        match saved_ms > 0.0 {
            true => Self::Bytes((extra_ms / saved_ms * ours.input_bytes as f64).ceil() as u64),
            false => Self::Never,
        }
    }
}

/// All the runs of one engine or tool.
pub(super) struct Row {
    pub(super) name: String,
    /// The command of a tool.
    pub(super) command: Option<String>,
    pub(super) trials: Vec<Trial>,
    /// How it differs from the reference.
    pub(super) difference: Option<String>,
}

impl Row {
    fn new(name: String) -> Self {
        Self {
            name,
            command: None,
            trials: Vec::new(),
            difference: None,
        }
    }

    fn check(&mut self, reference: &Self) -> Result<()> {
        let [ours, theirs] = [&*self, reference].map(|row| (row.name.as_str(), row.latest()));
        self.difference = difference::between(ours, theirs, self.command.is_some())?;
        Ok(())
    }

    fn spent_ms(&self) -> f64 {
        self.trials.iter().map(|trial| trial.total_ms).sum()
    }

    pub(super) fn latest(&self) -> &Trial {
        &self.trials[self.trials.len() - 1]
    }

    pub(super) fn compile_ms(&self) -> Sample {
        Sample::of(self.trials.iter().map(|trial| trial.figures.compile_ms))
    }

    pub(super) fn run_ms(&self) -> Sample {
        Sample::of(self.trials.iter().map(|trial| trial.figures.run_ms))
    }

    pub(super) fn total_ms(&self) -> Sample {
        Sample::of(self.trials.iter().map(|trial| trial.total_ms))
    }

    pub(super) fn medians(&self) -> Figures {
        Figures {
            compile_ms: self.compile_ms().median,
            run_ms: self.run_ms().median,
            ..self.latest().figures
        }
    }

    pub(super) fn peak_memory(&self) -> Option<u64> {
        let peaks = self.trials.iter().filter_map(|trial| trial.peak_memory);
        peaks.max()
    }
}

/// One time over all the turns.
#[derive(Debug, PartialEq)]
pub(super) struct Sample {
    pub(super) min: f64,
    pub(super) median: f64,
    pub(super) max: f64,
}

impl Sample {
    fn of(times: impl Iterator<Item = f64>) -> Self {
        let mut times: Vec<_> = times.collect();
        times.sort_by(f64::total_cmp);
        let last = times.len() - 1;
        Self {
            min: times[0],
            median: times[last / 2].midpoint(times[last.div_ceil(2)]),
            max: times[last],
        }
    }

    /// The range, as a fraction of the median.
    pub(super) fn spread(&self) -> f64 {
        (self.max - self.min) / self.median.max(1e-3)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn one_slow_turn_widens_the_spread_and_leaves_the_median() {
        let sample = Sample::of([4.0, 43.0, 3.0].into_iter());
        assert_eq!((sample.median, sample.spread()), (4.0, 10.0));
        assert_eq!(Sample::of([9.0, 1.0, 2.0, 4.0].into_iter()).median, 3.0);
        assert_eq!(Sample::of([7.0].into_iter()).spread(), 0.0);
    }

    #[test]
    fn compiling_is_repaid_where_the_two_totals_cross() {
        let figures = |compile_ms, run_ms| Figures {
            compile_ms,
            run_ms,
            input_bytes: 1000,
            ..Figures::default()
        };
        let against = |compile, run| BreakEven::of(&figures(compile, run), &figures(2.0, 10.0));
        // At 5000 bytes both take 52 ms.
        assert_eq!(against(42.0, 2.0), BreakEven::Bytes(5000));
        assert_eq!(against(1.0, 2.0), BreakEven::Bytes(0));
        assert_eq!(against(42.0, 10.0), BreakEven::Never);
    }
}
