//! The working area, and the layout of a node in it.

use crate::cc::ids::ClassId;
use crate::cc::symbol::Symbol;

/// Where the words of a node are, from its start.
const CATEGORY: usize = 0;
/// Its class and the kind of its role, with the count of its components above them.
pub(super) const CLASS: usize = 1;
const TEXT: usize = 2;
pub(super) const COMPONENTS: usize = 3;

/// The limit on memory keeps the number of classes below 2^24.
pub(super) const CLASS_BITS: u32 = 24;

/// The address of a node. No node is at 0, so that a word can hold a node or nothing.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(in crate::cc) struct NodeId(pub(super) usize);

impl NodeId {
    pub(in crate::cc) const FIRST: Self = Self(1);

    #[inline(always)]
    pub(in crate::cc) fn to_word(self) -> i64 {
        self.0 as i64
    }

    #[inline(always)]
    pub(in crate::cc) fn from_word(word: i64) -> Option<Self> {
        (word != 0).then_some(Self(word as usize))
    }

    #[inline(always)]
    pub(super) fn at(self, offset: usize) -> usize {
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
pub(in crate::cc) struct Span {
    pub(in crate::cc) start: u32,
    pub(in crate::cc) end: u32,
}

impl Span {
    pub(in crate::cc) const EMPTY: Self = Self::new(0, 0);

    #[inline(always)]
    pub(in crate::cc) const fn new(start: u32, end: u32) -> Self {
        Self { start, end }
    }
}

/// The words with which a node starts, ready to be copied.
#[derive(Clone, Copy, Debug)]
pub(in crate::cc) struct Header {
    pub(super) words: [i64; TEXT],
    /// The words of the whole node.
    size: usize,
}

impl Header {
    #[inline(always)]
    pub(in crate::cc) fn new(class: ClassId, category: i64, components: usize) -> Self {
        Self {
            words: [category, pair(class.0, components as u32)],
            size: COMPONENTS + components,
        }
    }

    #[inline(always)]
    pub(in crate::cc) fn class(&self) -> ClassId {
        class_in(self.words[CLASS])
    }

    pub(super) fn of_kind(mut self, kind: u8, extra_words: usize) -> Self {
        self.words[CLASS] |= i64::from(kind) << CLASS_BITS;
        self.size += extra_words;
        self
    }

    /// The header of the category that is `offset` further on in a range.
    #[inline(always)]
    pub(in crate::cc) fn further(mut self, offset: u32) -> Self {
        self.words[CATEGORY] += i64::from(offset);
        self
    }
}

/// The height of the working area.
#[derive(Clone, Copy, Debug)]
pub(in crate::cc) struct Mark {
    top: NodeId,
    symbols: usize,
}

/// A step of a walk round a record.
#[derive(Clone, Copy)]
pub(in crate::cc) enum Visit {
    Enter(NodeId),
    Leave(NodeId),
}

#[derive(Clone, Debug, Default)]
pub(in crate::cc) struct Records {
    /// Those from `top` on are free. They are kept, so that making a node need not clear any.
    pub(super) words: Vec<i64>,
    top: NodeId,
    pub(super) symbols: Vec<Symbol>,
}

impl Records {
    #[inline(always)]
    pub(in crate::cc) fn category(&self, node: NodeId) -> i64 {
        self.words[node.at(CATEGORY)]
    }

    #[inline(always)]
    pub(in crate::cc) fn class(&self, node: NodeId) -> ClassId {
        class_in(self.words[node.at(CLASS)])
    }

    #[inline(always)]
    pub(in crate::cc) fn text(&self, node: NodeId) -> Span {
        let (start, end) = halves(self.words[node.at(TEXT)]);
        Span::new(start, end)
    }

    #[inline(always)]
    pub(in crate::cc) fn count(&self, node: NodeId) -> usize {
        halves(self.words[node.at(CLASS)]).1 as usize
    }

    #[inline(always)]
    pub(in crate::cc) fn component(&self, node: NodeId, index: usize) -> NodeId {
        NodeId(self.words[node.at(COMPONENTS + index)] as usize)
    }

    #[inline(always)]
    pub(in crate::cc) fn components(
        &self,
        node: NodeId,
    ) -> impl DoubleEndedIterator<Item = NodeId> + Clone {
        let words = &self.words[node.at(COMPONENTS)..][..self.count(node)];
        words.iter().map(|&word| NodeId(word as usize))
    }

    /// Makes a node that is no more than its header, its text and a few components.
    #[inline(always)]
    pub(in crate::cc) fn make<const N: usize>(
        &mut self,
        header: &Header,
        text: Span,
        components: [NodeId; N],
    ) -> NodeId {
        let node = self.top;
        let words = self.allocate(COMPONENTS + N);
        words[..TEXT].copy_from_slice(&header.words);
        words[TEXT] = pair(text.start, text.end);
        words[COMPONENTS..].copy_from_slice(&components.map(NodeId::to_word));
        node
    }

    /// Starts a node. Whoever does must set its text and components.
    #[inline(always)]
    pub(in crate::cc) fn begin(&mut self, header: &Header) -> NodeId {
        let node = self.top;
        self.allocate(header.size)[..TEXT].copy_from_slice(&header.words);
        node
    }

    #[inline(always)]
    pub(super) fn allocate(&mut self, size: usize) -> &mut [i64] {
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
    pub(in crate::cc) fn set_component(&mut self, node: NodeId, index: usize, component: NodeId) {
        self.words[node.at(COMPONENTS + index)] = component.to_word();
    }

    #[inline(always)]
    pub(in crate::cc) fn set_text(&mut self, node: NodeId, text: Span) {
        self.words[node.at(TEXT)] = pair(text.start, text.end);
    }

    /// Every node of a record, in the order in which it is printed.
    pub(in crate::cc) fn walk(&self, root: NodeId) -> impl Iterator<Item = Visit> {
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
    pub(in crate::cc) fn top(&self) -> NodeId {
        self.top
    }

    /// Forgets `first` and every later node.
    #[inline(always)]
    pub(in crate::cc) fn release_nodes(&mut self, first: NodeId) {
        self.top = first;
    }

    #[inline]
    pub(in crate::cc) fn mark(&self) -> Mark {
        Mark {
            top: self.top,
            symbols: self.symbols.len(),
        }
    }

    /// Forgets all that was added since the mark was taken.
    #[inline]
    pub(in crate::cc) fn release(&mut self, mark: Mark) {
        self.top = mark.top;
        self.symbols.truncate(mark.symbols);
    }

    pub(in crate::cc) fn clear(&mut self) {
        self.top = NodeId::FIRST;
        self.symbols.clear();
    }

    #[inline]
    pub(in crate::cc) fn bytes(&self) -> usize {
        self.top.at(0) * size_of::<i64>() + size_of_val(&*self.symbols)
    }

    /// What is special about a node: the kind of its role, or that it is a long list.
    #[inline(always)]
    pub(super) fn kind(&self, node: NodeId) -> u8 {
        (self.words[node.at(CLASS)] >> CLASS_BITS) as u8
    }

    #[cold]
    fn grow(&mut self, start: usize) -> &mut [i64] {
        const HEADROOM: usize = 1024;
        self.words.resize(self.top.at(HEADROOM), 0);
        &mut self.words[start..self.top.0]
    }
}

#[inline(always)]
fn class_in(word: i64) -> ClassId {
    ClassId(word as u32 & ((1 << CLASS_BITS) - 1))
}

#[inline(always)]
pub(super) fn pair(low: u32, high: u32) -> i64 {
    i64::from(low) | i64::from(high) << 32
}

#[inline(always)]
pub(super) fn halves(word: i64) -> (u32, u32) {
    (word as u32, (word >> 32) as u32)
}
