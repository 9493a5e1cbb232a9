//! What can go wrong in a routine, and the words for it.

use super::Machine;
use super::parameters::Place;
use crate::cc::definitions::Language;
use crate::cc::grammar::{ClassId, FormatId};
use crate::cc::notation::quoted;
use crate::cc::record::NodeId;
use crate::source::{Error, ErrorKind, Location};

/// Boxed, so that success costs no more than a register or two.
pub(super) type Run<T> = Result<T, Box<Fault>>;

pub(super) enum Fault {
    Unset(usize),
    Unresolved(Place, NodeId),
    NoRecord(Place),
    NotList(Place),
    OutOfRange {
        cell: usize,
        index: i64,
        list: NodeId,
    },
    CannotGenerate(Place, ClassId),
    NoLabel(i64),
    NoRoutine(FormatId),
    NoSystemRoutine(i64),
    NoKey(i64),
    DivisionByZero,
    NegativeAddress(i64),
    Ownerless(NodeId),
    TooManyCalls,
    TooManySteps,
    /// Memory has run out, or the output cannot be written.
    Other(Error),
}

impl Fault {
    #[inline(always)]
    pub(super) fn raise<T>(self) -> Run<T> {
        Err(self.boxed())
    }

    #[cold]
    #[inline(never)]
    fn boxed(self) -> Box<Self> {
        Box::new(self)
    }
}

impl From<Error> for Box<Fault> {
    #[cold]
    fn from(error: Error) -> Self {
        Self::new(Fault::Other(error))
    }
}

/// Why a routine did not reach its end.
pub(in crate::cc) enum Stop {
    /// The statement is abandoned, and the translation goes on.
    Statement(Error),
    Translation(Error),
}

impl Machine {
    /// Puts a fault into words. The calls must still be as they were when it arose.
    #[cold]
    pub(super) fn describe(&self, fault: Fault, language: &Language, reported: Location) -> Stop {
        let name = |cell: usize| {
            let call = self.calls.iter().rfind(|call| call.base as usize <= cell);
            let call = call.expect("every parameter belongs to a call");
            quoted(&language.library.details(call.routine).slot_names[cell - call.base as usize])
        };
        let shown = |place: Place| match place.index {
            Some(index) => format!("member {index} of {}", name(place.cell)),
            None => name(place.cell),
        };
        let text = |node| {
            let mut text = Vec::new();
            // A text that is too long is cut off, which is all that is wanted here.
            let _ = self.records.write_text(node, &mut text, 4096);
            quoted(&String::from_utf8_lossy(&text))
        };
        let message = match fault {
            Fault::Unset(cell) => format!("the parameter {} is not set", name(cell)),
            Fault::Unresolved(place, node) => {
                let value = text(node);
                format!(
                    "{} is {value}, which does not resolve into the given phrase",
                    shown(place)
                )
            }
            Fault::NoRecord(place) => format!("{} has no text or record of its own", shown(place)),
            Fault::NotList(place) => format!("NUMBER OF needs an [X*], not {}", shown(place)),
            Fault::OutOfRange { cell, index, list } => {
                let members = self.records.members(list);
                format!(
                    "there is no member {index} of {}, which has {members}",
                    name(cell)
                )
            }
            Fault::CannotGenerate(place, class) => {
                let class = quoted(&language.grammar.identifier(class));
                format!("{} cannot be set to a generated {class}", shown(place))
            }
            Fault::NoLabel(label) => {
                format!("a jump to the label {label}, which its routine lacks")
            }
            Fault::NoRoutine(format) => {
                let format = quoted(&language.grammar.spell_format(format));
                format!("the format {format} has no routine")
            }
            Fault::NoSystemRoutine(number) => format!("there is no routine R{number}"),
            Fault::NoKey(number) => format!("no text has the KEY {number}"),
            Fault::DivisionByZero => "division by zero".into(),
            Fault::NegativeAddress(address) => format!("the address {address} is negative"),
            Fault::Ownerless(node) => {
                let class = language.grammar.identifier(self.records.class(node));
                format!("the {class} {} belongs to no running call", text(node))
            }
            Fault::TooManyCalls => {
                let most = self.options.depth_limit;
                format!("calls are over {most} deep; --max-depth raises the limit")
            }
            Fault::TooManySteps => {
                let most = self.options.step_limit;
                let message =
                    format!("stopped after {most} instructions; --max-steps raises the limit");
                return Stop::Translation(Error::new(ErrorKind::Limit, message).at(reported));
            }
            Fault::Other(error) if error.kind() == ErrorKind::Limit => error.to_string(),
            Fault::Other(error) => return Stop::Translation(error),
        };
        Stop::Statement(Error::new(
            ErrorKind::Fault,
            message + &self.whereabouts(language, &reported),
        ))
    }

    /// The innermost routine, unless its heading is the place of the error anyway.
    fn whereabouts(&self, language: &Language, reported: &Location) -> String {
        let routine = self
            .calls
            .last()
            .map(|call| language.library.details(call.routine));
        match routine.map(|routine| &routine.heading) {
            Some(heading) if heading != reported => {
                format!(" (in the routine at {}:{})", heading.file(), heading.line())
            }
            _ => String::new(),
        }
    }
}
