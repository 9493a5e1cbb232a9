//! What the compiler has to know about a macro, to compile it and to call it.

use crate::stage2::direct::window::Register;
use crate::stage2::syntax::{
    Action, Body, Condition, Deck, MacroId, Parameter, Parameters, Piece, Statement,
};

/// One of the functions that store, skip or compare.
#[derive(Clone, Copy)]
pub(super) enum Function {
    Nothing,
    Store,
    /// `#x4#26 #F3`
    StoreNumber(Parameter),
    Skip,
    CompareText(Condition),
    CompareNumbers(Condition),
}

impl Function {
    pub(super) fn of(action: &Action) -> Option<Self> {
        match *action {
            Action::Store => Some(Self::Store),
            Action::Skip => Some(Self::Skip),
            Action::CompareText(condition) => Some(Self::CompareText(condition)),
            Action::CompareNumbers(condition) => Some(Self::CompareNumbers(condition)),
            _ => None,
        }
    }

    fn of_body(body: &Body) -> Option<Self> {
        let mut statements = body.statements();
        let parts = |statement| {
            let Statement { pieces, action, .. }: &Statement = statement;
            (&pieces[..], action)
        };
        match [(); 3].map(|()| statements.next().map(parts)) {
            [None, ..] => Some(Self::Nothing),
            [Some(([], action)), None, _] => Self::of(action),
            [
                Some((&[(_, Piece::Evaluated(parameter))], Action::Set(Parameter::SECOND))),
                Some(([], Action::Store)),
                None,
            ] => Some(Self::StoreNumber(parameter)),
            _ => None,
        }
    }

    /// The number of the highest parameter that it may read.
    pub(super) fn arity(self) -> u8 {
        match self {
            Self::Nothing => 0,
            Self::Skip => 1,
            Self::Store => 2,
            Self::StoreNumber(parameter) => parameter.0 + 1,
            Self::CompareText(_) | Self::CompareNumbers(_) => 3,
        }
    }

    /// Whether it takes a parameter as an expression.
    pub(super) fn evaluates(self, parameter: Parameter) -> bool {
        match self {
            Self::Nothing | Self::Store | Self::CompareText(_) => false,
            Self::StoreNumber(value) => parameter == value,
            Self::Skip | Self::CompareNumbers(_) => true,
        }
    }

    pub(super) fn always_reads(self, parameter: Parameter) -> bool {
        match self {
            Self::StoreNumber(value) => parameter == Parameter::FIRST || parameter == value,
            _ => parameter.0 < self.arity().min(2),
        }
    }
}

pub(super) struct Summary {
    pub(super) body: Body,
    /// How many parameters the template sets.
    pub(super) arity: usize,
    /// The first register that the body does not use.
    pub(super) free: Register,
    /// The registers that a call must begin by making undefined.
    pub(super) undefined: Parameters,
    pub(super) statements: usize,
    pub(super) has_loops: bool,
    pub(super) has_created_symbols: bool,
    /// All that it does, if that is one function on parameters that the template sets.
    pub(super) function: Option<Function>,
    /// The parameters that are items of its loops.
    pub(super) items: Parameters,
    /// The parameters that it may set.
    pub(super) sets: Parameters,
    /// Whether it may change a parameter that the template set.
    pub(super) changes_arguments: bool,
    /// Whether conversion 3 may look at the calling line, which then has to exist.
    pub(super) sees_calling_line: bool,
}

impl Summary {
    pub(super) fn new(deck: &Deck, id: MacroId) -> Self {
        let (body, arity) = (deck.body(id), deck.arity(id));
        let arguments = Parameters::first(arity);
        let is_argument = |parameter: Parameter| usize::from(parameter.0) < arity;
        let pieces = || {
            body.statements()
                .flat_map(|each| &each.pieces)
                .map(|(_, piece)| piece)
        };

        let named = body
            .statements()
            .fold(body.sets(), |all, each| all.union(each.reads()));
        let free = Register(named.union(arguments).highest());
        let loops = |action: &Action| matches!(action, Action::Iterate(..) | Action::Repeat);
        let sees_calling_line =
            pieces().any(|piece| matches!(*piece, Piece::Following(p) if is_argument(p)));
        let has_loops = body.statements().any(|each| loops(&each.action));
        let has_created_symbols = pieces().any(|piece| matches!(piece, Piece::Created(_)));
        Self {
            arity,
            free,
            undefined: Parameters::first(free.0.into())
                .without(arguments)
                .without(set_first(&body)),
            statements: body.statements().count(),
            function: Function::of_body(&body).filter(|each| usize::from(each.arity()) <= arity),
            items: body
                .statements()
                .filter(|each| loops(&each.action))
                .filter_map(Statement::sets)
                .fold(Parameters::default(), Parameters::with),
            has_loops,
            has_created_symbols,
            changes_arguments: body.sets().iter().any(is_argument),
            sees_calling_line,
            sets: body.sets(),
            body,
        }
    }
}

/// The parameters that are sure to be set before anything looks at them.
fn set_first(body: &Body) -> Parameters {
    let (mut read, mut set) = (Parameters::default(), Parameters::default());
    for statement in body.statements() {
        let Action::Set(parameter) = statement.action else {
            break;
        };
        read = read.union(statement.reads());
        set = set.union(Parameters::default().with(parameter).without(read));
    }
    set
}
