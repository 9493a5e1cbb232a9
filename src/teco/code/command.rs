//! A decoded command, with the ends of its skips worked out so that no text is scanned at run time.

use super::op::{Op, Pc};
use crate::teco::fault::{ErrorCode, Step};

#[derive(Debug)]
pub(in crate::teco) struct Command {
    pub(in crate::teco) op: Op,
    /// Where it stands in the text.
    pub(in crate::teco) offset: u32,
    pub(in crate::teco) exits: Exits,
}

impl Command {
    /// For a `<`, that of the loop around it.
    pub(in crate::teco) fn outer_loop(&self) -> Option<Pc> {
        match self.op {
            Op::Loop { outer } => outer,
            _ => None,
        }
    }
}

/// A command that a skip may have found.
#[derive(Clone, Copy, Debug)]
pub(in crate::teco) struct Target(Pc);

impl Target {
    /// The macro ends first.
    const MISSING: Self = Self(Pc::MAX);

    #[inline]
    pub(in crate::teco) fn get(self) -> Option<usize> {
        (self.0 != Pc::MAX).then_some(self.0 as usize)
    }

    /// The command after the one that was found.
    #[inline]
    pub(in crate::teco) fn after(self) -> Step<usize> {
        match self.get() {
            Some(pc) => Ok(pc + 1),
            None => Err(ErrorCode::Utc.saying("the macro ends while skipping from here")),
        }
    }
}

/// What each kind of skip finds if it starts just after a command.
///
/// Conditionals keep no state and a failed search can leave a loop from anywhere, so these
/// belong to every command, not to pairs of brackets.
#[derive(Clone, Copy, Debug)]
pub(in crate::teco) struct Exits {
    /// The matching `|` or `'`.
    pub(in crate::teco) otherwise: Target,
    /// The matching `'`.
    pub(in crate::teco) end_if: Target,
    /// The matching `>`.
    pub(in crate::teco) end_loop: Target,
}

impl Exits {
    pub(super) const NONE: Self = Self {
        otherwise: Target::MISSING,
        end_if: Target::MISSING,
        end_loop: Target::MISSING,
    };
}

/// Fills in the exits of the commands from `first` on, each from those of later ones.
pub(super) fn resolve_exits(commands: &mut [Command], first: usize) {
    for pc in (first..commands.len()).rev() {
        commands[pc].exits = match commands[pc].op {
            Op::End => Exits::NONE,
            Op::Rejoin(next) => exits_from(commands, next as usize),
            _ => exits_from(commands, pc + 1),
        };
    }
}

/// What skips find if the command at `pc` is the first that they pass.
fn exits_from(commands: &[Command], pc: usize) -> Exits {
    let (here, mut exits) = (Target(pc as Pc), commands[pc].exits);
    let beyond = |closer: Target| closer.get().map_or(Exits::NONE, |pc| commands[pc].exits);
    match commands[pc].op {
        Op::EndIf => (exits.otherwise, exits.end_if) = (here, here),
        Op::Else => exits.otherwise = here,
        Op::EndLoop => exits.end_loop = here,
        Op::If(_) => {
            let outer = beyond(exits.end_if);
            (exits.otherwise, exits.end_if) = (outer.otherwise, outer.end_if);
        }
        Op::Loop { .. } => exits.end_loop = beyond(exits.end_loop).end_loop,
        _ => {}
    }
    exits
}
