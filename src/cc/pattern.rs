//! The patterns into which routines resolve records.

use la_arena::Idx;

use super::ids::{ClassId, Slot};

/// A pattern that is handed on, by its place in the library.
pub(super) type PatternId = Idx<Pattern>;

/// A \[RESOLVED-P]. Its nodes are numbered from 0, the root, and each after its parent.
#[derive(Clone, Debug)]
pub(super) struct Pattern {
    pub(super) class: ClassId,
    pub(super) root: Test,
    /// Nodes 1, 2, and so on. A parameter that matches anything is not among them.
    pub(super) nodes: Box<[(Link, Test)]>,
    /// Each parameter, and where its value is.
    pub(super) settings: Box<[(Link, Slot)]>,
    /// The parameter that is the whole pattern.
    pub(super) whole: Option<Slot>,
}

/// A component of one of the nodes of a pattern.
#[derive(Clone, Copy, Debug)]
pub(super) struct Link {
    pub(super) parent: u32,
    pub(super) component: u32,
}

/// The categories that agree: `lowest`, and so many more.
#[derive(Clone, Copy, Debug)]
pub(super) struct Test {
    pub(super) lowest: i64,
    pub(super) more: u64,
}

impl Test {
    #[inline(always)]
    pub(super) fn admits(self, category: i64) -> bool {
        category.wrapping_sub(self.lowest) as u64 <= self.more
    }
}
