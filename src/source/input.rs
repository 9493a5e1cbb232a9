//! A named stream of bytes.

use std::cell::Cell;
use std::fs::File;
use std::io::{self, Cursor, Read};
use std::path::Path;
use std::rc::Rc;
use std::time::Duration;

use encoding_rs::Encoding;

use super::diagnostic::Diagnostic;
use super::dry_run;
use super::encoding::{Decoder, Expect, is_utf8_instead};
use super::error::{Error, Result};
use super::stream::{self, Blocking};

/// A stream to be translated, with the name that diagnostics give it.
pub struct Input<'a> {
    name: String,
    reader: Box<dyn Read + 'a>,
    supply: Supply,
    /// Whether the decoder holds bytes that it has not yet handed out.
    has_backlog: Rc<Cell<bool>>,
    pub(super) form: Form,
    /// Takes the warnings about how the text was saved.
    pub(super) warn: Option<fn(&Diagnostic)>,
}

/// Where the bytes come from.
enum Supply {
    /// A regular file of this length, or a copy in memory.
    Stored(u64),
    /// A pipe, a socket or a device.
    Stream(File),
    /// The caller's reader, and whether its last read fell short.
    Unknown { is_drained: bool },
}

/// How far a stream has come on its way to clean text. No step is taken twice.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Form {
    Saved,
    /// Any byte-order mark has been acted on.
    Decoded,
    /// The encoding is known, so none is suspected.
    Declared,
    /// Lines that end in LF or CRLF, in which every other byte counts.
    Exact,
}

impl<'a> Input<'a> {
    /// Names any reader. It need not be buffered.
    pub fn new(name: impl Into<String>, reader: impl Read + 'a) -> Self {
        Self {
            name: name.into(),
            reader: Box::new(reader),
            supply: Supply::Unknown { is_drained: false },
            has_backlog: Rc::default(),
            form: Form::Saved,
            warn: None,
        }
    }

    /// Opens a file.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        File::open(dry_run::latest(path))
            // A socket cannot be opened by the name of its descriptor.
            .or_else(|cause| stream::duplicate(path).unwrap_or(Err(cause)))
            .and_then(|file| Self::of_file(path.display().to_string(), file))
            .map_err(|cause| Error::io("read", path.display(), &cause))
    }

    /// Standard input, under the name `-`. No buffer lies between, so none can hide bytes
    /// from [`Self::is_ready`].
    pub(crate) fn standard() -> Self {
        let file = stream::stdin_as_file().and_then(|file| Self::of_file("-".into(), file));
        file.unwrap_or_else(|_| Self::new("-", Blocking(io::stdin())))
    }

    fn of_file(name: String, file: File) -> io::Result<Self> {
        let facts = file.metadata()?;
        if facts.is_dir() {
            return Err(io::ErrorKind::IsADirectory.into());
        }
        let supply = match facts.is_file() {
            true => Supply::Stored(facts.len()),
            false => Supply::Stream(file.try_clone()?),
        };
        Ok(Self {
            supply,
            ..Self::new(name, Blocking(file))
        })
    }

    /// Lines that were clean when they were put together, each with LF or CRLF after it.
    pub(crate) fn of_exact_lines(name: impl Into<String>, reader: impl Read + 'a) -> Self {
        Self::new(name, reader).in_form(Form::Exact)
    }

    pub(crate) fn name(&self) -> &str {
        &self.name
    }

    /// The length of a regular file when it was opened. It is only a hint of how much will be
    /// read, since decoding changes the length and a file can grow.
    pub(crate) fn length(&self) -> Option<u64> {
        match self.supply {
            Supply::Stored(length) => Some(length),
            _ => None,
        }
    }

    /// Whether a read would return within `patience`. For a reader of the caller's this is a
    /// guess: it is taken to have more unless its last read fell short and the
    /// caller has no time to wait.
    pub(crate) fn is_ready(&mut self, patience: Duration) -> bool {
        self.has_backlog.get()
            || match &self.supply {
                Supply::Stored(_) => true,
                Supply::Stream(file) => stream::is_readable(file, patience),
                Supply::Unknown { is_drained } => !is_drained || patience.as_millis() > 0,
            }
    }

    /// Reads the same stream through an adapter.
    pub(crate) fn map<R: Read + 'a>(self, adapt: impl FnOnce(Box<dyn Read + 'a>) -> R) -> Self {
        let reader = Box::new(adapt(self.reader));
        Self { reader, ..self }
    }

    /// Has `warn` told of text that is ignored.
    pub(crate) fn warning_by(mut self, warn: fn(&Diagnostic)) -> Self {
        self.warn = Some(warn);
        self
    }

    pub(super) fn in_form(mut self, form: Form) -> Self {
        self.form = self.form.max(form);
        self
    }

    fn decode(self, expect: Expect) -> Self {
        if self.form > Form::Saved {
            return self;
        }
        let (name, has_backlog) = (self.name.clone(), Rc::clone(&self.has_backlog));
        self.map(|reader| Decoder::new(reader, &name, expect, has_backlog))
            .in_form(Form::Decoded)
    }

    /// Drops a byte-order mark, and turns UTF-16 that has one into UTF-8. All else stays.
    pub(crate) fn decoded(self) -> Self {
        self.decode(Expect::Bytes)
    }

    /// As [`Self::decoded`], but reading fails for a gzip, zstd or zip file, and names it.
    pub(crate) fn text(self) -> Self {
        self.decode(Expect::Text)
    }

    /// As [`Self::text`], but a stream with no byte-order mark is in `encoding`.
    pub(crate) fn encoded_in(self, encoding: &'static Encoding) -> Self {
        self.decode(Expect::Encoded(encoding))
            .in_form(Form::Declared)
    }

    /// As [`Self::encoded_in`], unless the whole stream, which is read at once, is UTF-8.
    pub(crate) fn utf8_or(mut self, encoding: &'static Encoding) -> Result<Self> {
        let mut bytes = Vec::new();
        self.read_to_end(&mut bytes)?;
        let is_utf8 = is_utf8_instead(&bytes, encoding);
        self.supply = Supply::Stored(bytes.len() as u64);
        let input = self.map(|_| Cursor::new(bytes));
        Ok(match is_utf8 {
            true if encoding == encoding_rs::UTF_8 => input.text().in_form(Form::Declared),
            true => input,
            false => input.encoded_in(encoding),
        })
    }

    /// Reads what is available into `buffer`; 0 means the end.
    pub(crate) fn read(&mut self, buffer: &mut [u8]) -> Result<usize> {
        loop {
            match self.reader.read(buffer) {
                Err(cause) if cause.kind() == io::ErrorKind::Interrupted => {}
                Err(cause) => return Err(self.failure(cause)),
                Ok(count) => {
                    if let Supply::Unknown { is_drained } = &mut self.supply {
                        *is_drained = count < buffer.len();
                    }
                    return Ok(count);
                }
            }
        }
    }

    /// Appends all that is left, byte for byte.
    pub(crate) fn read_to_end(&mut self, bytes: &mut Vec<u8>) -> Result<()> {
        let outcome = self.reader.read_to_end(bytes);
        outcome.map(drop).map_err(|cause| self.failure(cause))
    }

    /// The decoder has wrapped its own errors.
    fn failure(&self, cause: io::Error) -> Error {
        cause
            .downcast()
            .unwrap_or_else(|cause| Error::io("read", &self.name, &cause))
    }
}

#[cfg(all(test, unix))]
mod tests {
    use std::io::Write;
    use std::os::fd::OwnedFd;

    use super::*;

    #[test]
    fn a_pipe_is_ready_while_it_or_the_decoder_holds_bytes() {
        let (reader, mut writer) = io::pipe().unwrap();
        let file = OwnedFd::from(reader).into();
        let mut input = Input::of_file("t".into(), file).unwrap().text();
        assert!(!input.is_ready(Duration::ZERO));
        writer.write_all(b"ab").unwrap();
        for _ in 0..2 {
            assert!(input.is_ready(Duration::ZERO));
            assert_eq!(input.read(&mut [0]), Ok(1));
        }
        assert!(!input.is_ready(Duration::ZERO));
    }
}
