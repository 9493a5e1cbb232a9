//! From the lines of a routine to its instructions.

use hashbrown::{HashMap, HashSet};

use super::{
    Address, Condition, Details, IF, Instruction, Library, Parameter, Query, Slot, Target, Word,
};
use crate::cc::definitions::Line;
use crate::cc::grammar::{ClassId, FormatId, Grammar};
use crate::cc::notation::{Item, invalid, is_digits, number, quoted, without_blanks};
use crate::cc::options::Options;
use crate::cc::recogniser::Recogniser;
use crate::cc::record::{NodeId, Records, Span};
use crate::cc::symbol::Symbol;
use crate::source::{Location, Result};

/// What a routine is for.
#[derive(Clone, Copy, Debug)]
pub(in crate::cc) enum Title {
    Format(FormatId),
    System(i64),
    Start,
    Finish,
}

/// The analysis of one routine.
pub(in crate::cc) struct Analyser<'a> {
    pub(super) grammar: &'a mut Grammar,
    pub(super) library: &'a mut Library,
    /// Where the parts of phrases that hold no parameter are kept.
    pub(super) constants: &'a mut Records,
    pub(super) options: &'a Options,

    /// Each parameter, by its class and label.
    pub(super) slots: HashMap<(ClassId, Option<String>), Slot>,
    pub(super) slot_names: Vec<String>,
    /// The parameters that LET resolves: the heading's, and those of earlier patterns.
    pub(super) resolvable: HashSet<Slot>,
    pub(super) registers: HashMap<i64, Slot>,
    pub(super) labels: HashMap<i64, Address>,

    /// The record of the instruction in hand, and its parameters by their place in its line.
    pub(super) scratch: Records,
    pub(super) parameters: HashMap<u32, Parameter>,
}

impl<'a> Analyser<'a> {
    pub(in crate::cc) fn new(
        grammar: &'a mut Grammar,
        library: &'a mut Library,
        constants: &'a mut Records,
        options: &'a Options,
    ) -> Self {
        Self {
            grammar,
            library,
            constants,
            options,
            slots: HashMap::new(),
            slot_names: Vec::new(),
            resolvable: HashSet::new(),
            registers: HashMap::new(),
            labels: HashMap::new(),
            scratch: Records::default(),
            parameters: HashMap::new(),
        }
    }

    /// Takes the parameters of a heading, whose components are `body`.
    pub(in crate::cc) fn heading(&mut self, class: ClassId, body: &str) -> Result<Title> {
        let format = self.grammar.find_format(class, body)?;
        for item in Item::all(body) {
            if let Item::Class(identifier) = item?
                && let Parameter { slot, .. } = self.parameter(&identifier)?
                && !self.resolvable.insert(slot)
            {
                let name = quoted(identifier.spelling);
                let message =
                    format!("{name} is in the heading twice; tell them apart by /1 and /2");
                return Err(invalid(message));
            }
        }
        Ok(Title::Format(format))
    }

    /// Analyses the lines that follow the heading, and adds the routine to the library.
    pub(in crate::cc) fn finish(
        mut self,
        title: Title,
        heading: Location,
        lines: &[Line],
    ) -> Result<()> {
        let entry = Address(self.library.instructions.len());
        let mut next = entry;
        for line in lines {
            let (label, instruction) = split_label(&line.text);
            if let Some(label) = label.and_then(|digits| number(&digits)) {
                self.labels.entry(label).or_insert(next);
            }
            next.0 += usize::from(!instruction.is_empty());
        }

        let mut seen = HashSet::new();
        for line in lines {
            let place = || Location::of_line(heading.file(), line.number);
            self.line(&line.text, &mut seen)
                .map_err(|error| error.at(place()))?;
        }
        self.library.instructions.push(Instruction::End);
        let mut labels: Box<[_]> = self.labels.into_iter().collect();
        labels.sort_unstable_by_key(|&(label, _)| label);
        let details = Details {
            slot_names: self.slot_names.into(),
            labels,
            heading,
        };
        self.library.add(title, entry, details);
        Ok(())
    }

    fn line(&mut self, text: &str, labels_seen: &mut HashSet<i64>) -> Result<()> {
        let (label, text) = split_label(text);
        if let Some(digits) = label {
            let label = number(&digits).ok_or_else(|| invalid("a label must be below 2^63"))?;
            if !labels_seen.insert(label) {
                return Err(invalid(format!(
                    "the label {label} is in this routine twice"
                )));
            }
        }
        if !text.is_empty() {
            self.scratch.clear();
            let instruction = self.any_instruction(text)?;
            self.library.instructions.push(instruction);
        }
        Ok(())
    }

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
                Item::Symbol(symbol) | Item::Spelt(symbol) => Symbol::of(symbol),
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

/// The digits of the label that a line starts with, if any, and the rest of the line.
fn split_label(line: &str) -> (Option<String>, &str) {
    match line
        .split_once(']')
        .map(|(label, rest)| (without_blanks(label), rest))
    {
        Some((digits, rest)) if is_digits(&digits) => (Some(digits), rest),
        _ => (None, line),
    }
}
