//! Opens an input, whatever it is.

use std::fs::File;
use std::io;
use std::path::Path;

use anyhow::{Context, Result};
use markspace::engine::Signal;
use markspace::engine::file::{Headerless, Reader};

use super::card::Capture;
use super::pipe::Pipe;
use super::{Frequency, Layout, RawFormat, Source, card_name, is_standard, sample_rate, udp};
use crate::console::failure::{explain, remark, usage};
use crate::console::interrupt;
use crate::console::progress::FileBar;

/// In Hz. Every sound card has it.
const CARD_RATE: u32 = 48_000;

#[derive(Clone, Debug, Default, clap::Args)]
#[command(next_help_heading = "Input")]
pub(crate) struct InputOptions {
    /// The form of headerless samples. Audio files are recognised by their content
    #[arg(long, requires = "rate", value_parser = crate::signal::raw_formats())]
    format: Option<RawFormat>,
    /// The sample rate of headerless samples, such as 22050 or 2.4M, or of a sound card
    #[arg(long, value_name = "HZ", value_parser = sample_rate)]
    rate: Option<u32>,
    /// Read only this channel, where 1 is the left
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u8).range(1..))]
    channel: Option<u8>,
    /// The two channels of the audio are I and Q
    #[arg(long, conflicts_with = "channel")]
    iq: bool,
    /// The radio frequency at the centre of the IQ, such as 439.5M
    #[arg(long, value_name = "HZ", alias = "iq-center")]
    iq_centre: Option<Frequency>,
}

impl InputOptions {
    /// For a station, whose options also describe its output.
    pub(crate) fn of_stream(
        format: Option<RawFormat>,
        sample_rate: u32,
        channel: Option<u8>,
    ) -> Self {
        Self { format, rate: Some(sample_rate), channel, ..Self::default() }
    }

    /// Refuses options that would have no effect on these inputs.
    pub(crate) fn check(&self, inputs: &[impl AsRef<Path>]) -> Result<()> {
        let mut paths = inputs.iter().map(AsRef::as_ref);
        if self.rate.is_some()
            && self.format.is_none()
            && paths.clone().all(|path| card_name(path).is_none())
        {
            return Err(usage("--rate is for headerless samples, which need --format too"));
        }
        if paths.any(is_standard) && io::IsTerminal::is_terminal(&io::stdin()) {
            return Err(usage("name an audio file, or pipe a signal to standard input"));
        }
        Ok(())
    }
}

/// A file or a stream that the engine reads. A file has a progress bar.
struct Stream(Reader, Option<FileBar>);

impl Source for Stream {
    fn layout(&self) -> Layout {
        Layout { sample_rate: self.0.signal().sample_rate(), channels: self.0.signal().channels() }
    }

    fn read(&mut self, samples: &mut Vec<f32>) -> Result<()> {
        self.0.read(samples)?;
        if let Some((bar, (done, len))) = self.1.as_ref().zip(self.0.progress()) {
            bar.show(done, len);
        }
        Ok(())
    }

    fn warning(&self) -> Option<String> {
        self.0.warning()
    }
}

pub(crate) fn name_of(path: &Path) -> String {
    if is_standard(path) { "standard input".into() } else { path.display().to_string() }
}

fn reader(path: &Path, options: &InputOptions) -> Result<Reader> {
    let headerless = options.format.zip(options.rate).map(|(format, sample_rate)| {
        let mut headerless = Headerless::new(format, sample_rate);
        headerless.is_iq |= options.iq;
        headerless
    });
    if let Some(address) = udp::address(path)? {
        let headerless = headerless.context("UDP needs --format and --rate")?;
        return Ok(Reader::headerless(udp::Listener::bind(address)?, headerless));
    }
    let reader = if is_standard(path) {
        Reader::new(Pipe::new(|| Ok(io::stdin())), headerless)
    } else if Reader::is_sigmf(path) && headerless.is_none() || path.metadata()?.is_file() {
        Reader::open_as(path, headerless)
    } else {
        let path = path.to_owned();
        Reader::new(Pipe::new(|| File::open(path)), headerless)
    };
    // Ctrl-C ends a pipe, which then seems empty or cut off.
    let reader =
        reader.map_err(|error| interrupt::check().map_or_else(Into::into, |()| explain(error)))?;
    if reader.has_header() && headerless.is_some() {
        remark(format_args!(
            "{}: it has a WAV header, so --format and --rate are ignored",
            name_of(path)
        ));
    }
    Ok(reader)
}

pub(super) fn open(path: &Path, options: &InputOptions) -> Result<(Box<dyn Source>, Signal)> {
    let (source, mut signal): (Box<dyn Source>, _) = if let Some(name) = card_name(path) {
        let card = Capture::open(name, options.rate.unwrap_or(CARD_RATE))?;
        let Layout { sample_rate, channels } = card.layout();
        (Box::new(card), Signal::audio(sample_rate).with_channels(channels).with_live(true))
    } else {
        let reader = reader(path, options)?;
        let bar = reader.progress().map(|_| FileBar::new());
        let signal = reader.signal().with_live(bar.is_none());
        (Box::new(Stream(reader, bar)), signal)
    };
    if options.iq || options.format.is_some_and(RawFormat::is_iq) {
        signal = signal.as_iq();
    }
    let signal = options.iq_centre.map(Frequency::hz).into_iter().fold(signal, Signal::with_centre);
    Ok((
        source,
        options.channel.map(usize::from).into_iter().fold(signal, Signal::with_only_channel),
    ))
}
