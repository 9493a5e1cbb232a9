//! The reference interpreter for rules.

mod machine;
mod tables;

pub(super) use machine::Interpreter;
use machine::Machine;
pub(super) use tables::Tables;

use super::ir::{Grammar, StageKind};
use super::job::{Context, Ending, Job, Progress, Sink};

impl Interpreter<'_> {
    /// Does a job. With `patience`, it deoptimizes after so many steps.
    pub fn run(
        &mut self,
        grammar: &Grammar,
        job: &Job,
        patience: Option<u64>,
        context: &mut Context,
        sink: &mut Sink,
    ) -> Progress {
        let stage = grammar.stages[job.stage];
        let mut machine = Machine::new(grammar, job, context, patience, self);
        let mut position = job.span.start;
        let ending = loop {
            if stage.kind != StageKind::Once
                && (position >= job.span.end || sink.length > sink.high_water)
            {
                break Ending::Paused;
            }
            let round = (stage.kind == StageKind::EachCounted).then_some(context.rounds + 1);
            if let Err(ending) = machine.attempt(stage.body, round, sink) {
                break ending;
            }
            (position, context.labels) = (machine.position, machine.labels);
            context.rounds = round.unwrap_or(0);
            if stage.kind == StageKind::Once {
                break Ending::Matched;
            }
        };
        self.tables.undo(0);
        Progress { position, ending }
    }
}
