//! What holds for every command.

mod channels;
mod compare;
mod encodings;
mod help;
mod inputs;
mod jobs;
mod outputs;
#[cfg(target_os = "linux")]
mod restricted;
#[cfg(target_os = "linux")]
mod sandbox;
mod saving;
#[cfg(target_os = "linux")]
mod signals;
#[cfg(target_os = "linux")]
mod situations;
