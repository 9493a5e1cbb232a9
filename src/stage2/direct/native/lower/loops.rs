//! Opening, advancing and ending loops, on the interpreter's own stack of them.

use std::mem::offset_of;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{Block, Value};
use la_arena::Idx;

use super::emit::{Builder, Place, field, helper};
use super::registers::Content;
use super::strings::Slice;
use crate::stage2::direct::code::{Address, Position};
use crate::stage2::direct::run::{Frame, GARBAGE, Loop};
use crate::stage2::direct::span::Span;
use crate::stage2::direct::split::Breaks;

const DEPTH: usize = offset_of!(Loop, depth);
const CEILING: usize = offset_of!(Loop, ceiling);
const TURNS_LEFT: usize = offset_of!(Loop, turns_left);
const REMAINDER: usize = offset_of!(Loop, remainder);
const SAVED: usize = offset_of!(Loop, saved);
const LIST_END: usize = offset_of!(Loop, list_end);

/// Where a loop is opened or advanced.
#[derive(Clone, Copy)]
pub(super) struct Point {
    pub frame: Place,
    /// The end of the text.
    pub top: Value,
    /// The address of the loop's first operation.
    pub start: Address,
    /// Where to go if no turn is made.
    pub onward: Block,
}

/// What a context loop goes through.
#[derive(Clone, Copy)]
pub(super) struct Items {
    pub register: Place,
    pub breaks: Idx<Breaks>,
}

impl Builder<'_, '_> {
    fn depth(&mut self, frame: Place) -> Value {
        let (frame, origin) = (self.address(frame), self.get(field!(shared.frame_origin)));
        let distance = self.emit.sub(frame, origin);
        self.emit.shifted_down(distance, size_of::<Frame>().ilog2())
    }

    /// The innermost loop. Goes to `otherwise` unless it belongs to the call of `frame`.
    pub fn own_loop(&mut self, frame: Place, otherwise: Block) -> Place {
        let innermost = Place::at(self.get(field!(shared.loop_top)));
        let (depth, owner) = (self.depth(frame), self.load(4, innermost.plus(DEPTH)));
        self.leave_if(depth, IntCC::NotEqual, owner, otherwise);
        innermost
    }

    /// Goes to `otherwise` unless the loop is the one that begins at `start`.
    pub fn expect_loop(&mut self, innermost: Place, start: Address, otherwise: Block) {
        let found = self.load(4, innermost.plus(offset_of!(Loop, start)));
        self.leave_if_constant(found, IntCC::NotEqual, start.index() as i64, otherwise);
    }

    fn pop_loop(&mut self, innermost: Place) {
        let outer = self.emit.plus(innermost.base, -(size_of::<Loop>() as i64));
        self.set(field!(shared.loop_top), outer);
    }

    pub fn drop_loops(&mut self, frame: Place) {
        let (head, done) = (self.emit.open_loop(), self.emit.create_block());
        let innermost = self.own_loop(frame, done);
        self.pop_loop(innermost);
        self.emit.jump(head);
        self.emit.switch_to_block(done);
    }

    /// This is the last step of its statement that can fail.
    fn open_loop(&mut self, point: Point) -> Place {
        let (top, limit) = (
            self.get(field!(shared.loop_top)),
            self.get(field!(shared.loop_limit)),
        );
        self.fail_if(top, IntCC::UnsignedGreaterThanOrEqual, limit);
        let opened = Place::at(self.plus(top, size_of::<Loop>()));
        self.set(field!(shared.loop_top), opened.base);
        let (depth, ceiling) = (
            self.depth(point.frame),
            self.plus(point.top, GARBAGE as usize),
        );
        self.store(4, opened.plus(DEPTH), depth);
        self.store(4, opened.plus(offset_of!(Loop, floor)), point.top);
        self.store(4, opened.plus(CEILING), ceiling);
        self.store_constant(4, opened.plus(offset_of!(Loop, start)), point.start.index());
        opened
    }

    pub fn repeat(&mut self, point: Point, count: Value) {
        self.leave_if_constant(count, IntCC::SignedLessThanOrEqual, 0, point.onward);
        let (opened, left) = (self.open_loop(point), self.emit.plus(count, -1));
        self.store(8, opened.plus(TURNS_LEFT), left);
    }

    pub fn iterate(&mut self, point: Point, items: Items, list: Slice, is_balanced: bool) {
        self.emit.leave(list.length, false, point.onward);
        let end = self.emit.add(list.start, list.length);
        let (general, done) = (self.emit.create_block(), self.block_with(3));
        let has_breaks = self.program.breaks[items.breaks].stops.is_some();
        if has_breaks && is_balanced {
            let place = self.in_text(list.start);
            let first = self.load(1, place);
            self.leave_if_constant(first, IntCC::Equal, self.program.flags.open.into(), general);
        }
        if is_balanced || !has_breaks {
            self.split_remainder(items.breaks, list.start, end, done);
        } else {
            self.emit.jump(general);
        }
        if has_breaks {
            self.emit.switch_to_block(general);
            let (breaks, no) = (self.word(items.breaks.index()), self.word(0));
            self.attempt(helper!(split), &[breaks, list.start, end, no]);
        }
        // An opening parenthesis may be left out, so the item need not begin the list.
        let opened = self.block_with(4);
        if has_breaks {
            let parts = self.parts();
            self.jump_with(opened, parts);
        }
        if is_balanced || !has_breaks {
            let [length, rest, rest_length] = self.resume(done);
            self.jump_with(opened, [list.start, length, rest, rest_length]);
        }
        let [start, length, rest, rest_length] = self.resume(opened);
        let opened = self.open_loop(point);
        self.copy_block(opened.plus(SAVED), items.register);
        self.store(4, opened.plus(LIST_END), end);
        self.store_span(opened.plus(REMAINDER), rest, rest_length);
        self.write_register(items.register, Content::cut(Slice { start, length }, end));
    }

    /// The item and the remainder that the helper has left.
    fn parts(&mut self) -> [Value; 4] {
        [0, 4, 8, 12].map(|at| self.load(4, self.field(field!(shared.parts) + at)))
    }

    pub fn store_span(&mut self, place: Place, start: Value, length: Value) {
        self.store(4, place.plus(offset_of!(Span, start)), start);
        self.store(4, place.plus(offset_of!(Span, length)), length);
    }

    pub fn load_span(&mut self, place: Place) -> Slice {
        Slice {
            start: self.load(4, place.plus(offset_of!(Span, start))),
            length: self.load(4, place.plus(offset_of!(Span, length))),
        }
    }

    /// As `Breaks::next`. Goes to `done` with the length of the item, and the remainder.
    fn split_remainder(&mut self, id: Idx<Breaks>, start: Value, end: Value, done: Block) {
        let (length, rest) = match &self.program.breaks[id].stops {
            None => (self.word(1), self.plus(start, 1)),
            Some(stops) if stops.at_open => {
                let (breaks, yes) = (self.word(id.index()), self.word(1));
                self.attempt(helper!(split), &[breaks, start, end, yes]);
                let [_, length, rest, rest_length] = self.parts();
                return self.jump_with(done, [length, rest, rest_length]);
            }
            Some(stops) => {
                let (head, at_end) = (self.block_with(1), self.emit.create_block());
                self.jump_with(head, [start]);
                self.emit.switch_to_block(at_end);
                let (whole, none) = (self.emit.sub(end, start), self.word(0));
                self.jump_with(done, [whole, end, none]);

                let (stop, failure) = (
                    self.seek(head, stops.characters(), end, at_end),
                    self.failure(),
                );
                self.pass_group(stop, end, head, failure);
                (self.emit.sub(stop.0, start), self.plus(stop.0, 1))
            }
        };
        let rest_length = self.emit.sub(end, rest);
        self.jump_with(done, [length, rest, rest_length]);
    }

    /// F8. Ends the loop and goes to `point.onward`, or else goes on with the next turn prepared.
    pub fn advance(&mut self, point: Point, innermost: Place, items: Option<Items>) {
        let left = match items {
            Some(_) => self.load(4, innermost.plus(REMAINDER + offset_of!(Span, length))),
            None => self.load(8, innermost.plus(TURNS_LEFT)),
        };
        let again = self.emit.create_block();
        self.emit.leave(left, true, again);
        if let Some(items) = items {
            self.copy_block(items.register, innermost.plus(SAVED));
        }
        self.pop_loop(innermost);
        self.emit.jump(point.onward);

        // The interpreter compacts the text, and grows it.
        self.emit.switch_to_block(again);
        let ceiling = self.load(4, innermost.plus(CEILING));
        self.fail_if(point.top, IntCC::UnsignedGreaterThan, ceiling);
        let limit = self.get(field!(shared.text_limit));
        self.fail_if(point.top, IntCC::UnsignedGreaterThanOrEqual, limit);
        let Some(items) = items else {
            let left = self.emit.plus(left, -1);
            return self.store(8, innermost.plus(TURNS_LEFT), left);
        };
        let start = self.load(4, innermost.plus(REMAINDER + offset_of!(Span, start)));
        let (end, done) = (self.emit.add(start, left), self.block_with(3));
        self.split_remainder(items.breaks, start, end, done);
        let [length, rest, rest_length] = self.resume(done);
        self.store_span(innermost.plus(REMAINDER), rest, rest_length);
        let list_end = self.load(4, innermost.plus(LIST_END));
        self.write_register(
            items.register,
            Content::cut(Slice { start, length }, list_end),
        );
    }
}
