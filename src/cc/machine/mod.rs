//! Running routines: calls, jumps and the instructions one by one.

mod fault;
mod parameters;
mod tables;
mod texts;
mod words;

use std::io::Write;

pub(super) use fault::Stop;
use fault::{Fault, Run};
use parameters::Binding;
use tables::{Dictionary, Words};

use super::definitions::Language;
use super::grammar::{ClassId, FormatId};
use super::options::{Options, out_of_memory};
use super::record::{NodeId, Records, Role};
use super::routine::{
    Address, Argument, Condition, Instruction, Library, Query, RoutineId, Target, Word,
};
use crate::source::{Diagnostic, Error, Location, Result};

/// Output is passed on in blocks of about this size.
const BLOCK: usize = 64 * 1024;

/// The category of IF in \[IU].
const IF: i64 = 1;

/// An active call.
#[derive(Clone, Copy)]
struct Call {
    routine: RoutineId,
    /// Where its caller goes on.
    link: Address,
    /// Where its parameters and A registers start.
    parameters: usize,
    registers: usize,
    /// Any node before this one was made before the call began.
    first_node: NodeId,
    /// The nodes from this one on can go when it ends: no outer call has been given them.
    first_private_node: NodeId,
}

/// A \[LABEL] whose parameter has been substituted, but whose register has not been read.
enum Destination<'a> {
    Fixed(Address),
    Switch(&'a Word),
    Record(NodeId),
}

/// Where results and errors go.
pub(super) struct Outlets<'a> {
    pub(super) output: &'a mut dyn Write,
    pub(super) report: &'a mut dyn FnMut(&Diagnostic),
}

/// All the state of a translation but its language.
pub(super) struct Machine<'a> {
    pub(super) records: Records,
    options: Options,

    calls: Vec<Call>,
    /// The parameters and A registers of all calls, and where those of the innermost start.
    parameters: Vec<Binding>,
    registers: Vec<i64>,
    own_parameters: usize,
    own_registers: usize,
    /// The node found by each probe of the pattern in hand.
    probed: Vec<NodeId>,

    b_registers: Words,
    store: Words,
    dictionary: Dictionary,

    /// Output that has not been passed on. Every text is built at its end.
    text: Vec<u8>,
    outlets: Outlets<'a>,
    /// The file and line at which errors are reported.
    pub(super) file: String,
    pub(super) line: usize,
    pub(super) errors: u64,
    pub(super) instructions: u64,
}

impl<'a> Machine<'a> {
    pub(super) fn new(constants: Records, options: Options, outlets: Outlets<'a>) -> Self {
        Self {
            records: constants,
            options,
            calls: Vec::new(),
            parameters: Vec::new(),
            registers: Vec::new(),
            own_parameters: 0,
            own_registers: 0,
            probed: Vec::new(),
            b_registers: Words::new("the B registers", options.memory),
            store: Words::new("the store", options.memory),
            dictionary: Dictionary::new(options.memory),
            text: Vec::new(),
            outlets,
            file: String::new(),
            line: 0,
            errors: 0,
            instructions: 0,
        }
    }

    /// Runs the routine of a statement, given its record.
    pub(super) fn obey(&mut self, language: &Language, statement: NodeId) -> Result<(), Stop> {
        let entry = self.call_statement(&language.library, statement, Address(0));
        self.run_from(language, entry)
    }

    /// Runs START or FINISH.
    pub(super) fn run(&mut self, language: &Language, routine: RoutineId) -> Result<(), Stop> {
        let entry = self.begin(
            &language.library,
            routine,
            0,
            Address(0),
            self.records.top(),
        );
        self.run_from(language, entry)
    }

    fn run_from(&mut self, language: &Language, entry: Run<Address>) -> Result<(), Stop> {
        let outcome = entry.and_then(|entry| self.execute(language, entry));
        let outcome = outcome.map_err(|fault| self.describe(*fault, language));
        self.calls.clear();
        self.parameters.clear();
        self.registers.clear();
        outcome
    }

    /// Runs until the outermost call ends.
    fn execute(&mut self, language: &Language, mut next: Address) -> Run<()> {
        let library = &language.library;
        loop {
            if self.instructions == self.options.max_steps {
                return Err(Fault::TooManySteps.into());
            }
            self.instructions += 1;
            let instruction = &library.instructions[next.0 as usize];
            next.0 += 1;
            match instruction {
                Instruction::Set(variable, value) => {
                    let value = self.word(value)?;
                    self.set(self.cell(variable)?, value)?;
                }
                Instruction::Ask(variable, query) => {
                    let cell = self.cell(variable)?;
                    let value = self.answer(language, query)?;
                    self.set(cell, value)?;
                }
                Instruction::Jump(target) => {
                    next = self.jump(library, self.destination(target)?)?
                }
                Instruction::Branch(target, sense, condition) => {
                    let destination = self.destination(target)?;
                    let wanted = self.word(sense)? == IF;
                    let holds = match &**condition {
                        Condition::Comparison(comparison) => self.compare(comparison)?,
                        Condition::Resolves(subject, phrase) => {
                            self.resolve(library, subject, phrase)?
                        }
                    };
                    if holds == wanted {
                        next = self.jump(library, destination)?;
                    }
                }
                Instruction::Resolve(subject, phrase) => {
                    if !self.resolve(library, subject, phrase)? {
                        return Err(Fault::Unresolved(self.place(subject)?).into());
                    }
                }
                Instruction::Generate(subject, phrase) => self.generate(subject, phrase)?,
                Instruction::Call(format, arguments) => {
                    next = self.call(library, *format, arguments, next)?
                }
                Instruction::CallSystem(number) => {
                    let number = self.word(number)?;
                    let routine = library
                        .system
                        .get(&number)
                        .ok_or(Fault::NoSystemRoutine(number))?;
                    next = self.begin(
                        library,
                        *routine,
                        self.parameters.len(),
                        next,
                        self.records.top(),
                    )?;
                }
                Instruction::Obey(statement) => {
                    let statement = self.build(statement)?;
                    next = self.call_statement(library, statement, next)?;
                }
                Instruction::End if self.calls.len() == 1 => return Ok(()),
                Instruction::End => next = self.return_to(self.calls.len() - 2),
                Instruction::Write(text) => self.write(text)?,
                Instruction::Report(text) => self.report_text(text)?,
                Instruction::Enter(value, text) => {
                    let value = self.word(value)?;
                    self.consult(text, |dictionary, name| dictionary.enter(name, value))?;
                }
            }
        }
    }

    fn answer(&mut self, language: &Language, query: &Query) -> Run<i64> {
        match query {
            Query::Number(subject) => {
                let place = self.place(subject)?;
                match self.records[self.read(place)?].role {
                    Role::List { members, .. } => Ok(members.into()),
                    _ => Err(Fault::NotList(place).into()),
                }
            }
            Query::Category(subject) => Ok(self.records[self.record(subject)?].category),
            Query::Class(subject) => Ok(language.grammar[self.place(subject)?.class].number),
            Query::Entry(text) => self.consult(text, |dictionary, name| Ok(dictionary.entry(name))),
            Query::Key(text) => self.consult(text, Dictionary::key),
        }
    }

    #[inline(always)]
    fn call(
        &mut self,
        library: &Library,
        format: FormatId,
        arguments: &[Argument],
        link: Address,
    ) -> Run<Address> {
        let (parameters, first_node) = (self.parameters.len(), self.records.top());
        for argument in arguments {
            let binding = self.binding(argument)?;
            self.parameters.push(binding);
        }
        let routine = library.routine_of(format).ok_or(Fault::NoRoutine(format))?;
        self.begin(library, routine, parameters, link, first_node)
    }

    fn call_statement(
        &mut self,
        library: &Library,
        statement: NodeId,
        link: Address,
    ) -> Run<Address> {
        let format = FormatId::new(ClassId::SS, self.records[statement].category);
        let routine = library.routine_of(format).ok_or(Fault::NoRoutine(format))?;
        let parameters = self.parameters.len();
        let components = self.records.components(statement);
        self.parameters
            .extend(components.iter().map(|&node| Binding::Record(node)));
        self.begin(library, routine, parameters, link, self.records.top())
    }

    /// Starts a call whose arguments have been pushed from `parameters` on.
    #[inline(always)]
    fn begin(
        &mut self,
        library: &Library,
        id: RoutineId,
        parameters: usize,
        link: Address,
        first_node: NodeId,
    ) -> Run<Address> {
        if self.calls.len() >= self.options.max_calls {
            return Err(Fault::TooManyCalls.into());
        }
        let routine = library.routine(id);
        let registers = self.registers.len();
        self.calls.push(Call {
            routine: id,
            link,
            parameters,
            registers,
            first_node,
            first_private_node: first_node,
        });
        (self.own_parameters, self.own_registers) = (parameters, registers);
        self.parameters
            .resize(parameters + routine.parameters.len(), Binding::Unset);
        self.registers.resize(registers + routine.registers, 0);
        self.check_memory()?;
        Ok(routine.entry)
    }

    /// Ends every call inside the one at `depth`, and gives the place where that one goes on.
    #[inline(always)]
    fn return_to(&mut self, depth: usize) -> Address {
        let (resumed, ended) = (self.calls[depth], self.calls[depth + 1]);
        self.calls.truncate(depth + 1);
        self.parameters.truncate(ended.parameters);
        self.registers.truncate(ended.registers);
        self.records.release_nodes(ended.first_private_node);
        (self.own_parameters, self.own_registers) = (resumed.parameters, resumed.registers);
        ended.link
    }

    #[inline(always)]
    fn destination<'t>(&self, target: &'t Target) -> Run<Destination<'t>> {
        Ok(match target {
            Target::Fixed(address) => Destination::Fixed(*address),
            Target::Switch(word) => Destination::Switch(word),
            Target::Parameter(parameter) => Destination::Record(self.record(parameter)?),
        })
    }

    #[inline(always)]
    fn jump(&mut self, library: &Library, destination: Destination) -> Run<Address> {
        let innermost = self.calls.len() - 1;
        let (depth, label) = match destination {
            Destination::Fixed(address) => return Ok(address),
            Destination::Switch(word) => (innermost, self.word(word)?),
            Destination::Record(node) if self.records[node].class == ClassId::LABEL => {
                (self.owner(node)?, self.evaluate(node)?)
            }
            Destination::Record(node) => (innermost, self.evaluate(node)?),
        };
        let labels = &library.routine(self.calls[depth].routine).labels;
        let address = *labels.get(&label).ok_or(Fault::NoLabel(label))?;
        if depth < innermost {
            self.return_to(depth);
        }
        Ok(address)
    }

    /// The depth of the call that spelt an \[A] or a \[LABEL], if that call is still running.
    fn owner(&self, node: NodeId) -> Run<usize> {
        match self.records[node].role {
            // A later call at the same depth began after the node was made.
            Role::Label { call } | Role::Register { call, .. }
                if self
                    .calls
                    .get(call as usize)
                    .is_some_and(|call| call.first_node <= node) =>
            {
                Ok(call as usize)
            }
            _ => Err(Fault::Ownerless(node).into()),
        }
    }

    #[inline]
    fn check_memory(&self) -> Run<()> {
        let calls = size_of_val(&*self.calls)
            + size_of_val(&*self.parameters)
            + size_of_val(&*self.registers);
        match self.records.bytes() + calls > self.options.memory {
            true => Err(out_of_memory("the records and calls of this statement").into()),
            false => Ok(()),
        }
    }

    /// The place at which errors are reported.
    pub(super) fn location(&self) -> Location {
        Location::of_line(&self.file, self.line)
    }

    /// Reports an error after which the translation goes on.
    pub(super) fn report(&mut self, error: &Error) -> Result<()> {
        // What was written before the error must be seen before it.
        self.flush()?;
        self.errors += 1;
        error
            .diagnostics()
            .iter()
            .for_each(&mut self.outlets.report);
        Ok(())
    }

    pub(super) fn flush(&mut self) -> Result<()> {
        let output = &mut self.outlets.output;
        let written = output.write_all(&self.text).and_then(|()| output.flush());
        self.text.clear();
        written.map_err(Error::writing)
    }
}
