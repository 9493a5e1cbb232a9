//! TECO's errors: a three-letter code and a sentence.

use crate::source::{Error, ErrorKind, Setting};

/// The result of one command. The engine adds the place when a fault ends the run.
pub(super) type Step<T = ()> = Result<T, Fault>;

macro_rules! codes {
    ($($code:ident $kind:ident $sentence:literal)+) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub(super) enum ErrorCode { $($code),+ }

        impl ErrorCode {
            fn describe(self) -> (&'static str, ErrorKind, &'static str) {
                match self {
                    $(Self::$code => (stringify!($code), ErrorKind::$kind, $sentence)),+
                }
            }
        }
    };
}

codes! {
    Arg Fault "this command cannot take that value"
    Bni Fault "this > is outside any loop"
    Div Fault "division by zero"
    Dtb Fault "the deletion reaches beyond the buffer"
    Fnf Io "the file cannot be read"
    Ice Invalid "no such ^E construct"
    Iec Invalid "no such E command"
    Ifc Invalid "no such F command"
    Ife Fault "an operator lacks its operand"
    Iia Fault "both a number and a text are given"
    Ill Invalid "no such command"
    Iln Fault "8 and 9 are not octal digits"
    Ipa Fault "the count of lines to append must be at least 1"
    Iqc Invalid "no such test after the double quote"
    Iqn Invalid "a register is named by a letter or a digit"
    Ira Fault "the radix must be 8, 10 or 16"
    Isa Fault "the count of a search cannot be 0"
    Iss Invalid "the text ends inside a construct"
    Iuc Invalid "this character cannot follow a caret"
    Map Invalid "no apostrophe closes this conditional"
    Mem Limit "the memory limit is reached"
    Mlp Fault "this ) has no ("
    Nac Fault "no value stands before the comma"
    Nae Fault "no value stands before ="
    Nap Fault "no value stands before )"
    Naq Fault "no value stands before the double quote"
    Nas Fault "no value stands before ;"
    Nau Fault "no value stands before U"
    Nca Fault "a range cannot start at a negative position"
    Nfi Fault "no file is open for input"
    Nfo Fault "no file is open for output"
    Nyi Fault "this form of the command is not implemented"
    Ofo Fault "a file is already open for output"
    Pdo Limit "the nesting is too deep"
    Pes Fault "the push-down stack is empty"
    Pop Fault "the position is outside the buffer"
    Sni Fault "this ; is outside any loop"
    Srh Fault "the search failed"
    Tag Fault "the tag is not found"
    Ufo Io "the file cannot be written"
    Urc Fault "^T has met the end of standard input"
    Utc Invalid "the macro ends inside this command"
    Xab Limit "the run has reached its limit of steps"
    Yca Fault "reading a page would drop the buffer while a file is open for output"
}

impl ErrorCode {
    /// The fault, with a sentence that says more than the usual one.
    #[cold]
    pub(super) fn saying(self, sentence: impl std::fmt::Display) -> Fault {
        let (name, kind, _) = self.describe();
        let message = format!("?{} {sentence}", name.to_ascii_uppercase());
        Error::new(kind, message).into()
    }
}

/// An error without its place. It is boxed so that a [`Step`] fits in registers.
#[derive(Debug)]
pub(super) struct Fault(Box<Error>);

impl Fault {
    /// Whether a file could not be read or written.
    pub(super) fn is_io(&self) -> bool {
        self.0.kind() == ErrorKind::Io
    }

    /// Names the setting that gives the limit which was reached.
    pub(super) fn about(self, setting: Setting) -> Self {
        self.0.about(setting).into()
    }
}

impl From<ErrorCode> for Fault {
    #[cold]
    fn from(code: ErrorCode) -> Self {
        code.saying(code.describe().2)
    }
}

impl From<Error> for Fault {
    #[cold]
    fn from(error: Error) -> Self {
        Self(Box::new(error))
    }
}

impl From<Fault> for Error {
    fn from(fault: Fault) -> Self {
        *fault.0
    }
}

/// The UTF-8 character that `text` starts with, or else its first byte. Messages split none.
pub(super) fn first_character(text: &[u8]) -> &[u8] {
    let chunk = text[..text.len().min(4)].utf8_chunks().next();
    let character = chunk.and_then(|chunk| chunk.valid().chars().next());
    &text[..character.map_or(text.len().min(1), char::len_utf8)]
}

/// A user's text as a message shows it: in quotes, short, with control characters as carets.
pub(super) fn quoted(text: &[u8]) -> String {
    const MOST: usize = 60;
    let mut shown = String::from('"');
    for character in String::from_utf8_lossy(&text[..text.len().min(MOST)]).chars() {
        match character.is_ascii_control() {
            true => shown.extend(['^', char::from(character as u8 ^ 0x40)]),
            false => shown.push(character),
        }
    }
    shown + if text.len() > MOST { "...\"" } else { "\"" }
}
