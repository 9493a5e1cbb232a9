//! `target.toml`, a format that users store.

use std::collections::BTreeMap;
use std::path::{Component, Path};

use serde::Deserialize;
use serde::de::DeserializeOwned;

use crate::flub::WordSize;
use crate::source::{Error, ErrorKind, Result, Source};

/// The version of the format that this mps reads.
const FORMAT: i64 = 1;

/// A description is a page long. Far more is some other file.
const MOST_BYTES: usize = 1 << 20;

#[derive(Deserialize)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
pub(super) struct Description {
    #[serde(rename = "format")]
    _format: i64,
    #[serde(default)]
    pub(super) description: String,
    pub(super) triple: Option<String>,
    /// The bits of VAL and PTR.
    word_size: u32,
    /// The words of memory that a program has unless told otherwise.
    pub(super) memory: Option<usize>,
    #[serde(default)]
    pub(super) cranelift: bool,
    #[serde(default)]
    pub(super) macros: Macros,
    pub(super) io: Io,
    pub(super) commands: Commands,
    /// What replaces `commands` when mps runs on the target itself.
    pub(super) native: Option<Commands>,
    /// What to install for each tool.
    #[serde(default)]
    pub(super) packages: BTreeMap<String, String>,
    pub(super) text: Option<TextTemplate>,
}

#[derive(Default, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Macros {
    pub(super) ending: String,
    #[serde(default)]
    pub(super) simcmp: Vec<String>,
    #[serde(default)]
    pub(super) stage2: Vec<String>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Io {
    pub(super) file: String,
    #[serde(default)]
    pub(super) joined: bool,
    /// The line of the file that sets the size of memory, with `{words}` for the number.
    pub(super) memory: String,
    /// SIMCMP macros that give a program its channels, on a host that has only bytes.
    pub(super) channels: Option<String>,
}

/// How to write a text, such as a macro set, as data in the target's language.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct TextTemplate {
    /// The line of the I/O package whose place the data takes. Without it, it ends the program.
    pub(super) replaces: Option<String>,
    start: Option<String>,
    row: String,
    end: Option<String>,
    byte: Option<String>,
    separator: Option<String>,
}

impl TextTemplate {
    /// Few enough for the 72 columns of a card.
    const ROW_BYTES: usize = 8;

    pub(super) fn for_c() -> Self {
        let start =
            "const uint32_t flub_text_length = {length};\nconst unsigned char flub_text[] = {";
        Self {
            replaces: None,
            start: Some(start.into()),
            row: "    {bytes},".into(),
            end: Some("};".into()),
            byte: None,
            separator: None,
        }
    }

    /// The lines of data, with no line end after the last. The text appears only as numbers.
    pub(super) fn fill(&self, text: &[u8]) -> String {
        let form = self.byte.as_deref().unwrap_or("{decimal}");
        let spell = |byte: u8| {
            form.replace("{decimal}", &byte.to_string())
                .replace("{hex}", &format!("{byte:02x}"))
        };
        let spellings: Vec<_> = (0..=u8::MAX).map(spell).collect();
        let rows = text
            .chunks(Self::ROW_BYTES)
            .enumerate()
            .map(|(index, row)| {
                let before = index * Self::ROW_BYTES;
                let bytes: Vec<_> = row
                    .iter()
                    .map(|&byte| &*spellings[usize::from(byte)])
                    .collect();
                self.row
                    .replace("{first}", &(before + 1).to_string())
                    .replace("{last}", &(before + row.len()).to_string())
                    .replace(
                        "{bytes}",
                        &bytes.join(self.separator.as_deref().unwrap_or(",")),
                    )
            });
        let [start, end] = [&self.start, &self.end].map(|lines| {
            lines
                .as_ref()
                .map(|lines| lines.replace("{length}", &text.len().to_string()))
        });
        start
            .into_iter()
            .chain(rows)
            .chain(end)
            .collect::<Vec<_>>()
            .join("\n")
    }
}

/// Each is a list of words, and is empty if the target has no such step.
#[derive(Default, Deserialize)]
#[serde(deny_unknown_fields, default, rename_all = "kebab-case")]
pub(super) struct Commands {
    pub(super) compile: Vec<String>,
    pub(super) assemble: Vec<String>,
    /// More words for `assemble` when the text is very long.
    pub(super) if_long: Vec<String>,
    pub(super) link: Vec<String>,
    pub(super) size: Vec<String>,
    /// Like `size`, on a program's object file, where linking would blur its size.
    pub(super) object_size: Vec<String>,
    pub(super) run: Vec<String>,
    /// The tools that those commands start in their turn.
    pub(super) needs: Vec<String>,
}

impl Commands {
    pub(super) fn tools(&self) -> impl Iterator<Item = &str> {
        let all = [
            &self.compile,
            &self.assemble,
            &self.link,
            &self.size,
            &self.object_size,
            &self.run,
        ];
        let firsts = all.into_iter().filter_map(|words| words.first());
        firsts.chain(&self.needs).map(String::as_str)
    }
}

/// Read first and alone, so that a later format is refused as such and not for its keys.
#[derive(Deserialize)]
struct Version {
    format: i64,
}

/// Lets a fuzz target reach the loader, which is not public.
#[cfg(fuzzing)]
pub fn fuzz_target_description(source: &Source) -> Result<()> {
    Description::parse(source).map(drop)
}

impl Description {
    pub(super) fn parse(source: &Source) -> Result<Self> {
        let invalid = |(key, message): Fault| {
            let line = source
                .lines()
                .find(|(_, line)| line.starts_with(key.as_bytes()));
            let offset = line.map_or(0, |(offset, _)| offset);
            Error::new(ErrorKind::Invalid, message).at(source.locate(offset))
        };
        if source.bytes().len() > MOST_BYTES {
            return Err(invalid((
                "",
                "over 1 MB is too long for a target's description".into(),
            )));
        }
        let Version { format } = deserialize(source)?;
        if format != FORMAT {
            let message = format!("format {format} is unknown: this mps reads format {FORMAT}");
            return Err(invalid(("format", message)));
        }
        let description: Self = deserialize(source)?;
        description.check().map_err(invalid)?;
        Ok(description)
    }

    /// The files that it names.
    pub(super) fn files(&self) -> impl Iterator<Item = &String> {
        let macros = self.macros.simcmp.iter().chain(&self.macros.stage2);
        macros.chain([&self.io.file]).chain(&self.io.channels)
    }

    pub(super) fn word_size(&self) -> WordSize {
        WordSize::new(self.word_size).expect("`check` has passed it")
    }

    fn has_macros(&self) -> bool {
        !self.macros.simcmp.is_empty() || !self.macros.stage2.is_empty()
    }

    fn check(&self) -> Result<(), Fault> {
        let demand =
            |holds: bool, key, message: &str| holds.then_some(()).ok_or((key, message.to_owned()));
        demand(
            WordSize::new(self.word_size).is_ok(),
            "word-size",
            "the word size is from 16 to 64 bits",
        )?;
        if let Some(words) = self.memory {
            self.word_size()
                .check_memory(words)
                .map_err(|error| ("memory", error.to_string()))?;
        }
        demand(
            !self.cranelift || self.io.channels.is_none(),
            "channels",
            "Cranelift needs io.c, which has its own channels",
        )?;
        demand(
            self.text
                .as_ref()
                .is_none_or(|text| text.row.contains("{bytes}")),
            "row",
            "a row needs `{bytes}`",
        )?;
        demand(
            self.cranelift || self.has_macros(),
            "[macros]",
            "a target needs a macro set, or `cranelift = true`",
        )?;
        demand(
            !self.cranelift || self.triple.is_some(),
            "cranelift",
            "Cranelift needs a `triple`",
        )?;
        demand(
            self.native.is_none() || self.triple.is_some(),
            "[native]",
            "`native` needs a `triple`",
        )?;
        let is_word =
            |ending: &str| !ending.is_empty() && ending.chars().all(char::is_alphanumeric);
        demand(
            !self.has_macros() || is_word(&self.macros.ending),
            "ending",
            "an ending is letters and digits, such as `s`",
        )?;
        let has_number = self.io.memory.find("{words}").is_some_and(|at| at > 0);
        demand(
            has_number,
            "memory",
            "expected the start of a line, then `{words}`",
        )?;
        for file in self.files() {
            let is_inside = Path::new(file)
                .components()
                .all(|part| matches!(part, Component::Normal(_)));
            demand(
                is_inside && !file.is_empty(),
                "[macros]",
                &format!("`{file}` is not a file within the target's folder"),
            )?;
        }
        let native = self.native.as_ref().map(|native| ("[native]", native));
        for (table, commands) in [("[commands]", &self.commands)].into_iter().chain(native) {
            let links = self.cranelift || !self.io.joined;
            for (name, words, is_needed) in [
                ("compile", &commands.compile, links),
                ("assemble", &commands.assemble, self.has_macros()),
                ("link", &commands.link, links),
                ("run", &commands.run, true),
            ] {
                demand(
                    !is_needed || !words.is_empty(),
                    table,
                    &format!("the command `{name}` is missing"),
                )?;
            }
        }
        Ok(())
    }
}

/// The start of the line to point at, and what is wrong there.
type Fault = (&'static str, String);

fn deserialize<T: DeserializeOwned>(source: &Source) -> Result<T> {
    let invalid =
        |message: &str, offset| Error::new(ErrorKind::Invalid, message).at(source.locate(offset));
    let text = str::from_utf8(source.bytes());
    let text = text.map_err(|cause| invalid("the text is not UTF-8", cause.valid_up_to()))?;
    toml::from_str(text)
        .map_err(|cause| invalid(cause.message(), cause.span().map_or(0, |span| span.start)))
}
