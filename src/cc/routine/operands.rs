//! The parameters, words and labels of an instruction, in their direct form.

use super::analyser::Analyser;
use super::instruction::{Access, Parameter, Target, Word};
use super::words::{Form, Operator};
use crate::cc::ids::Slot;
use crate::cc::notation::{Identifier, invalid, number, quoted};
use crate::cc::record::NodeId;
use crate::source::Result;

impl Analyser<'_> {
    /// The parameter that a class identifier names. Its first use gives it a slot.
    pub(super) fn parameter(&mut self, identifier: &Identifier) -> Result<Parameter> {
        let index = identifier.index.map(|index| self.index(identifier, index));
        let index = index.transpose()?.map(Box::new);
        // `[X(i)]` is a member of `[X*]`.
        let held = self.grammar.class_of(&Identifier {
            repeated: identifier.repeated || index.is_some(),
            ..*identifier
        })?;
        self.grammar.require(held)?;
        let key = (held, identifier.label.map(String::from));
        let slot = *self.slots.entry(key).or_insert_with(|| {
            let mut name = self.grammar.identifier(held);
            if let Some(label) = identifier.label {
                name.insert_str(name.len() - 1, &format!("/{label:0>1}"));
            }
            new_slot(&mut self.slot_names, name)
        });
        let (class, access) = match index {
            Some(index) => (self.grammar[held].base, Access::Member(index)),
            None if held.is_handed_on() => (held, Access::HandedOn),
            None => (held, Access::Whole),
        };
        Ok(Parameter {
            slot,
            class,
            access,
        })
    }

    fn index(&mut self, identifier: &Identifier, index: &str) -> Result<Word> {
        let register = |letter| number(index.strip_prefix(letter)?).filter(|&n| n > 0);
        let objection = if identifier.optional {
            "has an index, which only an [X*] can have"
        } else if let Some(constant) = number(index) {
            return Ok(Word::Number(constant));
        } else if let Some(number) = register('A') {
            return Ok(Word::A(self.register(number), 0));
        } else if let Some(number) = register('B') {
            return Ok(Word::B(number as u64, 0));
        } else {
            "has an index that is neither an integer nor a register"
        };
        let shown = quoted(identifier.spelling);
        Err(invalid(format!("{shown} {objection}")))
    }

    /// The parameter that a node of the instruction's record stands on.
    pub(super) fn parameter_at(&self, node: NodeId) -> Parameter {
        self.parameters[&self.scratch.text(node).start].clone()
    }

    pub(super) fn settable(&self, parameter: Parameter) -> Result<Parameter> {
        if parameter.is_indexed() {
            let list = quoted(&self.slot_names[parameter.slot.0 as usize]);
            return Err(invalid(format!("a member of {list} cannot be set")));
        }
        Ok(parameter)
    }

    /// The place of an A register, however large its number.
    pub(super) fn register(&mut self, number: i64) -> Slot {
        *self
            .registers
            .entry(number)
            .or_insert_with(|| new_slot(&mut self.slot_names, format!("A{number}")))
    }

    pub(super) fn word(&mut self, node: NodeId) -> Word {
        if self.scratch.is_parameter(node) {
            return Word::Parameter(self.parameter_at(node));
        }

        match Form::of(&self.scratch, node) {
            Form::Number(number) => Word::Number(number),
            Form::A(number) => Word::A(self.register(number), 0),
            Form::B(number) => Word::B(number as u64, 0),
            Form::Same(inner) => self.word(inner),
            Form::Negated(inner) => match self.word(inner) {
                Word::Number(number) => Word::Number(-number),
                other => operation(Word::Number(0), Operator::Subtract, other),
            },
            Form::Stored(address) => Word::Stored(Box::new(self.word(address))),
            Form::Operation(left, operator, right) => {
                operation(self.word(left), operator, self.word(right))
            }
        }
    }

    /// A missing label is a fault only if the jump is taken, so it is left to a switch.
    pub(super) fn target(&mut self, label: NodeId) -> Target {
        match self.word(label) {
            Word::Number(n) if let Some(&address) = self.labels.get(&n) => Target::Fixed(address),
            Word::Parameter(parameter) => Target::Parameter(parameter),
            word => Target::Switch(word),
        }
    }
}

fn new_slot(names: &mut Vec<String>, name: String) -> Slot {
    names.push(name);
    Slot(names.len() as u32 - 1)
}

/// A sum or a difference.
fn operation(left: Word, operator: Operator, right: Word) -> Word {
    match (left, right) {
        (Word::A(slot, _), Word::Number(n)) if let Some(plus) = operator.apply(0, n) => {
            Word::A(slot, plus)
        }
        (Word::B(number, _), Word::Number(n)) if let Some(plus) = operator.apply(0, n) => {
            Word::B(number, plus)
        }
        (left, right) => Word::Operation(Box::new([left, Word::Number(operator as i64), right])),
    }
}
