//! Choices, which look at the next byte before they try anything.

use cranelift_codegen::ir::Block;

use super::lowering::{Lowering, Place, Span};
use crate::grammar::codegen::plan::Routine;
use crate::grammar::ir::{Id, Node, Trie};
use crate::native::END_BYTE;
use crate::source::ByteSet;

/// With more ways to go than this, a jump table replaces a chain of tests.
const LONGEST_CHAIN: usize = 5;

impl Lowering<'_, '_, '_> {
    /// Any expression as a choice, so that nothing is done before the next byte is looked at.
    pub(super) fn choice_of(&mut self, id: Id, place: Place) {
        match &self.grammar[id] {
            Node::Choice(alternatives) => self.choice(alternatives, place),
            _ => self.choice(&[id], place),
        }
    }

    pub(super) fn choice(&mut self, alternatives: &[Id], place: Place) {
        self.choice_with(alternatives, place, |_, _| ());
    }

    /// The next byte selects the first alternative that can apply. If that one fails, only
    /// those that can apply to the same bytes are tried. `prologue` comes before each.
    pub(super) fn choice_with(
        &mut self,
        alternatives: &[Id],
        place: Place,
        prologue: fn(&mut Self, Id),
    ) {
        let grammar = self.grammar;
        let viable = |index: usize| grammar.facts(alternatives[index]).viable();
        let mut unclaimed = place.next;
        // The bytes with which each alternative can be entered, and its block.
        let mut entries = Vec::new();
        for index in 0..alternatives.len() {
            entries.push((unclaimed & viable(index), self.emit.create_block()));
            unclaimed = unclaimed - viable(index);
        }
        let (position, out) = (self.here(), self.emit.use_var(self.out));
        if !alternatives.is_empty() && unclaimed == place.next && unclaimed.contains(END_BYTE) {
            let known = self.emit.create_block();
            self.starve_or_jump(position, known);
            self.emit.settle_in(known);
        }
        self.dispatch(entries.iter().copied().chain([(unclaimed, place.fail)]));

        let done = self.emit.create_block();
        for (index, &alternative) in alternatives.iter().enumerate() {
            let (next, block) = entries[index];
            if next.is_empty() {
                continue;
            }
            self.emit.settle_in(block);
            self.emit.def_var(self.position, position);
            self.emit.def_var(self.out, out);
            prologue(self, alternative);
            let fallback = (index + 1..alternatives.len()).find(|&later| viable(later).meets(next));
            let Some(fallback) = fallback else {
                self.expression(alternative, Place { next, ..place });
                self.emit.jump(done);
                continue;
            };
            let (mark, fail) = (self.mark(&[alternative]), self.emit.create_block());
            self.expression(
                alternative,
                Place {
                    fail,
                    next,
                    ..place
                },
            );
            self.emit.jump(done);
            self.emit.settle_in(fail);
            self.go_back(mark);
            self.emit.jump(entries[fallback].1);
            entries[fallback].0 = entries[fallback].0 | next;
        }
        self.emit.settle_in(done);
    }

    /// Jumps to the block whose set holds the next byte. One does.
    pub(super) fn dispatch(&mut self, ways: impl Iterator<Item = (ByteSet, Block)>) {
        let (sets, mut blocks): (Vec<_>, Vec<_>) = ways.filter(|(set, _)| !set.is_empty()).unzip();
        let last = blocks.len() - 1;
        if last == 0 {
            return self.emit.jump(blocks[0]);
        }
        // The end of the window looks like a byte, and must not be taken for one.
        let open = sets
            .iter()
            .position(|set| set.contains(END_BYTE))
            .filter(|_| self.plan.is_streaming);
        let check = open.map(|way| {
            (
                std::mem::replace(&mut blocks[way], self.emit.create_block()),
                way,
            )
        });
        let (position, byte) = (self.here(), self.next_byte());
        if blocks.len() > LONGEST_CHAIN {
            let way = |byte| sets.iter().position(|set| set.contains(byte)).unwrap_or(0) as u8;
            let index = self.plan.look_up(self.emit, byte, way);
            self.emit.switch(index, &blocks[..last], blocks[last]);
        } else {
            for index in 0..last {
                let others = sets[index + 1..]
                    .iter()
                    .fold(ByteSet::EMPTY, |all, &set| all | set);
                let (condition, if_member) = self.tell_apart(byte, sets[index], others);
                self.emit.leave(condition, if_member, blocks[index]);
            }
            self.emit.jump(blocks[last]);
        }
        if let Some((target, way)) = check {
            self.emit.settle_in(blocks[way]);
            self.starve_or_jump(position, target);
        }
    }

    /// Tries the words that are next, in their order, until `rest` succeeds after one.
    pub(super) fn words(&mut self, trie: &Trie, rest: Id, place: Place) {
        let (mark, none) = (self.mark(&[rest]), self.emit.word(0));
        let tried = self.emit.variable(none);
        let head = self.emit.open_loop();
        let cells = Vec::from_iter(trie.cells.iter().flat_map(|cell| cell.to_le_bytes()));
        let arguments = [
            mark.position,
            self.plan.address_of(self.emit, &cells),
            self.emit.word(trie.root as i64),
            self.emit.use_var(tried),
        ];
        let found = self.plan.call(self.emit, Routine::FindWord, &arguments);
        self.go_on_from(found[0], place.fail);
        self.emit.def_var(tried, found[1]);
        if trie.writes() {
            let ends = Vec::from_iter(trie.output_ends.iter().flat_map(|end| end.to_le_bytes()));
            let (ends, offset) = (
                self.plan.address_of(self.emit, &ends),
                self.emit.times(found[1], 4),
            );
            let entry = self.emit.add(ends, offset);
            let [from, to] = [-4, 0].map(|offset| self.emit.load_half(entry, offset));
            let outputs = self.plan.address_of(self.emit, &trie.outputs);
            let (start, length) = (self.emit.add(outputs, from), self.emit.sub(to, from));
            self.append(Span { start, length });
        }
        let (retry, done) = (self.emit.create_block(), self.emit.create_block());
        self.expression(rest, Place::failing_to(retry));
        self.emit.jump(done);
        self.emit.settle_in(retry);
        self.go_back(mark);
        self.emit.jump(head);
        self.emit.seal_block(head);
        self.emit.settle_in(done);
    }

    pub(super) fn if_memoizing(&mut self, then: Id, otherwise: Id, place: Place) {
        let (inside, done, position) = (
            self.emit.cold_block(),
            self.emit.create_block(),
            self.here(),
        );
        let is_inside = self.is_memoizing_at(position);
        self.emit.leave(is_inside, true, inside);
        self.expression(otherwise, place);
        self.emit.jump(done);
        self.emit.settle_in(inside);
        self.emit.coldly(true);
        self.expression(then, place);
        self.emit.coldly(false);
        self.emit.jump(done);
        self.emit.settle_in(done);
    }
}
