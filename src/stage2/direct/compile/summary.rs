//! What the compiler has to know about a macro, to compile it and to call it.

use crate::stage2::direct::code::Register;
use crate::stage2::syntax::{Action, Body, Deck, MacroId, Parameter, Parameters, Piece};

pub(super) struct Summary {
    pub(super) body: Body,
    /// How many parameters the template sets.
    pub(super) arity: usize,
    /// The first register that the body does not use.
    pub(super) free: Register,
    /// The registers that a call must begin by making undefined.
    pub(super) undefined: Parameters,
    /// Whether it can have loops or created symbols.
    pub(super) needs_release: bool,
    /// The parameters that it may set.
    sets: Parameters,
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
        Self {
            arity,
            free,
            undefined: Parameters::first(free.0.into())
                .without(arguments)
                .without(set_first(&body)),
            needs_release: body.statements().any(|each| loops(&each.action))
                || pieces().any(|piece| matches!(piece, Piece::Created(_))),
            changes_arguments: body.sets().iter().any(is_argument),
            sees_calling_line,
            sets: body.sets(),
            body,
        }
    }

    /// Whether a parameter always has the value that the template gave it.
    pub(super) fn keeps_argument(&self, parameter: Parameter) -> bool {
        usize::from(parameter.0) < self.arity && self.sets.iter().all(|set| set != parameter)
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
