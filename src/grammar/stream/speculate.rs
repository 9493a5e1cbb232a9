//! Running rounds ahead of the window, on other cores.
//!
//! A worker guesses that a round begins after some line end of its block, and notes several
//! of the places where its first rounds end. The driver adopts the results from the first
//! such place at which it really ends a round. A wrong guess costs time, never bytes.

use std::collections::VecDeque;
use std::ops::Range;
use std::sync::mpsc::{self, Receiver, Sender, SyncSender};
use std::sync::{Arc, Mutex};
use std::thread::Scope;

use super::window::{Block, Window};
use crate::grammar::engine::Engine;
use crate::grammar::job::{Context, Ending, Job, Sink};
use crate::native::{Core, start_helper};
use crate::source::{Error, ErrorKind, Limits, Result};

/// How many blocks are read ahead for each thread.
const BLOCKS_EACH: usize = 3;

/// How often a worker guesses again after a round has failed.
const MOST_GUESSES: usize = 64;

/// How far a worker looks for a line end, before it tries the very next byte.
const LONGEST_LINE: usize = 16 << 10;

/// Completed rounds, which follow one another.
pub(super) struct Segment {
    pub input: Range<usize>,
    pub output: Range<usize>,
    pub messages: usize,
}

/// What a worker has made of a block.
pub(super) struct Speculation {
    /// The place of the block's first byte, from which the segments and messages count.
    pub origin: u64,
    pub segments: VecDeque<Segment>,
    pub sink: Sink,
}

struct Task {
    block: Block,
    sink: Sink,
    wanted: usize,
    /// Where the driver is busy.
    reader: Core,
    reply: SyncSender<Reply>,
}

struct Reply {
    block: Block,
    line_ends: usize,
    segments: VecDeque<Segment>,
    sink: Sink,
}

struct Worker<'a> {
    engine: Engine<'a, 'static>,
    stage: usize,
    context: Context,
    limits: &'a Limits,
}

impl Worker<'_> {
    fn work(
        &mut self,
        Task {
            block,
            mut sink,
            wanted,
            reply,
            ..
        }: Task,
    ) {
        let (view, mut segments) = (block.view(false), VecDeque::new());
        let guess = |from: usize| {
            let rest = &view.bytes()[from..];
            let line_end = memchr::memchr(b'\n', &rest[..rest.len().min(LONGEST_LINE)]);
            view.bytes().len().min(from + line_end.unwrap_or(0) + 1)
        };
        let (mut start, mut reach, mut guesses) = (guess(0), 1_usize, 1);
        loop {
            let (stage, limits, span) =
                (self.stage, self.limits, start..start.saturating_add(reach));
            let (written, sent, until) = (sink.length, sink.messages.len(), span.end);
            let job = Job {
                stage,
                view,
                span,
                wanted,
                limits,
            };
            // Whatever goes wrong, the driver will meet again if it really comes here.
            let Ok(progress) = self.engine.translate(job, &mut self.context, &mut sink) else {
                break;
            };
            if progress.position > start {
                segments.push_back(Segment {
                    input: start..progress.position,
                    output: written..sink.length,
                    messages: sink.messages.len() - sent,
                });
            }
            (start, reach) = match progress.ending {
                Ending::Paused if progress.position >= until => (progress.position, reach * 32),
                Ending::Failed if guesses < MOST_GUESSES => {
                    guesses += 1;
                    (guess(progress.position), 1)
                }
                _ => break,
            };
        }
        let _ = reply.send(Reply {
            line_ends: block.line_ends(),
            block,
            segments,
            sink,
        });
    }
}

/// The blocks that have been read ahead, and the threads that work on them.
pub(super) struct Pool<'a> {
    tasks: Sender<Task>,
    untaken: Arc<Mutex<Receiver<Task>>>,
    /// The driver's thread works too, when it would otherwise wait.
    own: Worker<'a>,
    ahead: VecDeque<Receiver<Reply>>,
    most_ahead: usize,
    block_bytes: usize,
    free_blocks: Vec<Block>,
    free_sinks: Vec<Sink>,
}

impl<'a> Pool<'a> {
    /// If the system refuses some of the `threads`, the others do their share.
    pub fn new<'scope>(
        scope: &'scope Scope<'scope, '_>,
        (threads, block_bytes): (usize, usize),
        engine: &Engine<'a, '_>,
        stage: usize,
        context: &Context,
        limits: &'a Limits,
    ) -> Self
    where
        'a: 'scope,
    {
        let worker = || Worker {
            engine: engine.fork(),
            stage,
            context: context.clone(),
            limits,
        };
        let (tasks, untaken) = mpsc::channel::<Task>();
        let untaken = Arc::new(Mutex::new(untaken));
        let start = |_: &usize| {
            let (mut worker, untaken) = (worker(), Arc::clone(&untaken));
            let next = move || untaken.lock().ok()?.recv().ok();
            let work = move || {
                for task in std::iter::from_fn(next) {
                    task.reader.leave();
                    worker.work(task);
                }
            };
            start_helper(scope, work).is_some()
        };
        let started = (1..threads).take_while(start).count();
        Self {
            tasks,
            untaken,
            own: worker(),
            ahead: VecDeque::new(),
            most_ahead: BLOCKS_EACH * (started + 1),
            block_bytes,
            free_blocks: Vec::new(),
            free_sinks: Vec::new(),
        }
    }

    /// Hands out as many blocks as can be read without waiting.
    pub fn read_ahead(&mut self, window: &mut Window, wanted: usize) -> Result<()> {
        while self.ahead.len() < self.most_ahead {
            let mut block = self
                .free_blocks
                .pop()
                .map_or_else(|| Block::new(self.block_bytes), Ok)?;
            window.read_ahead(&mut block);
            if block.bytes().is_empty() {
                self.free_blocks.push(block);
                break;
            }
            let sink = self
                .free_sinks
                .pop()
                .map_or_else(|| Sink::new(self.block_bytes, self.own.limits), Ok)?;
            let (reply, result) = mpsc::sync_channel(1);
            let _ = self.tasks.send(Task {
                block,
                sink,
                wanted,
                reader: Core::current(),
                reply,
            });
            self.ahead.push_back(result);
        }
        Ok(())
    }

    /// Appends the next block to the window, if one has been read, and gives the work on it.
    pub fn advance(&mut self, window: &mut Window) -> Result<Option<Speculation>> {
        let Some(result) = self.ahead.pop_front() else {
            return Ok(None);
        };
        let reply = loop {
            if let Ok(done) = result.try_recv() {
                break done;
            }
            // A worker holds the lock for long only when there is no task to take.
            let task = self
                .untaken
                .try_lock()
                .ok()
                .and_then(|tasks| tasks.try_recv().ok());
            match task {
                Some(task) => self.own.work(task),
                None => {
                    break result
                        .recv()
                        .map_err(|_| Error::new(ErrorKind::Fault, "a thread has failed"))?;
                }
            }
        };
        let speculation = Speculation {
            origin: window.end(),
            segments: reply.segments,
            sink: reply.sink,
        };
        let free = window.append(reply.block, reply.line_ends)?;
        self.free_blocks
            .extend((free.capacity() == self.block_bytes).then_some(free));
        Ok(Some(speculation))
    }

    pub fn recycle(&mut self, Speculation { mut sink, .. }: Speculation) {
        sink.clear();
        self.free_sinks.push(sink);
    }
}
