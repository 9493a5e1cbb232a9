//! A macro decoded: its commands, with texts, searches and jumps prepared.

mod command;
mod decoder;
mod lexer;
mod loaded;
mod op;
mod script;
mod superinstruction;
mod tags;
mod unit;

pub(super) use command::Command;
pub(super) use decoder::decode;
pub(super) use loaded::Loaded;
pub(super) use op::{
    Action, Edit, Environment, FileCommand, Motion, Op, Operand, Pc, Scope, Search, Span,
    Superinstruction,
};
pub(super) use script::Script;
pub(super) use tags::{Goto, Tag};
pub(super) use unit::Code;
