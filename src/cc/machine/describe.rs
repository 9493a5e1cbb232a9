//! The words for each fault.

use super::fault::{Fault, Place, Stop};
use super::state::Machine;
use crate::cc::definitions::Language;
use crate::cc::notation::quoted;
use crate::source::{Diagnostic, Error, ErrorKind, Location};

impl Machine {
    /// Puts a fault into words. The calls must still be as they were when it arose.
    #[cold]
    pub(super) fn describe(&self, fault: Fault, language: &Language, reported: Location) -> Stop {
        let name = |cell: usize| {
            let call = self.frames.iter().rfind(|call| call.base as usize <= cell);
            let call = call.expect("every parameter belongs to a call");
            quoted(&language.library.info(call.routine).slot_names[cell - call.base as usize])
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
        let mut setting = None;
        let message = match fault {
            Fault::Unset(cell) => format!("the parameter {} is not set", name(cell)),
            Fault::Unresolved(place, node) => {
                let value = text(node);
                format!(
                    "{} is {value}, which does not resolve into the given phrase",
                    shown(place)
                )
            }
            Fault::NoRecord(place) => {
                format!("{} has no text or record of its own", shown(place))
            }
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
            Fault::Dangling(node) => {
                let class = language.grammar.identifier(self.records.class(node));
                format!("the {class} {} belongs to no running call", text(node))
            }
            Fault::TooManySteps => {
                return Stop::Translation(self.budget.exhausted("instructions").at(reported));
            }
            Fault::Other(error) if error.kind() == ErrorKind::Limit => {
                setting = error.diagnostics().last().and_then(Diagnostic::setting);
                error.to_string()
            }
            Fault::Other(error) => return Stop::Translation(error),
        };
        let message = message + &self.routine_context(language, &reported);
        let error = Error::new(ErrorKind::Fault, message);
        Stop::Statement(match setting {
            Some(setting) => error.about(setting),
            None => error,
        })
    }

    /// The innermost routine, unless its heading is the place of the error anyway.
    fn routine_context(&self, language: &Language, reported: &Location) -> String {
        let routine = self
            .frames
            .last()
            .map(|call| language.library.info(call.routine));
        match routine.map(|routine| &routine.heading) {
            Some(heading) if heading != reported => {
                format!(" (in the routine at {}:{})", heading.file(), heading.line())
            }
            _ => String::new(),
        }
    }
}
