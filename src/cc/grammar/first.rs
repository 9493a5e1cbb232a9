//! The symbols that each class and category can start with, so that the recogniser can pass
//! over the rest untried.
//!
//! Passing over must never hide a fault. A left recursion therefore counts as able to start
//! with anything, and so does a format class, which may gain any format later. What is found
//! for a class is then final, and each block of definitions pays only for what it adds.

use super::{ClassId, Component, Grammar, Kind};
use crate::cc::deeper;
use crate::cc::symbol::{Symbol, SymbolSet};

/// At a symbol outside `symbols`, a trial consumes nothing and meets no fault.
/// It then fails, unless `may_be_empty`.
#[derive(Clone, Copy, Debug)]
struct Start {
    symbols: SymbolSet,
    may_be_empty: bool,
}

impl Start {
    const UNKNOWN: Self = Self::new(SymbolSet::ALL, true);

    const fn new(symbols: SymbolSet, may_be_empty: bool) -> Self {
        Self {
            symbols,
            may_be_empty,
        }
    }

    fn between(low: Symbol, high: Symbol) -> Self {
        Self::new(SymbolSet::between(low, high), false)
    }

    fn of_primitive(class: ClassId) -> Self {
        let between = |low, high| Self::between(Symbol::of(low), Symbol::of(high));
        match class {
            ClassId::N => between('0', '9'),
            ClassId::A => between('A', 'A'),
            ClassId::B => between('B', 'B'),
            ClassId::OW => between('*', '*'),
            ClassId::ES => Self::new(SymbolSet::ALL, false),
            _ => Self::UNKNOWN,
        }
    }

    fn worth_trying(self) -> SymbolSet {
        match self.may_be_empty {
            true => SymbolSet::ALL,
            false => self.symbols,
        }
    }
}

#[derive(Clone, Copy, Debug)]
enum Progress {
    Due,
    Begun,
    Done(Start),
}

#[derive(Clone, Debug, Default)]
pub(super) struct Analysis {
    classes: Vec<Progress>,
    /// Each format class, and how many of its formats are done.
    formats: Vec<(ClassId, usize)>,
}

impl Grammar {
    /// Analyses what has been added since the last call. No class may be merely promised.
    pub(in crate::cc) fn analyse(&mut self) {
        let new = self.analysis.classes.len()..self.classes.len();
        self.analysis.classes.resize(new.end, Progress::Due);
        for class in new {
            self.start_of_class(ClassId(class as u32));
        }
        for entry in 0..self.analysis.formats.len() {
            let (class, done) = self.analysis.formats[entry];
            let count = self[class].categories.len();
            for category in done..count {
                self.start_of_category(class, category);
            }
            self.analysis.formats[entry].1 = count;
        }
    }

    fn start_of_class(&mut self, class: ClassId) -> Start {
        match *self.progress(class) {
            Progress::Done(start) => start,
            Progress::Begun => Start::UNKNOWN,
            Progress::Due => {
                *self.progress(class) = Progress::Begun;
                let start = deeper(|| self.explore(class));
                *self.progress(class) = Progress::Done(start);
                start
            }
        }
    }

    fn progress(&mut self, class: ClassId) -> &mut Progress {
        &mut self.analysis.classes[class.0 as usize]
    }

    fn explore(&mut self, class: ClassId) -> Start {
        match self[class].kind {
            Kind::Primitive => Start::of_primitive(class),
            Kind::Format => {
                self.analysis.formats.push((class, 0));
                Start::UNKNOWN
            }
            Kind::Promised | Kind::Phrase | Kind::List => {
                let mut start = Start::new(SymbolSet::PARAMETERS, false);
                for category in 0..self[class].categories.len() {
                    let next = self.start_of_category(class, category);
                    start.symbols = start.symbols.union(next.symbols);
                    start.may_be_empty |= next.may_be_empty;
                }
                start
            }
        }
    }

    fn start_of_category(&mut self, class: ClassId, category: usize) -> Start {
        let mut start = Start::new(SymbolSet::PARAMETERS, true);
        let mut passed = 0;
        while start.may_be_empty
            && let Some(&component) = self[class].categories[category].components.get(passed)
        {
            let next = match component {
                Component::Symbol(symbol) => Start::between(symbol, symbol),
                Component::Range(low, high) => Start::between(low, high),
                Component::Class(inner) => self.start_of_class(inner),
                Component::End => break,
            };
            start = Start::new(start.symbols.union(next.symbols), next.may_be_empty);
            passed += 1;
        }
        self.class_mut(class)
            .set_first(category, start.worth_trying());
        start
    }
}
