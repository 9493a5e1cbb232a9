//! Running a compiled grammar in this process: giving it buffers, and larger ones when they
//! fill. `standalone/runtime.c` does the same for a translator that has been built.
#![allow(unsafe_code)]

use std::sync::Arc;

use la_arena::Arena;
use memmap2::MmapMut;

use super::abi::{
    BYTES_PER_BUCKET, EPOCH, FILL, FIRST_ENTRIES_BYTES, FIRST_MEMO_ENTRIES, MEMO_ENTRY_BYTES,
    MESSAGE_HEADER, MOST_MEMO_ENTRIES, REFILL, Slot,
};
use super::program::Compiled;
use crate::grammar::ir::{MessageKind, Table};
use crate::grammar::job::{Context, Ending, Job, MESSAGES, Message, Progress, Sink, TABLES};
use crate::native::{Buffer, Field, SLACK, StackSize, State, Stop, enter, large_pages, larger};
use crate::source::{Limits, Result};

/// The memory of the tables. Compiled code changes it through its addresses.
struct Store {
    entries: Buffer,
    buckets: MmapMut,
    addresses: [u64; 2],
}

impl Store {
    fn new(bytes: usize, limits: &Limits) -> Result<Self> {
        let mut entries = Buffer::new(bytes, TABLES, limits)?;
        let count = (entries.bytes().len() / BYTES_PER_BUCKET).next_power_of_two();
        let mut buckets = large_pages(count * 8)?;
        let addresses =
            [entries.address(), buckets.as_mut_ptr()].map(|start| start.expose_provenance() as u64);
        Ok(Self {
            entries,
            buckets,
            addresses,
        })
    }
}

/// What one thread's jobs keep between them.
#[derive(Default)]
pub(crate) struct Runtime {
    /// The state of each form that has run, after the address of that form.
    states: Vec<(usize, State)>,
    stack: StackSize,
    messages: Option<Buffer>,
    memo: Option<MmapMut>,
    epoch: u64,
    /// Shared with other threads only while none of them stores.
    store: Option<Arc<Store>>,
    /// The bytes of its entries, now and when the hidden ones were last dropped.
    used: usize,
    live: usize,
}

impl Runtime {
    pub fn fork(&self) -> Self {
        Self {
            store: self.store.clone(),
            used: self.used,
            ..Self::default()
        }
    }

    /// Does a job. `level` is 0 for a plain form, and one more for each deoptimization.
    pub fn run(
        &mut self,
        compiled: &Compiled,
        tables: &Arena<Table>,
        job: &Job,
        level: u32,
        context: &mut Context,
        sink: &mut Sink,
    ) -> Result<Progress> {
        let key = std::ptr::from_ref(compiled).addr();
        let mut state = match self.states.iter().position(|(known, _)| *known == key) {
            Some(index) => self.states.swap_remove(index).1,
            None => State::new(&compiled.needs.constants),
        };
        let mut run = Run {
            runtime: self,
            compiled,
            limits: job.limits,
            state: &mut state,
        };
        if run.runtime.store.is_none() && !tables.is_empty() {
            run.fill(tables)?;
        }
        let progress = run.job(job, level, context, sink);
        self.states.push((key, state));
        progress
    }
}

struct Run<'a> {
    runtime: &'a mut Runtime,
    compiled: &'a Compiled,
    limits: &'a Limits,
    state: &'a mut State,
}

impl Run<'_> {
    /// # Safety
    /// The state must hold all that `stage` needs, but for the tables.
    unsafe fn enter(&mut self, stage: usize) -> Result<Stop> {
        let (runtime, state) = (&mut *self.runtime, &mut *self.state);
        let [entries, buckets] = runtime
            .store
            .as_ref()
            .map_or([0; 2], |store| store.addresses);
        if let Some(store) = &runtime.store {
            state.set(
                Slot::EntriesLimit,
                entries + store.entries.bytes().len() as u64,
            );
            state.set(Slot::BucketMask, store.buckets.len() as u64 / 8 - 1);
        }
        state.set(Slot::Entries, entries + runtime.used as u64);
        state.set(Slot::Buckets, buckets);
        state.set(Slot::Stage, stage as u64);
        // SAFETY: the tables have just been given, and the caller answers for the rest.
        let stop = unsafe { enter(&self.compiled.code, state, &runtime.stack, self.limits) }?;
        runtime.used = (state.get(Slot::Entries) - entries) as usize;
        Ok(stop)
    }

    /// Stores `rows` by one of the two stages for that.
    fn store_rows(&mut self, stage: usize, rows: &[u8]) -> Result<()> {
        let (mut next, end) = (
            rows.as_ptr().expose_provenance() as u64,
            rows.as_ptr_range().end,
        );
        loop {
            self.state.set(Slot::Rows, next);
            self.state.set_address(Slot::RowsEnd, end);
            // SAFETY: the rows are whole, have slack after them, and outlive the call.
            if unsafe { self.enter(self.compiled.needs.stages + stage) }? == Stop::Finished {
                return Ok(());
            }
            next = self.state.get(Slot::Rows);
            self.renew_store()?;
        }
    }

    fn fill(&mut self, tables: &Arena<Table>) -> Result<()> {
        let fillings = || {
            (0..)
                .zip(tables.values())
                .filter_map(|(number, table)| Some((number, table.filling.as_ref()?)))
        };
        let bytes: usize = fillings().map(|(_, filling)| filling.bytes().len()).sum();
        let store = Store::new(FIRST_ENTRIES_BYTES + 8 * bytes, &self.table_limits())?;
        self.runtime.store = Some(Arc::new(store));
        for (number, filling) in fillings() {
            let padded = [filling.bytes(), &[0; SLACK]].concat();
            self.state.set(Slot::RowsTable, number);
            self.store_rows(FILL, &padded[..filling.bytes().len()])?;
        }
        Ok(())
    }

    /// An entry has 32 bits for each of its lengths.
    fn table_limits(&self) -> Limits {
        Limits {
            memory: self.limits.memory.min(u32::MAX as usize),
            ..*self.limits
        }
    }

    /// Moves the entries that are not hidden to a new store. It is larger, unless they may
    /// well be few, or no more memory is allowed and dropping the others may be enough.
    fn renew_store(&mut self) -> Result<()> {
        let (Some(old), limits) = (self.runtime.store.take(), self.table_limits()) else {
            return Ok(());
        };
        let (bytes, used, live) = (
            old.entries.bytes().len(),
            self.runtime.used,
            self.runtime.live,
        );
        let bytes = match larger(bytes, TABLES, &limits) {
            _ if used > bytes / 2 && live <= bytes / 4 => bytes,
            Err(_) if used > live + bytes / 8 => bytes,
            larger => larger?,
        };
        (self.runtime.store, self.runtime.used) = (Some(Arc::new(Store::new(bytes, &limits)?)), 0);
        self.store_rows(REFILL, &old.entries.bytes()[..used])?;
        self.runtime.live = self.runtime.used;
        Ok(())
    }

    /// Gives a memoizing form its cache and its fuel. Once the cache is as large as it can
    /// usefully be, the fuel never runs out.
    fn prepare_memo(&mut self, input_bytes: usize, level: u32) -> Result<()> {
        let keys = (self.compiled.needs.rules + 1).saturating_mul(input_bytes + 1);
        let most = keys
            .saturating_mul(4)
            .min(self.limits.memory / MEMO_ENTRY_BYTES);
        let most = 1 << most.clamp(1, MOST_MEMO_ENTRIES).ilog2();
        let entries = (FIRST_MEMO_ENTRIES << (2 * (level - 1))).min(most);
        let memo = match &mut self.runtime.memo {
            Some(memo) if memo.len() >= entries * MEMO_ENTRY_BYTES => memo,
            memo => memo.insert(large_pages(entries * MEMO_ENTRY_BYTES)?),
        };
        let fuel = match level {
            1 => 8 * input_bytes as u64 + (1 << 20),
            _ if entries == most => i64::MAX as u64,
            _ => 16 * keys as u64 + (1 << 20),
        };
        self.runtime.epoch = self.runtime.epoch.wrapping_add(EPOCH);
        self.state.set_address(Slot::Memo, memo.as_mut_ptr());
        self.state.set(Slot::MemoMask, entries as u64 - 1);
        self.state
            .set(Slot::MemoEnd, if level > 1 { u64::MAX } else { 0 });
        self.state.set(Slot::Fuel, fuel);
        Ok(())
    }

    fn job(
        &mut self,
        job: &Job,
        level: u32,
        context: &mut Context,
        sink: &mut Sink,
    ) -> Result<Progress> {
        let needs = &self.compiled.needs;
        sink.unmet
            .resize(sink.unmet.len().max(needs.expectations), 0);
        let (input, length) = (
            job.view.padded.as_ptr().expose_provenance() as u64,
            job.view.bytes().len(),
        );
        let texts = Vec::from_iter(
            context
                .kept
                .iter()
                .map(|text| [text, &[0; SLACK][..]].concat()),
        );
        let span = |text: &Vec<u8>| {
            [text.as_ptr().expose_provenance(), text.len() - SLACK].map(|word| word as u64)
        };
        let kept = Vec::from_iter(texts.iter().flat_map(span));
        let state = &mut *self.state;
        state.set(Field::Input, input);
        state.set(Field::InputEnd, input + length as u64);
        state.set(
            Slot::Horizon,
            if job.view.is_final {
                u64::MAX
            } else {
                input + length as u64
            },
        );
        state.set(Slot::Position, input + job.span.start as u64);
        state.set(Slot::Until, input.saturating_add(job.span.end as u64));
        state.set(Slot::Rounds, context.rounds);
        state.set(Slot::Labels, context.labels);
        state.set(Slot::Wanted, job.wanted.min(isize::MAX as usize) as u64);
        state.set_address(Slot::Kept, kept.as_ptr());
        state.set_address(Slot::Unmet, sink.unmet.as_mut_ptr());
        let place = |state: &State, slot| {
            (state.get::<Slot>(slot).saturating_sub(input) as usize).max(job.span.start)
        };

        let ending = loop {
            if needs.is_memoizing {
                self.prepare_memo(length, level)?;
            }
            let mut log = (self.runtime.messages.take())
                .map_or_else(|| Buffer::new(1 << 16, MESSAGES, self.limits), Ok)?;
            // SAFETY: the input is padded, and it, the captures and the array of expectations
            // are as long as the code needs and outlive the call.
            let stop = unsafe { self.attempt(job.stage, &mut log, sink) }?;
            let sent = &log.bytes()
                [..self.state.get(Slot::Messages) as usize - log.bytes().as_ptr().addr()];
            read_messages(sent, input, &mut sink.messages);
            let is_log_empty = sent.is_empty();
            let log = self.runtime.messages.insert(log);
            let grown = match stop {
                Stop::Finished => break Ending::Matched,
                Stop::Refused | Stop::Fault => break Ending::Failed,
                Stop::Paused => break Ending::Paused,
                Stop::Starved => break Ending::Starved,
                Stop::Deoptimize => break Ending::Deoptimize(place(self.state, Slot::Farthest)),
                Stop::TooDeep => {
                    let at = (self.state.get(Field::Detail) - input) as usize;
                    break Ending::Stopped(self.limits.too_deep(), Some(at));
                }
                Stop::OutputFull if sink.length > sink.high_water => break Ending::Paused,
                Stop::OutputFull => match sink.buffer.grow(sink.length, self.limits) {
                    Err(_) if sink.length > 0 => break Ending::Paused,
                    grown => grown,
                },
                Stop::StackFull => self.runtime.stack.grow(self.limits),
                Stop::MessagesFull if is_log_empty => log.grow(0, self.limits),
                Stop::MessagesFull => Ok(()),
                Stop::TableFull => self.renew_store(),
            };
            if let Err(error) = grown {
                break Ending::Stopped(error, None);
            }
        };
        (context.rounds, context.labels) =
            (self.state.get(Slot::Rounds), self.state.get(Slot::Labels));
        Ok(Progress {
            position: place(self.state, Slot::Position),
            ending,
        })
    }

    /// # Safety
    /// The state must hold the input, the captures, the expectations and any cache.
    unsafe fn attempt(&mut self, stage: usize, log: &mut Buffer, sink: &mut Sink) -> Result<Stop> {
        let (state, output) = (&mut *self.state, sink.buffer.address());
        state.set_address(Field::Output, output.wrapping_add(sink.length));
        state.set_address(
            Field::OutputLimit,
            output.wrapping_add(sink.buffer.bytes().len()),
        );
        state.set_address(Slot::Messages, log.address());
        state.set_address(Slot::MessagesLimit, log.bytes().as_ptr_range().end);
        state.set(Slot::Epoch, self.runtime.epoch);
        for slot in [
            Slot::Farthest,
            Slot::Credit,
            Slot::Scanned,
            Slot::FarthestScanned,
        ] {
            state.set(slot, 0);
        }
        // SAFETY: the output and the log have slack, and the caller answers for the rest.
        let stop = unsafe { self.enter(stage) }?;
        self.runtime.epoch = self.state.get(Slot::Epoch);
        sink.length = self.state.get(Field::Output) as usize - output.addr();
        Ok(stop)
    }
}

/// `input` is the address from which their places count.
fn read_messages(mut log: &[u8], input: u64, messages: &mut Vec<Message>) {
    let words = |bytes: &[u8]| {
        Vec::from_iter(
            bytes
                .as_chunks()
                .0
                .iter()
                .map(|&word| u64::from_ne_bytes(word)),
        )
    };
    while let Some((header, rest)) = log.split_first_chunk::<MESSAGE_HEADER>() {
        let [kind, place, length] =
            std::array::from_fn(|index| u64::from_ne_bytes(header.as_chunks().0[index]));
        let (at, text) = ((place - input) as usize, &rest[..length as usize]);
        messages.push(match MessageKind::ALL[kind as usize] {
            MessageKind::Recovered => Message::of_unmet(at, &words(text)),
            kind => Message::new(kind, at, text.to_vec()),
        });
        log = &rest[text.len().next_multiple_of(8)..];
    }
}
