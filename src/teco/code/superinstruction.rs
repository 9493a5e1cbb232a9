//! Sequences that scanners and parsers spend their time in, run as one step.
//!
//! A superinstruction is put before the commands that it stands for, and they stay. When a
//! value is pending, or the radix or the mode of string building is not the initial one, it
//! does nothing and they run one by one. No jump can land among them, for they hold no tag
//! or bracket but at their end.

use super::command::Command;
use super::op::{Action, Op, Operand, Scope, Search, Superinstruction};
use crate::teco::class::Test;
use crate::teco::value::Operator;

/// The superinstruction that `commands` ends with, and the index of its first command.
pub(super) fn ending(
    commands: &[Command],
    searches: &[Search],
) -> Option<(Superinstruction, usize)> {
    let (last, before) = commands.split_last()?;
    let length = |start: usize| (commands.len() - start) as u8;
    match (before.last()?.op, last.op) {
        (Op::Search(index), Op::If(Some(Test::Negative))) => {
            let search = &searches[index as usize];
            let is_plain = search.scope == Scope::Pointer && matches!(search.action, Action::Pass);
            let prefilter = search.pattern.as_ref()?.prefilter();
            is_plain.then_some((
                Superinstruction::Match { prefilter, index },
                before.len() - 1,
            ))
        }
        (Op::Digits(0..), Op::Leave { colon: false }) => {
            Some((Superinstruction::Leave, before.len() - 1))
        }
        (_, Op::If(Some(test))) => {
            let (operand, start) = operand_ending(before)?;
            let (left, right, start) = match &before[..start] {
                // `a-0A` is `(a-0)A`, not a difference.
                [
                    rest @ ..,
                    Command {
                        op: Op::Operator(Operator::Subtract),
                        ..
                    },
                ] if !matches!(operand, Operand::Character) => {
                    let (left, start) = operand_ending(rest)?;
                    (left, operand, start)
                }
                _ => (operand, Operand::Small(0), start),
            };
            let length = length(start);
            let comparison = match (left, right, test) {
                (Operand::Character, Operand::Small(byte), Test::Zero) => {
                    Superinstruction::NextByteIs { byte, length }
                }
                _ => Superinstruction::Compare {
                    left,
                    right,
                    test,
                    length,
                },
            };
            Some((comparison, start))
        }
        (
            _,
            Op::Store {
                name,
                colon: true,
                text,
            },
        ) if text.is_empty() => {
            let (byte, start) = operand_ending(before)?;
            let length = length(start);
            Some((Superinstruction::AppendByte { byte, name, length }, start))
        }
        _ => None,
    }
}

/// The operand that `commands` ends with, and the index of its first command.
fn operand_ending(commands: &[Command]) -> Option<(Operand, usize)> {
    let (last, before) = commands.split_last()?;
    let operand = match last.op {
        Op::Digits(n) => Operand::Small(n.try_into().ok()?),
        Op::Constant(n) => Operand::Small(n),
        Op::Get(name) => Operand::Number(name),
        Op::Character if matches!(before.last()?.op, Op::Digits(0)) => {
            return Some((Operand::Character, before.len() - 1));
        }
        _ => return None,
    };
    Some((operand, before.len()))
}
