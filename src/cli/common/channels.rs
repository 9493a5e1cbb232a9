//! `--channel N=FILE`, and running a program on the channels that the command line gives.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use clap::builder::{OsStringValueParser, TypedValueParser};

use super::input::{open_channel, open_inputs};
use super::output::{Output, OutputArgs};
use super::report::stderr;
use crate::channels::Channels;
use crate::source::{Error, ErrorKind, Input, Result};

const BINDING: &str = "expected a channel from 1 to 9, `=` and a file, such as 2=table.txt";

#[derive(clap::Args)]
pub(in crate::cli) struct ChannelArgs {
    /// Bind a channel to a file: 1 input, 3 result, 4 messages, 2 and 5-9 read and written
    #[arg(long = "channel", id = "channel", value_name = "N=FILE")]
    #[arg(value_parser = OsStringValueParser::new().try_map(binding))]
    pub(in crate::cli) bindings: Vec<(u8, PathBuf)>,
}

/// The two sides of `NAME=FILE`, neither of them empty. The file's name need not be UTF-8.
pub(in crate::cli) fn split_binding(text: &std::ffi::OsStr) -> Option<(String, PathBuf)> {
    let bytes = text.as_encoded_bytes();
    let (name, file) = bytes.split_at(memchr::memchr(b'=', bytes)?);
    #[cfg(unix)]
    let file: &std::ffi::OsStr = std::os::unix::ffi::OsStrExt::from_bytes(&file[1..]);
    #[cfg(not(unix))]
    let file = str::from_utf8(&file[1..]).ok()?;
    let name = str::from_utf8(name).ok()?;
    (!name.is_empty() && !file.is_empty()).then(|| (name.into(), file.into()))
}

fn binding(text: OsString) -> Result<(u8, PathBuf), &'static str> {
    let (name, file) = split_binding(&text).ok_or(BINDING)?;
    match name.as_bytes() {
        [digit @ b'1'..=b'9'] => Ok((digit - b'0', file)),
        _ => Err(BINDING),
    }
}

impl ChannelArgs {
    /// Does `work` on the channels. If it fails, only the file of channel 4 is changed.
    pub(in crate::cli) fn with_channels<T>(
        &self,
        inputs: &[PathBuf],
        output: &OutputArgs,
        work: impl FnOnce(&mut Channels) -> Result<T>,
    ) -> Result<T> {
        let mut inputs = inputs.to_vec();
        let mut paths: [Option<&Path>; 10] = [None; 10];
        paths[3] = output.output.as_deref();
        for (channel, path) in &self.bindings {
            if *channel == 1 {
                inputs.push(path.clone());
            } else if paths[usize::from(*channel)].replace(path).is_some() {
                let message = format!("channel {channel} is given two files");
                return Err(Error::new(ErrorKind::Usage, message));
            }
        }

        on_channels(open_inputs(&inputs)?, paths, |_| false, work)
    }
}

/// Does `work` with channel n bound to `paths[n]`. After an error the file of channel 4 is
/// written, and the others only if `keeps_files` says so.
pub(in crate::cli) fn on_channels<T>(
    inputs: Vec<Input<'static>>,
    paths: [Option<&Path>; 10],
    keeps_files: fn(&Error) -> bool,
    work: impl FnOnce(&mut Channels) -> Result<T>,
) -> Result<T> {
    let mut result = Output::open(paths[3])?;
    let mut messages = paths[4].map(|path| Output::open(Some(path))).transpose()?;
    let mut channels = match &mut messages {
        Some(file) => Channels::new(&mut result).messages(file),
        None => Channels::new(&mut result).messages(stderr()),
    };
    for input in inputs {
        channels = channels.input(input);
    }
    for channel in Channels::FILES {
        if let Some(path) = paths[usize::from(channel)] {
            channels = channels.bind_opened_by(channel, path, open_channel)?;
        }
    }

    let outcome = work(&mut channels);
    let is_kept = outcome.as_ref().err().is_none_or(keeps_files);
    let mut saved = is_kept.then_some(channels).map_or(Ok(()), Channels::commit);
    saved = saved.and(messages.map_or(Ok(()), Output::commit));
    if is_kept {
        saved = saved.and_then(|()| result.commit());
    }
    outcome.and_then(|value| saved.map(|()| value))
}
