//! A program joined to the engine that runs it.

#[cfg(feature = "cranelift")]
use super::compile::Compiled;
use super::interp;
use super::options::{Engine, Options};
use super::program::Program;
use super::word::WordSize;
use crate::channels::Channels;
use crate::source::{Limits, Report, Result};

/// A program ready to run, any number of times and from any thread.
pub struct Machine {
    program: Program,
    size: WordSize,
    limits: Limits,
    backend: Backend,
}

enum Backend {
    Interp,
    #[cfg(feature = "cranelift")]
    Jit(Box<Compiled>),
}

impl Machine {
    /// Compiles the program, if the engine does. Where machine code cannot run, the error is
    /// [`NoNativeCode`](crate::ErrorKind::NoNativeCode) and [`Engine::Interp`] will serve.
    pub fn new(program: Program, options: &Options) -> Result<Self> {
        let (size, limits) = options.resolve()?;
        size.check_calls(program.returns.len())?;
        let backend = match options.engine {
            Engine::Interp => Backend::Interp,
            #[cfg(feature = "cranelift")]
            Engine::Jit => {
                limits.check_compilable()?;
                Backend::Jit(Box::new(Compiled::new(&program, limits.memory, size)?))
            }
            #[cfg(not(feature = "cranelift"))]
            Engine::Jit => return Err(crate::native::no_cranelift()),
        };
        Ok(Self {
            program,
            size,
            limits,
            backend,
        })
    }

    /// Runs the program from its first statement, with fresh registers and memory.
    pub fn run(&self, channels: &mut Channels) -> Result<Outcome> {
        let report = match &self.backend {
            Backend::Interp => {
                interp::run(&self.program, self.size, &self.limits, channels).map(Report::of_steps)
            }
            #[cfg(feature = "cranelift")]
            Backend::Jit(code) => code
                .run(&self.program, channels)
                .map(|()| Report::default()),
        };
        let flushed = channels.flush();
        let report = report?;
        flushed.map(|()| Outcome { report })
    }
}

/// What a finished run has to tell.
#[derive(Clone, Debug)]
pub struct Outcome {
    pub(crate) report: Report,
}

impl Outcome {
    /// How many statements were executed, if the engine counts them.
    pub fn statements(&self) -> Option<u64> {
        self.report.steps
    }
}
