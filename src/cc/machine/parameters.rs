//! The parameter operations: substituting, resolving and generating.

use super::{Fault, Machine, Run};
use crate::cc::grammar::ClassId;
use crate::cc::options::out_of_memory;
use crate::cc::record::{Head, NodeId, Records, Role, Span};
use crate::cc::routine::{
    Access, Argument, Library, Link, Parameter, Pattern, Piece, Resolution, Slot,
};

/// What a \[PI] stands for: a parameter of some call, or one member of it. That call outlives
/// every call that the \[PI] is handed to.
#[derive(Clone, Copy)]
pub(super) struct Place {
    pub(super) cell: usize,
    pub(super) class: ClassId,
    pub(super) index: Option<i64>,
}

impl Machine {
    #[inline(always)]
    pub(super) fn own(&self, slot: Slot) -> usize {
        self.base + slot.0 as usize
    }

    #[inline(always)]
    fn node_in(&self, cell: usize) -> Run<NodeId> {
        NodeId::from_word(self.cells[cell]).map_or_else(|| Fault::Unset(cell).raise(), Ok)
    }

    /// The record that a parameter holds, or that a \[PI] stands for.
    #[inline(always)]
    pub(super) fn record(&self, parameter: &Parameter) -> Run<NodeId> {
        match &parameter.access {
            Access::Whole => self.node_in(self.own(parameter.slot)),
            _ => self.distant_record(parameter),
        }
    }

    #[inline(never)]
    fn distant_record(&self, parameter: &Parameter) -> Run<NodeId> {
        match &parameter.access {
            Access::Member(index) => self.member(self.own(parameter.slot), self.word(index)?),
            _ => self.handed_on_record(parameter),
        }
    }

    #[inline(always)]
    fn member(&self, cell: usize, index: i64) -> Run<NodeId> {
        let list = self.node_in(cell)?;
        match self.records.member(list, index) {
            Some(member) => Ok(member),
            None => Fault::OutOfRange { cell, index, list }.raise(),
        }
    }

    #[inline(never)]
    fn handed_on_record(&self, parameter: &Parameter) -> Run<NodeId> {
        let place = self.place(parameter)?;
        match place.index {
            Some(index) => self.member(place.cell, index),
            None if place.class.is_handed_on() => Fault::NoRecord(place).raise(),
            None => self.node_in(place.cell),
        }
    }

    #[inline(always)]
    pub(super) fn place(&self, parameter: &Parameter) -> Run<Place> {
        let (cell, class) = (self.own(parameter.slot), parameter.class);
        let index = match &parameter.access {
            Access::Member(index) => Some(self.word(index)?),
            Access::HandedOn
                if let Role::Subject { cell, class, index } =
                    self.records.role(self.node_in(cell)?) =>
            {
                let cell = cell as usize;
                return Ok(Place { cell, class, index });
            }
            _ => None,
        };
        Ok(Place { cell, class, index })
    }

    /// The class of the parameter that a \[PI] stands for.
    #[inline(always)]
    pub(super) fn class(&self, subject: &Parameter) -> Run<ClassId> {
        match subject.class {
            ClassId::PI => Ok(self.place(subject)?.class),
            class => Ok(class),
        }
    }

    /// The value of an argument, as it is when its instruction starts.
    #[inline(always)]
    pub(super) fn argument(&mut self, argument: &Argument) -> Run<NodeId> {
        match argument {
            Argument::Copy(slot) => self.node_in(self.own(*slot)),
            Argument::Constant(node) => Ok(*node),
            _ => self.new_argument(argument),
        }
    }

    #[inline(never)]
    fn new_argument(&mut self, argument: &Argument) -> Run<NodeId> {
        let (class, role) = match *argument {
            Argument::Copy(_) | Argument::Constant(_) => return self.argument(argument),
            Argument::Built(ref template) => return self.build(template),
            Argument::Subject(ref parameter) => {
                let Place { cell, class, index } = self.place(parameter)?;
                let cell = cell as u32;
                (ClassId::PI, Role::Subject { cell, class, index })
            }
            Argument::Resolved(pattern) => {
                let base = self.base as u32;
                (ClassId::RESOLVED, Role::Resolved { pattern, base })
            }
            Argument::Generated(class, ref template) => {
                let phrase = self.build(template)?;
                (ClassId::GENERATED, Role::Generated { class, phrase })
            }
        };
        self.check_memory()?;
        Ok(self
            .records
            .join_as(role, Head::new(class, 0, 0), Span::EMPTY, &[]))
    }

    /// Completes a template with the values of its parameters: the paper's transplanting.
    fn build(&mut self, template: &[Piece]) -> Run<NodeId> {
        let call = self.calls.len() as u32 - 1;
        self.parts.clear();
        for piece in template {
            let mut first = self.parts.len();
            let node = match *piece {
                Piece::Constant(node) => node,
                Piece::Parameter(ref parameter) => self.record(parameter)?,
                Piece::Node(ref head, text, components) => {
                    first -= components;
                    self.records.join(head, text, &self.parts[first..])
                }
                Piece::Label(head, text) => {
                    first -= 1;
                    self.records
                        .join_as(Role::Label { call }, head, text, &self.parts[first..])
                }
                Piece::Register(head, text, slot) => {
                    self.records
                        .join_as(Role::Register { call, slot }, head, text, &[])
                }
            };
            self.parts.truncate(first);
            self.parts.push(node);
        }
        self.check_memory()?;
        Ok(self.parts[0])
    }

    #[inline]
    fn check_memory(&self) -> Run<()> {
        match self.records.bytes() > self.options.memory {
            true => Err(out_of_memory("the records of this statement").into()),
            false => Ok(()),
        }
    }

    /// Compares a record with a pattern. Only if all agrees are the parameters set.
    #[inline(always)]
    pub(super) fn resolve(&mut self, library: &Library, resolution: &Resolution) -> Run<bool> {
        match resolution {
            Resolution::Spelt(subject, pattern) => {
                Ok(self.fit(self.record(subject)?, pattern, self.base))
            }
            Resolution::HandedOn(subject, phrase) => {
                self.resolve_handed_on(library, subject, *phrase)
            }
        }
    }

    #[inline(never)]
    fn resolve_handed_on(
        &mut self,
        library: &Library,
        subject: &Parameter,
        phrase: Slot,
    ) -> Run<bool> {
        let root = self.record(subject)?;
        let Role::Resolved { pattern, base } = self.records.role(self.node_in(self.own(phrase))?)
        else {
            unreachable!("only a pattern is ever handed to a [RESOLVED-P]");
        };
        let pattern = &library.patterns[pattern.0 as usize];
        let agrees =
            pattern.class == self.class(subject)? && self.fit(root, pattern, base as usize);
        if agrees {
            self.keep_for(base as usize, root);
        }
        Ok(agrees)
    }

    /// Resolves `root`, for the call whose cells start at `base`.
    #[inline(always)]
    fn fit(&mut self, root: NodeId, pattern: &Pattern, base: usize) -> bool {
        pattern.root.admits(self.records.category(root))
            && fit_parts(
                &self.records,
                root,
                pattern,
                &mut self.found,
                &mut self.cells[base..],
            )
    }

    #[cold]
    pub(super) fn unresolved(&self, resolution: &Resolution) -> Run<()> {
        let (Resolution::Spelt(subject, _) | Resolution::HandedOn(subject, _)) = resolution;
        Fault::Unresolved(self.place(subject)?, self.record(subject)?).raise()
    }

    pub(super) fn generate(&mut self, subject: &Parameter, phrase: &Argument) -> Run<()> {
        let place = self.place(subject)?;
        let (class, node) = match phrase {
            Argument::Generated(class, template) => (*class, self.build(template)?),
            _ => {
                let handed_on = self.argument(phrase)?;
                let Role::Generated { class, phrase } = self.records.role(handed_on) else {
                    unreachable!("only a phrase is ever handed to a [GENERATED-P]");
                };
                (class, phrase)
            }
        };
        if place.index.is_some() || place.class != class {
            return Fault::CannotGenerate(place, class).raise();
        }
        self.cells[place.cell] = node.to_word();
        self.keep_for(place.cell, node);
        Ok(())
    }

    /// Makes a record outlive the calls inside the one that owns `cell`. Whatever a call has
    /// built lies after its components, so it is enough to keep all up to the root.
    fn keep_for(&mut self, cell: usize, root: NodeId) {
        let after = self.records.after(root);
        let inner = self.calls.iter_mut().rev();
        for call in inner.take_while(|call| call.base as usize > cell) {
            call.first_private_node = call.first_private_node.max(after);
        }
    }
}

/// Compares the parts of a record whose root agrees, and if all do, sets the parameters.
#[inline(always)]
fn fit_parts(
    records: &Records,
    root: NodeId,
    pattern: &Pattern,
    found: &mut [NodeId],
    cells: &mut [i64],
) -> bool {
    let follow = |link: Link, found: &[NodeId]| {
        records.component(found[link.holder as usize], link.component as usize)
    };
    found[0] = root;
    for (index, &(link, test)) in (1..).zip(&pattern.nodes) {
        let node = follow(link, found);
        if !test.admits(records.category(node)) {
            return false;
        }
        found[index] = node;
    }
    for &(link, slot) in &pattern.settings {
        cells[slot.0 as usize] = follow(link, found).to_word();
    }
    if let Some(slot) = pattern.whole {
        cells[slot.0 as usize] = root.to_word();
    }
    true
}
