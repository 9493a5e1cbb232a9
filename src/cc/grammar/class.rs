//! A class and its categories.

use super::classes_in;
use crate::cc::record::Head;
use crate::cc::symbol::{Symbol, SymbolSet};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(in crate::cc) struct ClassId(pub(in crate::cc) u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(in crate::cc) enum Component {
    Class(ClassId),
    Symbol(Symbol),
    /// Any symbol from the first to the second. It stands alone, for a run of categories.
    Range(Symbol, Symbol),
    /// The end of the line, with which every format closes.
    End,
}

impl Component {
    /// The lowest and the highest symbol that a symbol or a range matches.
    #[inline]
    pub(in crate::cc) fn bounds(self) -> Option<(Symbol, Symbol)> {
        match self {
            Self::Symbol(symbol) => Some((symbol, symbol)),
            Self::Range(low, high) => Some((low, high)),
            Self::Class(_) | Self::End => None,
        }
    }

    #[inline]
    pub(in crate::cc) fn admits(self, symbol: Symbol) -> bool {
        self.bounds()
            .is_some_and(|(low, high)| (low..=high).contains(&symbol))
    }
}

/// The commonest forms of category, which the recogniser has short cuts for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u8)]
pub(in crate::cc) enum Shape {
    Empty,
    /// One symbol from the first to the second, each with a number of its own.
    Terminal(Symbol, Symbol),
    /// One class and nothing else.
    One(ClassId),
    Two(ClassId, ClassId),
    /// `[X][X*]`
    LongList(ClassId),
    Compound,
    /// The class fails.
    Exclusion,
}

impl Shape {
    #[inline(always)]
    pub(in crate::cc) fn is_leaf(&self) -> bool {
        matches!(self, Self::Empty | Self::Terminal(..))
    }
}

#[derive(Clone, Debug)]
pub(in crate::cc) struct Category {
    /// Of its records. For a range, that of its first symbol.
    pub(in crate::cc) head: Head,
    pub(in crate::cc) components: Box<[Component]>,
    pub(in crate::cc) shape: Shape,
    /// Its place in the order of trial.
    pub(super) place: u32,
    /// How many leading components it has in common with the category tried before it.
    pub(in crate::cc) shared: usize,
    /// At any other symbol it is not worth trying.
    pub(in crate::cc) first: SymbolSet,
}

/// A category that is not yet part of a class.
pub(super) struct Draft {
    pub(super) number: i64,
    pub(super) components: Box<[Component]>,
    pub(super) is_exclusion: bool,
}

impl Draft {
    pub(super) fn new(number: i64, components: impl Into<Box<[Component]>>) -> Self {
        Self {
            number,
            components: components.into(),
            is_exclusion: false,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::cc) enum Kind {
    /// Used, but not defined yet.
    Promised,
    Phrase,
    /// `[X*]`
    List,
    Format,
    /// A built-in class that has no categories to try: the recogniser knows it by heart.
    Primitive,
}

/// In a table of openings: no category.
const NONE: u32 = u32::MAX;

#[derive(Clone, Debug)]
pub(in crate::cc) struct Class {
    id: ClassId,
    /// With its `*` and `?`, without brackets.
    pub(super) name: String,
    pub(in crate::cc) kind: Kind,
    /// In the order of trial.
    pub(in crate::cc) categories: Vec<Category>,
    /// What CLASS OF gives.
    pub(in crate::cc) number: i64,
    /// The class that it repeats or makes optional; otherwise itself.
    pub(in crate::cc) base: ClassId,
    /// By the key of a symbol.
    openings: [u32; 256],
}

impl Class {
    pub(super) fn new(id: ClassId, name: String, kind: Kind) -> Self {
        Self {
            id,
            name,
            kind,
            categories: Vec::new(),
            number: 0,
            base: id,
            openings: [NONE; 256],
        }
    }

    pub(super) fn push(&mut self, draft: Draft) {
        let shape = match *draft.components {
            _ if draft.is_exclusion => Shape::Exclusion,
            [Component::Class(member), _] if self.kind == Kind::List => Shape::LongList(member),
            [Component::Class(only)] => Shape::One(only),
            [Component::Class(first), Component::Class(second)] => Shape::Two(first, second),
            [] => Shape::Empty,
            [only] if let Some((low, high)) = only.bounds() => Shape::Terminal(low, high),
            _ => Shape::Compound,
        };
        let head = Head::new(self.id, draft.number, classes_in(&draft.components).count());
        let previous = self
            .categories
            .last()
            .map_or(&[][..], |last| &last.components);
        let pairs = previous.iter().zip(&draft.components);
        self.categories.push(Category {
            head: if let Shape::LongList(_) = shape {
                head.of_long_list()
            } else {
                head
            },
            shape,
            place: self.categories.len() as u32,
            shared: pairs.take_while(|(theirs, ours)| theirs == ours).count(),
            components: draft.components,
            first: SymbolSet::ALL,
        });
    }

    /// Notes the symbols at which the category at `place` is worth trying.
    pub(super) fn set_first(&mut self, place: usize, symbols: SymbolSet) {
        self.categories[place].first = symbols;
        for key in symbols.keys().filter(|&key| key != Symbol::PARAMETER_KEY) {
            let opening = &mut self.openings[usize::from(key)];
            *opening = (*opening).min(place as u32);
        }
    }

    /// The first category that is worth trying at a symbol. There is none at a parameter.
    #[inline(always)]
    pub(in crate::cc) fn opening(&self, symbol: Symbol) -> Option<&Category> {
        self.categories
            .get(self.openings[usize::from(symbol.key())] as usize)
    }

    /// The categories that are tried after one.
    #[inline]
    pub(in crate::cc) fn after(&self, category: &Category) -> &[Category] {
        &self.categories[category.place as usize + 1..]
    }
}
