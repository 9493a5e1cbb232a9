//! Calls, returns and jumps.

use super::fault::{Fault, RunResult};
use super::state::{Frame, Machine};
use crate::cc::grammar::FormatId;
use crate::cc::ids::ClassId;
use crate::cc::options::out_of_memory;
use crate::cc::record::{NodeId, Role};
use crate::cc::routine::{Address, Argument, Library, Routine, Target, Word};

/// A call clears at least this many cells, since a fixed number costs no loop.
const USUAL_SLOTS: usize = 12;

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
    ) -> RunResult<Address> {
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
    ) -> RunResult<Address> {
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
    ) -> RunResult<Address> {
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
    fn clear_cells(&mut self, routine: &Routine) -> RunResult<()> {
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
    fn clear_many_cells(&mut self, slots: usize) -> RunResult<()> {
        let end = self.top + slots.max(USUAL_SLOTS);
        if end * size_of::<i64>() > self.limits.memory {
            return Err(out_of_memory("the parameters and A registers").into());
        }
        self.cells.resize(self.cells.len().max(end), 0);
        self.cells[self.top..end].fill(0);
        Ok(())
    }

    #[inline(always)]
    fn begin(
        &mut self,
        routine: &Routine,
        link: Address,
        first_node: NodeId,
    ) -> RunResult<Address> {
        if self.frames.len() >= self.limits.depth {
            return self.too_deep();
        }
        self.frames.push(Frame {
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

    #[cold]
    #[inline(never)]
    fn too_deep(&self) -> RunResult<Address> {
        Err(self.limits.too_deep().into())
    }

    /// Ends the innermost call, and gives the place where its caller goes on, if it has one.
    #[inline(always)]
    pub(super) fn end_call(&mut self) -> Option<Address> {
        let ended = self.frames.pop()?;
        (self.base, self.top) = (ended.outer_base as usize, ended.base as usize);
        self.records.release_nodes(ended.first_private_node);
        (!self.frames.is_empty()).then_some(ended.link)
    }

    #[inline(always)]
    pub(super) fn destination<'t>(&self, target: &'t Target) -> RunResult<Destination<'t>> {
        Ok(match target {
            Target::Fixed(address) => Destination::Fixed(*address),
            Target::Switch(word) => Destination::Switch(word),
            Target::Parameter(parameter) => Destination::Record(self.record(parameter)?),
        })
    }

    /// Gives the place of a label, and ends any calls inside the one that it belongs to.
    #[inline(always)]
    pub(super) fn jump(
        &mut self,
        library: &Library,
        destination: Destination,
    ) -> RunResult<Address> {
        let innermost = self.frames.len() - 1;
        let (depth, label) = match destination {
            Destination::Fixed(address) => return Ok(address),
            Destination::Switch(word) => (innermost, self.word(word)?),
            Destination::Record(node) if self.records.class(node) == ClassId::LABEL => {
                (self.owner(node)?, self.evaluate(node)?)
            }
            Destination::Record(node) => (innermost, self.evaluate(node)?),
        };
        let Some(address) = library.info(self.frames[depth].routine).label(label) else {
            return Fault::NoLabel(label).raise();
        };
        for _ in depth..innermost {
            self.end_call();
        }
        Ok(address)
    }

    /// The depth of the call that spelt an \[A] or a \[LABEL], if that call is still running.
    pub(super) fn owner(&self, node: NodeId) -> RunResult<usize> {
        match self.records.role(node) {
            // A later call at the same depth began after the node was made.
            Role::Label { call } | Role::Register { call, .. }
                if self
                    .frames
                    .get(call as usize)
                    .is_some_and(|call| call.first_node <= node) =>
            {
                Ok(call as usize)
            }
            _ => Fault::Dangling(node).raise(),
        }
    }
}
