//! Samples in from files and pipes, and out to them.

#[cfg_attr(not(feature = "soundcard"), path = "no_card.rs")]
pub(crate) mod card;
mod dongle;
mod input;
mod input_options;
mod new_file;
mod open;
mod output;
mod pace;
mod pipe;
mod relay;
mod reopening;
pub(crate) mod udp;

pub(crate) use input::{Input, Step};
pub(crate) use input_options::InputOptions;
pub(crate) use markspace::engine::file::RawFormat;
pub(crate) use markspace::engine::internal::{Block, Loudest};
pub(crate) use markspace::engine::{Frequency, Tuning};
pub(crate) use new_file::{NewFile, ensure_not_an_input, temporary_in};
pub(crate) use open::name_of;
pub(crate) use output::{Output, OutputOptions};
pub(crate) use pace::Pace;

use std::path::Path;

use anyhow::{Context, Result};
use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};

/// Parses a sample rate, such as 2.4M.
pub(crate) fn sample_rate(text: &str) -> Result<u32> {
    u32::try_from(text.parse::<Frequency>()?.hz() as i64).context("that is no sample rate")
}

fn formats(is_listed: fn(RawFormat) -> bool) -> impl TypedValueParser<Value = RawFormat> {
    let all = || RawFormat::ALL.iter().copied();
    let value = |format: RawFormat| {
        PossibleValue::new(format.name()).help(format.about()).hide(!is_listed(format))
    };
    PossibleValuesParser::new(all().map(value)).try_map(move |name| {
        all().find(|format| format.name().eq_ignore_ascii_case(&name)).ok_or("no such form")
    })
}

pub(crate) fn raw_formats() -> impl TypedValueParser<Value = RawFormat> {
    formats(|_| true)
}

/// The forms of IQ are still parsed, so that the refusal can say why.
pub(crate) fn audio_formats() -> impl TypedValueParser<Value = RawFormat> {
    formats(|format| !format.is_iq())
}

/// Standard input or output as a plain file, which has no buffer for lines.
#[cfg(unix)]
fn standard_file(stream: impl std::os::fd::AsFd) -> std::io::Result<std::fs::File> {
    stream.as_fd().try_clone_to_owned().map(Into::into)
}

#[cfg(windows)]
fn standard_file(stream: impl std::os::windows::io::AsHandle) -> std::io::Result<std::fs::File> {
    stream.as_handle().try_clone_to_owned().map(Into::into)
}

/// Whether a path on the command line means standard input or output.
pub(crate) fn is_standard(path: &Path) -> bool {
    path == Path::new("-")
}

pub(crate) fn is_named_pipe(path: &Path) -> bool {
    #[cfg(unix)]
    return path
        .metadata()
        .is_ok_and(|file| std::os::unix::fs::FileTypeExt::is_fifo(&file.file_type()));
    #[cfg(not(unix))]
    return path.starts_with(r"\\.\pipe");
}

/// The sound card that a path on the command line means, if any. The default one has no name.
pub(crate) fn card_name(path: &Path) -> Option<&str> {
    path.to_str()?.strip_prefix("card:")
}

/// The shape of a stream of samples.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Layout {
    sample_rate: u32,
    channels: usize,
}

/// A stream of interleaved samples.
trait Source: Send {
    fn layout(&self) -> Layout;

    /// Replaces `samples` with the next whole frames, without waiting for more than one.
    /// Leaves it empty at the end.
    fn read(&mut self, samples: &mut Vec<f32>) -> Result<()>;

    /// Waits for samples, and returns whether none came in that time. Most sources cannot tell.
    fn is_quiet_for(&mut self, _time: std::time::Duration) -> bool {
        false
    }

    fn faults(&self) -> Faults {
        Faults::default()
    }
}

/// What a source has found wrong with its stream, although it could read it.
#[derive(Clone, Debug, Default)]
struct Faults {
    /// For the end.
    warning: Option<String>,
    /// For when nothing decodes.
    hint: Option<markspace::engine::Hint>,
}
