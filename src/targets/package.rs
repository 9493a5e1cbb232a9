//! The I/O package of a program: set for its memory, and holding any text that is inside it.

use super::description::TextTemplate;
use super::folder::TOML;
use super::target::Target;
use crate::source::{Error, ErrorKind, Result};

/// The shared file that runs an object file from Cranelift on the C I/O package.
const CRANELIFT_HOST: &str = "cranelift.c";

/// The shared file that makes the C I/O package read a text, and what must precede the package.
const TEXT_READER: &str = "text.c";
const RENAME_READ: &[u8] = b"#define flub_read flub_read_outside\n";

#[derive(Clone, Copy)]
pub(super) struct Package<'a> {
    pub(super) target: &'a Target,
    pub(super) words: usize,
    /// Lines that the program reads before the rest of channel 1.
    pub(super) text: Option<&'a [u8]>,
}

impl Package<'_> {
    /// The package for a program that macros have translated.
    pub(super) fn source(&self) -> Result<Vec<u8>> {
        let package = self.with_memory()?;
        let Some(text) = self.text else {
            return Ok(package);
        };
        match &self.target.description.text {
            Some(template) => match &template.replaces {
                Some(line) => self.replace(&package, "replaces", line, &template.fill(text)),
                None if self.target.has_c_package() => self.reading_text(&package),
                None => Ok(package),
            },
            None if self.target.has_c_package() => self.with_text_in_c(package),
            None => Err(self.cannot_hold_text()),
        }
    }

    /// The package for an object file from Cranelift.
    pub(super) fn cranelift_host(&self) -> Result<Vec<u8>> {
        let host = self.target.folder.source(CRANELIFT_HOST)?;
        Ok([&self.with_text_in_c(self.with_memory()?)?, host.bytes()].concat())
    }

    /// What the assembler takes: the output of a macro set, after the package if the two are
    /// joined, and before any data that the package does not hold.
    pub(super) fn around(&self, program: &[u8]) -> Result<Vec<u8>> {
        let description = &self.target.description;
        let mut whole = match description.io.joined {
            true => self.source()?,
            false => Vec::new(),
        };
        whole.extend(program);
        if let (Some(text), Some(template)) = (self.text, &description.text)
            && template.replaces.is_none()
        {
            whole.extend(template.fill(text).bytes());
            whole.push(b'\n');
        }
        Ok(whole)
    }

    /// Fails if [`Self::around`] would leave the text out.
    pub(super) fn require_text_in_program(&self) -> Result<()> {
        let description = &self.target.description;
        let template = description.text.as_ref();
        let follows = template.is_some_and(|template| template.replaces.is_none());
        match self.text.is_none() || description.io.joined || follows {
            true => Ok(()),
            false => Err(self.cannot_hold_text()),
        }
    }

    fn with_memory(&self) -> Result<Vec<u8>> {
        let io = &self.target.description.io;
        let start = io.memory.split("{words}").next().unwrap_or_default();
        let setting = io.memory.replace("{words}", &self.words.to_string());
        let package = self.target.folder.source(&io.file)?;
        self.replace(package.bytes(), "memory", start, &setting)
    }

    fn reading_text(&self, package: &[u8]) -> Result<Vec<u8>> {
        let reader = self.target.folder.source(TEXT_READER)?;
        Ok([RENAME_READ, package, reader.bytes()].concat())
    }

    fn with_text_in_c(&self, package: Vec<u8>) -> Result<Vec<u8>> {
        let Some(text) = self.text else {
            return Ok(package);
        };
        let data = TextTemplate::for_c().fill(text);
        Ok([&self.reading_text(&package)?, data.as_bytes(), b"\n"].concat())
    }

    /// Puts `new` for the first line that begins with `start`, which `key` has given.
    fn replace(&self, package: &[u8], key: &str, start: &str, new: &str) -> Result<Vec<u8>> {
        let mut lines: Vec<_> = package.split(|&byte| byte == b'\n').collect();
        let Some(line) = lines
            .iter_mut()
            .find(|line| line.starts_with(start.as_bytes()))
        else {
            let folder = &self.target.folder;
            let file = folder.name_of(&self.target.description.io.file);
            let message = format!("{file} has no line that starts `{start}`");
            let note = format!("`{key}` in {} names that line", folder.name_of(TOML));
            return Err(Error::new(ErrorKind::Invalid, message).note(note));
        };
        *line = new.as_bytes();
        Ok(lines.join(&b'\n'))
    }

    fn cannot_hold_text(&self) -> Error {
        let name = self.target.name();
        let message = format!("the text of a program for {name} cannot hold a macro set");
        let toml = self.target.folder.name_of(TOML);
        let note = format!("a table `[text]` in {toml} says how to write one as data");
        Error::new(ErrorKind::Invalid, message).note(note)
    }
}
