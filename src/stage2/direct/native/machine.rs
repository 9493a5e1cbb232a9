//! A run that may use machine code, and the passing of control between that and the interpreter.
//!
//! Machine code works on the interpreter's own frames, registers, text and memory. So when it
//! meets anything that it was not compiled for, it has the interpreter finish that one call,
//! from the start of the statement, and its callers go on as machine code. Only if a buffer has
//! moved, or the native stack is deep, do all callers return and leave the rest to the
//! interpreter.

use std::sync::Arc;

use super::plan::{Heat, INLINE_DEPTH, Plan, Policy};
use crate::channels::Channel;
use crate::native::Code;
use crate::source::Result;
use crate::stage2::direct::code::{Address, Position, RETURN};
use crate::stage2::direct::memory::{Cached, Cell};
use crate::stage2::direct::run::{Frame, Loop, Pause, Run, Sample};
use crate::stage2::direct::span::Span;
use crate::stage2::direct::text::{SLACK, Value};
use crate::stage2::direct::window::WINDOW;
use crate::stage2::scan::Stops;
use crate::stage2::syntax::Parameter;

/// What a function of machine code returns.
#[derive(Clone, Copy, PartialEq)]
#[repr(u64)]
pub(super) enum Status {
    Returned,
    /// The call has returned, and a skip goes on in its caller.
    Skipping,
    /// Every caller is to return at once. [`Machine::interruption`] says why.
    Unwinding,
}

/// How much text a function may append with no check. Only long strings and turns of loops
/// check again.
pub(super) const TEXT_MARGIN: usize = 32 << 10;

/// Output is collected in the machine. A statement starts only below the first of these
/// lengths, and a long string must end below the second. The rest is for short ones.
pub(super) const OUTPUT_STARTS: usize = 16 << 10;
pub(super) const OUTPUT_LIMIT: usize = 20 << 10;
const OUTPUT_SIZE: usize = 24 << 10;

/// These two bound the native stack: the calls made since the outermost entry into machine code,
/// and the interpreters that are at work inside it.
const NATIVE_CALLS: usize = 200;
const NESTED_INTERPRETERS: u32 = 8;

/// The machine code of a [`Plan`], which any run of the program may use.
pub(super) struct Compiled {
    pub(super) plan: Plan,
    /// Its entry takes the machine, a function, and that function's three arguments.
    pub(super) code: Code,
    /// For each address, the function that goes on from there, or 0.
    pub(super) functions: Vec<usize>,
}

/// Why the outermost interpreter has to go on.
pub(super) enum Interruption {
    Ended(Result<()>),
    Resume(Address),
    /// Machine code can be entered here, once the buffers are prepared.
    Enter(Address),
}

/// What machine code reads and writes, by its place in a [`Machine`].
#[repr(C)]
pub(super) struct Shared {
    pub(super) text: *mut u8,
    /// A function starts only if the text ends below this.
    pub(super) text_limit: usize,
    pub(super) cells: *mut Cell,
    pub(super) cache: *mut Cached,
    /// Where the frame of depth 0 would be, and the first that is too deep.
    pub(super) frame_origin: *mut Frame,
    pub(super) frame_limit: *mut Frame,
    /// The innermost loop, and the last place for one.
    pub(super) loop_top: *mut Loop,
    pub(super) loop_limit: *mut Loop,
    /// How many more times a match may go back.
    pub(super) fuel: usize,
    /// The result of splitting a list.
    pub(super) parts: [Span; 2],
    pub(super) output_length: usize,
}

#[repr(C)]
pub(super) struct Machine<'r, 'c, 'w> {
    pub(super) shared: Shared,
    pub(super) run: Run<'r, 'c, 'w>,
    pub(super) compiled: Option<Arc<Compiled>>,
    pub(super) heat: Heat,
    pub(super) parentheses: Stops,
    /// Where the registers were when machine code was entered.
    registers: *mut Value,
    nesting: u32,
    interruption: Option<Interruption>,
    pub(super) output: [u8; OUTPUT_SIZE],
}

type Trampoline =
    unsafe extern "C" fn(*mut Machine, usize, *mut Value, *mut Frame, usize) -> Status;

impl<'r, 'c, 'w> Machine<'r, 'c, 'w> {
    pub(super) fn new(mut run: Run<'r, 'c, 'w>, policy: Policy) -> Box<Self> {
        use std::ptr::null_mut;
        Box::new(Self {
            shared: Shared {
                text: null_mut(),
                text_limit: 0,
                cells: null_mut(),
                cache: run.memory.cache.as_mut_ptr(),
                frame_origin: null_mut(),
                frame_limit: null_mut(),
                loop_top: null_mut(),
                loop_limit: null_mut(),
                fuel: 0,
                parts: Default::default(),
                output_length: 0,
            },
            heat: Heat::new(policy, &mut run),
            parentheses: Stops::new([], &run.program.flags),
            run,
            compiled: None,
            registers: null_mut(),
            nesting: 0,
            interruption: None,
            output: [0; OUTPUT_SIZE],
        })
    }

    /// The function that goes on at `address`, if there is one.
    #[inline(always)]
    fn function(&self, address: Address) -> Option<usize> {
        Some(self.compiled.as_ref()?.functions[address.index()]).filter(|&start| start != 0)
    }

    /// Notes a sample, and says whether there is machine code for its place.
    #[inline(always)]
    pub(super) fn note(&mut self, sample: Sample) -> bool {
        let is_compiled = self.function(sample.address).is_some();
        if !is_compiled || sample.called.is_none() {
            self.heat.note(sample, &mut self.run);
        }
        is_compiled
    }

    /// Runs the rest of the innermost call as machine code, when none is running.
    #[inline(always)]
    pub(super) fn enter(&mut self, address: Address) -> Interruption {
        let run = &mut self.run;
        let deepest = run.optimized_depth.saturating_sub(INLINE_DEPTH);
        let limit = deepest.min(run.frames.len() + NATIVE_CALLS);
        if run.frames.len() >= limit || run.text.reserve(2 * TEXT_MARGIN).is_err() {
            return Interruption::Resume(address);
        }
        let calls = NATIVE_CALLS + INLINE_DEPTH + 1;
        run.frames.reserve(calls);
        run.reserve_registers(calls * 2 * Parameter::COUNT + WINDOW);

        let shared = &mut self.shared;
        let text = run.text.bytes_mut();
        (shared.text, shared.text_limit) = (text.as_mut_ptr(), text.len() - SLACK - TEXT_MARGIN);
        shared.cells = run.memory.cells.as_mut_ptr();
        shared.frame_origin = run.frames.places.as_mut_ptr().wrapping_sub(1);
        shared.frame_limit = shared.frame_origin.wrapping_add(limit);
        self.registers = run.registers.as_mut_ptr();
        self.call(address)
    }

    /// The same from an interpreter that machine code has called, whose buffers must not move.
    fn reenter(&mut self, address: Address) -> Interruption {
        let frame = self.shared.frame_origin.wrapping_add(self.run.frames.len());
        let has_room = frame < self.shared.frame_limit
            && self.run.text.line().end() < self.shared.text_limit
            && self.nesting < NESTED_INTERPRETERS;
        match has_room && !self.has_moved() {
            true => self.call(address),
            false => Interruption::Enter(address),
        }
    }

    fn has_moved(&self) -> bool {
        let (run, shared) = (&self.run, &self.shared);
        run.text.bytes().as_ptr() != shared.text
            || run.memory.cells.as_ptr() != shared.cells
            || run.frames.places.as_ptr() != shared.frame_origin.wrapping_add(1)
            || run.registers.as_ptr() != self.registers
    }

    #[inline(always)]
    fn call(&mut self, address: Address) -> Interruption {
        let (Some(function), Some(compiled)) = (self.function(address), &self.compiled) else {
            return Interruption::Resume(address);
        };
        // SAFETY: the entry was defined with this signature.
        let trampoline: Trampoline = unsafe { std::mem::transmute(compiled.code.entry()) };
        self.lend_loops();
        let window = self.registers.wrapping_add(self.run.base as usize);
        let frame = self.shared.frame_origin.wrapping_add(self.run.frames.len());
        let top = self.run.text.line().end();
        // SAFETY: the code was compiled for this program, and is replaced only while none runs.
        // `enter` has reserved all that the limits in `shared` let it touch, and it returns
        // without touching anything once a buffer has moved.
        let status = unsafe { trampoline(self, function, window, frame, top) };
        if status == Status::Unwinding {
            return self
                .interruption
                .take()
                .expect("it is stored with the status");
        }
        self.take_over(window, frame);
        match self.flush_output() {
            Ok(()) => Interruption::Resume(RETURN),
            Err(error) => Interruption::Ended(Err(error)),
        }
    }

    #[inline(always)]
    pub(super) fn lend_loops(&mut self) {
        let loops = &mut self.run.loops;
        let first = loops.places.as_mut_ptr();
        self.shared.loop_top = first.wrapping_add(loops.height - 1);
        self.shared.loop_limit = first.wrapping_add(loops.places.len() - 1);
    }

    #[inline(always)]
    pub(super) fn depth_of(&self, frame: *mut Frame) -> usize {
        (frame.addr() - self.shared.frame_origin.addr()) / size_of::<Frame>()
    }

    /// Brings the interpreter's state up to the call that machine code is in.
    #[inline(always)]
    pub(super) fn take_over(&mut self, window: *mut Value, frame: *mut Frame) {
        self.run.frames.height = self.depth_of(frame);
        self.run.base = ((window.addr() - self.registers.addr()) / size_of::<Value>()) as u32;
        let loops = &mut self.run.loops;
        let below = self.shared.loop_top.addr() - loops.places.as_ptr().addr();
        loops.height = below / size_of::<Loop>() + 1;
    }

    #[inline(always)]
    fn flush_output(&mut self) -> Result<()> {
        let length = std::mem::take(&mut self.shared.output_length);
        if let Some((_last_line_end, lines)) = self.output[..length].split_last() {
            self.run.channels.write(Channel::OUTPUT, lines)?;
        }
        Ok(())
    }

    /// Interprets until the call at `depth` has returned, on behalf of machine code. `start`
    /// sets the interpreter going, and gives `None` if the call is over without a pause.
    pub(super) fn finish_call(
        &mut self,
        depth: usize,
        start: impl FnOnce(&mut Run) -> Option<Pause>,
    ) -> Status {
        self.heat.note_exit();
        let failure = self.run.failure.take().map_or(Ok(()), Err);
        if let Err(error) = self.flush_output().and(failure) {
            return self.unwind(Interruption::Ended(Err(error)));
        }
        let outer_floor = std::mem::replace(&mut self.run.floor, depth - 1);
        self.nesting += 1;
        let interruption = match start(&mut self.run) {
            Some(pause) => self.interpret_nested(pause),
            None => None,
        };
        self.nesting -= 1;
        self.run.floor = outer_floor;
        if let Some(interruption) = interruption {
            return self.unwind(interruption);
        }
        if self.has_moved() || self.heat.is_due() {
            // The outermost interpreter does the return again.
            self.run.frames.height = depth;
            self.run.base += u32::from(self.run.frames.top().shift);
            return self.unwind(Interruption::Resume(RETURN));
        }
        self.lend_loops();
        match self.run.skip {
            0 => Status::Returned,
            _ => Status::Skipping,
        }
    }

    fn interpret_nested(&mut self, mut pause: Pause) -> Option<Interruption> {
        loop {
            let next = match pause {
                Pause::Returned => return None,
                Pause::Ended(ending) => Interruption::Ended(ending),
                Pause::Sampled(sample) if self.note(sample) => self.reenter(sample.address),
                Pause::Sampled(sample) => Interruption::Resume(sample.address),
            };
            pause = match next {
                Interruption::Resume(address) if !self.heat.is_due() => self.run.interpret(address),
                _ => return Some(next),
            };
        }
    }

    fn unwind(&mut self, interruption: Interruption) -> Status {
        self.interruption = Some(interruption);
        Status::Unwinding
    }
}
