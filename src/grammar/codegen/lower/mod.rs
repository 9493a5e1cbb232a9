//! An optimized grammar to Cranelift IR.
//!
//! The input position and the output position are variables. The code for an expression
//! falls through when it succeeds and jumps when it fails; whoever catches the failure puts
//! both positions back. `rule` makes functions, `choice` branches and loops, `read` matches
//! input and `write` makes output.

mod choice;
mod read;
mod rule;
mod write;

use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{Block, InstBuilder, MemFlagsData, Value};
use cranelift_frontend::Variable;
use cranelift_module::FuncId;
use hashbrown::HashMap;

use super::{TOO_LARGE, is_compilable};
use crate::grammar::ir::{Grammar, Id, Node, RuleId};
use crate::native::{Emitter, Field, Functions, State, Stop, deeper};
use crate::source::{ByteSet, Error, ErrorKind, Result};

pub(super) const MEMO_ENTRY_BYTES: usize = 4;

/// What the caller of the code must provide.
#[derive(Default)]
pub(super) struct Needs {
    /// The data of the state.
    pub constants: Vec<u8>,
    pub memoized_rules: usize,
    pub expectations: usize,
}

/// What the functions of one grammar share.
struct Plan<'a> {
    grammar: &'a Grammar,
    functions: HashMap<RuleId, FuncId>,
    /// Whether calls that get no farther are counted.
    is_metered: bool,
    needs: Needs,
    offsets: HashMap<Vec<u8>, i32>,
}

impl Plan<'_> {
    /// The offset from the state at which these bytes will be.
    fn constant(&mut self, bytes: &[u8]) -> i32 {
        *self.offsets.entry(bytes.to_vec()).or_insert_with(|| {
            self.needs.constants.extend(bytes);
            State::DATA + (self.needs.constants.len() - bytes.len()) as i32
        })
    }
}

/// Defines the entry `name`, and the functions that it calls.
pub(super) fn lower(
    grammar: &Grammar,
    name: &str,
    functions: &mut Functions,
) -> Result<(FuncId, Needs)> {
    if !is_compilable(grammar) {
        return Err(Error::new(ErrorKind::Limit, TOO_LARGE));
    }
    let rules: Vec<_> = grammar
        .reachable()
        .into_iter()
        .map(|(rule, _)| rule)
        .collect();
    let mut plan = Plan {
        grammar,
        functions: HashMap::new(),
        is_metered: !rules.iter().any(|&rule| grammar.rule(rule).is_memoized),
        needs: Needs::default(),
        offsets: HashMap::new(),
    };
    for &rule in &rules {
        plan.functions.insert(rule, functions.declare(3, 2)?);
    }
    for rule in rules {
        functions.define(
            plan.functions[&rule],
            &grammar.rule(rule).name,
            |emit, arguments| {
                Lowering::new(emit, &mut plan, [arguments[0], arguments[1], arguments[2]])
                    .rule(rule);
            },
        )?;
    }
    let entry = functions.entry(name, |emit, depth| {
        let arguments = [emit.get(Field::Input), emit.get(Field::Output), depth];
        Lowering::new(emit, &mut plan, arguments).whole_job();
    })?;
    Ok((entry, plan.needs))
}

/// Where an expression stands.
#[derive(Clone, Copy)]
struct Place {
    /// Where its failure goes.
    fail: Block,
    /// Holds the next byte of the input, padding included.
    next: ByteSet,
    /// Whether its success is that of the whole function.
    is_last: bool,
}

impl Place {
    fn failing_to(fail: Block) -> Self {
        Self {
            fail,
            next: ByteSet::ALL,
            is_last: false,
        }
    }

    /// For an operand that is followed by more work.
    fn inner(self, fail: Block) -> Self {
        Self {
            next: self.next,
            ..Self::failing_to(fail)
        }
    }
}

/// What a failure gives back.
#[derive(Clone, Copy)]
struct Mark {
    position: Value,
    out: Value,
    labels: Option<Value>,
}

/// Bytes in memory.
#[derive(Clone, Copy)]
struct Span {
    start: Value,
    length: Value,
}

struct Lowering<'a, 'f, 'g> {
    emit: &'a mut Emitter<'f>,
    plan: &'a mut Plan<'g>,
    grammar: &'g Grammar,
    position: Variable,
    out: Variable,
    /// For the loops that write. Cranelift's memory grows with variables times blocks.
    scratch: [Variable; 2],
    /// How many more calls may nest.
    depth: Value,
    /// The captures in scope, the innermost last.
    captures: Vec<Span>,
    own_call: Option<rule::OwnCall>,
}

impl<'a, 'f, 'g> Lowering<'a, 'f, 'g> {
    fn new(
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

    fn whole_job(&mut self) {
        let refused = self.emit.stop(Stop::Refused, None);
        self.expression(self.grammar.start, Place::failing_to(refused));
        let out = self.emit.use_var(self.out);
        self.emit.set(Field::Output, out);
        let finished = self.emit.word(Stop::Finished as i64);
        self.emit.ins().return_(&[finished]);
    }

    fn expression(&mut self, id: Id, place: Place) {
        let grammar = self.grammar;
        deeper(|| match &grammar[id] {
            Node::Text(text) => self.text(text, place),
            Node::Set(set) => self.set(*set, place),
            Node::Named(_, body) => self.expression(*body, place),
            Node::Call { rule, depth } => self.call(*rule, *depth, place),
            Node::Sequence(items) => self.sequence(items, place),
            Node::Choice(alternatives) => self.choice(alternatives, place),
            Node::Repeat(body) => self.repeat(*body),
            Node::And(body) => {
                let mark = self.mark(&[]);
                self.expression(*body, place.inner(place.fail));
                self.go_back(mark);
            }
            Node::Not(body) => {
                let (mark, absent) = (self.mark(&[]), self.emit.create_block());
                self.expression(*body, place.inner(absent));
                self.emit.jump(place.fail);
                self.emit.switch_to_block(absent);
                self.go_back(mark);
            }
            Node::Write(text) => self.write(text),
            Node::Copy(body) => self.copy(*body, place),
            Node::Capture { value, scope } => self.capture(*value, *scope, place),
            Node::Recall(distance) => {
                self.append(self.captures[self.captures.len() - 1 - *distance as usize])
            }
            Node::Label(style) => self.label(*style),
            Node::Expect(expectation) => self.expect(*expectation, place),
        });
    }

    fn sequence(&mut self, items: &[Id], mut place: Place) {
        for (index, &item) in items.iter().enumerate() {
            let is_last = place.is_last && index + 1 == items.len();
            self.expression(item, Place { is_last, ..place });
            if !matches!(
                self.grammar[item],
                Node::Write(_) | Node::And(_) | Node::Not(_)
            ) {
                place.next = ByteSet::ALL;
            }
        }
    }

    /// Notes where things stand before `attempts`.
    fn mark(&mut self, attempts: &[Id]) -> Mark {
        let takes_labels = attempts
            .iter()
            .any(|&id| self.grammar.facts(id).takes_labels);
        Mark {
            position: self.here(),
            out: self.emit.use_var(self.out),
            labels: takes_labels.then(|| self.emit.get(Field::Labels)),
        }
    }

    fn go_back(&mut self, mark: Mark) {
        self.emit.def_var(self.position, mark.position);
        self.emit.def_var(self.out, mark.out);
        if let Some(labels) = mark.labels {
            self.emit.set(Field::Labels, labels);
        }
    }

    fn here(&mut self) -> Value {
        self.emit.use_var(self.position)
    }

    /// How far `position` is into the input.
    fn offset(&mut self, position: Value) -> Value {
        let start = self.emit.get(Field::Input);
        self.emit.ins().isub(position, start)
    }

    /// Fails, and goes on in a block that nothing reaches.
    fn fail(&mut self, place: Place) {
        self.jump_away(place.fail);
    }

    fn jump_away(&mut self, block: Block) {
        self.emit.jump(block);
        let unreached = self.emit.create_block();
        self.emit.seal_block(unreached);
        self.emit.switch_to_block(unreached);
    }

    fn expect(&mut self, expectation: u32, place: Place) {
        let count = &mut self.plan.needs.expectations;
        *count = (*count).max(expectation as usize + 1);
        let position = self.here();
        let offset = self.offset(position);
        let (table, slot) = (self.emit.get(Field::Unmet), expectation as i32 * 8);
        let old = self
            .emit
            .ins()
            .load(I64, MemFlagsData::trusted(), table, slot);
        let new = self.emit.plus(offset, 1);
        let farthest = self.emit.ins().umax(old, new);
        self.emit
            .ins()
            .store(MemFlagsData::trusted(), farthest, table, slot);
        self.fail(place);
    }
}
