//! Giving each call of a small routine its own copy, in which the return is a jump.
//!
//! Besides saving the return, this keeps what is known at one call from mixing with what is
//! known at the others. FLUB has no call stack to keep in step, so any part of a routine may
//! be copied: a path that leaves the copy goes on in the original, where the return address
//! still works.

use std::collections::{BTreeMap, BTreeSet};

use super::fields::Fields;
use crate::flub::program::Program;
use crate::flub::statement::{Place, Register, Statement};

const LARGEST_ROUTINE: usize = 64;
/// How many statements may be added, which bounds the time to compile them.
const MOST_GROWTH: usize = 2000;
/// A routine that calls others can be copied in the round after they have been.
const ROUNDS: usize = 3;

/// The program's statements at their old places, followed by the copies.
pub(super) struct Inlined {
    pub(super) statements: Vec<Statement>,
    /// The source line of each statement.
    pub(super) lines: Vec<usize>,
    first_copy: Place,
}

pub(super) fn inline(program: &Program) -> Inlined {
    let mut inlined = Inlined {
        statements: program.statements.clone(),
        lines: program.lines.clone(),
        first_copy: program.statements.len(),
    };
    let mut growth_left = MOST_GROWTH;
    for _ in 0..ROUNDS {
        let mut calls: BTreeMap<_, Vec<_>> = BTreeMap::new();
        for &back in &program.returns {
            match inlined.statements[back - 1] {
                Statement::Call(entry, link, _) if entry < inlined.first_copy => {
                    calls.entry((entry, link)).or_default().push(back - 1);
                }
                _ => {}
            }
        }
        let returning = inlined.returning();
        let body =
            |((entry, link), calls)| Some((inlined.body(entry, link, &returning)?, link, calls));
        let mut routines: Vec<_> = calls.into_iter().filter_map(body).collect();
        routines.sort_by_key(|(body, _, calls)| body.len() * calls.len());
        for (body, link, calls) in routines {
            let Some(left) = growth_left.checked_sub(body.len() * calls.len()) else {
                break;
            };
            growth_left = left;
            calls
                .into_iter()
                .for_each(|call| inlined.copy(&body, link, call));
        }
    }
    inlined
}

impl Inlined {
    /// Where a statement leads, if any routine that it calls comes back.
    fn successors(&self, place: Place) -> [Option<Place>; 2] {
        match self.statements[place] {
            Statement::Call(to, ..) if to >= self.first_copy => [Some(to), None],
            Statement::Call(..) => [None, Some(place + 1)],
            Statement::Jump(to) => [Some(to), None],
            Statement::Branch(to, ..) => [Some(to), Some(place + 1)],
            Statement::Stop | Statement::Return(_) => [None, None],
            _ => [None, Some(place + 1)],
        }
    }

    /// For each place, the PTR fields whose present value may be used by a return further on.
    fn returning(&self) -> Vec<Fields> {
        let mut sets = vec![Fields::NONE; self.statements.len()];
        let mut changed = true;
        while std::mem::take(&mut changed) {
            for (place, statement) in self.statements.iter().enumerate().rev() {
                let successors = self.successors(place).into_iter().flatten();
                let after: Fields = successors.map(|to| sets[to]).collect();
                let before = match *statement {
                    Statement::Return(a) => a.ptr().into(),
                    Statement::Get(a, _) | Statement::Call(_, a, _) => after - a.ptr(),
                    Statement::Copy(a, _) | Statement::Arithmetic(a, ..) => after - a,
                    _ => after,
                };
                changed |= std::mem::replace(&mut sets[place], before) != before;
            }
        }
        sets
    }

    /// The places on the ways from `entry` to a return by `link`, in order, if they are few
    /// and the routines that they call have been copied.
    fn body(&self, entry: Place, link: Register, returning: &[Fields]) -> Option<Vec<Place>> {
        let mut body = BTreeSet::new();
        let mut worklist = vec![entry];
        while let Some(place) = worklist.pop() {
            if returning[place].has(link.ptr()) && body.insert(place) {
                worklist.extend(self.successors(place).into_iter().flatten());
            }
            let calls_out =
                matches!(self.statements[place], Statement::Call(to, ..) if to < self.first_copy);
            if body.len() > LARGEST_ROUTINE || calls_out && body.contains(&place) {
                return None;
            }
        }
        (!body.is_empty()).then(|| body.into_iter().collect())
    }

    fn copy(&mut self, body: &[Place], link: Register, call: Place) {
        use Statement::{Branch, Call, Jump, Return};

        let mut copies = BTreeMap::new();
        let start = self.statements.len();
        for &place in body {
            copies.insert(place, self.statements.len());
            self.push(self.statements[place], place);
            if let [_, Some(next)] = self.successors(place)
                && body.binary_search(&next).is_err()
            {
                self.push(Jump(next), place);
            }
        }
        for place in (start..self.statements.len()).chain([call]) {
            match &mut self.statements[place] {
                Jump(to) | Branch(to, ..) | Call(to, ..) => *to = *copies.get(to).unwrap_or(to),
                statement if *statement == Return(link) => *statement = Jump(call + 1),
                _ => {}
            }
        }
    }

    fn push(&mut self, statement: Statement, original: Place) {
        self.statements.push(statement);
        self.lines.push(self.lines[original]);
    }
}
