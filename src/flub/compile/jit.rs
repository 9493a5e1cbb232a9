//! Running compiled FLUB in this process.
#![allow(unsafe_code)]

use std::any::Any;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

use super::abi::{Host, Layout, Request};
use super::function::{EFFORT, define};
use crate::channels::{Channel, Channels, LineBuffer};
use crate::flub::fault::Fault;
use crate::flub::interp;
use crate::flub::program::Program;
use crate::flub::word::WordSize;
use crate::native::{Code, Jit, zeroed_pages};
use crate::source::{Error, ErrorKind, Result};

/// Cranelift can need 10 KB for each statement, and seconds for this many.
const MOST_STATEMENTS: usize = 150_000;

pub(in crate::flub) struct Compiled {
    code: Code,
    layout: Layout,
}

/// `host` comes first, so that a pointer to it is a pointer to the whole.
#[repr(C)]
struct Run<'a, 'b> {
    host: Host,
    line: LineBuffer,
    channels: &'a mut Channels<'b>,
    error: Option<Error>,
    /// A panic of the user's reader or writer, which cannot unwind through compiled code.
    panic: Option<Box<dyn Any + Send>>,
}

impl Compiled {
    pub(in crate::flub) fn new(program: &Program, words: usize, size: WordSize) -> Result<Self> {
        if program.len() > MOST_STATEMENTS {
            let message = format!("over {MOST_STATEMENTS} statements are too many to compile");
            return Err(Error::new(ErrorKind::NoNativeCode, message));
        }
        let layout = Layout { words, size };
        let mut jit = Jit::new(EFFORT)?;
        let entry = define(program, layout, jit.module())?;
        let code = jit.finish(entry)?;
        Ok(Self { code, layout })
    }

    pub(in crate::flub) fn run(&self, program: &Program, channels: &mut Channels) -> Result<()> {
        let mut memory = zeroed_pages(self.layout.bytes())?;
        let mut run = Run {
            host: Host {
                memory: memory.as_mut_ptr(),
                text: std::ptr::null_mut(),
                capacity: 0,
                length: 0,
                read: 0,
                write: 0,
                serve,
                fault_line: 0,
                fault_value: 0,
            },
            line: LineBuffer::default(),
            channels,
            error: None,
            panic: None,
        };
        // SAFETY: `lower` gave the entry this signature. The code touches `memory` only at
        // addresses checked against the same layout, and `text` only below `capacity`.
        let ending = unsafe {
            let entry: unsafe extern "C" fn(*mut Host) -> i64 =
                std::mem::transmute(self.code.entry());
            entry((&raw mut run).cast())
        };
        if let Some(panic) = run.panic {
            resume_unwind(panic);
        }
        let fault = Fault::ALL.into_iter().find(|&fault| fault as i64 == ending);
        let fault =
            fault.map(|fault| fault.error(program, run.host.fault_line, run.host.fault_value));
        run.error.or(fault).map_or(Ok(()), Err)
    }
}

unsafe extern "C" fn serve(host: *mut Host, request: i64, channel: i64, code: i64) -> i64 {
    // SAFETY: compiled code passes back the pointer to the `Run` that it was entered with,
    // and is suspended until we return.
    let run = unsafe { &mut *host.cast::<Run>() };
    let request = Request::decode(request, code);
    match catch_unwind(AssertUnwindSafe(|| run.serve(request, Channel(channel)))) {
        Ok(Ok(status)) => return status,
        Ok(Err(error)) => run.error = Some(error),
        Err(panic) => run.panic = Some(panic),
    }
    -1
}

impl Run<'_, '_> {
    #[inline]
    fn serve(&mut self, request: Request, channel: Channel) -> Result<i64> {
        let Self { host, line, .. } = self;
        (line.read, line.write) = (host.read, host.write);
        line.length = host.length.max(host.write);
        let status = match request {
            Request::Io(operation) => {
                interp::perform(operation, channel, line, self.channels)? as i64
            }
            Request::Grow => {
                line.reserve(line.write + 1);
                0
            }
        };
        (host.read, host.write, host.length) = (line.read, line.write, line.length);
        (host.text, host.capacity) = (line.bytes.as_mut_ptr(), line.bytes.len());
        Ok(status)
    }
}
