//! Running routines, an instruction at a time.

mod calls;
mod fault;
mod output;
mod parameters;
mod tables;
mod texts;
mod words;

use calls::Call;
pub(super) use fault::Stop;
use fault::{Fault, Run};
pub(super) use output::Output;
use tables::{Dictionary, Words};

use super::definitions::Language;
use super::grammar::Kind;
use super::options::Options;
use super::record::{NodeId, Records};
use super::routine::{Address, Condition, IF, Instruction, Library, Query, Routine, Word};
use crate::source::Result;

/// All the state of a translation but its language and its output.
pub(super) struct Machine {
    pub(super) records: Records,
    options: Options,

    calls: Vec<Call>,
    /// The parameters and A registers of all calls. Those of the innermost run from `base` to
    /// `top`, and the rest are free. A parameter's cell holds its record, or 0.
    cells: Vec<i64>,
    base: usize,
    top: usize,
    /// The nodes that the pattern in hand has found, and the parts of the phrase being built.
    found: Vec<NodeId>,
    parts: Vec<NodeId>,

    b_registers: Words,
    store: Words,
    dictionary: Dictionary,
    steps_left: i64,
}

impl Machine {
    pub(super) fn new(constants: Records, options: Options) -> Self {
        Self {
            records: constants,
            options,
            calls: Vec::new(),
            cells: Vec::new(),
            base: 0,
            top: 0,
            found: Vec::new(),
            parts: Vec::new(),
            b_registers: Words::new("the B registers", options.memory),
            store: Words::new("the store", options.memory),
            dictionary: Dictionary::new(options.memory),
            steps_left: options.step_limit,
        }
    }

    /// Runs the routine of a statement, given its record.
    pub(super) fn obey(
        &mut self,
        language: &Language,
        statement: NodeId,
        output: &mut Output,
    ) -> Result<(), Stop> {
        let entry = self.call_statement(&language.library, statement, Address(0));
        self.run_from(language, entry, output)
    }

    /// Runs START or FINISH.
    pub(super) fn run(
        &mut self,
        language: &Language,
        routine: Routine,
        output: &mut Output,
    ) -> Result<(), Stop> {
        let entry = self.call(&routine, &[], Address(0));
        self.run_from(language, entry, output)
    }

    fn run_from(
        &mut self,
        language: &Language,
        entry: Run<Address>,
        output: &mut Output,
    ) -> Result<(), Stop> {
        self.found
            .resize(language.library.largest_pattern, NodeId::default());
        let outcome = entry.and_then(|entry| self.execute(language, entry, output));
        let outcome = outcome.map_err(|fault| self.describe(*fault, language, output.location()));
        self.calls.clear();
        self.top = 0;
        outcome
    }

    /// Runs until the outermost call ends.
    fn execute(&mut self, language: &Language, entry: Address, output: &mut Output) -> Run<()> {
        let library = &language.library;
        let from = |address: Address| library.instructions[address.0..].iter();
        let mut next = from(entry);
        loop {
            self.steps_left -= 1;
            if self.steps_left < 0 {
                return Fault::TooManySteps.raise();
            }
            match next.next().expect("every routine closes with END") {
                Instruction::Set(variable, value) => self.set(variable, self.word(value)?)?,
                Instruction::Ask(variable, query) => self.ask(language, variable, query, output)?,
                Instruction::Jump(target) => {
                    next = from(self.jump(library, self.destination(target)?)?)
                }
                Instruction::Branch(address, wanted, condition) => {
                    if self.holds(library, condition)? == *wanted {
                        next = from(*address);
                    }
                }
                Instruction::BranchThrough(branch) => {
                    let (target, sense, condition) = &**branch;
                    let (destination, wanted) =
                        (self.destination(target)?, self.word(sense)? == IF);
                    if self.holds(library, condition)? == wanted {
                        next = from(self.jump(library, destination)?);
                    }
                }
                Instruction::Resolve(resolution) => {
                    if !self.resolve(library, resolution)? {
                        return self.unresolved(resolution);
                    }
                }
                Instruction::Generate(subject, phrase) => self.generate(subject, phrase)?,
                Instruction::Call(format, arguments, link) => match library.routine_of(*format) {
                    Some(routine) => next = from(self.call(routine, arguments, *link)?),
                    None => return Fault::NoRoutine(*format).raise(),
                },
                Instruction::CallSystem(number, link) => {
                    next = from(self.call_system(library, number, *link)?)
                }
                Instruction::Obey(statement, link) => {
                    next = from(self.call_statement(library, self.record(statement)?, *link)?);
                }
                Instruction::End => match self.end_call() {
                    Some(link) => next = from(link),
                    None => return Ok(()),
                },
                Instruction::Write(text) => self.write(text, output)?,
                Instruction::Report(text) => self.report(text, output)?,
                Instruction::Enter(value, text) => {
                    let value = self.word(value)?;
                    self.consult(text, output, |dictionary, name| {
                        dictionary.enter(name, value)
                    })?;
                }
            }
        }
    }

    #[inline(always)]
    fn holds(&mut self, library: &Library, condition: &Condition) -> Run<bool> {
        match condition {
            Condition::Resolves(resolution) => self.resolve(library, resolution),
            Condition::Comparison(comparison) => self.compare(comparison),
        }
    }

    #[inline(always)]
    fn ask(
        &mut self,
        language: &Language,
        variable: &Word,
        query: &Query,
        output: &mut Output,
    ) -> Run<()> {
        // If the register is at fault, KEY must not have numbered its text.
        let cell = self.cell(variable)?;
        let value = match query {
            Query::Number(subject) => {
                let (list, class) = (self.record(subject)?, self.class(subject)?);
                if language.grammar[class].kind != Kind::List {
                    return Fault::NotList(self.place(subject)?).raise();
                }
                self.records.members(list).into()
            }
            Query::Category(subject) => self.records.category(self.record(subject)?),
            Query::Class(subject) => language.grammar[self.class(subject)?].number,
            Query::Entry(text) => {
                self.consult(text, output, |dictionary, name| Ok(dictionary.entry(name)))?
            }
            Query::Key(text) => self.consult(text, output, Dictionary::key)?,
        };
        self.put(cell, value)
    }

    /// How many instructions have been executed.
    pub(super) fn steps(&self) -> u64 {
        self.options.step_limit.abs_diff(self.steps_left)
    }
}
