//! The lines of the definitions as they were read, and where each came from.

use crate::channels::{Channel, Channels};
use crate::source::{Location, Result};

/// A place in a [`Listing`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(in crate::stage2) struct Offset(pub u32);

impl Offset {
    pub fn plus(self, bytes: usize) -> Self {
        Self(self.0 + bytes as u32)
    }
}

/// Channel 1 is one stream, so these lines may come from several files.
#[derive(Default)]
pub(in crate::stage2) struct Listing {
    /// Each line with an LF.
    text: Vec<u8>,
    starts: Vec<Offset>,
    /// The name of each file, after the index of its first line.
    files: Vec<(usize, String)>,
}

impl Listing {
    /// Adds the next line of channel 1, if there is one. A line is cut short where the whole
    /// would grow past `most` bytes.
    pub(super) fn read_line(&mut self, channels: &mut Channels, most: usize) -> Result<bool> {
        let Ok(line) = channels.read(Channel::INPUT)? else {
            return Ok(false);
        };
        let kept = line.len().min(most.saturating_sub(self.text.len()));
        self.starts.push(Offset::default().plus(self.text.len()));
        self.text.reserve(kept + 1);
        self.text.extend_from_slice(&line[..kept]);
        self.text.push(b'\n');
        if let Some((name, number)) = channels.input_position()
            && (number == 1 || self.files.is_empty())
        {
            self.files.push((self.starts.len() - 1, name.to_owned()));
        }
        Ok(true)
    }

    /// The name of the first file.
    pub fn name(&self) -> &str {
        self.files.first().map_or("", |(_, name)| name)
    }

    /// The number of lines.
    pub fn len(&self) -> usize {
        self.starts.len()
    }

    pub fn start(&self, index: usize) -> Offset {
        self.starts[index]
    }

    /// A line without its end.
    pub fn line(&self, index: usize) -> &[u8] {
        let next = self
            .starts
            .get(index + 1)
            .map_or(self.text.len(), |next| next.0 as usize);
        &self.text[self.starts[index].0 as usize..next - 1]
    }

    pub fn lines(&self) -> impl Iterator<Item = &[u8]> {
        (0..self.len()).map(|index| self.line(index))
    }

    /// The index of the last line that came from the first file.
    pub(super) fn end_of_first_file(&self) -> usize {
        self.files.get(1).map_or(self.len(), |(first, _)| *first) - 1
    }

    /// The index of the line that holds `offset`, the name of its file and its number there.
    fn find(&self, offset: Offset) -> (usize, &str, usize) {
        let index = self.starts.partition_point(|&start| start <= offset) - 1;
        let (first, name) = &self.files[self.files.partition_point(|file| file.0 <= index) - 1];
        (index, name, index - first + 1)
    }

    pub fn locate(&self, offset: Offset) -> Location {
        let (index, name, number) = self.find(offset);
        let column = offset.0 - self.starts[index].0;
        Location::new(name, number, self.line(index), column as usize)
    }

    /// `file:line`.
    pub fn cite(&self, offset: Offset) -> String {
        let (_, name, number) = self.find(offset);
        format!("{name}:{number}")
    }
}
