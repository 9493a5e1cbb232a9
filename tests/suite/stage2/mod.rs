//! STAGE2 beyond its cases: the engines against each other, the commands and the library.

mod agreement;
mod check;
mod commands;
mod each;
mod errors;
mod generator;
mod library;
mod native;
mod pitfalls;

use crate::support::Folder;

const ENGINES: [&str; 3] = ["direct", "jit", "interp"];

/// The usual flag line, and then `rest`.
fn deck(rest: &str) -> String {
    format!(";'$#0 (+-*/)\n{rest}")
}

/// A folder in which m.s2m is the usual flag line and then `definitions`.
fn with_macros(definitions: &str) -> Folder {
    let folder = Folder::new();
    folder.write("m.s2m", deck(definitions));
    folder
}
