//! Sets of fields.

use std::ops::{BitAnd, BitOr, Sub};

use super::operation::Operand;
use crate::flub::statement::Field;

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) struct Fields(u128);

impl Fields {
    pub(super) const NONE: Self = Self(0);

    pub(super) fn has(self, field: Field) -> bool {
        self & field.into() != Self::NONE
    }

    pub(super) fn len(self) -> u32 {
        self.0.count_ones()
    }

    pub(super) fn iter(mut self) -> impl Iterator<Item = Field> {
        std::iter::from_fn(move || {
            let field = Field::numbered(self.0.trailing_zeros())?;
            self = self - field;
            Some(field)
        })
    }
}

impl From<Field> for Fields {
    fn from(field: Field) -> Self {
        Self(1 << field.index())
    }
}

impl From<Operand> for Fields {
    fn from(operand: Operand) -> Self {
        match operand {
            Operand::Field(field) => field.into(),
            Operand::Constant(_) => Self::NONE,
        }
    }
}

impl<T: Into<Self>> FromIterator<T> for Fields {
    fn from_iter<I: IntoIterator<Item = T>>(members: I) -> Self {
        members.into_iter().fold(Self::NONE, BitOr::bitor)
    }
}

impl<T: Into<Self>> BitOr<T> for Fields {
    type Output = Self;

    fn bitor(self, other: T) -> Self {
        Self(self.0 | other.into().0)
    }
}

impl<T: Into<Self>> Sub<T> for Fields {
    type Output = Self;

    fn sub(self, other: T) -> Self {
        Self(self.0 & !other.into().0)
    }
}

impl BitAnd for Fields {
    type Output = Self;

    fn bitand(self, other: Self) -> Self {
        Self(self.0 & other.0)
    }
}
