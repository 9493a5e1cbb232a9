//! The grammars of docs/cookbook.md, against other tools and known results, and the syntax
//! colouring that the page offers.

mod compiler;
mod editors;
mod example;
mod nested;
mod records;
mod text;
