//! The ten channels of a run, and the operations on them.

use std::io::{self, Write};
use std::path::PathBuf;

use super::channel::{Channel, Status};
use super::scratch::{Opener, Scratch};
use super::sink::{Reservation, Sink};
use super::stream::Stream;
use crate::source::{Error, ErrorKind, Input, Location, Result, SideStream};

/// What a STAGE2 or FLUB run reads and writes.
///
/// Channel 1 is the input, 3 the output and 4 the messages. Channels 2 and 5-9 are
/// files of lines, kept in memory unless [`bind`](Self::bind) names them.
pub struct Channels<'a> {
    input: Stream<'a>,
    output: Sink<'a>,
    messages: Sink<'a>,
    files: [Scratch; 6],
    last_message: Option<[u8; 4]>,
    log: MessageLog,
}

/// The first few messages, each with the line of channel 1 that had been read last.
#[derive(Default)]
pub(crate) struct MessageLog {
    pub(crate) first: Vec<([u8; 4], Option<Location>)>,
    /// Of all messages, kept or not.
    pub(crate) count: u64,
    most: usize,
}

impl<'a> Channels<'a> {
    /// The channels that [`bind`](Self::bind) takes.
    pub(crate) const FILES: [u8; 6] = [2, 5, 6, 7, 8, 9];

    /// Channels with no input yet, that write to `output` and discard messages.
    pub fn new(output: impl Write + 'a) -> Self {
        Self {
            input: Stream::default(),
            output: Sink::new(output),
            messages: Sink::new(io::sink()),
            files: Default::default(),
            last_message: None,
            log: MessageLog::default(),
        }
    }

    /// Adds `input` to the end of channel 1.
    #[must_use]
    pub fn input(mut self, input: Input<'a>) -> Self {
        self.input.push_back(input);
        self
    }

    /// Sends channel 4 to `messages`. If that is a pipe and is closed, the run goes on without it.
    #[must_use]
    pub fn messages(mut self, messages: impl Write + 'a) -> Self {
        self.messages = Sink::new(SideStream(messages));
        self
    }

    /// Makes channel 2 or one of 5-9 the file at `path`, which only
    /// [`commit`](Self::commit) changes.
    pub fn bind(self, channel: u8, path: impl Into<PathBuf>) -> Result<Self> {
        self.bind_opened_by(channel, path, |path| Input::open(path))
    }

    /// As [`Self::bind`], where `open` knows more about how the file was saved.
    pub(crate) fn bind_opened_by(
        mut self,
        channel: u8,
        path: impl Into<PathBuf>,
        open: Opener,
    ) -> Result<Self> {
        let Some(index) = Channel(channel.into()).file_index() else {
            let message = format!("channel {channel} is not a file: those are 2 and 5-9");
            return Err(Error::new(ErrorKind::Usage, message));
        };
        self.files[index] = Scratch::named(path.into(), open);
        Ok(self)
    }

    /// Replaces each bound file that was written to with its new text.
    pub fn commit(mut self) -> Result<()> {
        self.flush()?;
        self.files.into_iter().try_for_each(Scratch::commit)
    }

    /// Puts `input` before all else on channel 1.
    pub(crate) fn prepend(&mut self, input: Input<'a>) {
        self.input.push_front(input);
    }

    /// The next line of a channel, or the reason that there is none.
    #[inline]
    pub(crate) fn read(&mut self, channel: Channel) -> Result<Result<&[u8], Status>> {
        let line = match channel {
            Channel::INPUT => {
                if !self.input.advance_in_buffer() {
                    // Whoever supplies the next line may be waiting for the last result.
                    self.flush()?;
                    if !self.input.advance_by_reading()? {
                        return Ok(Err(Status::EndOfFile));
                    }
                }
                Some(self.input.line())
            }
            Channel::NULL => None,
            _ => match channel.file_index() {
                Some(index) => self.files[index].read()?,
                None => return Ok(Err(Status::Illegal)),
            },
        };
        Ok(line.ok_or(Status::EndOfFile))
    }

    /// The next line of channel 1 as the start of a block, and its length, if it is short and
    /// already at hand. Otherwise [`read`](Self::read) has it.
    #[inline(always)]
    pub(crate) fn read_short(&mut self) -> Option<(&[u8; 64], usize)> {
        self.input.advance_short()
    }

    /// For putting whole lines straight into the buffer of channel 3.
    #[inline(always)]
    pub(crate) fn reserve_output(&mut self) -> Result<Reservation<'_>> {
        self.output.reserve()
    }

    #[inline]
    pub(crate) fn write(&mut self, channel: Channel, line: &[u8]) -> Result<Status> {
        match channel {
            Channel::OUTPUT => self.output.write_line(line)?,
            Channel::MESSAGES => self.messages.write_line(line)?,
            Channel::NULL => {}
            _ => match channel.file_index() {
                Some(index) => self.files[index].write(line)?,
                None => return Ok(Status::Illegal),
            },
        }
        Ok(Status::Done)
    }

    pub(crate) fn rewind(&mut self, channel: Channel) -> Status {
        match (channel, channel.file_index()) {
            (_, Some(index)) => self.files[index].rewind(),
            (Channel::NULL | Channel::OUTPUT | Channel::MESSAGES, _) => {}
            _ => return Status::Illegal,
        }
        Status::Done
    }

    /// Writes the line `********* wxyz ERROR`.
    pub(crate) fn message(&mut self, channel: Channel, code: [u8; 4]) -> Result<Status> {
        self.last_message = Some(code);
        self.log.count += 1;
        if self.log.first.len() < self.log.most {
            self.log.first.push((code, self.input.location()));
        }
        self.write(channel, &[b"********* ", &code[..], b" ERROR"].concat())
    }

    /// Forgets all messages so far, and keeps the first `most` of those to come.
    pub(crate) fn keep_messages(&mut self, most: usize) {
        self.last_message = None;
        self.log = MessageLog {
            most,
            ..MessageLog::default()
        };
    }

    pub(crate) fn kept_messages(&self) -> &MessageLog {
        &self.log
    }

    /// The code of the latest [`Self::message`].
    pub(crate) fn last_message(&self) -> Option<[u8; 4]> {
        self.last_message
    }

    /// About how many bytes of channel 1 are known to be unread.
    pub(crate) fn unread_bytes(&self) -> u64 {
        self.input.unread_bytes()
    }

    /// The line of channel 1 that was read last.
    pub(crate) fn input_location(&self) -> Option<Location> {
        self.input.location()
    }

    /// The name of the file and the number of that line, which are quicker to get.
    pub(crate) fn input_position(&self) -> Option<(&str, usize)> {
        self.input.position()
    }

    /// Every run ends with this, so that a failed write is an error of the run.
    pub(crate) fn flush(&mut self) -> Result<()> {
        let output = self.output.flush();
        self.messages.flush().and(output)
    }
}
