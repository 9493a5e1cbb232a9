//! Reading a macro set: its flag line, its definitions and their code bodies.

mod body;
mod deck;
mod flags;
mod listing;
mod parser;

pub(super) use body::{
    Action, Body, Condition, Format, Nesting, Parameter, Parameters, Piece, Port, Statement,
};
pub(crate) use deck::Deck;
pub(super) use deck::MacroId;
pub(super) use flags::Flags;
pub(super) use listing::Offset;

/// How many bytes of a line a message shows.
const QUOTED: usize = 80;

/// A user's text, fit to stand in a message: short, and with no control characters.
pub(super) fn quote(text: &[u8]) -> String {
    let shown = printable(&text[..text.len().min(QUOTED)]);
    format!("`{shown}{}`", if text.len() > QUOTED { "..." } else { "" })
}

/// All of `text`, with control characters spelled out.
pub(super) fn printable(text: &[u8]) -> String {
    let mut shown = String::new();
    for character in String::from_utf8_lossy(text).chars() {
        match character.is_control() {
            true => shown.extend(character.escape_default()),
            false => shown.push(character),
        }
    }
    shown
}
