//! Scanning, comparing and appending strings.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{Block, InstBuilder, Value};
use la_arena::Idx;

use super::emit::{Builder, Place, field, helper};
use crate::native::word_of;
use crate::source::ByteSet;
use crate::stage2::direct::code::{Guard, Position};
use crate::stage2::direct::native::machine::{OUTPUT_LIMIT, OUTPUT_STARTS};
use crate::stage2::scan::BLOCK;

/// The length of an undefined parameter.
pub(super) const UNDEFINED: i64 = u32::MAX as i64;

/// A string in the text.
#[derive(Clone, Copy)]
pub(super) struct Slice {
    pub start: Value,
    pub length: Value,
}

/// Where a line is being appended to: the text, or the output.
#[derive(Clone, Copy)]
pub(super) struct Cursor {
    pub top: Value,
    pub is_output: bool,
}

impl Builder<'_, '_> {
    pub fn parentheses(&self) -> ByteSet {
        ByteSet::of([self.program.flags.open, self.program.flags.close])
    }

    /// Bit n is set if the byte n places after `at` is in the set, which is not empty.
    fn hits(&mut self, at: Value, set: ByteSet) -> Value {
        let place = self.in_text(at);
        let block = self.load_block(place);
        let mut left: Vec<_> = set.bytes().collect();
        let mut all = None;
        while let Some(&last) = left.last() {
            let wanted = if self.host.has_shuffle && left.len() > 1 && last.is_ascii() {
                // Each byte picks by its low half the only member that it could be.
                let mut table: [u8; BLOCK] = std::array::from_fn(|half| half as u8 ^ 1);
                left.retain(|&member| {
                    let place = &mut table[usize::from(member & 15)];
                    let is_taken = *place & 15 == member & 15;
                    *place = if is_taken { *place } else { member };
                    is_taken
                });
                let table = self.block_of(&table);
                self.emit.ins().x86_pshufb(table, block)
            } else {
                left.pop();
                self.block_of(&[last; BLOCK])
            };
            let equal = self.emit.is(wanted, IntCC::Equal, block);
            all = Some(all.map_or(equal, |all| self.emit.ins().bor(all, equal)));
        }
        self.emit
            .ins()
            .vhigh_bits(I64, all.expect("the set is not empty"))
    }

    /// The number of the lowest bit that is set, or the length of a block.
    fn first_hit(&mut self, hits: Value) -> Value {
        let bounded = self.emit.ins().bor_imm_s(hits, 1 << BLOCK);
        self.emit.ins().ctz(bounded)
    }

    /// Writes the block `head`, whose parameter is a position. It goes on at the next stop or
    /// parenthesis, and gives its position and character. If there is none, it goes to `at_end`.
    pub fn seek(
        &mut self,
        head: Block,
        stops: ByteSet,
        end: Value,
        at_end: Block,
    ) -> (Value, Value) {
        let [at] = self.resume(head);
        let hits = self.hits(at, stops | self.parentheses());
        let distance = self.first_hit(hits);
        let position = self.emit.add(at, distance);
        self.leave_if(position, IntCC::UnsignedGreaterThanOrEqual, end, at_end);
        let is_none = self.emit.compare(hits, IntCC::Equal, 0);
        self.leave_with(is_none, head, [position]);
        let place = self.in_text(position);
        (position, self.load(1, place))
    }

    /// If `character` opens a group, goes to `head` with the position after it, or to `unclosed`.
    pub fn pass_group(
        &mut self,
        (position, character): (Value, Value),
        end: Value,
        head: Block,
        unclosed: Block,
    ) {
        let (other, open) = (self.emit.create_block(), self.program.flags.open);
        self.leave_if_constant(character, IntCC::NotEqual, open.into(), other);
        let after = self.call(helper!(group_end), &[position, end]);
        let is_closed = self.emit.compare(after, IntCC::SignedGreaterThanOrEqual, 0);
        self.emit
            .ins()
            .brif(is_closed, head, &[after.into()], unclosed, &[]);
        self.emit.switch_to_block(other);
    }

    /// Fails unless a string, which may be undefined, passes a guard.
    pub fn guard(&mut self, text: Slice, id: Idx<Guard>) {
        let guard = &self.program.guards[id];
        if let Some(set) = guard.avoids_first {
            let shortened = self.emit.plus(text.length, -1);
            self.fail_if_constant(shortened, IntCC::UnsignedGreaterThan, i32::MAX.into());
            if !set.is_empty() {
                let hits = self.hits(text.start, set);
                let (first, failure) = (self.emit.ins().band_imm_s(hits, 1), self.failure());
                self.emit.leave(first, true, failure);
            }
        }
        if let Some(stops) = &guard.stops {
            let hits = self.hits(text.start, stops.characters() | self.parentheses());
            let clear = self.first_hit(hits);
            let is_doubtful = self.emit.is(clear, IntCC::UnsignedLessThan, text.length);
            self.seldom(is_doubtful, |this| {
                let id = this.word(id.index());
                this.attempt(helper!(check), &[id, text.start, text.length]);
            });
        }
    }

    /// Goes to `otherwise` unless these bytes are at `place`.
    pub fn expect(&mut self, place: Place, bytes: &[u8], otherwise: Block) {
        let mut at = 0;
        while at < bytes.len() {
            let left = bytes.len() - at;
            if left > 8 {
                let length = left.min(BLOCK);
                let (found, wanted) = (
                    self.load_block(place.plus(at)),
                    self.block_of(&bytes[at..][..length]),
                );
                let same = self.same_prefix(found, wanted);
                self.leave_if_constant(same, IntCC::UnsignedLessThan, length as i64, otherwise);
                at += length;
                continue;
            }
            // The last piece may overlap the one before it.
            let width = if left == 3 && at > 0 {
                4
            } else {
                1 << left.min(4).ilog2()
            };
            let first = at.min(bytes.len() - width);
            let found = self.load(width, place.plus(first));
            let wanted = word_of(&bytes[first..][..width]);
            self.leave_if_constant(found, IntCC::NotEqual, wanted, otherwise);
            at = first + width;
        }
    }

    /// For how many bytes two blocks are the same.
    fn same_prefix(&mut self, one: Value, other: Value) -> Value {
        let equal = self.emit.is(one, IntCC::Equal, other);
        let equal = self.emit.ins().vhigh_bits(I64, equal);
        let unequal = self.emit.ins().bnot(equal);
        self.emit.ins().ctz(unequal)
    }

    /// Goes to `otherwise` unless two defined strings are equal.
    pub fn expect_equal(&mut self, one: Slice, other: Slice, otherwise: Block) {
        self.leave_if(one.length, IntCC::NotEqual, other.length, otherwise);
        let [these, those] = [one, other].map(|each| {
            let place = self.in_text(each.start);
            self.load_block(place)
        });
        let same = self.same_prefix(these, those);
        let equal = self.emit.create_block();
        self.leave_if(same, IntCC::UnsignedGreaterThanOrEqual, one.length, equal);
        self.leave_if_constant(same, IntCC::UnsignedLessThan, BLOCK as i64, otherwise);
        let is_equal = self.call(helper!(equal), &[one.start, other.start, one.length]);
        self.emit.ins().brif(is_equal, equal, &[], otherwise, &[]);
        self.emit.switch_to_block(equal);
    }

    /// Where the next byte of a line goes.
    pub fn tip(&mut self, cursor: Cursor) -> Place {
        match cursor.is_output {
            true => Place::at(self.emit.add(self.emit.state, cursor.top)).plus(field!(output)),
            false => self.in_text(cursor.top),
        }
    }

    /// What a long string must end below.
    pub fn limit(&mut self, cursor: Cursor) -> Value {
        match cursor.is_output {
            true => self.word(OUTPUT_LIMIT),
            false => self.get(field!(shared.text_limit)),
        }
    }

    pub fn append_literal(&mut self, cursor: &mut Cursor, literal: &[u8]) {
        if literal.is_empty() {
            return;
        }
        let tip = self.tip(*cursor);
        if literal.len() <= 4 {
            self.store_constant(4, tip, word_of(literal) as usize);
        } else {
            for (index, bytes) in literal.chunks(BLOCK).enumerate() {
                let block = self.block_of(bytes);
                self.store(BLOCK, tip.plus(index * BLOCK), block);
            }
        }
        cursor.top = self.plus(cursor.top, literal.len());
    }

    /// An undefined string fails, as one that is too long does.
    pub fn append(&mut self, cursor: &mut Cursor, text: Slice) {
        let (to, from) = (self.tip(*cursor), self.in_text(text.start));
        self.copy_block(to, from);
        let top = self.emit.add(cursor.top, text.length);
        let is_long = self
            .emit
            .compare(text.length, IntCC::UnsignedGreaterThan, BLOCK as i64);
        self.seldom(is_long, |this| {
            let limit = this.limit(*cursor);
            this.fail_if(top, IntCC::UnsignedGreaterThanOrEqual, limit);
            let (head, first) = (this.block_with(1), this.word(BLOCK));
            this.jump_with(head, [first]);
            let [done] = this.resume(head);
            let [to, from] = [to, from].map(|place| Place {
                base: this.emit.add(place.base, done),
                ..place
            });
            this.copy_block(to, from);
            let done = this.plus(done, BLOCK);
            let has_more = this.emit.is(done, IntCC::UnsignedLessThan, text.length);
            this.leave_with(has_more, head, [done]);
        });
        cursor.top = top;
    }

    /// Appends a parameter, which may be undefined, as a field of a format.
    pub fn append_field(&mut self, cursor: &mut Cursor, text: Slice, width: usize) {
        let (zero, most) = (self.word(0), self.word(width));
        let is_undefined = self.emit.compare(text.length, IntCC::Equal, UNDEFINED);
        let length = self.emit.ins().select(is_undefined, zero, text.length);
        let length = self.emit.ins().umin(length, most);
        let (to, from) = (self.tip(*cursor), self.in_text(text.start));
        for at in (0..width).step_by(BLOCK) {
            self.copy_block(to.plus(at), from.plus(at));
        }
        let padding = Place {
            base: self.emit.add(to.base, length),
            ..to
        };
        let filler = self.block_of(&[self.program.flags.filler; BLOCK]);
        for at in (0..width).step_by(BLOCK) {
            self.store(BLOCK, padding.plus(at), filler);
        }
        cursor.top = self.plus(cursor.top, width);
    }

    /// Starts on lines for channel 3. Nothing is written unless they are ended.
    pub fn begin_output(&mut self) -> Cursor {
        let top = self.get(field!(shared.output_length));
        self.fail_if_constant(top, IntCC::UnsignedGreaterThan, OUTPUT_STARTS as i64);
        Cursor {
            top,
            is_output: true,
        }
    }

    pub fn end_output(&mut self, mut cursor: Cursor) {
        self.append_literal(&mut cursor, b"\n");
        self.set(field!(shared.output_length), cursor.top);
    }

    pub fn output(&mut self, line: Slice) {
        let mut cursor = self.begin_output();
        self.append(&mut cursor, line);
        self.end_output(cursor);
    }
}
