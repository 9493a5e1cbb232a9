//! The tests that use mps as its users do: through the binary and the public library.

mod cases;
mod cc;
mod cli;
mod cookbook;
mod docs;
mod flub;
mod hiteco;
mod prelude;
mod released;
mod seed;
mod stage2;
mod support;
mod targets;
mod teco;
