//! The reference interpreter for rules. It keeps its own stack, so input may nest deeply.

use std::io::Write;

use hashbrown::HashMap;

use super::ir::{Grammar, Id, LabelStyle, Node, RuleId};
use super::verdict::Verdict;
use crate::grammar::text::Text;
use crate::source::{Error, Limits, Result};

/// All that a failed expression gives back.
#[derive(Clone, Copy)]
struct Mark {
    position: usize,
    written: usize,
    labels: u64,
}

/// An expression that is waiting for the result of one of its operands.
struct Frame {
    id: Id,
    operand: u32,
    start: Mark,
}

enum Step {
    Start(Id),
    /// The expression last started has succeeded, or has not.
    Finish(bool),
}

struct Interpreter<'a> {
    grammar: &'a Grammar,
    text: &'a Text,
    limits: &'a Limits,
    /// For each expectation, one more than the farthest position where it was not met.
    unmet: &'a mut [usize],
    position: usize,
    output: Vec<u8>,
    labels: u64,
    captures: Vec<Vec<u8>>,
    captured_bytes: usize,
    frames: Vec<Frame>,
    depth: usize,
    /// Where a memoized rule ended, if it succeeded.
    memo: HashMap<(RuleId, usize), Option<usize>>,
}

/// Writes the translation of `text`, if it is accepted. `None` if the steps run out.
pub(crate) fn run(
    grammar: &Grammar,
    text: &Text,
    limits: &Limits,
    unmet: &mut [usize],
    output: &mut dyn Write,
) -> Result<Option<Verdict>> {
    let mut interpreter = Interpreter {
        grammar,
        text,
        limits,
        unmet,
        position: 0,
        output: Vec::new(),
        labels: 0,
        captures: Vec::new(),
        captured_bytes: 0,
        frames: Vec::new(),
        depth: 0,
        memo: HashMap::new(),
    };
    let mut step = Step::Start(grammar.start);
    let mut budget = limits.budget();
    let is_accepted = loop {
        step = match step {
            Step::Start(_) if !budget.spend(1) => return Ok(None),
            Step::Start(id) => interpreter.start(id)?,
            Step::Finish(success) => match interpreter.frames.pop() {
                Some(frame) => interpreter.resume(frame, success),
                None => break success,
            },
        };
        if interpreter.output.len() + interpreter.captured_bytes > limits.memory {
            return Err(limits.too_much("the output"));
        }
    };
    if is_accepted {
        output
            .write_all(&interpreter.output)
            .map_err(Error::writing)?;
    }
    Ok(Some(Verdict {
        is_accepted,
        steps: Some(budget.spent()),
    }))
}

impl Interpreter<'_> {
    fn mark(&self) -> Mark {
        Mark {
            position: self.position,
            written: self.output.len(),
            labels: self.labels,
        }
    }

    fn go_back(&mut self, mark: Mark) {
        self.position = mark.position;
        self.output.truncate(mark.written);
        self.labels = mark.labels;
    }

    /// Starts `body`, which is operand number `operand` of `id`.
    fn enter(&mut self, id: Id, operand: u32, body: Id) -> Step {
        let start = self.mark();
        self.frames.push(Frame { id, operand, start });
        Step::Start(body)
    }

    /// Starts an operand of a sequence or a choice. The last one's result is that of the whole.
    fn enter_list(&mut self, id: Id, operand: u32, list: &[Id]) -> Step {
        match list[operand as usize..] {
            [last] => Step::Start(last),
            _ => self.enter(id, operand, list[operand as usize]),
        }
    }

    fn read(&mut self, matches: bool, length: usize) -> Step {
        self.position += if matches { length } else { 0 };
        Step::Finish(matches)
    }

    fn start(&mut self, id: Id) -> Result<Step> {
        let rest = &self.text.bytes()[self.position..];
        Ok(match &self.grammar[id] {
            Node::Text(text) => self.read(rest.starts_with(text), text.len()),
            Node::Set(set) => self.read(rest.first().is_some_and(|&byte| set.contains(byte)), 1),
            Node::Named(_, body) => Step::Start(*body),
            Node::Call { rule, .. } => return self.call(id, *rule),
            Node::Sequence(items) if items.is_empty() => Step::Finish(true),
            Node::Choice(items) if items.is_empty() => Step::Finish(false),
            Node::Sequence(items) | Node::Choice(items) => self.enter_list(id, 0, items),
            Node::Repeat(body)
            | Node::And(body)
            | Node::Not(body)
            | Node::Copy(body)
            | Node::Capture { value: body, .. } => self.enter(id, 0, *body),
            Node::Write(text) => {
                self.output.extend_from_slice(text);
                Step::Finish(true)
            }
            Node::Recall(distance) => {
                let index = self.captures.len() - 1 - *distance as usize;
                self.output.extend_from_slice(&self.captures[index]);
                Step::Finish(true)
            }
            Node::Label(style) => {
                self.labels += 1;
                write_label(self.labels, *style, &mut self.output);
                Step::Finish(true)
            }
            Node::Expect(expectation) => {
                let farthest = &mut self.unmet[*expectation as usize];
                *farthest = (*farthest).max(self.position + 1);
                Step::Finish(false)
            }
        })
    }

    fn call(&mut self, id: Id, rule: RuleId) -> Result<Step> {
        if let Some(&end) = self.memo.get(&(rule, self.position)) {
            self.position = end.unwrap_or(self.position);
            return Ok(Step::Finish(end.is_some()));
        }
        if self.depth == self.limits.depth {
            return Err(self.limits.too_deep().at(self.text.locate(self.position)));
        }
        self.depth += 1;
        Ok(self.enter(id, 0, self.grammar.rule(rule).body))
    }

    fn resume(&mut self, Frame { id, operand, start }: Frame, success: bool) -> Step {
        match (&self.grammar[id], success) {
            (Node::Call { rule, .. }, _) => {
                self.depth -= 1;
                if self.grammar.rule(*rule).is_memoized {
                    let end = success.then_some(self.position);
                    self.memo.insert((*rule, start.position), end);
                }
            }
            (Node::Sequence(items), true) => return self.enter_list(id, operand + 1, items),
            (Node::Choice(items), false) => {
                self.go_back(start);
                return self.enter_list(id, operand + 1, items);
            }
            (Node::Repeat(body), true) => return self.enter(id, 0, *body),
            (Node::Repeat(_) | Node::Not(_), _) => {
                self.go_back(start);
                return Step::Finish(!success);
            }
            (Node::And(_), true) => self.go_back(start),
            (Node::Copy(_), true) => {
                let position = self.position;
                self.go_back(Mark { position, ..start });
                self.output
                    .extend_from_slice(&self.text.bytes()[start.position..position]);
            }
            (Node::Capture { scope, .. }, true) if operand == 0 => {
                self.captured_bytes += self.output.len() - start.written;
                self.captures
                    .push(self.output.drain(start.written..).collect());
                return self.enter(id, 1, *scope);
            }
            (Node::Capture { .. }, _) if operand == 1 => {
                self.captured_bytes -= self.captures.pop().map_or(0, |text| text.len());
            }
            _ => {}
        }
        Step::Finish(success)
    }
}

fn write_label(mut number: u64, style: LabelStyle, output: &mut Vec<u8>) {
    let (start, base) = (output.len(), u64::from(style.base));
    while number > 0 || output.len() - start < usize::from(style.width) {
        output.push(LabelStyle::DIGITS[(number % base) as usize]);
        number /= base;
    }
    output[start..].reverse();
}
