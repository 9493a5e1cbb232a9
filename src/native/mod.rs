//! What every Cranelift back end shares: target settings, executable memory, object files, C text,
//! helpers that emit IR, and a deep stack. Each failure is an error, where Cranelift might
//! panic. Only `memory`, `buffer`, `threads` and `error` are there without the `cranelift` feature.
#![allow(unsafe_code)]

#[cfg(feature = "cranelift")]
mod batch;
mod buffer;
#[cfg(feature = "cranelift")]
mod c_text;
#[cfg(feature = "cranelift")]
mod emit;
#[cfg(feature = "cranelift")]
mod entry;
mod error;
#[cfg(feature = "cranelift")]
mod functions;
#[cfg(feature = "cranelift")]
mod jit;
mod memory;
#[cfg(feature = "cranelift")]
mod settings;
#[cfg(feature = "cranelift")]
mod state;
mod threads;

pub(crate) use buffer::{Buffer, larger};
pub(crate) use error::compile_error;
#[cfg(not(feature = "cranelift"))]
pub(crate) use error::no_cranelift;
pub(crate) use memory::{END_BYTE, SLACK, deeper, large_pages, with_stack, zeroed_pages};
pub(crate) use threads::{Core, start_helper, thread_count};
#[cfg(feature = "cranelift")]
pub(crate) use {
    emit::{Emitter, MOVE_BYTES, UNALIGNED, word_of},
    entry::{STACK_MARGIN, StackSize, enter},
    functions::{Functions, Listing},
    jit::{Code, Jit},
    settings::{Effort, object_module},
    state::{Field, State, Stop, Word},
};
