//! Running a classic grammar by its rules, where M0 or M1 could only say yes or no.

use std::io::{self, Write};

use crate::grammar::Executable;
use crate::grammar::stream::{self, Listener, Settings, Window};
use crate::grammar::text::Text;
use crate::source::{Error, ErrorKind, Limits, Result};

pub(super) fn translate(
    grammar: &Executable,
    text: &Text,
    limits: &Limits,
    output: &mut dyn Write,
) -> Result<()> {
    let settings = Settings {
        limits: *limits,
        ..Settings::default()
    };
    let listener = Listener {
        output,
        messages: &mut drop,
        observer: None,
    };
    stream::translate(grammar, Window::of_text(text)?, &settings, listener).map(drop)
}

/// The error for a text that a machine has refused. It is `Ok` if the rules can say where.
pub(super) fn refusal(grammar: &Executable, text: &Text, limits: &Limits) -> Result<Error> {
    let unplaced = Error::new(ErrorKind::Refused, format!("{} is refused", text.name()));
    match translate(grammar, text, limits, &mut io::sink()) {
        Err(error) if error.kind() == ErrorKind::Refused => Ok(error),
        Err(cause) => Err(unplaced.note(format!("the place was not found: {cause}"))),
        Ok(()) => Err(unplaced),
    }
}
