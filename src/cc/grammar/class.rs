//! A class and its categories.

use crate::cc::ids::ClassId;
use crate::cc::record::Header;
use crate::cc::symbol::Symbol;
use crate::source::ByteSet;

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
    pub(in crate::cc) header: Header,
    pub(in crate::cc) components: Box<[Component]>,
    pub(in crate::cc) shape: Shape,
    /// Its place in the order of trial.
    pub(super) place: u32,
    /// How many leading components it has in common with the category tried before it.
    pub(in crate::cc) shared: usize,
    /// The paper's "information words": the keys of the symbols at which it is worth trying.
    /// Symbols share keys, so a few others pass too, which only costs a vain trial.
    pub(in crate::cc) first: ByteSet,
}

/// A category that is not yet part of a class.
pub(super) struct NewCategory {
    pub(super) number: i64,
    pub(super) components: Box<[Component]>,
    pub(super) is_exclusion: bool,
}

impl NewCategory {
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
    /// A forward reference: used, but not defined yet.
    Undefined,
    Phrase,
    /// `[X*]`
    List,
    Format,
    /// A built-in class that has no categories to try: the recogniser has code for it.
    Primitive,
}

/// In a dispatch table: no category.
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
    /// The place of the first category that is worth trying, by the key of a symbol.
    dispatch: [u32; 256],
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
            dispatch: [NONE; 256],
        }
    }

    pub(super) fn push(&mut self, category: NewCategory) {
        let shape = match *category.components {
            _ if category.is_exclusion => Shape::Exclusion,
            [Component::Class(member), _] if self.kind == Kind::List => Shape::LongList(member),
            [Component::Class(only)] => Shape::One(only),
            [Component::Class(first), Component::Class(second)] => Shape::Two(first, second),
            [] => Shape::Empty,
            [only] if let Some((low, high)) = only.bounds() => Shape::Terminal(low, high),
            _ => Shape::Compound,
        };
        let header = Header::new(
            self.id,
            category.number,
            classes_in(&category.components).count(),
        );
        let previous = self
            .categories
            .last()
            .map_or(&[][..], |last| &last.components);
        let pairs = previous.iter().zip(&category.components);
        self.categories.push(Category {
            header: if let Shape::LongList(_) = shape {
                header.of_long_list()
            } else {
                header
            },
            shape,
            place: self.categories.len() as u32,
            shared: pairs.take_while(|(theirs, ours)| theirs == ours).count(),
            components: category.components,
            first: ByteSet::ALL,
        });
    }

    /// Notes the symbols at which the category at `place` is worth trying.
    pub(super) fn set_first(&mut self, place: usize, symbols: ByteSet) {
        self.categories[place].first = symbols;
        for key in symbols.bytes().filter(|&key| key != Symbol::PARAMETER_KEY) {
            let entry = &mut self.dispatch[usize::from(key)];
            *entry = (*entry).min(place as u32);
        }
    }

    /// The first category that is worth trying at a symbol. There is none at a parameter.
    #[inline(always)]
    pub(in crate::cc) fn first_category(&self, symbol: Symbol) -> Option<&Category> {
        self.categories
            .get(self.dispatch[usize::from(symbol.key())] as usize)
    }

    /// The categories that are tried after one.
    #[inline]
    pub(in crate::cc) fn after(&self, category: &Category) -> &[Category] {
        &self.categories[category.place as usize + 1..]
    }
}

pub(super) fn classes_in(components: &[Component]) -> impl Iterator<Item = ClassId> {
    components.iter().filter_map(|component| match component {
        Component::Class(class) => Some(*class),
        _ => None,
    })
}
