//! The functions that a module needs, which become known as its code is written.

use cranelift_module::FuncId;
use foldhash::{HashMap, HashSet};
use la_arena::Idx;

use super::emit::Builder;
use super::statement::growth;
use crate::native::Functions;
use crate::source::Result;
use crate::stage2::direct::code::{Address, Entry, Op, Position, Program};
use crate::stage2::direct::native::machine::TEXT_MARGIN;
use crate::stage2::direct::native::plan::{INLINE_DEPTH, Plan, Temperature, is_small};
use crate::stage2::templates::{GapId, NodeId};

/// What a body that is inlined may write with no check.
const INLINED_GROWTH: usize = 1024;

/// A body of so few operations is no larger than a call.
const ALWAYS_INLINED: usize = 2;

/// Each takes the machine, the window and the frame of a call, and the end of the text.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Function {
    /// The rest of a body, from its start or from that of a loop.
    Body(Idx<Entry>, Address),
    /// These two also take a position in the calling line, and its end. They match the rest
    /// below a node, or from a gap on, and run the body.
    Node(NodeId),
    Gap(GapId),
}

pub(super) struct Module<'a> {
    pub program: &'a Program,
    pub plan: &'a Plan,
    /// The nodes at which hot code starts a match.
    pub starts: HashSet<NodeId>,
    /// For each entry, whether machine code runs it.
    is_compiled: Vec<bool>,
    pub ids: HashMap<Function, FuncId>,
    /// Those that are called, and not yet written.
    pub waiting: Vec<Function>,
}

impl Function {
    /// How many words it takes after the machine.
    fn arguments(self) -> usize {
        match self {
            Self::Body(..) => 3,
            _ => 5,
        }
    }
}

fn total_growth(program: &Program, entry: &Entry) -> usize {
    program.code[entry.code()].iter().map(growth).sum()
}

impl<'a> Module<'a> {
    pub fn new(program: &'a Program, plan: &'a Plan) -> Self {
        let fits = |(entry, &temperature): (&Entry, &Temperature)| {
            let room = TEXT_MARGIN - (INLINE_DEPTH + 1) * INLINED_GROWTH;
            temperature > Temperature::Cold
                && !entry.code().is_empty()
                && total_growth(program, entry) <= room
        };
        let is_compiled: Vec<_> = program
            .entries
            .values()
            .zip(&plan.temperatures)
            .map(fits)
            .collect();
        let compiled = program
            .entries
            .values()
            .zip(&is_compiled)
            .filter(|each| *each.1);
        let start = |op: &Op| match op {
            Op::Submit(site) | Op::SubmitValue(site, ..) => Some(site.from),
            _ => None,
        };
        let is_live = |&address: &usize| {
            let origin = &program.origins[address];
            !origin.is_fallback || plan.reached[origin.statement.index()]
        };
        let addresses = compiled.flat_map(|(entry, _)| entry.code()).filter(is_live);
        Self {
            program,
            plan,
            starts: addresses
                .filter_map(|at| start(&program.code[at]))
                .collect(),
            is_compiled,
            ids: HashMap::default(),
            waiting: Vec::new(),
        }
    }

    pub fn is_compiled(&self, entry: Idx<Entry>) -> bool {
        self.is_compiled[entry.index()]
    }

    /// The entry that machine code calls for `id`: the general one, unless `id` is compiled.
    pub fn stand_in(&self, id: Idx<Entry>) -> Idx<Entry> {
        let general = Entry::general(self.program.entries[id].owner);
        if !self.is_compiled(id) && self.is_compiled(general) {
            general
        } else {
            id
        }
    }

    pub fn is_hot(&self, id: Idx<Entry>) -> bool {
        self.plan.temperatures[id.index()] == Temperature::Hot
    }

    /// `is_hot` is said of the place of the call.
    pub fn can_inline(&self, id: Idx<Entry>, is_hot: bool) -> bool {
        let entry = &self.program.entries[id];
        (is_hot && self.is_hot(id) || entry.code().len() <= ALWAYS_INLINED)
            && self.is_compiled(id)
            && is_small(entry)
            && total_growth(self.program, entry) <= INLINED_GROWTH
    }

    pub fn body(&self, entry: Idx<Entry>) -> Function {
        Function::Body(entry, self.program.entries[entry].optimized)
    }

    /// Asks for a function that the interpreter calls.
    pub fn require(&mut self, function: Function, functions: &mut Functions) -> Result<()> {
        self.ids
            .insert(function, functions.declare(function.arguments(), 1)?);
        self.waiting.push(function);
        Ok(())
    }

    /// Asks for a function that machine code calls.
    pub fn id(&mut self, b: &mut Builder, function: Function) -> FuncId {
        *self.ids.entry(function).or_insert_with(|| {
            self.waiting.push(function);
            b.emit.declare(function.arguments(), 1)
        })
    }
}
