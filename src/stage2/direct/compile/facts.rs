//! What is known of the parameters at a point of optimized code.
//!
//! Bodies are compiled in one pass, from top to bottom. Any call may set a skip, so any line
//! may be entered without the ones before it. Each line therefore records which lines must have
//! run for its code to be right, and a skip over one of those goes on in baseline code.

use super::summary::Summary;
use crate::stage2::direct::text::Value;
use crate::stage2::syntax::{Parameter, Parameters};

#[derive(Clone, Copy)]
struct Constant {
    value: Value,
    /// The line that set it, unless the caller did.
    line: Option<usize>,
    /// The lines up to this one are known to rely on that.
    last_use: usize,
}

#[derive(Default)]
pub(super) struct Facts {
    constants: [Option<Constant>; Parameter::COUNT],
    /// Those that still are as the template set them, and so are defined and balanced.
    arguments: Parameters,
    /// The line being compiled.
    pub(super) line: usize,
    /// For each line, the first that is known or likely to skip to it.
    sources: Vec<usize>,
    /// For each line, the last earlier one that its code relies on.
    relies_on: Vec<Option<usize>>,
}

impl Facts {
    pub(super) fn on_entry(summary: &Summary, arguments: &[Option<Value>]) -> Self {
        let lines = summary.body.lines.len() + 1;
        let mut facts = Self {
            arguments: Parameters::first(summary.arity),
            sources: vec![usize::MAX; lines],
            relies_on: vec![None; lines],
            ..Self::default()
        };
        for (constant, argument) in facts.constants.iter_mut().zip(arguments) {
            *constant = argument.map(|value| Constant {
                value,
                line: None,
                last_use: 0,
            });
        }
        facts
    }

    pub(super) fn begin_line(&mut self, line: usize) {
        self.line = line;
        let source = self.sources[line];
        for constant in &mut self.constants {
            constant.take_if(|constant| constant.line.is_some_and(|set| set >= source));
        }
    }

    /// This line may well go on at `target`.
    pub(super) fn expect_jump(&mut self, target: usize) {
        if let Some(source) = self.sources.get_mut(target) {
            *source = self.line.min(*source);
        }
    }

    /// A later turn begins here too, after anything in the body may have been set.
    pub(super) fn begin_loop(&mut self, summary: &Summary) {
        for parameter in summary.sets.iter() {
            self.set(parameter, None);
        }
    }

    pub(super) fn set(&mut self, parameter: Parameter, value: Option<Value>) {
        let (line, last_use) = (Some(self.line), self.line);
        self.constants[usize::from(parameter.0)] = value.map(|value| Constant {
            value,
            line,
            last_use,
        });
        self.arguments = self
            .arguments
            .without(Parameters::default().with(parameter));
    }

    /// The value of a parameter, if it is known. The code of this line then relies on it.
    pub(super) fn constant(&mut self, parameter: Parameter) -> Option<Value> {
        let constant = self.constants.get_mut(usize::from(parameter.0))?.as_mut()?;
        if let Some(set) = constant.line {
            let first = std::mem::replace(&mut constant.last_use, self.line) + 1;
            for relies_on in &mut self.relies_on[first..=self.line] {
                *relies_on = Some(set).max(*relies_on);
            }
        }
        Some(constant.value)
    }

    pub(super) fn is_argument(&self, parameter: Parameter) -> bool {
        self.arguments.contains(parameter)
    }

    /// Each line that relies on an earlier one, and the last of those.
    pub(super) fn dependencies(self) -> impl Iterator<Item = (usize, usize)> {
        let lines = self.relies_on.into_iter().enumerate();
        lines.filter_map(|(line, earlier)| Some((line, earlier?)))
    }
}
