//! The dispatch loop.

use super::fault::{Fault, RunResult, Stop};
use super::output::Output;
use super::state::Machine;
use super::tables::Dictionary;
use crate::cc::definitions::Language;
use crate::cc::grammar::Kind;
use crate::cc::record::NodeId;
use crate::cc::routine::{Address, Condition, IF, Instruction, Library, Query, Routine, Word};

impl Machine {
    /// Runs the routine of a statement, given its record.
    pub(in crate::cc) fn obey(
        &mut self,
        language: &Language,
        statement: NodeId,
        output: &mut Output,
    ) -> Result<(), Stop> {
        let entry = self.call_statement(&language.library, statement, Address(0));
        self.run_from(language, entry, output)
    }

    /// Runs START or FINISH.
    pub(in crate::cc) fn run(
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
        entry: RunResult<Address>,
        output: &mut Output,
    ) -> Result<(), Stop> {
        self.found
            .resize(language.library.largest_pattern, NodeId::default());
        let outcome = entry.and_then(|entry| self.execute(language, entry, output));
        let outcome = outcome.map_err(|fault| self.describe(*fault, language, output.location()));
        self.frames.clear();
        self.top = 0;
        outcome
    }

    /// Runs until the outermost call ends.
    fn execute(
        &mut self,
        language: &Language,
        entry: Address,
        output: &mut Output,
    ) -> RunResult<()> {
        let library = &language.library;
        let from = |address: Address| library.instructions[address.0..].iter();
        let mut next = from(entry);
        loop {
            if !self.budget.spend(1) {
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
                    self.with_text(text, output, |dictionary, name| {
                        dictionary.enter(name, value)
                    })?;
                }
            }
        }
    }

    #[inline(always)]
    fn holds(&mut self, library: &Library, condition: &Condition) -> RunResult<bool> {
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
    ) -> RunResult<()> {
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
                self.with_text(text, output, |dictionary, name| Ok(dictionary.entry(name)))?
            }
            Query::Key(text) => self.with_text(text, output, Dictionary::key)?,
        };
        self.put(cell, value)
    }

    /// How many instructions have been executed.
    pub(in crate::cc) fn steps(&self) -> u64 {
        self.budget.spent()
    }
}
