//! Optimized code for F3 to F6, in their own body or inlined in a caller's.
//!
//! A skip that a macro's last line sets goes on in its caller, so it can be set there. If its
//! count is constant, it becomes a branch.

use super::emit::Compiler;
use super::summary::Function;
use crate::stage2::direct::code::{Op, TOP_LEVEL};
use crate::stage2::direct::formula::Formula;
use crate::stage2::direct::memory::Symbol;
use crate::stage2::syntax::{Condition, Nesting, Piece};
use crate::stage2::templates::Token;

/// Longer skips are counted at run time, so that compiling takes linear time.
const LONGEST_BRANCH: i64 = 200;

/// The condition of a skip.
enum Test {
    Known(bool),
    /// A branch that is taken if the condition holds.
    Branch(Op),
}

impl Compiler<'_> {
    /// `operands` are the parameters that the function needs.
    pub(super) fn function(&mut self, function: Function, operands: &[&[Token]]) {
        match function {
            Function::Nothing => {}
            Function::Store => self.store(operands[0], operands[1]),
            Function::StoreNumber(parameter) => {
                let value = self.formula(operands[usize::from(parameter.0)]);
                self.store_number(operands[0], value);
            }
            Function::Skip => self.skip(Test::Known(true), operands[0]),
            Function::CompareText(condition) => {
                let test = self.compare_text(operands[0], operands[1], condition);
                self.skip(test, operands[2]);
            }
            Function::CompareNumbers(condition) => {
                let test = self.compare_numbers(operands[0], operands[1], condition);
                self.skip(test, operands[2]);
            }
        }
    }

    fn store(&mut self, name: &[Token], value: &[Token]) {
        if let [Token::Unknown(Piece::Evaluated(parameter))] = *value {
            let value = self.value_of(parameter);
            return self.store_number(name, value);
        }
        let op = match (self.constant_name(name), Token::text(value)) {
            (Some(symbol), Some(text)) => Op::StoreConstant(symbol, self.constant(&text)),
            (Some(symbol), None) => Op::StoreAt(symbol, self.register(value)),
            (None, _) => Op::Store {
                name: self.register(name),
                value: self.register(value),
            },
        };
        self.emit(op);
    }

    /// Nothing is stored under the empty name.
    fn constant_name(&mut self, name: &[Token]) -> Option<Symbol> {
        self.symbol(&Token::text(name).filter(|name| !name.is_empty())?)
    }

    fn store_number(&mut self, name: &[Token], value: Formula) {
        let op = match self.constant_name(name) {
            Some(symbol) => Op::StoreNumberAt(symbol),
            None => Op::StoreNumber(self.register(name)),
        };
        self.compute(value);
        self.emit(op);
    }

    fn compare_text(&mut self, one: &[Token], other: &[Token], condition: Condition) -> Test {
        let (if_equal, target) = (condition == Condition::Equal, TOP_LEVEL);
        Test::Branch(match (Token::text(one), Token::text(other), one, other) {
            (Some(one), Some(other), ..) => return Test::Known((one == other) == if_equal),
            (Some(constant), None, _, text) | (None, Some(constant), text, _) => {
                Op::BranchOnConstant {
                    text: self.register(text),
                    constant: self.constant(&constant),
                    if_equal,
                    target,
                }
            }
            (None, None, ..) => Op::BranchOnText {
                one: self.register(one),
                other: self.register(other),
                if_equal,
                target,
            },
        })
    }

    fn compare_numbers(&mut self, one: &[Token], other: &[Token], condition: Condition) -> Test {
        match (self.formula(one), self.formula(other)) {
            (Formula::Number(one), Formula::Number(other)) => {
                Test::Known(condition.holds(one, other))
            }
            (one, other) => {
                self.compute(one);
                self.compute(other);
                Test::Branch(Op::BranchOnNumbers {
                    condition,
                    if_holds: true,
                    target: TOP_LEVEL,
                })
            }
        }
    }

    /// `count` is constant, or is in a register.
    fn skip(&mut self, test: Test, count: &[Token]) {
        let constant = Token::text(count).map(|_| self.formula(count));
        let target = match constant {
            Some(Formula::Number(lines @ 1..=LONGEST_BRANCH)) => self.branch_target(lines as usize),
            _ => None,
        };
        let bypass = match (test, target) {
            (Test::Known(false), _) => return,
            (Test::Known(true), Some(line)) => return self.emit_to_line(Op::Jump(TOP_LEVEL), line),
            (Test::Branch(branch), Some(line)) => return self.emit_to_line(branch, line),
            (Test::Known(true), None) => None,
            (Test::Branch(branch), None) => Some(self.emit(branch.negated())),
        };
        let count = constant.unwrap_or_else(|| self.formula(count));
        self.compute(count);
        self.emit(Op::Skip);
        if let Some(bypass) = bypass {
            self.land(bypass);
        }
    }

    /// The line that a skip goes on at, unless it ends a loop or the call.
    fn branch_target(&mut self, count: usize) -> Option<usize> {
        let first = self.facts.line + 1;
        self.facts.expect_jump(first + count);
        let mut open = 0usize;
        for line in self.summary.body.lines.get(first..first + count)? {
            match line.nesting {
                Nesting::Level => {}
                Nesting::Opens => open += 1,
                Nesting::Closes => open = open.checked_sub(1)?,
            }
        }
        Some(first + count)
    }
}
