//! Recognising an instruction as a basic statement or a call.

use super::analyser::Analyser;
use super::instruction::{Address, Condition, IF, Instruction, Query, Target, Word};
use crate::cc::grammar::FormatId;
use crate::cc::ids::ClassId;
use crate::cc::notation::{Item, invalid, without_blanks};
use crate::cc::recogniser::Recogniser;
use crate::cc::record::{NodeId, Span};
use crate::cc::symbol::Symbol;
use crate::source::Result;

impl Analyser<'_> {
    pub(super) fn instruction(&mut self, text: &str) -> Result<Instruction> {
        let line = self.spell(text)?;
        let classes = [ClassId::BS, ClassId::AS, ClassId::SS];
        let root =
            self.recognise_as_one_of(&classes, &[ClassId::TEXT_HEAD], line, "instruction")?;
        let number = self.scratch.category(root);
        let components: Vec<_> = self.scratch.components(root).collect();
        match self.scratch.class(root) {
            _ if self.scratch.is_parameter(root) => {
                Ok(Instruction::Obey(self.parameter_at(root), self.link()))
            }
            ClassId::BS => self.basic_statement(number, &components),
            class => {
                let arguments = components.iter().map(|&node| self.argument(node));
                Ok(Instruction::Call(
                    FormatId::new(class, number),
                    arguments.collect::<Result<_>>()?,
                    self.link(),
                ))
            }
        }
    }

    /// The address after that of the instruction in hand.
    fn link(&self) -> Address {
        Address(self.library.instructions.len() + 1)
    }

    /// The numbers are those of the formats of \[BS].
    fn basic_statement(&mut self, format: i64, components: &[NodeId]) -> Result<Instruction> {
        Ok(match (format, components) {
            (1..=4, &[variable, ref value @ ..]) => {
                let variable = match self.word(variable) {
                    register if format <= 2 => register,
                    address => Word::Stored(Box::new(address)),
                };
                let value = match *value {
                    [left, operator, right] => {
                        Word::Operation(Box::new([left, operator, right].map(|w| self.word(w))))
                    }
                    _ => self.word(value[0]),
                };
                Instruction::Set(variable, value)
            }
            (5, &[label]) => Instruction::Jump(self.target(label)),
            (6 | 14 | 17, &[label, sense, ref test @ ..]) => {
                let condition = match *test {
                    [left, comparator, right] => {
                        Condition::Comparison([left, comparator, right].map(|w| self.word(w)))
                    }
                    _ => Condition::Resolves(self.resolution(test[0], test[1])?),
                };
                match (self.target(label), self.word(sense)) {
                    (Target::Fixed(address), Word::Number(sense)) => {
                        Instruction::Branch(address, sense == IF, condition)
                    }
                    (target, sense) => {
                        Instruction::BranchThrough(Box::new((target, sense, condition)))
                    }
                }
            }
            (7, &[number]) => Instruction::CallSystem(self.word(number), self.link()),
            (9 | 10 | 15 | 16, &[subject, phrase]) => {
                let parameter = self.parameter_at(subject);
                // The recogniser gives 9 for every LET whose phrase is spelt out.
                let resolves = match format {
                    9 if !self.scratch.is_parameter(phrase) => {
                        parameter.is_indexed() || self.resolvable.contains(&parameter.slot)
                    }
                    _ => matches!(format, 9 | 15),
                };
                match resolves {
                    true => Instruction::Resolve(self.resolution(subject, phrase)?),
                    false => {
                        Instruction::Generate(self.settable(parameter)?, self.generated(phrase)?)
                    }
                }
            }
            (11..=13, &[register, subject]) => {
                let query = [Query::Number, Query::Category, Query::Class][format as usize - 11];
                Instruction::Ask(self.word(register), query(self.parameter_at(subject)))
            }
            _ => Instruction::End,
        })
    }

    /// Lays out a text for the recogniser, with a symbol for each parameter.
    pub(super) fn spell(&mut self, text: &str) -> Result<Span> {
        let mut symbols = Vec::new();
        let mut parameters = Vec::new();
        for item in Item::all(&without_blanks(text)) {
            symbols.push(match item? {
                Item::Symbol(symbol) | Item::Escaped(symbol) => Symbol::of(symbol),
                Item::Class(identifier) => {
                    let parameter = self.parameter(&identifier)?;
                    let symbol = Symbol::parameter(parameter.class);
                    parameters.push((symbols.len() as u32, parameter));
                    symbol
                }
            });
        }
        let line = self.scratch.spell(symbols);
        for (offset, parameter) in parameters {
            self.parameters.insert(line.start + offset, parameter);
        }
        // A parameter may be the first use of an `[X*]` or `[X?]`.
        self.grammar.analyse();
        Ok(line)
    }

    pub(super) fn recognise(&mut self, class: ClassId, line: Span) -> Result<Option<NodeId>> {
        let (grammar, options) = (&*self.grammar, self.options);
        Recogniser {
            grammar,
            options,
            line,
        }
        .recognise(class, &mut self.scratch)
    }

    /// The record of a line that must be of one of `classes`. The message for one that is
    /// not calls it `what`, and also says what the classes `tried` before would have wanted.
    pub(super) fn recognise_as_one_of(
        &mut self,
        classes: &[ClassId],
        tried: &[ClassId],
        line: Span,
        what: &str,
    ) -> Result<NodeId> {
        for &class in classes {
            if let Some(root) = self.recognise(class, line)? {
                return Ok(root);
            }
        }
        let (grammar, options) = (&*self.grammar, self.options);
        let recogniser = Recogniser {
            grammar,
            options,
            line,
        };
        let reason = recogniser
            .explain(&[tried, classes].concat(), &mut self.scratch)
            .message;
        Err(invalid(format!("unrecognised {what}: {reason}")))
    }
}
