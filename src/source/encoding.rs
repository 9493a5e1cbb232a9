//! Turning a stream, as it was saved, into UTF-8 or plain bytes.
//!
//! Nothing here waits for a byte that it does not need, so a pipe is answered as it is written.

use std::cell::Cell;
use std::io::{self, Read};
use std::rc::Rc;

use encoding_rs::{DecoderResult, Encoding, ISO_2022_JP, UTF_8, UTF_16BE, UTF_16LE};

use super::diagnostic::Location;
use super::error::{Error, ErrorKind};
use super::setting::Setting;

const FIRST_BLOCK: usize = 8 * 1024;
const BLOCK: usize = 64 * 1024;

const MARKS: [&[u8]; 3] = [b"\xef\xbb\xbf", b"\xff\xfe", b"\xfe\xff"];
const ARCHIVES: [(&[u8], &str); 4] = [
    (b"\x1f\x8b", "gzip"),
    (b"\x28\xb5\x2f\xfd", "zstd"),
    (b"PK\x03\x04", "zip"),
    (b"PK\x05\x06", "zip"),
];

/// What is known of a stream before it is read. A byte-order mark overrules all of it.
#[derive(Clone, Copy)]
pub(super) enum Expect {
    /// Any bytes at all.
    Bytes,
    /// Bytes, but not an archive.
    Text,
    Encoded(&'static Encoding),
}

/// Reads a stream without its byte-order mark, and as UTF-8 if its encoding is known.
pub(super) struct Decoder<R> {
    reader: R,
    name: String,
    /// `None` once the start of the stream has been looked at.
    expect: Option<Expect>,
    transcoder: Option<Transcoder>,
    /// What is ready, of which `served` bytes have been handed out.
    ready: Vec<u8>,
    served: usize,
    /// Tells the owner, who cannot see in here, whether a read would return at once.
    has_backlog: Rc<Cell<bool>>,
    /// What comes when `ready` is used up, if the stream has no more.
    ending: Option<Result<(), Error>>,
}

impl<R: Read> Decoder<R> {
    pub(super) fn new(reader: R, name: &str, expect: Expect, has_backlog: Rc<Cell<bool>>) -> Self {
        Self {
            reader,
            name: name.to_owned(),
            expect: Some(expect),
            transcoder: None,
            ready: Vec::new(),
            served: 0,
            has_backlog,
            ending: None,
        }
    }

    /// Appends to `ready` what one read gives.
    fn fill(&mut self, most: usize) -> io::Result<()> {
        let filled = self.ready.len();
        self.ready.resize(filled + most, 0);
        let count = self.reader.read(&mut self.ready[filled..]);
        self.ready.truncate(filled + count.as_ref().unwrap_or(&0));
        if count? == 0 {
            self.ending = Some(Ok(()));
        }
        Ok(())
    }

    fn start(&mut self, expect: Expect) -> io::Result<()> {
        let archives = match expect {
            Expect::Bytes => &[][..],
            Expect::Text | Expect::Encoded(_) => &ARCHIVES,
        };
        let may_become_one = |start: &[u8]| {
            let mut signatures = MARKS.iter().chain(archives.iter().map(|(bytes, _)| bytes));
            signatures.any(|whole| whole.len() > start.len() && whole.starts_with(start))
        };
        while self.ending.is_none() && may_become_one(&self.ready) {
            self.fill(FIRST_BLOCK)?;
        }
        self.expect = None;
        let is_here = |(signature, _): &&(&[u8], _)| self.ready.starts_with(signature);
        if let Some((_, format)) = archives.iter().find(is_here) {
            let message = format!("{} is a {format} file, not text; unpack it", self.name);
            self.ready.clear();
            self.ending = Some(Err(Error::new(ErrorKind::Io, message)));
            return Ok(());
        }
        self.transcoder = match (Encoding::for_bom(&self.ready), expect) {
            (Some((marked, length)), _) => {
                self.ready.drain(..length);
                (marked != UTF_8).then(|| Transcoder::new(marked, false))
            }
            (None, Expect::Encoded(declared)) => Some(Transcoder::new(declared, true)),
            (None, _) => None,
        };
        self.transcode();
        Ok(())
    }

    fn transcode(&mut self) {
        if let Some(transcoder) = &mut self.transcoder
            && !transcoder.convert(&mut self.ready, self.ending.is_some())
        {
            let encoding = transcoder.decoder.encoding().name();
            let message = format!("this line is not valid {encoding}");
            let place = Location::of_line(&self.name, transcoder.line);
            let error = Error::new(ErrorKind::Io, message).at(place);
            self.ending = Some(Err(error.about(Setting::Encoding)));
        }
    }
}

impl<R: Read> Read for Decoder<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if let Some(expect) = self.expect {
            self.start(expect)?;
        }
        while self.served == self.ready.len() {
            match (&self.ending, &self.transcoder) {
                (Some(ending), _) => return ending.clone().map(|()| 0).map_err(io::Error::other),
                (None, None) => return self.reader.read(buffer),
                (None, Some(_)) => {
                    self.ready.clear();
                    self.served = 0;
                    self.fill(BLOCK)?;
                    self.transcode();
                }
            }
        }
        let count = (&self.ready[self.served..]).read(buffer)?;
        self.served += count;
        let is_over = self.ending.is_some();
        self.has_backlog
            .set(self.served < self.ready.len() || is_over);
        Ok(count)
    }
}

struct Transcoder {
    decoder: encoding_rs::Decoder,
    /// Whether a malformed sequence is an error. Otherwise it becomes U+FFFD.
    is_strict: bool,
    line: usize,
    scratch: Vec<u8>,
}

impl Transcoder {
    fn new(encoding: &'static Encoding, is_strict: bool) -> Self {
        Self {
            decoder: encoding.new_decoder_without_bom_handling(),
            is_strict,
            line: 1,
            scratch: Vec::new(),
        }
    }

    /// Replaces a block by its UTF-8. False means that this stops at a malformed sequence.
    fn convert(&mut self, block: &mut Vec<u8>, is_last: bool) -> bool {
        let (decoder, text) = (&mut self.decoder, &mut self.scratch);
        let most = decoder.max_utf8_buffer_length(block.len());
        text.resize(most.expect("a block is short"), 0);
        let (is_sound, length) = if self.is_strict {
            let (result, _, length) =
                decoder.decode_to_utf8_without_replacement(block, text, is_last);
            self.line += bytecount::count(&text[..length], b'\n');
            (result == DecoderResult::InputEmpty, length)
        } else {
            (true, decoder.decode_to_utf8(block, text, is_last).2)
        };
        text.truncate(length);
        std::mem::swap(block, text);
        is_sound
    }
}

/// Whether a whole file is UTF-8, and so not in the `declared` encoding. Text in the other
/// encodings is well-formed UTF-8 only by rare chance, or where the two read alike.
pub(super) fn is_utf8_instead(bytes: &[u8], declared: &'static Encoding) -> bool {
    let unpadded = bytes.iter().rposition(|&byte| byte != 0);
    let bytes = &bytes[..unpadded.map_or(0, |last| last + 1)];
    str::from_utf8(bytes).is_ok()
        && match declared {
            _ if declared == UTF_16LE || declared == UTF_16BE => !bytes.contains(&0),
            _ if declared == ISO_2022_JP => !bytes.is_ascii(),
            _ => true,
        }
}

/// Refuses a text whose first two characters are plain ones in UTF-16 that has no mark.
pub(super) fn refuse_bare_utf16(name: &str, start: &[u8]) -> Result<(), Error> {
    let is_plain = |byte: u8| matches!(byte, b' '..=b'~' | b'\t' | b'\n' | b'\r');
    let encoding = match *start {
        [first, 0, next, 0, ..] if is_plain(first) && is_plain(next) => UTF_16LE,
        [0, first, 0, next, ..] if is_plain(first) && is_plain(next) => UTF_16BE,
        _ => return Ok(()),
    };
    let encoding = encoding.name();
    let message = format!("{name} seems to be {encoding} with no byte-order mark");
    Err(Error::new(ErrorKind::Io, message).about(Setting::Encoding))
}

#[cfg(test)]
mod tests {
    use encoding_rs::SHIFT_JIS;

    use super::*;

    /// Gives a byte at a time, and fails where a pipe would make its reader wait.
    struct Trickle<'a>(&'a [u8]);

    impl Read for Trickle<'_> {
        fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
            self.0.read_exact(&mut buffer[..1]).map(|()| 1)
        }
    }

    #[test]
    fn all_that_has_come_is_handed_out_before_more_is_asked_for() {
        for (saved, expect, wanted) in [
            (&b"a"[..], Expect::Text, "a"),
            (b"(\n", Expect::Text, "(\n"),
            (b"P", Expect::Bytes, "P"),
            (b"\xef\xbb\xbfa", Expect::Text, "a"),
            (b"\xff\xfe\xe9\0", Expect::Encoded(SHIFT_JIS), "é"),
            (b"\x93\xfa\n", Expect::Encoded(SHIFT_JIS), "日\n"),
        ] {
            let mut text = Vec::new();
            let ending =
                Decoder::new(Trickle(saved), "t", expect, Rc::default()).read_to_end(&mut text);
            assert_eq!(ending.unwrap_err().kind(), io::ErrorKind::UnexpectedEof);
            assert_eq!(text, wanted.as_bytes());
        }
    }

    #[test]
    fn a_malformed_sequence_is_placed_and_what_is_before_it_is_read() {
        let saved = [&b"\x93\xfa\n".repeat(BLOCK)[..], b"a\x93"].concat();
        let mut text = Vec::new();
        let mut decoder = Decoder::new(&saved[..], "t", Expect::Encoded(SHIFT_JIS), Rc::default());
        let error = decoder.read_to_end(&mut text).unwrap_err().to_string();
        assert!(error.contains(&format!("t:{}:", BLOCK + 1)), "{error}");
        assert!(text == ("日\n".repeat(BLOCK) + "a").as_bytes());
    }
}
