//! The tests that use mps as its users do: through the binary and the public library.

mod cases;
mod cc;
mod cli;
mod cookbook;
#[cfg(unix)]
mod docs;
mod flub;
mod hiteco;
mod prelude;
mod released;
mod seed;
mod stage2;
mod support;
#[cfg(unix)]
mod targets;
mod teco;
