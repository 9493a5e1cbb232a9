//! Where skips end and where tags are, worked out once so that no text is scanned at run time.

use foldhash::HashMap;

use super::Command;
use super::op::{Op, Pc, Span};

/// A command that a skip may have found.
#[derive(Clone, Copy, Debug)]
pub(in crate::teco) struct Target(Pc);

impl Target {
    /// The macro ends first.
    const MISSING: Self = Self(Pc::MAX);

    #[inline]
    pub(in crate::teco) fn get(self) -> Option<usize> {
        (self.0 != Pc::MAX).then_some(self.0 as usize)
    }
}

/// What each kind of skip finds if it starts just after a command.
///
/// Conditionals keep no state and a failed search can leave a loop from anywhere, so these
/// belong to every command, not to pairs of brackets.
#[derive(Clone, Copy, Debug)]
pub(in crate::teco) struct Exits {
    /// The matching `|` or `'`.
    pub(in crate::teco) otherwise: Target,
    /// The matching `'`.
    pub(in crate::teco) end_if: Target,
    /// The matching `>`.
    pub(in crate::teco) end_loop: Target,
}

impl Exits {
    pub(super) const NONE: Self = Self {
        otherwise: Target::MISSING,
        end_if: Target::MISSING,
        end_loop: Target::MISSING,
    };
}

/// Fills in the exits of the commands from `first` on, each from those of later ones.
pub(super) fn resolve(commands: &mut [Command], first: usize) {
    for pc in (first..commands.len()).rev() {
        commands[pc].exits = match commands[pc].op {
            Op::End => Exits::NONE,
            Op::Rejoin(next) => exits_from(commands, next as usize),
            _ => exits_from(commands, pc + 1),
        };
    }
}

/// What skips find if the command at `pc` is the first that they pass.
fn exits_from(commands: &[Command], pc: usize) -> Exits {
    let (here, mut exits) = (Target(pc as Pc), commands[pc].exits);
    let beyond = |closer: Target| closer.get().map_or(Exits::NONE, |pc| commands[pc].exits);
    match commands[pc].op {
        Op::EndIf => (exits.otherwise, exits.end_if) = (here, here),
        Op::Else => exits.otherwise = here,
        Op::EndLoop => exits.end_loop = here,
        Op::If(_) => {
            let outer = beyond(exits.end_if);
            (exits.otherwise, exits.end_if) = (outer.otherwise, outer.end_if);
        }
        Op::Loop { .. } => exits.end_loop = beyond(exits.end_loop).end_loop,
        _ => {}
    }
    exits
}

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
        let tags = &mut self.tags[index as usize];
        tags.insert(tags.partition_point(|other| other.offset < tag.offset), tag);
    }

    /// The first tag of a label at or after an offset in the text.
    pub(in crate::teco) fn first(&self, Label(index): Label, offset: u32) -> Option<Tag> {
        let tags = &self.tags[index as usize];
        tags.get(tags.partition_point(|tag| tag.offset < offset))
            .copied()
    }
}
