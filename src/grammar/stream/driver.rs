//! Running the stages of a grammar in turn, and passing on what they complete.

use std::io::Write;
use std::num::NonZero;
use std::thread;
use std::time::Duration;

use super::messages::Messages;
use super::speculate::{Pool, Speculation};
use super::window::Window;
use crate::grammar::engine::{Engine, Executable};
use crate::grammar::ir::{MessageKind, StageKind};
use crate::grammar::job::{Context, DEFAULT_LIMITS, Ending, Job, Message, Observer, Sink};
use crate::native::{thread_count, with_stack};
use crate::source::{Diagnostic, Error, ErrorKind, Limits, Report, Result};

/// Enough for most compiled code to run without changing stacks.
const STACK: usize = 4 << 20;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Settings {
    pub limits: Limits,
    /// How many threads may work. By default, one for each core, but one for the reference.
    pub jobs: Option<NonZero<usize>>,
    /// How much input is read, or given to a thread, at a time.
    pub block: usize,
    pub is_strict: bool,
    /// How many messages are shown.
    pub error_limit: usize,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            limits: DEFAULT_LIMITS,
            jobs: None,
            block: 128 << 10,
            is_strict: false,
            error_limit: 100,
        }
    }
}

/// Those who follow a run.
pub(crate) struct Listener<'a> {
    pub output: &'a mut dyn Write,
    pub messages: &'a mut dyn FnMut(Diagnostic),
    pub observer: Option<&'a mut (dyn Observer + Send)>,
}

/// Translates all the input. Refused input is an error.
pub(crate) fn translate<'a>(
    executable: &'a Executable,
    mut window: Window<'_>,
    settings: &'a Settings,
    listener: Listener<'a>,
) -> Result<Report> {
    let block = settings.block.min(settings.limits.memory).max(1);
    let mut input_bytes = block;
    if !executable.grammar().is_streaming() || listener.observer.is_some() {
        window.read_all()?;
        input_bytes = window.view().bytes().len();
    }
    let mut driver = Driver {
        executable,
        settings,
        block,
        engine: Engine::new(executable, &settings.limits, listener.observer),
        window,
        position: 0,
        context: Context::default(),
        sink: Sink::new(input_bytes, &settings.limits)?,
        output: listener.output,
        messages: Messages::new(executable, settings.error_limit, listener.messages),
        failures: Vec::new(),
        report: Report::default(),
    };
    with_stack(STACK, || driver.run())??;
    Ok(driver.report)
}

struct Driver<'a, 'w> {
    executable: &'a Executable,
    settings: &'a Settings,
    block: usize,
    engine: Engine<'a, 'a>,
    window: Window<'w>,
    /// All input before this place is translated.
    position: u64,
    context: Context,
    sink: Sink,
    output: &'a mut dyn Write,
    messages: Messages<'a>,
    /// The stages that have failed at `position`, the last of which may refuse the input.
    failures: Vec<(usize, Context)>,
    report: Report,
}

/// Why the jobs of a stage have ended.
enum Outcome {
    Matched,
    Failed,
    /// A limit is reached, perhaps at a known place.
    Stopped(Error, Option<u64>),
    /// The input has shown itself long enough for several threads.
    Long,
}

impl<'a> Driver<'a, '_> {
    fn run(&mut self) -> Result<()> {
        let ending = self.stages();
        self.messages.finish(&mut self.window);
        if !self.report.details.iter().any(|(name, _)| *name == THREADS) {
            self.report.steps = self.engine.steps();
        }
        ending?;
        if let Some(objection) = self.messages.objection(self.settings.is_strict) {
            let message = format!("{} is refused, for {objection}", self.window.name());
            return Err(Error::new(ErrorKind::Refused, message));
        }
        // The last stage has left its output until now.
        self.output
            .write_all(self.sink.output())
            .map_err(Error::writing)
    }

    fn stages(&mut self) -> Result<()> {
        let grammar = self.executable.grammar();
        for (stage, definition) in grammar.stages.iter().enumerate() {
            self.context.rounds = 0;
            let mut outcome = self.jobs(stage, None, definition.kind != StageKind::Once)?;
            if let Outcome::Long = outcome {
                outcome = self.in_parallel(stage)?;
            }
            match outcome {
                Outcome::Stopped(error, Some(place)) => {
                    return Err(self.window.place(error, place));
                }
                Outcome::Stopped(error, None) if grammar.is_streaming() => {
                    return Err(self.window.place(error, self.position));
                }
                Outcome::Stopped(error, None) => return Err(error),
                Outcome::Failed => {
                    self.failures.push((stage, self.context.clone()));
                    if definition.kind == StageKind::Once {
                        return Err(self.refusal());
                    }
                }
                Outcome::Matched | Outcome::Long => {}
            }
        }
        Ok(())
    }

    /// Why the rounds of a stage cannot be run out of their order, if they cannot.
    fn dependence(&self, stage: usize) -> Option<&'static str> {
        let grammar = self.executable.grammar();
        let (stage, limits) = (grammar.stages[stage], &self.settings.limits);
        let facts = grammar.facts(stage.body);
        match () {
            () if facts.takes_labels => Some("rounds take labels"),
            () if stage.kind == StageKind::EachCounted => Some("rounds use their number"),
            () if facts.touches_tables => Some("rounds store into tables"),
            () if limits.steps.is_some() => Some("steps are counted"),
            () if limits.memory / 64 < self.block => Some("memory is short"),
            () => None,
        }
    }

    fn in_parallel(&mut self, stage: usize) -> Result<Outcome> {
        let threads = match self.settings.jobs {
            None if self.executable.is_reference() => 1,
            jobs => thread_count(jobs).min(MOST_THREADS),
        };
        match self.dependence(stage) {
            _ if threads == 1 => return self.jobs(stage, None, false),
            Some(reason) => {
                self.report.details.push(("one thread", reason.into()));
                return self.jobs(stage, None, false);
            }
            None => self.report.details.push((THREADS, threads.to_string())),
        }
        thread::scope(|scope| {
            let (sizes, limits) = ((threads, self.block), &self.settings.limits);
            let mut pool = Pool::new(scope, sizes, &self.engine, stage, &self.context, limits);
            let outcome = self.jobs(stage, Some(&mut pool), false)?;
            // What has been read ahead is the input of the stages that follow.
            while pool.advance(&mut self.window)?.is_some() {}
            Ok(outcome)
        })
    }

    /// Runs a stage to its end, or if `may_leave`, until its input proves long.
    fn jobs(
        &mut self,
        stage: usize,
        mut pool: Option<&mut Pool<'a>>,
        may_leave: bool,
    ) -> Result<Outcome> {
        let (began, is_last) = (
            self.position,
            stage + 1 == self.executable.grammar().stages.len(),
        );
        let mut speculation = None;
        loop {
            let until = match &mut speculation {
                Some(speculation) => self.adopt(speculation)?,
                None => None,
            };
            let job = Job {
                stage,
                view: self.window.view(),
                span: self.window.index(self.position)
                    ..until.map_or(usize::MAX, |place| self.window.index(place)),
                wanted: self.messages.wanted,
                limits: &self.settings.limits,
            };
            let progress = self
                .engine
                .translate(job, &mut self.context, &mut self.sink)?;
            let origin = self.window.start();
            self.move_to(origin + progress.position as u64);
            if !is_last {
                self.output
                    .write_all(self.sink.output())
                    .map_err(Error::writing)?;
                self.sink.length = 0;
            }
            self.pass_on_messages();
            match progress.ending {
                Ending::Matched => return Ok(Outcome::Matched),
                Ending::Failed => return Ok(Outcome::Failed),
                Ending::Stopped(error, at) => {
                    return Ok(Outcome::Stopped(error, at.map(|at| origin + at as u64)));
                }
                Ending::Starved if self.pending() >= self.settings.limits.memory => {
                    return Ok(Outcome::Stopped(
                        self.settings.limits.too_much("a round's input"),
                        None,
                    ));
                }
                Ending::Starved if may_leave && self.position - began > 2 * self.block as u64 => {
                    return Ok(Outcome::Long);
                }
                Ending::Starved => self.refill(pool.as_deref_mut(), &mut speculation)?,
                Ending::Paused | Ending::Deoptimize(_) => {}
            }
        }
    }

    fn move_to(&mut self, position: u64) {
        if std::mem::replace(&mut self.position, position) != position {
            self.failures.clear();
        }
    }

    fn pass_on_messages(&mut self) {
        let mut kept = Vec::new();
        for message in self.sink.messages.drain(..) {
            match message.kind {
                MessageKind::Keep => kept.push(message.text),
                _ => self.messages.add(self.window.start(), message),
            }
        }
        if !kept.is_empty() {
            self.context.kept = kept.into();
        }
        self.messages.show(&mut self.window);
        if let Some(at) = self.sink.memoized_at.take() {
            self.note_memoization(self.window.start() + at as u64);
        }
    }

    fn note_memoization(&mut self, place: u64) {
        const NAME: &str = "memoization began";
        if !self.report.details.iter().any(|(name, _)| *name == NAME) {
            let line = self.window.locate(place).line();
            self.report.details.push((NAME, format!("line {line}")));
        }
    }

    /// Takes over the segments that begin at the position, and gives the start of the next.
    fn adopt(&mut self, speculation: &mut Speculation) -> Result<Option<u64>> {
        let Speculation {
            origin,
            segments,
            sink,
        } = speculation;
        let mut adopted = None;
        while let Some(segment) =
            segments.pop_front_if(|next| *origin + next.input.start as u64 <= self.position)
        {
            let messages = sink.messages.drain(..segment.messages);
            if *origin + segment.input.start as u64 == self.position {
                messages.for_each(|message| self.messages.add(*origin, message));
                adopted.get_or_insert(segment.output.clone()).end = segment.output.end;
                self.move_to(*origin + segment.input.end as u64);
            }
        }
        if let Some(adopted) = adopted {
            self.output
                .write_all(&sink.output()[adopted])
                .map_err(Error::writing)?;
            if let Some(at) = sink.memoized_at.take() {
                self.note_memoization(*origin + at as u64);
            }
        }
        Ok(segments
            .front()
            .map(|next| *origin + next.input.start as u64))
    }

    /// The input at hand that is not yet translated.
    fn pending(&self) -> usize {
        (self.window.end() - self.position) as usize
    }

    /// Adds at least a byte to the window, or finds the end of the input. As far as the input
    /// comes faster than the pending round can be run again, its length is doubled.
    fn refill(
        &mut self,
        mut pool: Option<&mut Pool<'a>>,
        speculation: &mut Option<Speculation>,
    ) -> Result<()> {
        let needed = self
            .messages
            .earliest()
            .map_or(self.position, |place| place.min(self.position));
        self.window.release(needed);
        let (before, memory) = (self.pending(), self.settings.limits.memory);
        let patience = Duration::from_nanos(if before > self.block {
            before as u64
        } else {
            0
        });
        loop {
            if let Some(pool) = &mut pool {
                if let Some(used) = speculation.take() {
                    pool.recycle(used);
                }
                pool.read_ahead(&mut self.window, self.messages.wanted)?;
                *speculation = pool.advance(&mut self.window)?;
            }
            if speculation.is_none() {
                if !self.window.is_ready(Duration::ZERO) {
                    self.output.flush().map_err(Error::writing)?;
                }
                self.window.read(self.block.min(memory - self.pending()))?;
            }
            let is_enough = self.pending() >= before.saturating_mul(2).min(memory);
            if is_enough || speculation.is_none() && !self.window.is_ready(patience) {
                return Ok(());
            }
        }
    }

    /// The error for input at which the last of the `failures` has failed.
    fn refusal(&mut self) -> Error {
        match self.find_fault() {
            Ok(diagnostic) => Error::of(ErrorKind::Refused, vec![diagnostic]),
            Err(cause) => Error::new(
                ErrorKind::Refused,
                format!("{} is refused", self.window.name()),
            )
            .note(format!("the place was not found: {cause}")),
        }
    }

    fn find_fault(&mut self) -> Result<Diagnostic> {
        self.sink.unmet.clear();
        let start = self.window.index(self.position);
        for (stage, mut context) in std::mem::take(&mut self.failures) {
            loop {
                let (view, limits) = (self.window.view(), &self.settings.limits);
                let job = Job {
                    stage,
                    view,
                    span: start..usize::MAX,
                    wanted: 0,
                    limits,
                };
                match self
                    .engine
                    .explain(job, &mut context, &mut self.sink)?
                    .ending
                {
                    Ending::Starved => self.window.read(self.pending().max(self.block))?,
                    Ending::Stopped(error, _) => return Err(error),
                    _ => break,
                }
            }
        }
        let message = Message::of_unmet(start, &self.sink.unmet);
        let place = self.window.start() + message.at as u64;
        loop {
            if let Some(rest) = self.window.rest_of_line(place) {
                let diagnostic = self.messages.describe(&message, rest, Diagnostic::error);
                return Ok(diagnostic.at(self.window.locate(place)));
            }
            self.window.read(self.block)?;
        }
    }
}

const THREADS: &str = "threads";

/// More would only wait for the one that reads and writes.
const MOST_THREADS: usize = 64;
