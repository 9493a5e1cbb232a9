//! The hiteco module.
