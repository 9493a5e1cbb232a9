//! What every Cranelift back end shares: target settings, executable memory, object files,
//! helpers that emit IR, and a deep stack. Each failure is an error, where Cranelift might
//! panic. Only `memory` and `error` are there without the `cranelift` feature.
#![allow(unsafe_code)]

#[cfg(feature = "cranelift")]
mod emit;
mod error;
#[cfg(feature = "cranelift")]
mod jit;
mod memory;
#[cfg(feature = "cranelift")]
mod settings;
#[cfg(feature = "cranelift")]
mod state;
#[cfg(feature = "cranelift")]
mod workspace;

pub(crate) use error::compile_error;
#[cfg(not(feature = "cranelift"))]
pub(crate) use error::no_cranelift;
pub(crate) use memory::{END_BYTE, SLACK, deeper, large_pages, zeroed_pages};
#[cfg(feature = "cranelift")]
pub(crate) use {
    emit::{Emitter, Functions, UNALIGNED},
    jit::{Code, Jit},
    settings::{Effort, object_module},
    state::{Field, State, Stop},
    workspace::{Buffer, FIRST_STACK, STACK_MARGIN, Workspace},
};
