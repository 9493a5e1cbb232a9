//! Making a node of any category from finished components.

use super::area::{Header, NodeId, Records, Span};

impl Records {
    /// The header of a node that has no role.
    pub(in crate::cc) fn header(&self, node: NodeId) -> Header {
        let header = Header::new(self.class(node), self.category(node), self.count(node));
        match self.members(node) {
            1 => header,
            _ => header.of_long_list(),
        }
    }

    /// Makes a node of components that exist already.
    #[inline(always)]
    pub(in crate::cc) fn join(
        &mut self,
        header: &Header,
        text: Span,
        components: &[NodeId],
    ) -> NodeId {
        let node = match *components {
            [only] => self.make(header, text, [only]),
            [first, second] => self.make(header, text, [first, second]),
            _ => self.join_many(header, text, components),
        };
        if header.is_long_list() {
            self.allocate(1);
            self.finish_list(node);
        }
        node
    }

    #[inline(never)]
    fn join_many(&mut self, header: &Header, text: Span, components: &[NodeId]) -> NodeId {
        let node = self.make(header, text, []);
        for (word, component) in self.allocate(components.len()).iter_mut().zip(components) {
            *word = component.to_word();
        }
        node
    }
}
