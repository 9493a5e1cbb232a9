//! The seed module.
