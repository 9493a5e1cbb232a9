//! Calls, returns and jumps.

use super::{Fault, Machine, Run};
use crate::cc::grammar::{ClassId, FormatId};
use crate::cc::options::out_of_memory;
use crate::cc::record::{NodeId, Role};
use crate::cc::routine::{Address, Argument, Library, Routine, RoutineId, Target, Word};

/// A call clears at least this many cells, since a fixed number costs no loop.
const USUAL_SLOTS: usize = 12;

/// An active call.
#[derive(Clone, Copy)]
pub(super) struct Call {
    pub(super) routine: RoutineId,
    /// Where its caller goes on.
    link: Address,
    /// Its first cell, and that of its caller.
    pub(super) base: u32,
    outer_base: u32,
    /// Any node before this one was made before the call began.
    first_node: NodeId,
    /// The nodes from this one on can go when it ends: no outer call has been given them.
    pub(super) first_private_node: NodeId,
}

/// A \[LABEL] whose parameter has been substituted, but whose register has not been read.
pub(super) enum Destination<'a> {
    Fixed(Address),
    Switch(&'a Word),
    Record(NodeId),
}

impl Machine {
    /// Starts a call, and gives its first instruction.
    #[inline(always)]
    pub(super) fn call(
        &mut self,
        routine: &Routine,
        arguments: &[Argument],
        link: Address,
    ) -> Run<Address> {
        let first_node = self.records.top();
        self.clear_cells(routine)?;
        for (cell, argument) in (self.top..).zip(arguments) {
            self.cells[cell] = self.argument(argument)?.to_word();
        }
        self.begin(routine, link, first_node)
    }

    pub(super) fn call_system(
        &mut self,
        library: &Library,
        number: &Word,
        link: Address,
    ) -> Run<Address> {
        let number = self.word(number)?;
        match library.system.get(&number) {
            Some(routine) => self.call(routine, &[], link),
            None => Fault::NoSystemRoutine(number).raise(),
        }
    }

    pub(super) fn call_statement(
        &mut self,
        library: &Library,
        statement: NodeId,
        link: Address,
    ) -> Run<Address> {
        let format = FormatId::new(ClassId::SS, self.records.category(statement));
        let Some(routine) = library.routine_of(format) else {
            return Fault::NoRoutine(format).raise();
        };
        self.clear_cells(routine)?;
        for (cell, component) in (self.top..).zip(self.records.components(statement)) {
            self.cells[cell] = component.to_word();
        }
        self.begin(routine, link, self.records.top())
    }

    /// Prepares the cells of the next call.
    #[inline(always)]
    fn clear_cells(&mut self, routine: &Routine) -> Run<()> {
        match self
            .cells
            .get_mut(self.top..)
            .and_then(<[_]>::first_chunk_mut)
        {
            Some(cells) if routine.slots as usize <= USUAL_SLOTS => {
                *cells = [0; USUAL_SLOTS];
                Ok(())
            }
            _ => self.clear_many_cells(routine.slots as usize),
        }
    }

    #[inline(never)]
    fn clear_many_cells(&mut self, slots: usize) -> Run<()> {
        let end = self.top + slots.max(USUAL_SLOTS);
        if end * size_of::<i64>() > self.options.memory {
            return Err(out_of_memory("the parameters and A registers").into());
        }
        self.cells.resize(self.cells.len().max(end), 0);
        self.cells[self.top..end].fill(0);
        Ok(())
    }

    #[inline(always)]
    fn begin(&mut self, routine: &Routine, link: Address, first_node: NodeId) -> Run<Address> {
        if self.calls.len() >= self.options.depth_limit {
            return Fault::TooManyCalls.raise();
        }
        self.calls.push(Call {
            routine: routine.id,
            link,
            base: self.top as u32,
            outer_base: self.base as u32,
            first_node,
            first_private_node: first_node,
        });
        self.base = self.top;
        self.top += routine.slots as usize;
        Ok(routine.entry)
    }

    /// Ends the innermost call, and gives the place where its caller goes on, if it has one.
    #[inline(always)]
    pub(super) fn end_call(&mut self) -> Option<Address> {
        let ended = self.calls.pop()?;
        (self.base, self.top) = (ended.outer_base as usize, ended.base as usize);
        self.records.release_nodes(ended.first_private_node);
        (!self.calls.is_empty()).then_some(ended.link)
    }

    #[inline(always)]
    pub(super) fn destination<'t>(&self, target: &'t Target) -> Run<Destination<'t>> {
        Ok(match target {
            Target::Fixed(address) => Destination::Fixed(*address),
            Target::Switch(word) => Destination::Switch(word),
            Target::Parameter(parameter) => Destination::Record(self.record(parameter)?),
        })
    }

    /// Gives the place of a label, and ends any calls inside the one that it belongs to.
    #[inline(always)]
    pub(super) fn jump(&mut self, library: &Library, destination: Destination) -> Run<Address> {
        let innermost = self.calls.len() - 1;
        let (depth, label) = match destination {
            Destination::Fixed(address) => return Ok(address),
            Destination::Switch(word) => (innermost, self.word(word)?),
            Destination::Record(node) if self.records.class(node) == ClassId::LABEL => {
                (self.owner(node)?, self.evaluate(node)?)
            }
            Destination::Record(node) => (innermost, self.evaluate(node)?),
        };
        let Some(address) = library.details(self.calls[depth].routine).label(label) else {
            return Fault::NoLabel(label).raise();
        };
        for _ in depth..innermost {
            self.end_call();
        }
        Ok(address)
    }

    /// The depth of the call that spelt an \[A] or a \[LABEL], if that call is still running.
    pub(super) fn owner(&self, node: NodeId) -> Run<usize> {
        match self.records.role(node) {
            // A later call at the same depth began after the node was made.
            Role::Label { call } | Role::Register { call, .. }
                if self
                    .calls
                    .get(call as usize)
                    .is_some_and(|call| call.first_node <= node) =>
            {
                Ok(call as usize)
            }
            _ => Fault::Ownerless(node).raise(),
        }
    }
}
