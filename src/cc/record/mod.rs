//! Analysis records: the trees that the recogniser builds and that routines take apart.
//!
//! All records of a run share one working area, which is used as a stack. At the bottom lie
//! the constant parts of the routines, then the statement, then what its calls generate.
//! As in the paper, a node is a few words of its own followed by an address word for each
//! component. A finished node never changes, so records can share parts.
//!
//! Nothing here recurses: a record may be as deep as its line is long.

mod draw;
mod list;
mod role;
mod text;

pub(super) use role::Role;

use super::grammar::ClassId;
use super::symbol::Symbol;

/// Where the words of a node are, from its start.
const CATEGORY: usize = 0;
/// Its class and the kind of its role, with the count of its components above them.
const CLASS: usize = 1;
const TEXT: usize = 2;
const COMPONENTS: usize = 3;

/// The limit on memory keeps the number of classes below 2^24.
const CLASS_BITS: u32 = 24;

/// The address of a node. No node is at 0, so that a word can hold a node or nothing.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct NodeId(usize);

impl NodeId {
    pub(super) const FIRST: Self = Self(1);

    #[inline(always)]
    pub(super) fn to_word(self) -> i64 {
        self.0 as i64
    }

    #[inline(always)]
    pub(super) fn from_word(word: i64) -> Option<Self> {
        (word != 0).then_some(Self(word as usize))
    }

    #[inline(always)]
    fn at(self, offset: usize) -> usize {
        self.0 + offset
    }
}

impl Default for NodeId {
    fn default() -> Self {
        Self::FIRST
    }
}

/// A stretch of the working area's symbols.
#[derive(Clone, Copy, Debug)]
pub(super) struct Span {
    pub(super) start: u32,
    pub(super) end: u32,
}

impl Span {
    pub(super) const EMPTY: Self = Self::new(0, 0);

    #[inline(always)]
    pub(super) const fn new(start: u32, end: u32) -> Self {
        Self { start, end }
    }
}

/// The words with which a node starts, ready to be copied.
#[derive(Clone, Copy, Debug)]
pub(super) struct Head {
    words: [i64; TEXT],
    /// The words of the whole node.
    size: usize,
}

impl Head {
    #[inline(always)]
    pub(super) fn new(class: ClassId, category: i64, components: usize) -> Self {
        Self {
            words: [category, pair(class.0, components as u32)],
            size: COMPONENTS + components,
        }
    }

    #[inline(always)]
    pub(super) fn class(&self) -> ClassId {
        class_in(self.words[CLASS])
    }

    fn of_kind(mut self, kind: u8, extra_words: usize) -> Self {
        self.words[CLASS] |= i64::from(kind) << CLASS_BITS;
        self.size += extra_words;
        self
    }

    /// The head of the category that is `offset` further on in a range.
    #[inline(always)]
    pub(super) fn further(mut self, offset: u32) -> Self {
        self.words[CATEGORY] += i64::from(offset);
        self
    }
}

/// The height of the working area.
#[derive(Clone, Copy, Debug)]
pub(super) struct Mark {
    top: NodeId,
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
    /// Those from `top` on are free. They are kept, so that making a node need not clear any.
    words: Vec<i64>,
    top: NodeId,
    symbols: Vec<Symbol>,
}

impl Records {
    #[inline(always)]
    pub(super) fn category(&self, node: NodeId) -> i64 {
        self.words[node.at(CATEGORY)]
    }

    #[inline(always)]
    pub(super) fn class(&self, node: NodeId) -> ClassId {
        class_in(self.words[node.at(CLASS)])
    }

    #[inline(always)]
    pub(super) fn text(&self, node: NodeId) -> Span {
        let (start, end) = halves(self.words[node.at(TEXT)]);
        Span::new(start, end)
    }

    #[inline(always)]
    pub(super) fn count(&self, node: NodeId) -> usize {
        halves(self.words[node.at(CLASS)]).1 as usize
    }

    #[inline(always)]
    pub(super) fn component(&self, node: NodeId, index: usize) -> NodeId {
        NodeId(self.words[node.at(COMPONENTS + index)] as usize)
    }

    #[inline(always)]
    pub(super) fn components(
        &self,
        node: NodeId,
    ) -> impl DoubleEndedIterator<Item = NodeId> + Clone {
        let words = &self.words[node.at(COMPONENTS)..][..self.count(node)];
        words.iter().map(|&word| NodeId(word as usize))
    }

    /// The head of a node that has no role.
    pub(super) fn head(&self, node: NodeId) -> Head {
        let head = Head::new(self.class(node), self.category(node), self.count(node));
        match self.members(node) {
            1 => head,
            _ => head.of_long_list(),
        }
    }

    /// A place beyond the end of a node, and not beyond the top.
    pub(super) fn after(&self, node: NodeId) -> NodeId {
        NodeId(node.at(COMPONENTS + self.count(node) + role::FACTS)).min(self.top)
    }

    /// Makes a node that is no more than its head, its text and a few components.
    #[inline(always)]
    pub(super) fn make<const N: usize>(
        &mut self,
        head: &Head,
        text: Span,
        components: [NodeId; N],
    ) -> NodeId {
        let node = self.top;
        let words = self.allocate(COMPONENTS + N);
        words[..TEXT].copy_from_slice(&head.words);
        words[TEXT] = pair(text.start, text.end);
        words[COMPONENTS..].copy_from_slice(&components.map(NodeId::to_word));
        node
    }

    /// Starts a node. Whoever does must set its text and components.
    #[inline(always)]
    pub(super) fn begin(&mut self, head: &Head) -> NodeId {
        let node = self.top;
        self.allocate(head.size)[..TEXT].copy_from_slice(&head.words);
        node
    }

    #[inline(always)]
    fn allocate(&mut self, size: usize) -> &mut [i64] {
        // Both are within 32 bits. Saying so saves a test for overflow.
        let start = self.top.0 as u32 as usize;
        let end = start + size as u32 as usize;
        self.top.0 = end;
        if end > self.words.len() {
            return &mut self.grow(start)[..size];
        }
        &mut self.words[start..end]
    }

    #[inline(always)]
    pub(super) fn set_component(&mut self, node: NodeId, index: usize, component: NodeId) {
        self.words[node.at(COMPONENTS + index)] = component.to_word();
    }

    #[inline(always)]
    pub(super) fn set_text(&mut self, node: NodeId, text: Span) {
        self.words[node.at(TEXT)] = pair(text.start, text.end);
    }

    /// Makes a node of components that exist already.
    #[inline(always)]
    pub(super) fn join(&mut self, head: &Head, text: Span, components: &[NodeId]) -> NodeId {
        let node = match *components {
            [only] => self.make(head, text, [only]),
            [first, second] => self.make(head, text, [first, second]),
            _ => self.join_many(head, text, components),
        };
        if head.is_long_list() {
            self.allocate(1);
            self.finish_list(node);
        }
        node
    }

    #[inline(never)]
    fn join_many(&mut self, head: &Head, text: Span, components: &[NodeId]) -> NodeId {
        let node = self.make(head, text, []);
        for (word, component) in self.allocate(components.len()).iter_mut().zip(components) {
            *word = component.to_word();
        }
        node
    }

    /// Every node of a record, in the order in which it is printed.
    pub(super) fn walk(&self, root: NodeId) -> impl Iterator<Item = Visit> {
        let mut due = vec![Visit::Enter(root)];
        std::iter::from_fn(move || {
            let visit = due.pop()?;
            if let Visit::Enter(node) = visit {
                due.push(Visit::Leave(node));
                due.extend(self.components(node).rev().map(Visit::Enter));
            }
            Some(visit)
        })
    }

    /// The node that will be made next.
    #[inline(always)]
    pub(super) fn top(&self) -> NodeId {
        self.top
    }

    /// Forgets `first` and every later node.
    #[inline(always)]
    pub(super) fn release_nodes(&mut self, first: NodeId) {
        self.top = first;
    }

    #[inline]
    pub(super) fn mark(&self) -> Mark {
        Mark {
            top: self.top,
            symbols: self.symbols.len(),
        }
    }

    /// Forgets all that was added since the mark was taken.
    #[inline]
    pub(super) fn release(&mut self, mark: Mark) {
        self.top = mark.top;
        self.symbols.truncate(mark.symbols);
    }

    pub(super) fn clear(&mut self) {
        self.top = NodeId::FIRST;
        self.symbols.clear();
    }

    #[inline]
    pub(super) fn bytes(&self) -> usize {
        self.top.at(0) * size_of::<i64>() + size_of_val(&*self.symbols)
    }

    /// What is special about a node: the kind of its role, or that it is a long list.
    #[inline(always)]
    fn kind(&self, node: NodeId) -> u8 {
        (self.words[node.at(CLASS)] >> CLASS_BITS) as u8
    }

    #[cold]
    fn grow(&mut self, start: usize) -> &mut [i64] {
        const SPARE_WORDS: usize = 1024;
        self.words.resize(self.top.at(SPARE_WORDS), 0);
        &mut self.words[start..self.top.0]
    }
}

#[inline(always)]
fn class_in(word: i64) -> ClassId {
    ClassId(word as u32 & ((1 << CLASS_BITS) - 1))
}

#[inline(always)]
fn pair(low: u32, high: u32) -> i64 {
    i64::from(low) | i64::from(high) << 32
}

#[inline(always)]
fn halves(word: i64) -> (u32, u32) {
    (word as u32, (word >> 32) as u32)
}
