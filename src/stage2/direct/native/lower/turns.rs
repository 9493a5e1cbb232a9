//! The operations that open a loop and go back to its start.

use super::body::Body;
use super::emit::Builder;
use super::loops::{Items, Point};
use crate::stage2::direct::code::{Address, Op, Position};

impl<'p: 'a, 'a> Body<'a, '_, 'p> {
    fn items(&self, opener: Op) -> Option<Items> {
        let (Op::Iterate { item, breaks } | Op::IterateOver { item, breaks, .. }) = opener else {
            return None;
        };
        Some(Items {
            register: self.statement.registers.place(item),
            breaks,
        })
    }

    fn point(&mut self, b: &mut Builder, start: Address, onward: Address) -> Point {
        self.statement.clear_line();
        Point {
            frame: self.statement.frame,
            top: self.statement.start,
            start,
            onward: self.target(b, onward),
        }
    }

    pub fn open_loop(&mut self, b: &mut Builder, here: Address) {
        let op = b.program.code[here.index()];
        let list = match op {
            Op::Iterate { .. } => Some((self.statement.take_line(b), false)),
            Op::IterateOver {
                list, is_balanced, ..
            } => Some((self.statement.registers.defined(b, list), is_balanced)),
            _ => None,
        };
        let point = self.point(b, here.plus(1), here.plus(1));
        match list.zip(self.items(op)) {
            Some(((list, is_balanced), items)) => b.iterate(point, items, list, is_balanced),
            None => b.repeat(point, self.statement.number()),
        }
    }

    /// F8. Which loop it advances is known only at run time. It is nearly always the one that it
    /// seems to close, or else the last that was opened.
    pub fn next_turn(&mut self, b: &mut Builder, here: Address) {
        let code = &b.program.code;
        let (mut open, mut last) = (Vec::new(), None);
        let first = self.entry.code().start;
        for (address, op) in (first..).zip(&code[first..here.index()]) {
            if op.opens_loop() {
                open.push(address);
                last = Some(address);
            } else if matches!(op, Op::Next(_)) {
                open.pop();
            }
        }
        let onward = self.point(b, here, here.plus(1)).onward;
        let innermost = b.own_loop(self.statement.frame, onward);
        let Some(opener) = open.pop().or(last) else {
            let failure = b.failure();
            return b.emit.jump(failure);
        };
        let start = Address::at(opener + 1);
        if code[self.entry.code()]
            .iter()
            .filter(|op| op.opens_loop())
            .count()
            > 1
        {
            let failure = b.failure();
            b.expect_loop(innermost, start, failure);
        }
        let point = self.point(b, start, here.plus(1));
        b.advance(point, innermost, self.items(code[opener]));
        let again = self.target(b, start);
        b.emit.jump(again);
    }
}
