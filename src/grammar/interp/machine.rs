//! Running one expression. The machine keeps its own stack, so input may nest deeply.

use hashbrown::HashMap;

use super::tables::Tables;
use crate::grammar::ir::{
    Grammar, Id, LabelStyle, MessageKind, Node, RuleId, Trie, first_character, fold,
};
use crate::grammar::job::{
    Context, Ending, Job, MESSAGES, Message, OUTPUT, Observer, Sink, TABLES,
};
use crate::source::Budget;

/// When more results than this are remembered, all are forgotten.
const MOST_MEMOS: usize = 1 << 22;

/// What the interpreter keeps from one job to the next.
pub(crate) struct Interpreter<'o> {
    pub tables: Tables,
    pub budget: Budget,
    pub observer: Option<&'o mut (dyn Observer + Send)>,
    /// How many rules the observer has seen entered.
    pub calls: u64,
}

/// All that a failed expression gives back.
#[derive(Clone, Copy)]
struct Mark {
    position: usize,
    written: usize,
    labels: u64,
    messages: usize,
    stored: usize,
    calls: u64,
}

/// An expression that is waiting for the result of one of its operands.
struct Frame {
    id: Id,
    /// The number of that operand, or of the round or word.
    operand: u64,
    start: Mark,
}

enum Step {
    Start(Id),
    /// The expression last started has succeeded, or has not.
    Finish(bool),
}

pub(super) struct Machine<'a, 'o> {
    grammar: &'a Grammar,
    job: &'a Job<'a>,
    input: &'a [u8],
    lasting: &'a mut Interpreter<'o>,
    /// The steps that are left before the job is thought exponential.
    patience: Option<u64>,
    pub position: usize,
    pub labels: u64,
    output: Vec<u8>,
    captures: Vec<Vec<u8>>,
    captured_bytes: usize,
    messages: Vec<Message>,
    message_bytes: usize,
    /// How many more messages are wanted, before those of this round.
    wanted: usize,
    is_recovering: bool,
    frames: Vec<Frame>,
    depth: usize,
    /// Where a memoized rule ended, if it succeeded.
    memo: HashMap<(RuleId, usize), Option<usize>>,
}

impl<'a, 'o> Machine<'a, 'o> {
    pub fn new(
        grammar: &'a Grammar,
        job: &'a Job<'a>,
        context: &Context,
        patience: Option<u64>,
        lasting: &'a mut Interpreter<'o>,
    ) -> Self {
        Self {
            grammar,
            job,
            input: job.view.bytes(),
            lasting,
            patience,
            position: job.span.start,
            labels: context.labels,
            output: Vec::new(),
            captures: context.kept.to_vec(),
            captured_bytes: 0,
            messages: Vec::new(),
            message_bytes: 0,
            wanted: job.wanted,
            is_recovering: false,
            frames: Vec::new(),
            depth: 0,
            memo: HashMap::new(),
        }
    }

    /// Runs the body of a stage, and if it succeeds, moves its results to `sink`.
    pub fn attempt(&mut self, body: Id, round: Option<u64>, sink: &mut Sink) -> Result<(), Ending> {
        let start = self.mark();
        if let Some(round) = round {
            self.bind_number(round);
        }
        if !self.run(body, &mut sink.unmet)? {
            self.go_back(start);
            return Err(Ending::Failed);
        }
        if round.is_some() {
            self.unbind();
        }
        let end = sink.length + self.output.len();
        if end > self.job.limits.memory {
            return Err(Ending::Paused);
        }
        while sink.buffer.bytes().len() < end {
            let grown = sink.buffer.grow(sink.length, self.job.limits);
            grown.map_err(|error| Ending::Stopped(error, None))?;
        }
        sink.buffer.bytes_mut()[sink.length..end].copy_from_slice(&self.output);
        sink.length = end;
        self.output.clear();
        self.wanted = self.wanted.saturating_sub(self.messages.len());
        sink.messages.append(&mut self.messages);
        self.message_bytes = 0;
        self.lasting.tables.commit();
        Ok(())
    }

    fn run(&mut self, body: Id, unmet: &mut [u64]) -> Result<bool, Ending> {
        let mut step = Step::Start(body);
        loop {
            step = match step {
                Step::Start(id) => {
                    self.spend_step()?;
                    self.start(id, unmet)?
                }
                Step::Finish(success) => match self.frames.pop() {
                    Some(frame) => self.resume(frame, success, unmet)?,
                    None => return Ok(success),
                },
            };
            self.check_memory()?;
        }
    }

    fn spend_step(&mut self) -> Result<(), Ending> {
        if let Some(patience) = &mut self.patience {
            *patience = (patience.checked_sub(1)).ok_or(Ending::Deoptimize(self.position))?;
        }
        match self.lasting.budget.spend(1) {
            true => Ok(()),
            false => Err(Ending::Stopped(
                self.lasting.budget.exhausted("steps"),
                None,
            )),
        }
    }

    fn check_memory(&self) -> Result<(), Ending> {
        let limits = self.job.limits;
        let what = match limits.memory {
            most if self.output.len() + self.captured_bytes > most => OUTPUT,
            most if self.message_bytes > most => MESSAGES,
            most if self.lasting.tables.bytes() > most => TABLES,
            _ => return Ok(()),
        };
        Err(Ending::Stopped(limits.too_much(what), None))
    }

    fn mark(&self) -> Mark {
        Mark {
            position: self.position,
            written: self.output.len(),
            labels: self.labels,
            messages: self.messages.len(),
            stored: self.lasting.tables.mark(),
            calls: self.lasting.calls,
        }
    }

    fn go_back(&mut self, mark: Mark) {
        self.position = mark.position;
        self.output.truncate(mark.written);
        self.labels = mark.labels;
        for message in self.messages.drain(mark.messages..) {
            self.message_bytes -= size_of::<Message>() + message.text.len();
        }
        self.lasting.tables.undo(mark.stored);
        if let Some(observer) = &mut self.lasting.observer {
            observer.backtrack(mark.calls);
        }
    }

    /// Starts `body`, which is operand number `operand` of `id`.
    fn enter(&mut self, id: Id, operand: u64, body: Id) -> Step {
        let start = self.mark();
        self.frames.push(Frame { id, operand, start });
        Step::Start(body)
    }

    /// Starts an operand of a sequence or a choice. The last one's result is that of the whole.
    fn enter_list(&mut self, id: Id, operand: u64, list: &[Id]) -> Step {
        match list[operand as usize..] {
            [last] => Step::Start(last),
            _ => self.enter(id, operand, list[operand as usize]),
        }
    }

    fn bind(&mut self, text: Vec<u8>) {
        self.captured_bytes += text.len();
        self.captures.push(text);
    }

    fn bind_number(&mut self, number: u64) {
        self.bind(number.to_string().into_bytes());
    }

    /// Makes the output from `start` on a capture.
    fn bind_output(&mut self, start: usize) {
        let text = self.output.split_off(start);
        self.bind(text);
    }

    fn unbind(&mut self) -> Vec<u8> {
        let text = self.captures.pop().unwrap_or_default();
        self.captured_bytes -= text.len();
        text
    }

    fn send(&mut self, message: Message) {
        self.message_bytes += size_of::<Message>() + message.text.len();
        self.messages.push(message);
    }

    /// Passes `length` bytes if they match, or fails. `is_open` says that the input at hand
    /// ended before the matter was decided.
    fn read(&mut self, (length, is_open): (Option<usize>, bool)) -> Result<Step, Ending> {
        if is_open && !self.job.view.is_final {
            return Err(Ending::Starved);
        }
        self.position += length.unwrap_or(0);
        Ok(Step::Finish(length.is_some()))
    }

    fn start(&mut self, id: Id, unmet: &mut [u64]) -> Result<Step, Ending> {
        let (grammar, rest) = (self.grammar, &self.input[self.position..]);
        let capture = |number: u32| &self.captures[self.captures.len() - 1 - number as usize];
        Ok(match grammar[id] {
            Node::Text(ref text) => self.read(match_text(rest, text))?,
            Node::BackReference(number) => self.read(match_text(rest, capture(number)))?,
            Node::Folded(ref text) => self.read(match_folded(rest, text))?,
            Node::Set(set) => {
                let is_member = rest.first().is_some_and(|&byte| set.contains(byte));
                self.read((is_member.then_some(1), rest.is_empty()))?
            }
            Node::Wide(ref set) => self.read(match_character(rest, |found| set.contains(found)))?,
            Node::Words { ref trie, rest } => self.next_word(id, trie, 0, rest)?,
            Node::Named(_, body) | Node::IfMemoizing { then: body, .. } => Step::Start(body),
            Node::Call { rule, depth } => self.call(id, rule, depth as usize)?,
            Node::Sequence(ref items) if items.is_empty() => Step::Finish(true),
            Node::Choice(ref items) if items.is_empty() => Step::Finish(false),
            Node::Sequence(ref items) | Node::Choice(ref items) => self.enter_list(id, 0, items),
            Node::Counted { first, body } => {
                self.bind_number(first.into());
                self.enter(id, first.into(), body)
            }
            Node::Repeat(body)
            | Node::Chunk { body, .. }
            | Node::Grow { seed: body, .. }
            | Node::And(body)
            | Node::Not(body)
            | Node::Copy(body)
            | Node::Scope(body)
            | Node::Message(_, body)
            | Node::Capture { value: body, .. } => self.enter(id, 0, body),
            Node::Write(ref text) => {
                self.output.extend_from_slice(text);
                Step::Finish(true)
            }
            Node::Recall(number) => {
                self.output.extend_from_slice(capture(number));
                Step::Finish(true)
            }
            Node::Label(style) => {
                self.labels += 1;
                write_label(self.labels, style, &mut self.output);
                Step::Finish(true)
            }
            Node::Store(table) => {
                self.lasting.tables.store(table, capture(1), capture(0));
                Step::Finish(true)
            }
            Node::Fetch { table, writes } => {
                let value = self.lasting.tables.fetch(table, capture(0));
                self.output
                    .extend(value.filter(|_| writes).unwrap_or_default());
                Step::Finish(value.is_some())
            }
            Node::Recovery(_) if self.is_recovering || self.messages.len() >= self.wanted => {
                self.send(Message::new(
                    MessageKind::Recovered,
                    self.position,
                    Vec::new(),
                ));
                Step::Finish(true)
            }
            Node::Recovery(body) => {
                // A remembered result would hide what its rule expected.
                self.memo.clear();
                unmet.fill(0);
                self.is_recovering = true;
                self.enter(id, 0, body)
            }
            Node::Expect(expectation) => {
                let farthest = &mut unmet[expectation as usize];
                *farthest = (*farthest).max(self.position as u64 + 1);
                Step::Finish(false)
            }
            Node::Recover { .. } => unreachable!("`explain` leaves none"),
        })
    }

    fn next_word(&mut self, id: Id, trie: &Trie, tried: u32, rest: Id) -> Result<Step, Ending> {
        let (found, is_open) = trie.find(&self.input[self.position..], tried);
        let (Some((word, length)), false) = (found, is_open && !self.job.view.is_final) else {
            return self.read((None, is_open));
        };
        let step = self.enter(id, word.into(), rest);
        self.position += length;
        self.output.extend_from_slice(trie.output(word));
        Ok(step)
    }

    fn call(&mut self, id: Id, rule: RuleId, depth: usize) -> Result<Step, Ending> {
        let definition = &self.grammar[rule];
        if definition.is_memoized
            && let Some(&end) = self.memo.get(&(rule, self.position))
        {
            self.position = end.unwrap_or(self.position);
            return Ok(Step::Finish(end.is_some()));
        }
        self.depth += depth;
        if self.depth > self.job.limits.depth {
            return Err(Ending::Stopped(
                self.job.limits.too_deep(),
                Some(self.position),
            ));
        }
        let step = self.enter(id, 0, definition.body);
        if !self.is_recovering
            && let Some(observer) = &mut self.lasting.observer
        {
            self.lasting.calls += 1;
            observer.enter(definition, self.input, self.position);
        }
        Ok(step)
    }

    fn leave(&mut self, rule: RuleId, start: Mark, success: bool) {
        let (definition, end) = (&self.grammar[rule], success.then_some(self.position));
        if definition.is_memoized {
            if self.memo.len() == MOST_MEMOS {
                self.memo.clear();
            }
            self.memo.insert((rule, start.position), end);
        }
        if !self.is_recovering
            && let Some(observer) = &mut self.lasting.observer
        {
            let read = start.position..self.position;
            let output = success.then(|| &self.output[start.written..]);
            observer.leave(definition, self.input, read, output);
        }
    }

    fn resume(&mut self, frame: Frame, success: bool, unmet: &[u64]) -> Result<Step, Ending> {
        let (grammar, Frame { id, operand, start }) = (self.grammar, frame);
        match (&grammar[id], success) {
            (&Node::Call { rule, depth }, _) => {
                self.depth -= depth as usize;
                self.leave(rule, start, success);
            }
            (Node::Sequence(items), true) => return Ok(self.enter_list(id, operand + 1, items)),
            (Node::Choice(items), false) => {
                self.go_back(start);
                return Ok(self.enter_list(id, operand + 1, items));
            }
            (Node::Words { trie, rest }, false) => {
                self.go_back(start);
                return self.next_word(id, trie, operand as u32, *rest);
            }
            (&Node::Chunk { rest, .. }, true)
                if (start.position ^ self.position) >= Node::CHUNK_BYTES =>
            {
                return Ok(Step::Start(rest));
            }
            (&(Node::Repeat(body) | Node::Chunk { body, .. }), true) => {
                return Ok(self.enter(id, 0, body));
            }
            (&Node::Counted { body, .. }, true) => {
                self.unbind();
                self.bind_number(operand + 1);
                return Ok(self.enter(id, operand + 1, body));
            }
            (Node::Counted { .. }, false) => {
                self.unbind();
                self.go_back(start);
                return Ok(Step::Finish(true));
            }
            (&Node::Grow { step, .. }, true) => {
                if operand == 1 {
                    self.unbind();
                }
                self.bind_output(start.written);
                return Ok(self.enter(id, 1, step));
            }
            (Node::Grow { .. }, false) if operand == 1 => {
                self.go_back(start);
                let result = self.unbind();
                self.output.extend(result);
                return Ok(Step::Finish(true));
            }
            (Node::Repeat(_) | Node::Chunk { .. } | Node::Not(_), _) => {
                self.go_back(start);
                return Ok(Step::Finish(!success));
            }
            (Node::And(_), true) => self.go_back(start),
            (Node::Copy(_), true) => {
                self.labels = start.labels;
                self.output.truncate(start.written);
                self.output
                    .extend_from_slice(&self.input[start.position..self.position]);
            }
            (&Node::Capture { scope, .. }, true) if operand == 0 => {
                self.bind_output(start.written);
                return Ok(self.enter(id, 1, scope));
            }
            (Node::Capture { .. }, _) if operand == 1 => drop(self.unbind()),
            (Node::Scope(_), true) => self.lasting.tables.undo(start.stored),
            (&Node::Message(kind, _), true) => {
                let text = self.output.split_off(start.written);
                self.send(Message::new(kind, start.position, text));
            }
            (Node::Recovery(_), _) => {
                self.go_back(start);
                self.is_recovering = false;
                self.send(Message::of_unmet(start.position, unmet));
                return Ok(Step::Finish(true));
            }
            _ => {}
        }
        Ok(Step::Finish(success))
    }
}

// Each of these gives the length that matches, and whether `rest` ends too soon to tell.

fn match_text(rest: &[u8], text: &[u8]) -> (Option<usize>, bool) {
    let is_open = rest.len() < text.len() && text.starts_with(rest);
    (rest.starts_with(text).then_some(text.len()), is_open)
}

fn match_character(rest: &[u8], is_wanted: impl Fn(char) -> bool) -> (Option<usize>, bool) {
    match first_character(rest) {
        Some(found) => (is_wanted(found).then_some(found.len_utf8()), false),
        None => {
            let is_cut =
                |bytes| str::from_utf8(bytes).is_err_and(|error| error.error_len().is_none());
            (None, rest.is_empty() || rest.len() < 4 && is_cut(rest))
        }
    }
}

fn match_folded(rest: &[u8], text: &str) -> (Option<usize>, bool) {
    let mut length = 0;
    for wanted in text.chars() {
        match match_character(&rest[length..], |found| fold(found) == wanted) {
            (Some(more), _) => length += more,
            failure => return failure,
        }
    }
    (Some(length), false)
}

fn write_label(mut number: u64, style: LabelStyle, output: &mut Vec<u8>) {
    let (start, base) = (output.len(), u64::from(style.base));
    while number > 0 || output.len() - start < usize::from(style.width) {
        output.push(LabelStyle::DIGITS[(number % base) as usize]);
        number /= base;
    }
    output[start..].reverse();
}
