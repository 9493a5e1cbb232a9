//! The parameter operations: substituting, resolving and generating.

use super::fault::{Fault, Place, RunResult};
use super::state::Machine;
use crate::cc::ids::{ClassId, Slot};
use crate::cc::options::out_of_memory;
use crate::cc::pattern::{Link, Pattern};
use crate::cc::record::{Header, NodeId, Records, Role, Span};
use crate::cc::routine::{Access, Argument, Library, Parameter, Piece, Resolution};

impl Machine {
    #[inline(always)]
    pub(super) fn cell_of(&self, slot: Slot) -> usize {
        self.base + slot.0 as usize
    }

    #[inline(always)]
    fn node_in(&self, cell: usize) -> RunResult<NodeId> {
        NodeId::from_word(self.cells[cell]).map_or_else(|| Fault::Unset(cell).raise(), Ok)
    }

    /// The record that a parameter holds, or that a \[PI] stands for.
    #[inline(always)]
    pub(super) fn record(&self, parameter: &Parameter) -> RunResult<NodeId> {
        match &parameter.access {
            Access::Whole => self.node_in(self.cell_of(parameter.slot)),
            _ => self.record_slow(parameter),
        }
    }

    #[inline(never)]
    fn record_slow(&self, parameter: &Parameter) -> RunResult<NodeId> {
        match &parameter.access {
            Access::Member(index) => self.member(self.cell_of(parameter.slot), self.word(index)?),
            _ => self.handed_on_record(parameter),
        }
    }

    #[inline(always)]
    fn member(&self, cell: usize, index: i64) -> RunResult<NodeId> {
        let list = self.node_in(cell)?;
        match self.records.member(list, index) {
            Some(member) => Ok(member),
            None => Fault::OutOfRange { cell, index, list }.raise(),
        }
    }

    #[inline(never)]
    fn handed_on_record(&self, parameter: &Parameter) -> RunResult<NodeId> {
        let place = self.place(parameter)?;
        match place.index {
            Some(index) => self.member(place.cell, index),
            None if place.class.is_handed_on() => Fault::NoRecord(place).raise(),
            None => self.node_in(place.cell),
        }
    }

    #[inline(always)]
    pub(super) fn place(&self, parameter: &Parameter) -> RunResult<Place> {
        let (cell, class) = (self.cell_of(parameter.slot), parameter.class);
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
    pub(super) fn class(&self, subject: &Parameter) -> RunResult<ClassId> {
        match subject.class {
            ClassId::PI => Ok(self.place(subject)?.class),
            class => Ok(class),
        }
    }

    /// The value of an argument, as it is when its instruction starts.
    #[inline(always)]
    pub(super) fn argument(&mut self, argument: &Argument) -> RunResult<NodeId> {
        match argument {
            Argument::Copy(slot) => self.node_in(self.cell_of(*slot)),
            Argument::Constant(node) => Ok(*node),
            _ => self.new_argument(argument),
        }
    }

    #[inline(never)]
    fn new_argument(&mut self, argument: &Argument) -> RunResult<NodeId> {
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
            .join_as(role, Header::new(class, 0, 0), Span::EMPTY, &[]))
    }

    /// Completes a template with the values of its parameters: the paper's transplanting.
    fn build(&mut self, template: &[Piece]) -> RunResult<NodeId> {
        let call = self.frames.len() as u32 - 1;
        self.parts.clear();
        for piece in template {
            let mut first = self.parts.len();
            let node = match *piece {
                Piece::Constant(node) => node,
                Piece::Parameter(ref parameter) => self.record(parameter)?,
                Piece::Node(ref header, text, components) => {
                    first -= components;
                    self.records.join(header, text, &self.parts[first..])
                }
                Piece::Label(header, text) => {
                    first -= 1;
                    self.records
                        .join_as(Role::Label { call }, header, text, &self.parts[first..])
                }
                Piece::Register(header, text, slot) => {
                    self.records
                        .join_as(Role::Register { call, slot }, header, text, &[])
                }
            };
            self.parts.truncate(first);
            self.parts.push(node);
        }
        self.check_memory()?;
        Ok(self.parts[0])
    }

    #[inline]
    fn check_memory(&self) -> RunResult<()> {
        match self.records.bytes() > self.limits.memory {
            true => Err(out_of_memory("the records of this statement").into()),
            false => Ok(()),
        }
    }

    /// Compares a record with a pattern. Only if all agrees are the parameters set.
    #[inline(always)]
    pub(super) fn resolve(
        &mut self,
        library: &Library,
        resolution: &Resolution,
    ) -> RunResult<bool> {
        match resolution {
            Resolution::Literal(subject, pattern) => {
                Ok(self.match_pattern(self.record(subject)?, pattern, self.base))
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
    ) -> RunResult<bool> {
        let root = self.record(subject)?;
        let Role::Resolved { pattern, base } =
            self.records.role(self.node_in(self.cell_of(phrase))?)
        else {
            unreachable!("only a pattern is ever handed to a [RESOLVED-P]");
        };
        let pattern = &library.patterns[pattern];
        let agrees = pattern.class == self.class(subject)?
            && self.match_pattern(root, pattern, base as usize);
        if agrees {
            self.escape_to(base as usize, root);
        }
        Ok(agrees)
    }

    /// Resolves `root`, for the call whose cells start at `base`.
    #[inline(always)]
    fn match_pattern(&mut self, root: NodeId, pattern: &Pattern, base: usize) -> bool {
        pattern.root.admits(self.records.category(root))
            && match_parts(
                &self.records,
                root,
                pattern,
                &mut self.found,
                &mut self.cells[base..],
            )
    }

    #[cold]
    pub(super) fn unresolved(&self, resolution: &Resolution) -> RunResult<()> {
        let (Resolution::Literal(subject, _) | Resolution::HandedOn(subject, _)) = resolution;
        Fault::Unresolved(self.place(subject)?, self.record(subject)?).raise()
    }

    pub(super) fn generate(&mut self, subject: &Parameter, phrase: &Argument) -> RunResult<()> {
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
        self.escape_to(place.cell, node);
        Ok(())
    }

    /// Makes a record outlive the calls inside the one that owns `cell`. Whatever a call has
    /// built lies after its components, so it is enough to keep all up to the root.
    fn escape_to(&mut self, cell: usize, root: NodeId) {
        let after = self.records.after(root);
        let inner = self.frames.iter_mut().rev();
        for call in inner.take_while(|call| call.base as usize > cell) {
            call.first_private_node = call.first_private_node.max(after);
        }
    }
}

/// Compares the parts of a record whose root agrees, and if all do, sets the parameters.
#[inline(always)]
fn match_parts(
    records: &Records,
    root: NodeId,
    pattern: &Pattern,
    found: &mut [NodeId],
    cells: &mut [i64],
) -> bool {
    let follow = |link: Link, found: &[NodeId]| {
        records.component(found[link.parent as usize], link.component as usize)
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
