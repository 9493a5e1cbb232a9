//! Channels 2 and 5-9: files of lines with one position for reading and writing.

use std::fs::File;
use std::io::{self, BufRead, BufReader, BufWriter, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

use crate::source::{Error, Input, LineReader, OutputFile, Result, SideStream};

/// Opens a named file each time that it is read from its start.
pub(super) type Opener = fn(&Path) -> Result<Input<'static>>;

pub(super) enum Scratch {
    /// A channel with no name. Each line of `text` ends in LF.
    Memory {
        text: Vec<u8>,
        position: usize,
    },
    /// A named file that has not been written to; `lines` is open unless it is rewound.
    Original {
        path: PathBuf,
        open: Opener,
        lines: Option<Box<LineReader<'static>>>,
    },
    Draft(Box<Draft>),
}

impl Default for Scratch {
    fn default() -> Self {
        Self::Memory {
            text: Vec::new(),
            position: 0,
        }
    }
}

impl Scratch {
    pub(super) fn named(path: PathBuf, open: Opener) -> Self {
        Self::Original {
            path,
            open,
            lines: None,
        }
    }

    pub(super) fn read(&mut self) -> Result<Option<&[u8]>> {
        match self {
            Self::Memory { text, position } => {
                let rest = &text[*position..];
                Ok(memchr::memchr(b'\n', rest).map(|length| {
                    *position += length + 1;
                    without_line_end(&rest[..=length])
                }))
            }
            Self::Original { path, open, lines } => match lines {
                Some(lines) => lines.next_line(),
                None => lines
                    .insert(Box::new(LineReader::new(open(path)?)))
                    .next_line(),
            },
            Self::Draft(draft) => draft.read(),
        }
    }

    /// Replaces everything from the position on.
    pub(super) fn write(&mut self, line: &[u8]) -> Result<()> {
        match self {
            Self::Memory { text, position } => {
                text.truncate(*position);
                text.extend_from_slice(line);
                text.push(b'\n');
                *position = text.len();
                Ok(())
            }
            Self::Original { path, lines, .. } => {
                let kept = lines.as_ref().map_or(0, |lines| lines.number());
                let mut draft = Draft::new(path.clone())?;
                self.rewind();
                for _ in 0..kept {
                    draft.write(self.read()?.unwrap_or_default())?;
                }
                *self = Self::Draft(Box::new(draft));
                self.write(line)
            }
            Self::Draft(draft) => draft.write(line),
        }
    }

    pub(super) fn rewind(&mut self) {
        match self {
            Self::Memory { position, .. } => *position = 0,
            Self::Original { lines, .. } => *lines = None,
            Self::Draft(draft) => draft.rewound = true,
        }
    }

    pub(super) fn commit(self) -> Result<()> {
        match self {
            Self::Draft(draft) => draft.commit(),
            _ => Ok(()),
        }
    }
}

fn without_line_end(line: &[u8]) -> &[u8] {
    let line = line.strip_suffix(b"\n").unwrap_or(line);
    line.strip_suffix(b"\r").unwrap_or(line)
}

/// The new text of a named file. Its reader and writer share one offset in the file.
pub(super) struct Draft {
    path: PathBuf,
    writer: BufWriter<SideStream<OutputFile>>,
    /// Present while the position is not known to be at the end.
    reader: Option<BufReader<File>>,
    rewound: bool,
    line: Vec<u8>,
}

impl Draft {
    fn new(path: PathBuf) -> Result<Self> {
        Ok(Self {
            writer: BufWriter::new(SideStream(OutputFile::create(&path)?)),
            path,
            reader: None,
            rewound: false,
            line: Vec::new(),
        })
    }

    fn settle_rewind(&mut self) -> io::Result<()> {
        if std::mem::take(&mut self.rewound) {
            self.writer.flush()?;
            // A device or a pipe has no start to go back to, and is simply written on.
            if let Some(draft) = self.writer.get_ref().0.draft() {
                let mut file = draft.try_clone()?;
                file.rewind()?;
                self.reader = Some(BufReader::new(file));
            }
        }
        Ok(())
    }

    fn read(&mut self) -> Result<Option<&[u8]>> {
        self.line.clear();
        let count = self.settle_rewind().and_then(|()| match &mut self.reader {
            Some(reader) => reader.read_until(b'\n', &mut self.line),
            None => Ok(0),
        });
        let count = count.map_err(|cause| Error::io("read", self.path.display(), &cause))?;
        Ok((count > 0).then(|| without_line_end(&self.line)))
    }

    fn write(&mut self, line: &[u8]) -> Result<()> {
        let mut write = || {
            self.settle_rewind()?;
            if let Some(mut reader) = self.reader.take() {
                let position = reader.stream_position()?;
                reader.get_mut().set_len(position)?;
                reader.get_mut().seek(SeekFrom::Start(position))?;
            }
            self.writer.write_all(line)?;
            self.writer.write_all(b"\n")
        };
        write().map_err(Error::writing)
    }

    fn commit(self) -> Result<()> {
        let file = self.writer.into_inner();
        file.map_err(|failed| Error::writing(failed.into_error()))?
            .0
            .commit()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn named_and_unnamed_files_behave_as_a_list_of_lines() {
        let folder = tempfile::tempdir().unwrap();
        for seed in 0..200 {
            let mut random = fastrand::Rng::with_seed(seed);
            let path = folder.path().join("file");
            std::fs::write(&path, "a\r\nb\r\nc").unwrap();
            let mut model: Vec<String> = ["a", "b", "c"].map(Into::into).into();
            let mut files = [
                Scratch::named(path.clone(), |path| Input::open(path)),
                Scratch::default(),
            ];
            model
                .iter()
                .for_each(|line| files[1].write(line.as_bytes()).unwrap());
            files[1].rewind();
            let mut position = 0;
            for step in 0..30 {
                match random.u8(..6) {
                    0 => {
                        position = 0;
                        files.iter_mut().for_each(Scratch::rewind);
                    }
                    1 | 2 => {
                        let line = step.to_string().repeat(random.usize(..3) * 3000);
                        files
                            .iter_mut()
                            .for_each(|file| file.write(line.as_bytes()).unwrap());
                        model.truncate(position);
                        model.push(line);
                        position += 1;
                    }
                    _ => {
                        let wanted = model.get(position).map(String::as_bytes);
                        files
                            .iter_mut()
                            .for_each(|file| assert_eq!(file.read().unwrap(), wanted));
                        position += usize::from(wanted.is_some());
                    }
                }
            }
            assert_eq!(std::fs::read(&path).unwrap(), b"a\r\nb\r\nc");
            let [named, _] = files;
            named.commit().unwrap();
            let saved = std::fs::read_to_string(&path).unwrap();
            assert_eq!(saved.lines().collect::<Vec<_>>(), model);
        }
    }
}
