//! The forms of a grammar, and choosing among them as a run goes.
//!
//! Most grammars never go back far, and memoizing would only slow them. So a run starts on
//! the plain form, which watches for work that is repeated. If there is much, it deoptimizes:
//! the round or stage starts again on the memoizing form, which is made only then.

use std::num::NonZero;
use std::sync::OnceLock;

#[cfg(feature = "cranelift")]
use super::codegen::{self, Compiled, Runtime};
use super::explain::{Expectation, Explained, explained};
use super::interp::{Interpreter, Tables};
use super::ir::{Grammar, Node};
use super::job::{Context, Ending, Job, Observer, Progress, Sink};
use super::optimize::{memoized, optimized};
use crate::source::{Budget, Diagnostic, Limits, Result};

/// How rules are run.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Method {
    /// Interpreted as they were written.
    Reference,
    /// Interpreted, but never in exponential time.
    Optimized,
    /// Compiled on at most so many threads, or if they are too large for that, as `Optimized`.
    Direct { jobs: Option<NonZero<usize>> },
}

impl Method {
    fn is_direct(self) -> bool {
        matches!(self, Self::Direct { .. })
    }
}

/// The steps, for each byte of input, after which an interpreted run is thought exponential.
const PATIENCE: u64 = 256;

/// One form of a grammar, ready to run.
enum Form {
    Interpreted(Grammar),
    #[cfg(feature = "cranelift")]
    Compiled(Box<Compiled>),
}

/// The plain and the memoizing form of one list of stages.
struct Forms {
    grammar: Grammar,
    plain: Form,
    memoizing: OnceLock<Result<Form>>,
}

/// A grammar ready to run, any number of times and from any thread.
pub(crate) struct Executable {
    method: Method,
    translating: Forms,
    /// As it was read.
    source: Grammar,
    /// Made when it is first needed, as are the forms of its stages.
    explained: OnceLock<Explained>,
    explaining: OnceLock<Result<Forms>>,
}

impl Executable {
    pub fn new(source: Grammar, mut method: Method) -> Result<Self> {
        let recovers = (source.expressions()).any(|(_, node)| matches!(node, Node::Recover { .. }));
        let cell = OnceLock::new();
        let grammar = match recovers {
            true => &cell.get_or_init(|| explained(&source)).grammar,
            false => &source,
        };
        if cfg!(not(feature = "cranelift")) && method.is_direct() {
            method = Method::Optimized;
        }
        let grammar = prepared(grammar.clone(), method);
        let fits = method.is_direct() && grammar.check_size().is_ok();
        Ok(Self {
            method,
            translating: Forms {
                plain: Form::new(&grammar, if fits { method } else { Method::Optimized })?,
                grammar,
                memoizing: OnceLock::new(),
            },
            source,
            explained: cell,
            explaining: OnceLock::new(),
        })
    }

    /// Says so if the grammar was to be compiled, and is not.
    pub fn warning(&self) -> Option<Diagnostic> {
        let message = "the grammar is too large to compile to machine code; interpreting it";
        (self.method.is_direct() && !self.is_compiled()).then(|| Diagnostic::warning(message))
    }

    pub(super) fn grammar(&self) -> &Grammar {
        &self.translating.grammar
    }

    pub(super) fn is_reference(&self) -> bool {
        self.method == Method::Reference
    }

    fn is_compiled(&self) -> bool {
        !matches!(self.translating.plain, Form::Interpreted(_))
    }

    fn explained(&self) -> &Explained {
        self.explained.get_or_init(|| explained(&self.source))
    }

    pub(super) fn expectations(&self) -> &[Expectation] {
        &self.explained().expectations
    }

    /// A form that is needed in mid-run. Tables that change cannot move to the other engine.
    fn later_form(&self, grammar: &Grammar) -> Result<Form> {
        let must_stay = grammar.tables.values().any(|table| table.changes);
        let fits = self.is_compiled() && (must_stay || grammar.check_size().is_ok());
        match Form::new(grammar, if fits { self.method } else { Method::Optimized }) {
            Err(_) if !must_stay => Form::new(grammar, Method::Optimized),
            form => form,
        }
    }

    fn forms(&self, is_explaining: bool) -> Result<&Forms> {
        if !is_explaining {
            return Ok(&self.translating);
        }
        let forms = self.explaining.get_or_init(|| {
            let mut grammar = self.explained().grammar.clone();
            grammar.stages.clone_from(&self.explained().stages);
            let grammar = prepared(grammar, self.method);
            Ok(Forms {
                plain: self.later_form(&grammar)?,
                grammar,
                memoizing: OnceLock::new(),
            })
        });
        forms.as_ref().map_err(Clone::clone)
    }

    fn form(&self, is_explaining: bool, is_memoizing: bool) -> Result<&Form> {
        let forms = self.forms(is_explaining)?;
        if !is_memoizing {
            return Ok(&forms.plain);
        }
        let form = (forms.memoizing).get_or_init(|| self.later_form(&memoized(&forms.grammar)));
        form.as_ref().map_err(Clone::clone)
    }
}

fn prepared(grammar: Grammar, method: Method) -> Grammar {
    match method {
        Method::Reference => grammar,
        _ => optimized(grammar),
    }
}

impl Form {
    fn new(grammar: &Grammar, method: Method) -> Result<Self> {
        match method {
            #[cfg(feature = "cranelift")]
            Method::Direct { jobs } => {
                Ok(Self::Compiled(Box::new(codegen::compile(grammar, jobs)?)))
            }
            _ => Ok(Self::Interpreted(grammar.clone())),
        }
    }
}

/// All that one thread needs to do the jobs of one run.
pub(super) struct Engine<'a, 'o> {
    executable: &'a Executable,
    budget: Budget,
    observer: Option<&'o mut (dyn Observer + Send)>,
    interpreter: Option<Interpreter<'o>>,
    #[cfg(feature = "cranelift")]
    runtime: Runtime,
    /// Compiled code that has had to memoize stays on that form, which costs little.
    is_memoizing: bool,
}

impl<'a, 'o> Engine<'a, 'o> {
    pub fn new(
        executable: &'a Executable,
        limits: &Limits,
        observer: Option<&'o mut (dyn Observer + Send)>,
    ) -> Self {
        Self {
            executable,
            budget: limits.budget(),
            observer,
            interpreter: None,
            #[cfg(feature = "cranelift")]
            runtime: Runtime::default(),
            is_memoizing: false,
        }
    }

    /// An engine for another thread, which must only do jobs that store nothing.
    pub fn fork(&self) -> Engine<'a, 'static> {
        Engine {
            executable: self.executable,
            budget: self.budget,
            observer: None,
            interpreter: self.interpreter.as_ref().map(|other| Interpreter {
                tables: other.tables.clone(),
                budget: self.budget,
                observer: None,
                calls: 0,
            }),
            #[cfg(feature = "cranelift")]
            runtime: self.runtime.fork(),
            is_memoizing: self.is_memoizing,
        }
    }

    /// The operators that this engine has executed, if it is the reference interpreter.
    pub fn steps(&self) -> Option<u64> {
        let interpreter = self
            .interpreter
            .as_ref()
            .filter(|_| !self.executable.is_compiled());
        interpreter.map(|interpreter| interpreter.budget.spent())
    }

    pub fn translate(
        &mut self,
        job: Job,
        context: &mut Context,
        sink: &mut Sink,
    ) -> Result<Progress> {
        if let Some(explained) = self.executable.explained.get() {
            sink.unmet.resize(explained.expectations.len(), 0);
        }
        self.run(false, job, context, sink)
    }

    /// Does again a job that has failed, and notes in `sink` what it expected.
    pub fn explain(
        &mut self,
        job: Job,
        context: &mut Context,
        sink: &mut Sink,
    ) -> Result<Progress> {
        sink.unmet.resize(self.executable.expectations().len(), 0);
        if let Some(interpreter) = &mut self.interpreter {
            interpreter.observer = None;
        }
        self.run(true, job, context, sink)
    }

    fn run(
        &mut self,
        is_explaining: bool,
        mut job: Job,
        context: &mut Context,
        sink: &mut Sink,
    ) -> Result<Progress> {
        // 0 is the plain form, 1 memoizes where that is needed, and the rest everywhere.
        let mut level = u32::from(self.is_memoizing);
        loop {
            let progress = match self.executable.form(is_explaining, level > 0)? {
                Form::Interpreted(grammar) => {
                    let is_watched = level == 0 && !self.executable.is_reference();
                    let patience = is_watched.then(|| PATIENCE * job.view.padded.len() as u64);
                    let interpreter = self.interpreter.get_or_insert_with(|| Interpreter {
                        tables: Tables::new(grammar),
                        budget: self.budget,
                        observer: self.observer.take(),
                        calls: 0,
                    });
                    interpreter.run(grammar, &job, patience, context, sink)
                }
                #[cfg(feature = "cranelift")]
                Form::Compiled(code) => {
                    self.is_memoizing |= level > 0 && !is_explaining;
                    let tables = &self.executable.source.tables;
                    self.runtime.run(code, tables, &job, level, context, sink)?
                }
            };
            let Ending::Deoptimize(place) = progress.ending else {
                return Ok(progress);
            };
            sink.memoized_at.get_or_insert(place);
            (job.span.start, level) = (progress.position, level + 1);
        }
    }
}
