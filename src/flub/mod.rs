//! The flub module.
