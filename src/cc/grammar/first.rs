//! The symbols that each class and category can start with, so that the recogniser can pass
//! over the rest untried.
//!
//! Passing over must never hide a fault. A left recursion therefore counts as able to start
//! with anything, and so does a format class, which may gain any format later. What is found
//! for a class is then final, and each block of definitions pays only for what it adds.

use super::class::{Class, Component, Kind};
use crate::cc::ids::ClassId;
use crate::cc::symbol::Symbol;
use crate::native::deeper;
use crate::source::ByteSet;

/// At a symbol whose key is outside `keys`, a trial consumes nothing and meets no fault.
/// It then fails, unless `is_nullable`.
#[derive(Clone, Copy, Debug)]
struct FirstSet {
    keys: ByteSet,
    is_nullable: bool,
}

impl FirstSet {
    const UNKNOWN: Self = Self::new(ByteSet::ALL, true);

    const fn new(keys: ByteSet, is_nullable: bool) -> Self {
        Self { keys, is_nullable }
    }

    fn between(low: Symbol, high: Symbol) -> Self {
        Self::new(Symbol::keys_between(low, high), false)
    }

    fn of_primitive(class: ClassId) -> Self {
        let between = |low, high| Self::between(Symbol::of(low), Symbol::of(high));
        match class {
            ClassId::N => between('0', '9'),
            ClassId::A => between('A', 'A'),
            ClassId::B => between('B', 'B'),
            ClassId::OW => between('*', '*'),
            ClassId::ES => Self::new(ByteSet::ALL, false),
            _ => Self::UNKNOWN,
        }
    }

    /// Parameters are always among them, since these match by class and not by spelling.
    fn worth_trying(self) -> ByteSet {
        match self.is_nullable {
            true => ByteSet::ALL,
            false => self.keys | ByteSet::of([Symbol::PARAMETER_KEY]),
        }
    }
}

#[derive(Clone, Copy, Debug)]
enum Progress {
    Unvisited,
    Visiting,
    Done(FirstSet),
}

#[derive(Clone, Debug, Default)]
pub(super) struct Analysis {
    /// Of each class.
    progress: Vec<Progress>,
    /// Each format class, and how many of its formats are done.
    formats: Vec<(usize, usize)>,
}

impl Analysis {
    /// Analyses what has been added to `classes` since the last call.
    pub(super) fn update(&mut self, classes: &mut [Class]) {
        let new = self.progress.len()..classes.len();
        self.progress.resize(new.end, Progress::Unvisited);
        for class in new {
            self.first_of_class(classes, class);
        }
        for entry in 0..self.formats.len() {
            let (class, done) = self.formats[entry];
            let count = classes[class].categories.len();
            for category in done..count {
                self.first_of_category(classes, class, category);
            }
            self.formats[entry].1 = count;
        }
    }

    fn first_of_class(&mut self, classes: &mut [Class], class: usize) -> FirstSet {
        match self.progress[class] {
            Progress::Done(first) => first,
            Progress::Visiting => FirstSet::UNKNOWN,
            Progress::Unvisited => {
                self.progress[class] = Progress::Visiting;
                let first = deeper(|| self.visit(classes, class));
                self.progress[class] = Progress::Done(first);
                first
            }
        }
    }

    fn visit(&mut self, classes: &mut [Class], class: usize) -> FirstSet {
        match classes[class].kind {
            Kind::Primitive => FirstSet::of_primitive(ClassId(class as u32)),
            Kind::Format => {
                self.formats.push((class, 0));
                FirstSet::UNKNOWN
            }
            Kind::Undefined | Kind::Phrase | Kind::List => {
                let mut first = FirstSet::new(ByteSet::EMPTY, false);
                for category in 0..classes[class].categories.len() {
                    let next = self.first_of_category(classes, class, category);
                    first.keys = first.keys | next.keys;
                    first.is_nullable |= next.is_nullable;
                }
                first
            }
        }
    }

    fn first_of_category(
        &mut self,
        classes: &mut [Class],
        class: usize,
        category: usize,
    ) -> FirstSet {
        let mut first = FirstSet::new(ByteSet::EMPTY, true);
        let mut passed = 0;
        while first.is_nullable
            && let Some(&component) = classes[class].categories[category].components.get(passed)
        {
            let next = match component {
                Component::Symbol(symbol) => FirstSet::between(symbol, symbol),
                Component::Range(low, high) => FirstSet::between(low, high),
                Component::Class(inner) => self.first_of_class(classes, inner.0 as usize),
                Component::End => break,
            };
            first = FirstSet::new(first.keys | next.keys, next.is_nullable);
            passed += 1;
        }
        classes[class].set_first(category, first.worth_trying());
        first
    }
}
