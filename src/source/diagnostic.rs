//! Messages that point at a place in a file.

use std::fmt;

use annotate_snippets::{AnnotationKind, Group, Level, Origin, Renderer, Snippet};
use anstream::adapter::strip_str;

use super::setting::Setting;

/// How many bytes of a line are kept on each side of the place pointed at.
const EXCERPT_REACH: usize = 100;

/// A place in a file, with the text around it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Location {
    file: String,
    line: usize,
    column: usize,
    /// The line, cut down to size, and the byte of it that is pointed at.
    excerpt: Option<(String, usize)>,
}

impl Location {
    /// How many bytes on each side of a place decide its excerpt.
    pub(crate) const REACH: usize = EXCERPT_REACH + 1;

    /// Byte `offset` of `text`, which is line number `line` without its line end.
    pub(crate) fn new(file: &str, line: usize, text: &[u8], offset: usize) -> Self {
        let (before, after) = text.split_at(offset.min(text.len()));
        let cut = before.len().saturating_sub(EXCERPT_REACH);
        let mut excerpt = String::from(if cut > 0 { "..." } else { "" });
        excerpt += &String::from_utf8_lossy(&before[cut..]);
        let caret = excerpt.len();
        excerpt += &String::from_utf8_lossy(&after[..after.len().min(EXCERPT_REACH)]);
        if after.len() > EXCERPT_REACH {
            excerpt += "...";
        }
        Self {
            column: bytecount::num_chars(before) + 1,
            excerpt: Some((excerpt, caret)),
            ..Self::of_line(file, line)
        }
    }

    /// For a place whose line was given only in part.
    pub(crate) fn in_column(self, column: usize) -> Self {
        Self { column, ..self }
    }

    /// A line whose text is no longer at hand.
    pub(crate) fn of_line(file: &str, line: usize) -> Self {
        Self {
            file: file.to_owned(),
            line,
            column: 1,
            excerpt: None,
        }
    }

    /// The name of the file, as it was given.
    pub fn file(&self) -> &str {
        &self.file
    }

    /// The line, from 1.
    pub fn line(&self) -> usize {
        self.line
    }

    /// The column in characters, from 1.
    pub fn column(&self) -> usize {
        self.column
    }
}

impl fmt::Display for Location {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}:{}", self.file, self.line, self.column)
    }
}

/// An error or a warning. `Display` gives one line, [`render`](Self::render) the long form.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnostic {
    is_warning: bool,
    message: String,
    location: Option<Location>,
    notes: Vec<String>,
    setting: Option<Setting>,
}

impl Diagnostic {
    pub(crate) fn error(message: impl Into<String>) -> Self {
        Self {
            is_warning: false,
            message: message.into(),
            location: None,
            notes: Vec::new(),
            setting: None,
        }
    }

    pub(crate) fn warning(message: impl Into<String>) -> Self {
        Self {
            is_warning: true,
            ..Self::error(message)
        }
    }

    pub(crate) fn at(mut self, location: Location) -> Self {
        self.location = Some(location);
        self
    }

    pub(crate) fn note(mut self, note: impl Into<String>) -> Self {
        self.notes.push(note.into());
        self
    }

    /// Names the setting that would change the matter. The command line adds its flag.
    pub(crate) fn about(mut self, setting: Setting) -> Self {
        self.setting = Some(setting);
        self
    }

    pub(crate) fn setting(&self) -> Option<Setting> {
        self.setting
    }

    /// Whether this is only a warning.
    pub fn is_warning(&self) -> bool {
        self.is_warning
    }

    /// The cause, in words.
    pub fn message(&self) -> &str {
        &self.message
    }

    /// Where it is, if it is in a file.
    pub fn location(&self) -> Option<&Location> {
        self.location.as_ref()
    }

    /// The message, the source line with a caret, and any notes; with ANSI colours if asked.
    pub fn render(&self, colour: bool) -> String {
        let level = match self.is_warning {
            true => Level::WARNING,
            false => Level::ERROR,
        };
        let mut group = Group::with_title(level.primary_title(&self.message));
        if let Some(place) = &self.location {
            let origin = Origin::path(&place.file).line(place.line);
            group = group.element(origin.char_column(place.column));
            if let Some((excerpt, caret)) = &place.excerpt {
                // The newline gives an empty line something to show.
                let snippet = Snippet::source(format!("{excerpt}\n")).line_start(place.line);
                let caret = AnnotationKind::Primary.span(*caret..*caret);
                group = group.element(snippet.annotation(caret));
            }
        }
        let group = group.elements(self.notes.iter().map(|note| Level::NOTE.message(note)));
        let renderer = match colour {
            true => Renderer::styled(),
            false => Renderer::plain(),
        };
        // A cut excerpt cannot give the column, so the origin is separate, and the renderer
        // then heads the excerpt with a marker that says nothing.
        let is_marker = |line: &str| strip_str(line).to_string().trim() == ":::";
        let text = renderer.render(&[group]);
        let lines: Vec<_> = text.lines().filter(|line| !is_marker(line)).collect();
        lines.join("\n")
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(location) = &self.location {
            write!(f, "{location}: ")?;
        }
        f.write_str(&self.message)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_caret_stands_under_the_column() {
        let place = Location::new("a.txt", 3, "é = x".as_bytes(), 5);
        let text = Diagnostic::error("no x")
            .at(place)
            .note("try y")
            .render(false);
        let lines: Vec<_> = text.lines().collect();
        assert_eq!(lines[..2], ["error: no x", " --> a.txt:3:5"], "{text}");
        assert!(text.contains("3:5\n  |\n3 | é = x\n  |     ^"), "{text}");
        assert!(text.ends_with("note: try y"), "{text}");
    }

    #[test]
    fn a_huge_binary_line_gives_a_short_message() {
        let line: Vec<u8> = (11..=255).cycle().take(1_000_000).collect();
        for offset in (0..2000).step_by(7).chain([line.len(), line.len() + 1]) {
            let place = Location::new("a", 1, &line, offset);
            let text = Diagnostic::error("bad").at(place).render(false);
            assert!(text.len() < 2000 && !text.contains('\x1b'), "{text}");
        }
    }
}
