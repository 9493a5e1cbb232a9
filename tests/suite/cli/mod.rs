//! What holds for every command.

mod channels;
mod compare;
mod help;
mod inputs;
mod jobs;
mod outputs;
#[cfg(target_os = "linux")]
mod restricted;
