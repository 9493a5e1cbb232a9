//! Reading a macro set: its flag line, its definitions and their code bodies.

mod body;
mod deck;
mod flags;
mod listing;
mod parser;
mod quote;

pub(super) use body::{
    Action, Body, Condition, Format, Nesting, Parameter, Parameters, Piece, Port, Statement,
};
pub(crate) use deck::Deck;
pub(super) use deck::MacroId;
pub(super) use flags::Flags;
pub(super) use listing::Offset;
pub(super) use quote::{printable, quote};
