//! The teco module.
