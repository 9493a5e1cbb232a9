//! The parameter operations: substituting, resolving and generating.

use super::{Fault, Machine, Run};
use crate::cc::grammar::ClassId;
use crate::cc::record::{NodeId, Role};
use crate::cc::routine::{Argument, Library, Parameter, PatternId, Piece, Slot};

/// The value of a parameter.
#[derive(Clone, Copy)]
pub(super) enum Binding {
    Unset,
    Record(NodeId),
    /// Of a \[PI]. The call that it refers to outlives every call that it is handed to.
    Subject(Place),
    /// Of a \[RESOLVED-P], with the start of the parameters that it sets.
    Resolved(PatternId, usize),
    Generated(ClassId, NodeId),
}

/// What a \[PI] stands for: a parameter of some call, or one member of it.
#[derive(Clone, Copy)]
pub(super) struct Place {
    /// Among the parameters of all calls.
    pub(super) slot: usize,
    pub(super) class: ClassId,
    pub(super) index: Option<i64>,
}

impl Machine<'_> {
    #[inline(always)]
    fn own(&self, slot: Slot) -> usize {
        self.own_parameters + slot.0 as usize
    }

    /// The record that a parameter holds, or that a \[PI] stands for.
    #[inline(always)]
    pub(super) fn record(&self, parameter: &Parameter) -> Run<NodeId> {
        match (&self.parameters[self.own(parameter.slot)], &parameter.index) {
            (Binding::Record(node), None) => Ok(*node),
            _ => self.distant_record(parameter),
        }
    }

    #[inline(never)]
    fn distant_record(&self, parameter: &Parameter) -> Run<NodeId> {
        self.read(self.place(parameter)?)
    }

    #[inline]
    pub(super) fn place(&self, parameter: &Parameter) -> Run<Place> {
        let (slot, class) = (self.own(parameter.slot), parameter.class);
        match self.parameters[slot] {
            Binding::Subject(place) => Ok(place),
            _ if class == ClassId::PI => Err(Fault::Unset(slot).into()),
            _ => {
                let index = parameter.index.as_deref().map(|index| self.word(index));
                let index = index.transpose()?;
                Ok(Place { slot, class, index })
            }
        }
    }

    #[inline]
    pub(super) fn read(&self, place: Place) -> Run<NodeId> {
        match (self.parameters[place.slot], place.index) {
            (Binding::Record(node), None) => Ok(node),
            (Binding::Record(list), Some(index)) => {
                let member = self.records.member(list, index);
                member.map_err(|members| Fault::OutOfRange(place, members).into())
            }
            (Binding::Unset, _) => Err(Fault::Unset(place.slot).into()),
            _ => Err(Fault::NoRecord(place).into()),
        }
    }

    /// The value of an argument, as it is when its instruction starts.
    #[inline(always)]
    pub(super) fn binding(&mut self, argument: &Argument) -> Run<Binding> {
        Ok(match argument {
            Argument::Record(template) => Binding::Record(self.build(template)?),
            Argument::Subject(parameter) => Binding::Subject(self.place(parameter)?),
            Argument::Resolved(pattern) => Binding::Resolved(*pattern, self.own_parameters),
            Argument::Generated(class, template) => {
                Binding::Generated(*class, self.build(template)?)
            }
            Argument::HandedOn(slot) => match self.parameters[self.own(*slot)] {
                Binding::Unset => return Err(Fault::Unset(self.own(*slot)).into()),
                binding => binding,
            },
        })
    }

    /// Completes a template with the values of its parameters: the paper's transplanting.
    #[inline(always)]
    pub(super) fn build(&mut self, template: &[Piece]) -> Run<NodeId> {
        match template {
            [Piece::Constant(node)] => Ok(*node),
            [Piece::Parameter(parameter)] => self.record(parameter),
            _ => self.build_nodes(template),
        }
    }

    #[inline(never)]
    fn build_nodes(&mut self, template: &[Piece]) -> Run<NodeId> {
        let call = self.calls.len() as u32 - 1;
        for piece in template {
            let height = self.records.pending.len();
            let node = match *piece {
                Piece::Constant(node) => node,
                Piece::Parameter(ref parameter) => self.record(parameter)?,
                Piece::Node { head, components } => {
                    self.records.join(head, Role::Plain, height - components)
                }
                Piece::List { head, components } => {
                    self.records.join_list(head, height - components)
                }
                Piece::Label(head) => self.records.join(head, Role::Label { call }, height - 1),
                Piece::Register(head, register) => {
                    self.records.leaf(head, Role::Register { call, register })
                }
            };
            self.records.pending.push(node);
        }
        self.check_memory()?;
        Ok(self
            .records
            .pending
            .pop()
            .expect("a template is never empty"))
    }

    /// Compares a record with a pattern. Only if all agrees are the parameters set.
    pub(super) fn resolve(
        &mut self,
        library: &Library,
        subject: &Parameter,
        phrase: &Argument,
    ) -> Run<bool> {
        let root = self.record(subject)?;
        let (pattern, parameters) = match *phrase {
            Argument::Resolved(pattern) => {
                (&library.patterns[pattern.0 as usize], self.own_parameters)
            }
            _ => match self.binding(phrase)? {
                // Only a phrase that was handed on can be of another class.
                Binding::Resolved(pattern, parameters)
                    if let pattern = &library.patterns[pattern.0 as usize]
                        && pattern.class == self.place(subject)?.class =>
                {
                    (pattern, parameters)
                }
                _ => return Ok(false),
            },
        };
        if self.probed.len() < pattern.probes.len() {
            self.probed.resize(pattern.probes.len(), root);
        }
        for (index, probe) in pattern.probes.iter().enumerate() {
            let node = match index {
                0 => root,
                _ => self
                    .records
                    .component(self.probed[probe.holder], probe.component),
            };
            let (lowest, highest) = probe.categories;
            if !(lowest..=highest).contains(&self.records[node].category) {
                return Ok(false);
            }
            self.probed[index] = node;
        }
        for &(slot, probe) in &pattern.settings {
            self.assign(parameters + slot.0 as usize, self.probed[probe]);
        }
        Ok(true)
    }

    pub(super) fn generate(&mut self, subject: &Parameter, phrase: &Argument) -> Run<()> {
        let place = self.place(subject)?;
        let Binding::Generated(class, node) = self.binding(phrase)? else {
            unreachable!("the phrase of a generating instruction is a [GENERATED-P]");
        };
        if place.index.is_some() || place.class != class {
            return Err(Fault::CannotGenerate(place, class).into());
        }
        self.assign(place.slot, node);
        Ok(())
    }

    #[inline(always)]
    fn assign(&mut self, slot: usize, node: NodeId) {
        self.parameters[slot] = Binding::Record(node);
        if slot < self.own_parameters {
            // The parameter is an outer call's, so the node must outlive those in between.
            let inner = self.calls.iter_mut().rev();
            for call in inner.take_while(|call| call.parameters > slot) {
                call.first_private_node = call.first_private_node.max(node.next());
            }
        }
    }
}
