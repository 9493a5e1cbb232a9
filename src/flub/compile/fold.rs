//! Forward analysis: which fields are constants, checked addresses or return addresses.
//!
//! Invariant: the [`Fact`] about a field at a place holds on every run that gets there.

use std::collections::BTreeSet;
use std::ops::{Index, IndexMut};

use foldhash::HashMap;

use super::abi::Layout;
use super::operation::{Address, Graph, Operand, Operation};
use crate::flub::program::Program;
use crate::flub::statement::{Field, Operator, Place, Register, Site, Statement};
use crate::flub::word::WordSize;

/// The first and last of some neighbouring call sites: those of one routine, those by one
/// register, or all. With only these sets, a program's dispatches grow as the program does.
type Sites = (Site, Site);

/// The lattice of the analysis, whose top is `Unknown`.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Fact {
    Constant(i64),
    Address,
    ReturnAddress(Sites),
    Unknown,
}

/// The facts at a place. The masks have a bit for each field, and spare a join most of its work.
#[derive(Clone, Copy)]
struct State {
    facts: [Fact; Field::COUNT],
    /// Holds every field that may have lost its initial fact.
    assigned: u128,
    /// Holds only fields that are `Unknown`.
    unknown: u128,
}

impl Index<Field> for State {
    type Output = Fact;

    fn index(&self, field: Field) -> &Fact {
        &self.facts[field.index()]
    }
}

impl IndexMut<Field> for State {
    fn index_mut(&mut self, field: Field) -> &mut Fact {
        self.assigned |= 1 << field.index();
        self.unknown &= !(1 << field.index());
        &mut self.facts[field.index()]
    }
}

/// Folds `statements`, which are the program's own followed by any copies.
pub(super) fn fold<'a>(
    program: &'a Program,
    statements: &[Statement],
    layout: Layout,
) -> Graph<'a> {
    let Layout { words, size } = layout;
    let mut folder = Folder {
        program,
        statements,
        words,
        size,
        routine_sites: groups(program, |link, routine| (link, routine)),
        register_sites: groups(program, |link, _| link),
        operations: vec![Operation::Unreachable; statements.len()],
        is_join: vec![false; statements.len()],
        states: HashMap::default(),
        dispatches: HashMap::default(),
        changed: BTreeSet::new(),
    };
    for statement in statements {
        if let Statement::Jump(to) | Statement::Call(to, ..) | Statement::Branch(to, ..) = statement
        {
            folder.is_join[*to] = true;
        }
    }
    program
        .returns
        .iter()
        .for_each(|&back| folder.is_join[back] = true);
    let mut facts = [Fact::Unknown; Field::COUNT];
    Field::all().for_each(|field| facts[field.index()] = Fact::Constant(field.initial(words)));
    let (assigned, unknown) = (0, 0);
    folder.flow_to(
        0,
        &State {
            facts,
            assigned,
            unknown,
        },
    );

    // Sweeping in the order of the text lets a place hear from many others before its turn.
    let mut from = 0;
    while let Some(&place) = folder
        .changed
        .range(from..)
        .next()
        .or(folder.changed.first())
    {
        folder.changed.remove(&place);
        folder.visit(place);
        from = place + 1;
    }
    Graph::new(folder.operations, &program.returns)
}

/// For each call site, the neighbouring sites that have the same key.
fn groups<K: PartialEq>(program: &Program, key: fn(Register, Place) -> K) -> Vec<Sites> {
    let key = |back: &Place| match program.statements[back - 1] {
        Statement::Call(routine, link, _) => Some(key(link, routine)),
        _ => None,
    };
    let mut groups = Vec::new();
    for group in program.returns.chunk_by(|a, b| key(a) == key(b)) {
        let (first, end) = (groups.len(), groups.len() + group.len());
        groups.resize(end, (first as Site, end as Site - 1));
    }
    groups
}

struct Folder<'a> {
    program: &'a Program,
    statements: &'a [Statement],
    words: usize,
    size: WordSize,
    routine_sites: Vec<Sites>,
    register_sites: Vec<Sites>,
    operations: Vec<Operation>,
    is_join: Vec<bool>,
    /// What is known on arriving at each place that is jumped to.
    states: HashMap<Place, Box<State>>,
    dispatches: HashMap<(Site, Site), Place>,
    changed: BTreeSet<Place>,
}

impl Folder<'_> {
    fn is_address(&self, fact: Fact) -> bool {
        match fact {
            Fact::Constant(value) => (value as u64) < self.words as u64,
            other => other == Fact::Address,
        }
    }

    fn join(&self, a: Fact, b: Fact) -> Fact {
        match (a, b) {
            (Fact::ReturnAddress((a, _)), Fact::ReturnAddress((b, _))) => {
                let sites = self.register_sites[a as usize];
                match sites == self.register_sites[b as usize] {
                    true => Fact::ReturnAddress(sites),
                    false => Fact::Unknown,
                }
            }
            _ if self.is_address(a) && self.is_address(b) => Fact::Address,
            _ => Fact::Unknown,
        }
    }

    /// Makes `old` cover `new` too, and says whether that changed it.
    fn widen(&self, old: &mut Fact, new: Fact) -> bool {
        if *old == new {
            return false;
        }
        let joined = self.join(*old, new);
        std::mem::replace(old, joined) != joined
    }

    fn flow_to(&mut self, place: Place, state: &State) {
        let Some(mut old) = self.states.remove(&place) else {
            self.states.insert(place, Box::new(*state));
            self.changed.insert(place);
            return;
        };
        let mut has_changed = false;
        old.assigned |= state.assigned;
        let mut open = old.assigned & !old.unknown;
        while open != 0 {
            let index = open.trailing_zeros() as usize;
            open &= open - 1;
            has_changed |= self.widen(&mut old.facts[index], state.facts[index]);
            if old.facts[index] == Fact::Unknown {
                old.unknown |= 1 << index;
            }
        }
        if has_changed {
            self.changed.insert(place);
        }
        self.states.insert(place, old);
    }

    /// Folds the straight run of statements from `place`, and passes on what is then known.
    fn visit(&mut self, mut place: Place) {
        let program = self.program;
        let mut state = *self.states[&place];
        loop {
            if let Some(&statement) = self.statements.get(place) {
                self.operations[place] = self.step(statement, &mut state);
            }
            let operation = self.operations[place].clone();
            for &target in operation.targets(&program.returns) {
                self.flow_to(target, &state);
            }
            place += 1;
            if !operation.falls_through() {
                return;
            }
            if self.is_join[place] {
                return self.flow_to(place, &state);
            }
        }
    }

    fn step(&mut self, statement: Statement, state: &mut State) -> Operation {
        match statement {
            Statement::Copy(a, b) => set(a, Operand::Field(b), state),
            Statement::Arithmetic(a, b, operator, c) => arithmetic(
                a,
                operand(b, state),
                operator,
                operand(c, state),
                self.size,
                state,
            ),
            Statement::Get(a, b) => {
                let address = self.address(b, state);
                a.fields()
                    .iter()
                    .for_each(|&field| state[field] = Fact::Unknown);
                Operation::Get(a, address)
            }
            Statement::Store(a, b) => {
                let word = b.fields().map(|field| operand(field, state));
                Operation::Store(self.address(a, state), word)
            }
            Statement::Stop => Operation::Stop,
            Statement::Jump(to) => Operation::Jump(to),
            Statement::Call(to, a, site) => {
                state[a.ptr()] = Fact::ReturnAddress(self.routine_sites[site as usize]);
                Operation::Call(
                    to,
                    a.ptr(),
                    self.size.first_return_address() + i64::from(site),
                )
            }
            Statement::Return(a) => self.return_by(a, state),
            Statement::Branch(to, a, test, b) => match (operand(a, state), operand(b, state)) {
                (Operand::Constant(a), Operand::Constant(b)) if test.holds(a, b) => {
                    Operation::Jump(to)
                }
                (Operand::Constant(_), Operand::Constant(_)) => Operation::Nothing,
                (a, b) => Operation::Branch(to, a, test, b),
            },
            Statement::GetChar(a) => {
                state[a.val()] = Fact::Unknown;
                Operation::GetChar(a.val())
            }
            Statement::PutChar(a) => {
                state[a.flg()] = Fact::Unknown;
                Operation::PutChar(a.flg(), operand(a.val(), state))
            }
            Statement::Io(operation, a) => {
                state[a.flg()] = Fact::Unknown;
                Operation::Io(operation, a.flg(), operand(a.val(), state))
            }
        }
    }

    /// A run that gets past a GET or STO has shown that its address is good.
    fn address(&self, register: Register, state: &mut State) -> Address {
        let operand = operand(register.ptr(), state);
        let fact = &mut state[register.ptr()];
        let needs_check = !self.is_address(*fact);
        if needs_check {
            *fact = Fact::Address;
        }
        Address {
            operand,
            needs_check,
        }
    }

    fn return_by(&mut self, link: Register, state: &State) -> Operation {
        let (sites, needs_check) = match state[link.ptr()] {
            Fact::ReturnAddress((first, last)) => (first..last + 1, false),
            _ => (0..self.program.returns.len() as Site, true),
        };
        let dispatch = *self
            .dispatches
            .entry((sites.start, sites.end))
            .or_insert_with(|| {
                self.operations.push(Operation::Dispatch(sites));
                self.operations.len() - 1
            });
        let operand = operand(link.ptr(), state);
        Operation::Return(
            dispatch,
            Address {
                operand,
                needs_check,
            },
        )
    }
}

fn operand(field: Field, state: &State) -> Operand {
    match state[field] {
        Fact::Constant(value) => Operand::Constant(value),
        _ => Operand::Field(field),
    }
}

fn set(to: Field, from: Operand, state: &mut State) -> Operation {
    let (fact, from) = match from {
        Operand::Constant(value) => (Fact::Constant(value), from),
        Operand::Field(field) => (state[field], operand(field, state)),
    };
    state[to] = fact;
    Operation::Set(to, from)
}

fn arithmetic(
    to: Field,
    left: Operand,
    operator: Operator,
    right: Operand,
    size: WordSize,
    state: &mut State,
) -> Operation {
    use Operand::Constant;
    use Operator::{Add, Divide, Multiply, Subtract};

    let simple = match (left, operator, right) {
        (Constant(a), _, Constant(b)) => operator
            .apply(a, b)
            .map(|result| Constant(size.wrap(result))),
        (same, Add | Subtract, Constant(0)) | (Constant(0), Add, same) => Some(same),
        (same, Multiply | Divide, Constant(1)) | (Constant(1), Multiply, same) => Some(same),
        _ => None,
    };
    if let Some(from) = simple {
        return set(to, from, state);
    }
    state[to] = Fact::Unknown;
    Operation::Arithmetic(to, left, operator, right)
}
