//! Where the tags are, worked out once so that `O` scans no text.

use foldhash::HashMap;

use super::op::{Pc, Span};

/// The spelling of a tag.
#[derive(Clone, Copy, Debug)]
pub(in crate::teco) struct Label(u32);

#[derive(Clone, Copy, Debug)]
pub(in crate::teco) struct Tag {
    pub(in crate::teco) pc: Pc,
    pub(in crate::teco) offset: u32,
    /// The `<` of the innermost loop around it.
    pub(in crate::teco) outer: Option<Pc>,
}

/// An `O` command.
#[derive(Debug)]
pub(in crate::teco) struct Goto {
    pub(in crate::teco) text: Span,
    /// The label of the whole text and of each entry that is not empty. There are none if
    /// the text refers to registers.
    pub(in crate::teco) whole: Option<Label>,
    pub(in crate::teco) entries: Box<[Option<Label>]>,
}

#[derive(Debug, Default)]
pub(in crate::teco) struct Tags {
    labels: HashMap<Box<[u8]>, Label>,
    /// The tags of each label, in the order of the text.
    tags: Vec<Vec<Tag>>,
}

impl Tags {
    /// About what a label and its first tag take, beside the spelling.
    pub(super) const ENTRY_SIZE: usize = 160;

    pub(in crate::teco) fn label(&self, spelling: &[u8]) -> Option<Label> {
        self.labels.get(spelling).copied()
    }

    pub(super) fn intern(&mut self, spelling: &[u8]) -> Label {
        self.label(spelling).unwrap_or_else(|| {
            let label = Label(self.tags.len() as u32);
            self.tags.push(Vec::new());
            self.labels.insert(spelling.into(), label);
            label
        })
    }

    pub(super) fn add(&mut self, spelling: &[u8], tag: Tag) {
        let Label(index) = self.intern(spelling);
        self.tags[index as usize].push(tag);
    }

    /// The first tag of a label at or after an offset in the text.
    pub(in crate::teco) fn first(&self, Label(index): Label, offset: u32) -> Option<Tag> {
        let tags = &self.tags[index as usize];
        tags.get(tags.partition_point(|tag| tag.offset < offset))
            .copied()
    }
}
