//! Analysis records: the trees that the recogniser builds and that routines take apart.
//!
//! All records of a run share one working area, which is used as a stack. At the bottom lie
//! the constant parts of the routines, then the statement, then what its calls generate.
//! A node is never changed, and its components lie below it, so records can share parts.
//! Nothing here recurses: a record may be as deep as its line is long.

mod draw;

use std::ops::{Index, Range};

use super::grammar::ClassId;
use super::options::out_of_memory;
use super::routine::Register;
use super::symbol::Symbol;
use crate::source::Result;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct NodeId(u32);

impl NodeId {
    pub(super) fn next(self) -> Self {
        Self(self.0 + 1)
    }
}

/// A stretch of the working area's symbols, or of its links.
#[derive(Clone, Copy, Debug)]
pub(super) struct Span {
    pub(super) start: u32,
    pub(super) end: u32,
}

impl Span {
    pub(super) fn new(start: u32, end: u32) -> Self {
        Self { start, end }
    }

    fn range(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }
}

/// What a node is, beyond its category.
#[derive(Clone, Copy, Debug)]
pub(super) enum Role {
    Plain,
    /// An `[X*]`. `skip` is one of its tails, so chosen that any member is few steps away
    /// (Myers's random-access stack).
    List {
        members: u32,
        skip: NodeId,
    },
    /// A parameter, in the record of an instruction.
    Parameter,
    /// A \[LABEL], of the call at this depth.
    Label {
        call: u32,
    },
    /// An \[A], of the call at this depth.
    Register {
        call: u32,
        register: Register,
    },
}

/// A node but for its components.
#[derive(Clone, Copy, Debug)]
pub(super) struct Head {
    pub(super) class: ClassId,
    pub(super) category: i64,
    pub(super) text: Span,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Node {
    pub(super) category: i64,
    pub(super) class: ClassId,
    pub(super) text: Span,
    pub(super) role: Role,
    links: Span,
}

impl Node {
    pub(super) fn head(&self) -> Head {
        Head {
            class: self.class,
            category: self.category,
            text: self.text,
        }
    }
}

/// The height of the working area.
#[derive(Clone, Copy, Debug)]
pub(super) struct Mark {
    nodes: NodeId,
    symbols: usize,
}

/// A step of a walk round a record.
#[derive(Clone, Copy)]
pub(super) enum Visit {
    Enter(NodeId),
    Leave(NodeId),
}

#[derive(Clone, Debug, Default)]
pub(super) struct Records {
    nodes: Vec<Node>,
    /// The components of each node, side by side: the paper's address words.
    links: Vec<NodeId>,
    pub(super) symbols: Vec<Symbol>,
    /// Finished components, waiting for the node that will hold them.
    pub(super) pending: Vec<NodeId>,
}

impl Index<NodeId> for Records {
    type Output = Node;

    #[inline]
    fn index(&self, id: NodeId) -> &Node {
        &self.nodes[id.0 as usize]
    }
}

impl Records {
    #[inline]
    pub(super) fn components(&self, node: NodeId) -> &[NodeId] {
        &self.links[self[node].links.range()]
    }

    #[inline]
    pub(super) fn component(&self, node: NodeId, index: usize) -> NodeId {
        self.links[self[node].links.start as usize + index]
    }

    #[inline]
    pub(super) fn symbol(&self, at: u32) -> Symbol {
        self.symbols[at as usize]
    }

    pub(super) fn spelling(&self, text: Span) -> &[Symbol] {
        &self.symbols[text.range()]
    }

    /// Adds symbols, and says where they are.
    pub(super) fn spell(&mut self, symbols: impl IntoIterator<Item = Symbol>) -> Span {
        let start = self.symbols.len() as u32;
        self.symbols.extend(symbols);
        Span::new(start, self.symbols.len() as u32)
    }

    /// Adds a line for the recogniser, without its blanks.
    pub(super) fn spell_line(&mut self, line: &str, memory: usize) -> Result<Span> {
        let symbols = line.chars().filter(|&c| !super::notation::is_blank(c));
        let room = memory.saturating_sub(self.bytes()) / size_of::<Symbol>();
        if line.len() > room && symbols.clone().count() > room {
            return Err(out_of_memory("this line"));
        }
        let span = self.spell(symbols.map(Symbol::of));
        self.symbols.push(Symbol::END);
        Ok(span)
    }

    #[inline]
    pub(super) fn leaf(&mut self, head: Head, role: Role) -> NodeId {
        self.push(head, role, self.links.len())
    }

    /// Makes a node whose components are those pending from `first` on.
    #[inline]
    pub(super) fn join(&mut self, head: Head, role: Role, first: usize) -> NodeId {
        let start = self.links.len();
        // Most nodes have too few components to repay a call of `memcpy`.
        for &component in &self.pending[first..] {
            self.links.push(component);
        }
        self.pending.truncate(first);
        self.push(head, role, start)
    }

    /// As [`join`](Self::join), for a node of an `[X*]`.
    #[inline]
    pub(super) fn join_list(&mut self, head: Head, first: usize) -> NodeId {
        let (members, skip) = match self.pending.get(first + 1) {
            None => (1, self.top()),
            Some(&tail) => {
                let (members, near) = self.list(tail);
                let (near_members, far) = self.list(near);
                let is_even = members - near_members == near_members - self.list(far).0;
                (members + 1, if is_even { far } else { tail })
            }
        };
        self.join(head, Role::List { members, skip }, first)
    }

    #[inline]
    fn push(&mut self, head: Head, role: Role, first_link: usize) -> NodeId {
        let id = self.top();
        self.nodes.push(Node {
            category: head.category,
            class: head.class,
            text: head.text,
            role,
            links: Span::new(first_link as u32, self.links.len() as u32),
        });
        id
    }

    /// The members and skip of a list. A parameter that stands for a tail counts as one.
    #[inline]
    fn list(&self, node: NodeId) -> (u32, NodeId) {
        match self[node].role {
            Role::List { members, skip } => (members, skip),
            _ => (1, node),
        }
    }

    /// Member `index`, from 1, of a list; or else how many members there are.
    pub(super) fn member(&self, mut list: NodeId, index: i64) -> Result<NodeId, u32> {
        let (members, _) = self.list(list);
        if !(1..=i64::from(members)).contains(&index) {
            return Err(members);
        }
        let wanted = members - (index as u32 - 1);
        loop {
            let (members, skip) = self.list(list);
            if members == wanted {
                return Ok(self.component(list, 0));
            }
            list = match self.list(skip).0 >= wanted {
                true => skip,
                false => self.component(list, 1),
            };
        }
    }

    /// Every node of a record, in the order in which it is printed.
    pub(super) fn walk(&self, root: NodeId) -> impl Iterator<Item = Visit> {
        let mut due = vec![Visit::Enter(root)];
        std::iter::from_fn(move || {
            let visit = due.pop()?;
            if let Visit::Enter(node) = visit {
                due.push(Visit::Leave(node));
                due.extend(self.components(node).iter().rev().map(|&c| Visit::Enter(c)));
            }
            Some(visit)
        })
    }

    /// Appends the text of a record, as long as `text` stays within `limit` bytes.
    pub(super) fn write_text(&self, node: NodeId, text: &mut Vec<u8>, limit: usize) -> Result<()> {
        let open = |node| (self.spelling(self[node].text), self.components(node));
        let (mut symbols, mut components) = open(node);
        let mut outer = Vec::new();
        // Shared parts can make a record vast although its text is empty.
        let mut opened = 0;
        while text.len() + opened <= limit {
            let mut rest = symbols.iter();
            for character in rest.by_ref().map_while(|symbol| symbol.character()) {
                match u8::try_from(character) {
                    Ok(byte @ ..128) => text.push(byte),
                    _ => text.extend(character.encode_utf8(&mut [0; 4]).bytes()),
                }
            }
            let passed = &symbols[..symbols.len() - rest.len()];
            (symbols, components) = if passed.last() == Some(&Symbol::COMPONENT) {
                outer.push((rest.as_slice(), &components[1..]));
                opened += 1;
                open(components[0])
            } else if let Some(resumed) = outer.pop() {
                resumed
            } else {
                return Ok(());
            };
        }
        Err(out_of_memory("a text"))
    }

    /// The node that will be made next.
    #[inline]
    pub(super) fn top(&self) -> NodeId {
        NodeId(self.nodes.len() as u32)
    }

    /// Forgets `first` and every later node.
    #[inline]
    pub(super) fn release_nodes(&mut self, first: NodeId) {
        if let Some(node) = self.nodes.get(first.0 as usize) {
            self.links.truncate(node.links.start as usize);
            self.nodes.truncate(first.0 as usize);
        }
    }

    pub(super) fn mark(&self) -> Mark {
        Mark {
            nodes: self.top(),
            symbols: self.symbols.len(),
        }
    }

    /// Forgets all that was added since the mark was taken.
    pub(super) fn release(&mut self, mark: Mark) {
        self.release_nodes(mark.nodes);
        self.symbols.truncate(mark.symbols);
        self.pending.clear();
    }

    #[inline]
    pub(super) fn bytes(&self) -> usize {
        size_of_val(&*self.nodes) + size_of_val(&*self.links) + size_of_val(&*self.symbols)
    }
}
