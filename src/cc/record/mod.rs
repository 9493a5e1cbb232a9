//! Analysis records: the trees that the recogniser builds and that routines take apart.
//!
//! All records of a run share one working area, which is used as a stack. At the bottom lie
//! the constant parts of the routines, then the statement, then what its calls generate.
//! As in the paper, a node is a few words of its own followed by an address word for each
//! component. A finished node never changes, so records can share parts.
//!
//! Nothing here recurses: a record may be as deep as its line is long.

mod area;
mod join;
mod list;
mod role;
mod text;

pub(super) use area::{Header, NodeId, Records, Span, Visit};
pub(super) use role::Role;
