//! The cc module.
