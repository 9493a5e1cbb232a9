//! The function being written, and the code for each kind of expression.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{Block, Value};
use cranelift_frontend::Variable;

use crate::grammar::codegen::abi::Slot;
use crate::grammar::codegen::plan::{Plan, Routine};
use crate::grammar::ir::{Grammar, Id, Node, RuleId};
use crate::native::{Emitter, deeper};
use crate::source::ByteSet;

/// Going back over fewer bytes than this is not counted as repeated work.
const SHORT_WAY: i64 = 64;

/// Where an expression stands.
#[derive(Clone, Copy)]
pub(super) struct Place {
    /// Where its failure goes.
    pub fail: Block,
    /// Holds the next byte of the input, padding included.
    pub next: ByteSet,
    /// Whether its success is that of the whole function.
    pub is_last: bool,
}

impl Place {
    pub fn failing_to(fail: Block) -> Self {
        Self {
            fail,
            next: ByteSet::ALL,
            is_last: false,
        }
    }

    /// For an operand that is followed by more work.
    pub fn inner(self) -> Self {
        Self {
            is_last: false,
            ..self
        }
    }
}

/// What a failure gives back. Of the state, it has only what the attempt can change.
#[derive(Clone, Copy)]
pub(super) struct Mark {
    pub position: Value,
    pub out: Value,
    labels: Option<Value>,
    /// Their end, and how many more are wanted.
    messages: Option<[Value; 2]>,
    entries: Option<Value>,
    /// Whether the attempt can read without bound.
    goes_far: bool,
}

/// Bytes in memory.
#[derive(Clone, Copy)]
pub(super) struct Span {
    pub start: Value,
    pub length: Value,
}

#[derive(Clone, Copy)]
pub(super) enum Binding {
    Text(Span),
    /// A text that stays where it is. Recalling it only notes here where the output then ends.
    Hole(Variable),
}

/// What lets a rule's call of itself be a jump.
#[derive(Clone, Copy)]
pub(super) struct OwnCall {
    pub rule: RuleId,
    pub top: Block,
    pub failed: Block,
}

pub(super) struct Lowering<'a, 'f, 'g> {
    pub emit: &'a mut Emitter<'f>,
    pub plan: &'a mut Plan<'g>,
    pub grammar: &'g Grammar,
    pub position: Variable,
    pub out: Variable,
    /// For the loops that write. Cranelift's memory grows with variables times blocks.
    pub scratch: [Variable; 2],
    /// How many more calls may nest.
    pub depth: Value,
    /// The captures in scope, the innermost last.
    pub captures: Vec<Binding>,
    pub own_call: Option<OwnCall>,
}

impl<'a, 'f, 'g> Lowering<'a, 'f, 'g> {
    pub fn new(
        emit: &'a mut Emitter<'f>,
        plan: &'a mut Plan<'g>,
        [position, out, depth]: [Value; 3],
    ) -> Self {
        Self {
            grammar: plan.grammar,
            position: emit.variable(position),
            out: emit.variable(out),
            scratch: [(); 2].map(|()| emit.declare_var(I64)),
            depth,
            captures: Vec::new(),
            own_call: None,
            emit,
            plan,
        }
    }

    pub fn expression(&mut self, id: Id, place: Place) {
        let grammar = self.grammar;
        deeper(|| match grammar[id] {
            Node::Text(ref text) => self.text(text, place),
            Node::Set(set) => self.set(set, place),
            Node::Wide(ref set) => self.read_by(Routine::Character(set.clone()), &[], place.fail),
            Node::BackReference(number) => {
                let text = self.captured(number);
                self.read_by(Routine::Compare, &[text.start, text.length], place.fail);
            }
            Node::Words { ref trie, rest } => self.words(trie, rest, place),
            Node::Named(_, body) => self.expression(body, place),
            Node::Call { rule, depth } => self.call(rule, depth, place),
            Node::Sequence(ref items) => self.sequence(items, place),
            Node::Choice(ref alternatives) => self.choice(alternatives, place),
            Node::Repeat(body) => self.repeat(body),
            Node::Counted { first, body } => self.counted(first, body),
            Node::Chunk { body, rest } => self.chunk(body, rest, place),
            Node::Grow { seed, step } => self.grow(seed, step, place),
            Node::IfMemoizing { then, otherwise } => self.if_memoizing(then, otherwise, place),
            Node::And(body) => {
                let mark = self.mark(&[body]);
                self.expression(body, place.inner());
                self.go_back(mark);
            }
            Node::Not(body) => {
                let (mark, absent) = (self.mark(&[body]), self.emit.create_block());
                self.expression(
                    body,
                    Place {
                        fail: absent,
                        ..place.inner()
                    },
                );
                self.emit.jump(place.fail);
                self.emit.seal_block(absent);
                self.emit.switch_to_block(absent);
                self.go_back(mark);
            }
            Node::Write(ref text) => self.write(text),
            Node::Copy(body) => self.copy(body, place),
            Node::Capture { value, scope } => self.capture(value, scope, place),
            Node::Recall(number) => self.recall(number),
            Node::Label(style) => self.label(style),
            Node::Store(table) => self.store(table),
            Node::Fetch { table, writes } => self.fetch(table, writes, place),
            Node::Scope(body) => {
                let entries = self.emit.get(Slot::Entries);
                self.expression(body, place.inner());
                self.undo(entries);
            }
            Node::Message(kind, body) => self.message(kind, body, place),
            Node::Recovery(body) => self.recovery(body),
            Node::Expect(expectation) => self.expect(expectation, place),
            Node::Folded(_) | Node::Recover { .. } => unreachable!("the grammar is optimized"),
        });
    }

    fn sequence(&mut self, items: &[Id], mut place: Place) {
        let mut rest = items;
        while let Some(&item) = rest.split_off_first() {
            // A byte is tested sooner alone than by the vector of its loop.
            if let Some(&next) = rest.first()
                && self.grammar[next] == Node::Repeat(item)
                && !matches!(self.grammar[item], Node::Set(_))
            {
                self.repeat_at_least_once(item, place.fail);
                rest = &rest[1..];
            } else {
                let is_last = place.is_last && rest.is_empty();
                self.expression(item, Place { is_last, ..place });
            }
            if !self.grammar.facts(item).reads.is_empty() {
                place.next = ByteSet::ALL;
            }
        }
    }

    /// Notes where things stand before `attempts`. One that fails may have done more than
    /// it leaves when it succeeds.
    pub fn mark(&mut self, attempts: &[Id]) -> Mark {
        let facts = || attempts.iter().map(|&id| self.grammar.facts(id));
        let (labels, sends) = (
            facts().any(|f| f.touches_labels),
            facts().any(|f| f.touches_messages),
        );
        let (stores, goes_far) = (
            facts().any(|f| f.touches_tables),
            facts().any(|f| f.loops || f.calls),
        );
        Mark {
            position: self.here(),
            out: self.emit.use_var(self.out),
            labels: labels.then(|| self.emit.get(Slot::Labels)),
            messages: sends.then(|| [Slot::Messages, Slot::Wanted].map(|slot| self.emit.get(slot))),
            entries: stores.then(|| self.emit.get(Slot::Entries)),
            goes_far,
        }
    }

    /// Gives back an attempt, and counts what will be read again.
    pub fn go_back(&mut self, mark: Mark) {
        if mark.goes_far {
            let scanned = self.emit.get(Slot::Scanned);
            let way = self.emit.sub(scanned, mark.position);
            let is_long = self.emit.compare(way, IntCC::SignedGreaterThan, SHORT_WAY);
            self.emit.rarely(is_long, |emit| {
                self.plan
                    .call_or_stop(emit, Routine::Rescan, &[mark.position])
            });
        }
        self.restore(mark);
    }

    pub fn restore(&mut self, mark: Mark) {
        self.emit.def_var(self.position, mark.position);
        self.emit.def_var(self.out, mark.out);
        if let Some(labels) = mark.labels {
            self.emit.set(Slot::Labels, labels);
        }
        if let Some([messages, wanted]) = mark.messages {
            self.emit.set(Slot::Messages, messages);
            self.emit.set(Slot::Wanted, wanted);
        }
        if let Some(entries) = mark.entries {
            self.undo(entries);
        }
    }

    pub fn here(&mut self) -> Value {
        self.emit.use_var(self.position)
    }

    /// Jumps, and goes on in a block that nothing reaches.
    pub fn jump_away(&mut self, block: Block) {
        self.emit.jump(block);
        let unreached = self.emit.create_block();
        self.emit.settle_in(unreached);
    }
}
