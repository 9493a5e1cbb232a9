//! Turning a choice of many words into a trie.

use std::sync::Arc;

use super::rewriter::Rewriter;
use crate::grammar::ir::{Grammar, Id, Node, Trie, Word};

/// Fewer words than this are faster as comparisons, and quick enough to compile.
const FEWEST_WORDS: usize = 64;

/// What the words of one trie have in common.
#[derive(Clone, Copy, PartialEq)]
struct Shape {
    ignores_case: bool,
    /// Whether the text is written as it was read.
    is_copied: bool,
    /// What follows each word.
    rest: Id,
}

impl Rewriter {
    /// The operator of `id`. Words must be found before any rewrite takes their literals apart.
    pub(super) fn operator(&mut self, id: Id) -> Node {
        match self.grammar[id].clone() {
            Node::Choice(all) if all.len() >= FEWEST_WORDS => {
                Node::Choice(self.with_tries(&all).into())
            }
            node => node,
        }
    }

    /// The same alternatives, with each long run of words as one.
    fn with_tries(&mut self, alternatives: &[Id]) -> Vec<Id> {
        let words = Vec::from_iter(alternatives.iter().map(|&id| (id, self.word(id))));
        let shape =
            |(_, word): &(Id, Option<(Shape, Word)>)| word.as_ref().map(|(shape, _)| *shape);
        let mut result = Vec::new();
        for run in words.chunk_by(|a, b| shape(a) == shape(b)) {
            let words = Vec::from_iter(
                run.iter()
                    .filter_map(|(_, word)| Some(word.as_ref()?.1.clone())),
            );
            let bytes: usize = words
                .iter()
                .map(|word| word.text.len() + word.output.len())
                .sum();
            match shape(&run[0]) {
                Some(shape) if words.len() >= FEWEST_WORDS && bytes <= Trie::MOST_BYTES => {
                    let trie = Arc::new(Trie::new(&words, shape.ignores_case));
                    let id = self.grammar.add(Node::Words {
                        trie,
                        rest: shape.rest,
                    });
                    result.push(if shape.is_copied {
                        self.grammar.add(Node::Copy(id))
                    } else {
                        id
                    });
                }
                _ => result.extend(run.iter().map(|&(id, _)| id)),
            }
        }
        result
    }

    /// An alternative that reads a literal first. Constant output may pass what writes nothing.
    fn word(&mut self, id: Id) -> Option<(Shape, Word)> {
        let (mut text, mut output, mut rest) = (None, Vec::new(), Vec::new());
        let mut shape = Shape {
            ignores_case: false,
            is_copied: false,
            rest: Grammar::NOTHING,
        };
        let mut rest_writes = false;
        for item in self.items(id) {
            match &self.grammar[item] {
                Node::Write(bytes) if !rest_writes => output.extend_from_slice(bytes),
                _ if text.is_some() => {
                    rest_writes |= self.grammar.facts(item).writes;
                    rest.push(item);
                }
                &Node::Copy(read) => {
                    let (literal, ignores_case) = self.literal(read)?;
                    match ignores_case {
                        true => shape.is_copied = true,
                        false => output.extend_from_slice(&literal),
                    }
                    (text, shape.ignores_case) = (Some(literal), ignores_case);
                }
                _ => {
                    let (literal, ignores_case) = self.literal(item)?;
                    (text, shape.ignores_case) = (Some(literal), ignores_case);
                }
            }
        }
        shape.rest = self.grammar.sequence(&rest);
        // A copy of the whole takes in all that follows the word.
        let rest = self.grammar.facts(shape.rest);
        let is_plain =
            output.is_empty() && !rest.writes && !rest.takes_labels && rest.reads.is_empty();
        (!shape.is_copied || is_plain).then_some((
            shape,
            Word {
                text: text?,
                output,
            },
        ))
    }

    /// Its text, and whether that is read in any case.
    fn literal(&self, id: Id) -> Option<(Arc<[u8]>, bool)> {
        match &self.grammar[id] {
            Node::Named(_, body) => self.literal(*body),
            Node::Text(text) => Some((text.clone(), false)),
            Node::Folded(text) => Some((text.as_bytes().into(), true)),
            _ => None,
        }
    }
}
