//! Choices and loops, which look at the next byte before they try anything.

use cranelift_codegen::ir::Block;

use super::{Lowering, Place};
use crate::grammar::ir::{Id, Node};
use crate::native::deeper;
use crate::source::ByteSet;

/// With more ways to go than this, a jump table replaces a chain of tests.
const LONGEST_CHAIN: usize = 5;

impl Lowering<'_, '_, '_> {
    /// The next byte selects the first alternative that can apply. If that one fails, only
    /// those that can apply to the same bytes are tried.
    pub(super) fn choice(&mut self, alternatives: &[Id], place: Place) {
        let grammar = self.grammar;
        let viable = |index: usize| grammar.facts(alternatives[index]).viable();
        let mark = self.mark(alternatives);
        let mut unclaimed = place.next;
        // The bytes with which each alternative can be entered, and its block.
        let mut entries = Vec::new();
        for index in 0..alternatives.len() {
            entries.push((unclaimed & viable(index), self.emit.create_block()));
            unclaimed = unclaimed - viable(index);
        }
        self.dispatch(entries.iter().copied().chain([(unclaimed, place.fail)]));

        let done = self.emit.create_block();
        for (index, &alternative) in alternatives.iter().enumerate() {
            let (next, block) = entries[index];
            if next.is_empty() {
                continue;
            }
            let mut later = index + 1..alternatives.len();
            let fallback = later.find(|&later| viable(later).meets(next));
            let fail = fallback.map_or(place.fail, |_| self.emit.create_block());
            self.emit.seal_block(block);
            self.emit.switch_to_block(block);
            self.expression(
                alternative,
                Place {
                    fail,
                    next,
                    ..place
                },
            );
            self.emit.jump(done);
            if let Some(fallback) = fallback {
                self.emit.seal_block(fail);
                self.emit.switch_to_block(fail);
                self.go_back(mark);
                self.emit.jump(entries[fallback].1);
                entries[fallback].0 = entries[fallback].0 | next;
            }
        }
        self.emit.seal_block(done);
        self.emit.switch_to_block(done);
    }

    /// Jumps to the block whose set holds the next byte. One does.
    fn dispatch(&mut self, ways: impl Iterator<Item = (ByteSet, Block)>) {
        let (sets, blocks): (Vec<_>, Vec<_>) = ways.filter(|(set, _)| !set.is_empty()).unzip();
        let last = blocks.len() - 1;
        if last == 0 {
            return self.emit.jump(blocks[0]);
        }
        let byte = self.next_byte();
        if blocks.len() > LONGEST_CHAIN {
            let way = |byte| sets.iter().position(|set| set.contains(byte)).unwrap_or(0) as u8;
            let index = self.look_up_byte(byte, way);
            return self.emit.switch(index, &blocks[..last], blocks[last]);
        }
        for index in 0..last {
            let others = sets[index + 1..]
                .iter()
                .fold(ByteSet::EMPTY, |all, &set| all | set);
            let (condition, if_member) = self.tell_apart(byte, sets[index], others);
            self.emit.leave(condition, if_member, blocks[index]);
        }
        self.emit.jump(blocks[last]);
    }

    pub(super) fn repeat(&mut self, body: Id) {
        let grammar = self.grammar;
        let (run, steps) = match &grammar[body] {
            Node::Set(set) => return self.span(*set),
            Node::Copy(read) => {
                let span = self.reading(|this| this.repeat(*read));
                return self.append(span);
            }
            // `(c / x)*` is `c* (x c*)*`, in which `c*` takes many bytes at a time.
            Node::Choice(all) if grammar.leading_set(body).is_some() => (Some(all[0]), &all[1..]),
            Node::Choice(all) => (None, &all[..]),
            _ => (None, std::slice::from_ref(&body)),
        };
        let head = self.emit.open_loop();
        if let Some(run) = run {
            deeper(|| self.repeat(run));
        }
        let (mark, exit) = (self.mark(steps), self.emit.create_block());
        // A loop is more often left than its rarer alternatives are taken, so that comes first.
        let viable = |all, &step: &Id| all | grammar.facts(step).viable();
        let next = steps.iter().fold(ByteSet::EMPTY, viable);
        let round = self.emit.create_block();
        self.dispatch([(next, round), (!next, exit)].into_iter());
        if !next.is_empty() {
            self.emit.seal_block(round);
            self.emit.switch_to_block(round);
            self.choice(
                steps,
                Place {
                    next,
                    ..Place::failing_to(exit)
                },
            );
            self.emit.jump(head);
        }
        self.emit.seal_block(head);
        self.emit.seal_block(exit);
        self.emit.switch_to_block(exit);
        self.go_back(mark);
    }
}
