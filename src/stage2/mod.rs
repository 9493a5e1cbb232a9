//! The stage2 module.
