//! How many items each procedure yields.
//!
//! Nothing declares the counts, so they are inferred, starting from arms that do not
//! recurse. They are only guesses: the lowering guards every path that disagrees.

use hashbrown::HashMap;

use crate::seed::machine::code::{Code, Op};

/// The most items that are kept in registers.
pub(super) const MOST_ITEMS: usize = 128;

pub(super) struct Shape {
    /// For each procedure.
    pub results: Vec<usize>,
    /// For each instruction, whether only markers and skips lie between it and a RETURN.
    pub is_exit: Vec<bool>,
}

/// Of each item on the stack, which procedure it is known to be.
type Items = Vec<Option<usize>>;

impl Shape {
    pub fn of(code: &Code, most_results: usize) -> Self {
        let mut is_exit = vec![false; code.ops.len()];
        for (at, op) in code.ops.iter().enumerate().rev() {
            is_exit[at] = match *op {
                Op::Return => true,
                Op::Marker => is_exit[at + 1],
                Op::Skip(target) => is_exit[target as usize],
                _ => false,
            };
        }
        let mut results = vec![None; code.procedures.len()];
        // A CASE in which no label matches yields its selector. That says least about
        // what is meant, so it is heard only when nothing else is left.
        for hears_unmatched in [false, true] {
            let mut order: Vec<_> = (1..results.len()).collect();
            let mut before = usize::MAX;
            while order.len() < before {
                before = order.len();
                order.reverse();
                order.retain(|&index| {
                    results[index] = first_exit(code, index, &results, &is_exit, hears_unmatched);
                    results[index].is_none()
                });
            }
        }
        let results = results
            .iter()
            .map(|count| count.unwrap_or(0).min(most_results))
            .collect();
        Self { results, is_exit }
    }
}

/// The depth at the first exit that can be reached with the counts known so far.
fn first_exit(
    code: &Code,
    procedure: usize,
    results: &[Option<usize>],
    is_exit: &[bool],
    hears_unmatched: bool,
) -> Option<usize> {
    if results[procedure].is_some() {
        return results[procedure];
    }
    let mut skipped: HashMap<usize, Items> = HashMap::new();
    let mut current = Some(Items::new());
    for at in code.procedures[procedure].ops.clone() {
        current = skipped.remove(&at).or(current);
        let Some(mut items) = current.take().filter(|items| items.len() <= MOST_ITEMS) else {
            continue;
        };
        if is_exit[at] {
            return Some(items.len());
        }
        let op = code.ops[at];
        let Some(kept) = items.len().checked_sub(operands(op, code)) else {
            continue;
        };
        let mut skip = |target: u32, items: &[_]| {
            skipped
                .entry(target as usize)
                .or_insert_with(|| items.to_vec());
        };
        let pushed = match op {
            Op::Call => items[kept].and_then(|callee| results[callee]),
            Op::Skip(target) => {
                skip(target, &items);
                None
            }
            Op::If(target) => {
                skip(target, &items[..kept]);
                Some(0)
            }
            Op::Test(target) => {
                let is_last_label = code.ops[target as usize - 1] == Op::Skip(target + 1);
                if hears_unmatched || !is_last_label {
                    skip(target, &items[..=kept]);
                }
                Some(0)
            }
            Op::Append | Op::Pop | Op::Marker | Op::Return => Some(0),
            Op::Save => Some(3),
            _ => Some(1),
        };
        let pushes = if let Op::Procedure(index) = op {
            Some(index as usize)
        } else {
            None
        };
        items.truncate(kept);
        current = pushed.map(|count| [items, vec![pushes; count]].concat());
    }
    None
}

/// How many items an instruction needs on the stack.
pub(super) fn operands(op: Op, code: &Code) -> usize {
    match op {
        Op::First | Op::Rest | Op::Append | Op::Pop | Op::IsNull | Op::If(_) => 1,
        Op::Store | Op::Equal | Op::Test(_) => 2,
        Op::Save => 3,
        Op::Call => 1 + code.machine.parameters(),
        _ => 0,
    }
}
