//! Holding output back, for captures and for left recursion.
//!
//! What is held lies at the far end of the output buffer, and lowers its limit while it lasts.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{InstBuilder, Value};

use super::lowering::{Binding, Lowering, Place, Span};
use crate::grammar::ir::{Id, Node};
use crate::native::{Field, SLACK, UNALIGNED, deeper};

impl Lowering<'_, '_, '_> {
    fn binding(&self, number: u32) -> Binding {
        self.captures[self.captures.len() - 1 - number as usize]
    }

    pub(super) fn captured(&self, number: u32) -> Span {
        match self.binding(number) {
            Binding::Text(span) => span,
            Binding::Hole(_) => unreachable!("a hole is only ever written"),
        }
    }

    pub(super) fn recall(&mut self, number: u32) {
        match self.binding(number) {
            Binding::Text(span) => self.append(span),
            Binding::Hole(place) => {
                let out = self.emit.use_var(self.out);
                self.emit.def_var(place, out);
            }
        }
    }

    fn scope(&mut self, binding: Binding, scope: Id, place: Place) {
        self.captures.push(binding);
        self.expression(scope, place);
        self.captures.pop();
    }

    pub(super) fn capture(&mut self, value: Id, scope: Id, place: Place) {
        // Text that is in memory already can stay where it is.
        let span = match self.grammar[value] {
            Node::Copy(body) => self.reading(body, place),
            Node::Recall(number) => self.captured(number),
            Node::Write(ref text) => self.constant(text),
            _ if !self.grammar.facts(value).writes => {
                self.expression(value, place.inner());
                self.constant(&[])
            }
            _ => return self.hold(value, scope, place),
        };
        let is_last = place.is_last;
        self.scope(
            Binding::Text(span),
            scope,
            Place {
                is_last,
                ..Place::failing_to(place.fail)
            },
        );
    }

    /// Checks that the output could grow by `length`, with slack after it.
    fn require_room(&mut self, length: Value) {
        let needed = self.emit.plus(length, SLACK as i64);
        let end = self.reserve(needed);
        self.emit.def_var(self.out, end);
    }

    fn lower_limit(&mut self, held: Value) {
        let limit = self.emit.plus(held, -(SLACK as i64));
        self.emit.set(Field::OutputLimit, limit);
    }

    fn hold(&mut self, value: Id, scope: Id, place: Place) {
        let start = self.emit.use_var(self.out);
        self.expression(value, place.inner());
        let text = self.written_since(start);
        self.require_room(text.length);
        self.emit.def_var(self.out, start);
        let limit = self.emit.get(Field::OutputLimit);
        let held = self.emit.sub(limit, text.length);
        self.move_bytes(text, held);
        self.lower_limit(held);

        let (fail, done) = (self.emit.create_block(), self.emit.create_block());
        self.scope(
            Binding::Text(Span {
                start: held,
                ..text
            }),
            scope,
            Place::failing_to(fail),
        );
        self.emit.set(Field::OutputLimit, limit);
        self.emit.jump(done);
        self.emit.settle_in(fail);
        self.emit.set(Field::OutputLimit, limit);
        self.emit.jump(place.fail);
        self.emit.settle_in(done);
    }

    /// The result so far stays at the end of the output, and each step writes after it.
    pub(super) fn grow(&mut self, seed: Id, step: Id, place: Place) {
        let start = self.emit.use_var(self.out);
        self.expression(seed, place.inner());
        if self.grammar.facts(step).uses.is_exact() && self.writes_once(step, 0) {
            return self.grow_outwards(start, step);
        }
        self.steps(step, |this, end, place| {
            let length = this.emit.sub(end, start);
            this.scope(Binding::Text(Span { start, length }), step, place);
            this.move_down(end, start);
        });
    }

    /// Runs `work` as the rounds of a loop over `step`. It is given the end of the output.
    fn steps(&mut self, step: Id, work: impl FnOnce(&mut Self, Value, Place)) {
        let (head, exit) = (self.emit.open_loop(), self.emit.create_block());
        let (viable, entered) = (self.grammar.facts(step).viable(), self.emit.create_block());
        let end = self.emit.use_var(self.out);
        self.dispatch([(viable, entered), (!viable, exit)].into_iter());
        if !viable.is_empty() {
            self.emit.settle_in(entered);
            self.round(step, viable, exit, |this, place| work(this, end, place));
            self.emit.jump(head);
        }
        self.emit.seal_block(head);
        self.emit.settle_in(exit);
    }

    /// Moves the output from `from` on to the earlier place `to`.
    fn move_down(&mut self, from: Value, to: Value) {
        let text = self.written_since(from);
        self.move_bytes(text, to);
        let end = self.emit.add(to, text.length);
        self.emit.def_var(self.out, end);
    }

    /// Each step only puts something before the result and something after it. What goes before
    /// is held, each piece in front of the last, so that no step moves the result.
    fn grow_outwards(&mut self, start: Value, step: Id) {
        let limit = self.emit.get(Field::OutputLimit);
        let [front, hole] = [limit, start].map(|value| self.emit.variable(value));
        self.steps(step, |this, end, place| {
            this.emit.def_var(hole, end);
            this.scope(Binding::Hole(hole), step, place);
            let (middle, done) = (this.emit.use_var(hole), this.emit.create_block());
            let length = this.emit.sub(middle, end);
            this.emit.leave(length, false, done);
            let needed = this.emit.plus(length, SLACK as i64);
            this.require_room(needed);
            let old = this.emit.use_var(front);
            let new = this.emit.sub(old, length);
            this.copy_exactly(end, new, length);
            this.emit.def_var(front, new);
            this.lower_limit(new);
            this.move_down(middle, end);
            this.emit.jump(done);
            this.emit.settle_in(done);
        });
        let (held, done) = (self.emit.use_var(front), self.emit.create_block());
        let length = self.emit.sub(limit, held);
        self.emit.leave(length, false, done);
        let (rest, end) = (self.written_since(start), self.emit.use_var(self.out));
        self.append(Span {
            start: held,
            length,
        });
        self.append(rest);
        self.move_down(end, start);
        self.emit.set(Field::OutputLimit, limit);
        self.emit.jump(done);
        self.emit.settle_in(done);
    }

    /// `length` is not 0.
    fn copy_exactly(&mut self, from: Value, to: Value, length: Value) {
        self.emit.def_var(self.scratch[0], length);
        let head = self.emit.open_loop();
        let left = self.emit.use_var(self.scratch[0]);
        let index = self.emit.plus(left, -1);
        let (from, to) = (self.emit.add(from, index), self.emit.add(to, index));
        let byte = self.emit.load_byte(from, 0);
        self.emit.ins().istore8(UNALIGNED, byte, to, 0);
        self.emit.def_var(self.scratch[0], index);
        let is_more = self.emit.compare(index, IntCC::NotEqual, 0);
        self.emit.leave(is_more, true, head);
        self.emit.seal_block(head);
    }

    /// Whether every success of `id` writes the capture once, straight into its own output,
    /// and has no other use for it.
    fn writes_once(&self, id: Id, number: u32) -> bool {
        let uses = |id: &Id| self.grammar.facts(*id).uses.contains(number);
        deeper(|| match &self.grammar[id] {
            Node::Recall(recalled) => *recalled == number,
            Node::Scope(body) => self.writes_once(*body, number),
            Node::Capture { value, scope } => !uses(value) && self.writes_once(*scope, number + 1),
            Node::Choice(all) => all.iter().all(|&id| self.writes_once(id, number)),
            Node::Sequence(items) => match Vec::from_iter(items.iter().copied().filter(uses))[..] {
                [only] => self.writes_once(only, number),
                _ => false,
            },
            _ => false,
        })
    }
}
