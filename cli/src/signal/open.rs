//! Finds out what an input is.

use std::fs::File;
use std::io::{self, Cursor, Read};
use std::path::Path;

use anyhow::{Context, Result, bail, ensure};

use super::card::Capture;
use super::compressed::{Compressed, is_compressed};
use super::pcm::Pcm;
use super::pipe::Pipe;
use super::{Frequency, Input, Layout, RawFormat, Source, card_name, is_standard, sigmf, udp, wav};
use crate::failure::{remark, usage};
use crate::interrupt;
use crate::progress::Watched;

/// Enough to tell every format by.
const MAGIC_LEN: u64 = 12;
/// In Hz. Every sound card has it.
const CARD_RATE: u32 = 48_000;

#[derive(Clone, Debug, Default, clap::Args)]
#[command(next_help_heading = "Input")]
pub(crate) struct InputOptions {
    /// The form of headerless samples. Audio files are recognised by their content
    #[arg(long, requires = "rate")]
    format: Option<RawFormat>,
    /// The sample rate of headerless samples, such as 22050 or 2.4M, or of a sound card
    #[arg(long, value_name = "HZ", value_parser = Frequency::rate)]
    rate: Option<u32>,
    /// Read only this channel, where 1 is the left
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u8).range(1..))]
    pub(super) channel: Option<u8>,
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

pub(super) struct Opened {
    pub(super) source: Box<dyn Source>,
    pub(super) is_iq: bool,
    pub(super) centre_hz: Option<f64>,
    /// Whether it may never end.
    pub(super) is_live: bool,
}

type Reader = Box<dyn Read + Send + Sync>;

pub(super) fn open(path: &Path, options: &InputOptions) -> Result<Opened> {
    let is_iq = options.iq || options.format.is_some_and(RawFormat::is_iq);
    let centre_hz = options.iq_centre.map(|centre| centre.hz);
    if let Some(name) = card_name(path) {
        let source = Box::new(Capture::open(name, options.rate.unwrap_or(CARD_RATE))?);
        return Ok(Opened { source, is_iq, centre_hz, is_live: true });
    }
    if let Some(address) = udp::address(path)? {
        let (format, sample_rate) =
            options.format.zip(options.rate).context("UDP needs --format and --rate")?;
        let (socket, layout) = (
            udp::Listener::bind(address)?,
            Layout { sample_rate, channels: 1 + usize::from(is_iq) },
        );
        let source = Box::new(Pcm::new(socket, format.encoding(), layout, None));
        return Ok(Opened { source, is_iq, centre_hz, is_live: true });
    }
    if sigmf::is_sigmf(path) && options.format.is_none() {
        let sigmf::Recording { data, encoding, layout, is_iq, centre_hz: recorded } =
            sigmf::open(path)?;
        let len = data.limit();
        ensure!(len > 0, "it is empty");
        let source = Box::new(Pcm::new(Watched::new(data, len), encoding, layout, None));
        return Ok(Opened { source, is_iq, centre_hz: centre_hz.or(recorded), is_live: false });
    }
    let is_live = is_standard(path) || !path.metadata()?.is_file();
    let reader: Reader = if is_standard(path) {
        Box::new(Pipe::new(|| Ok(io::stdin())))
    } else if is_live {
        let path = path.to_owned();
        Box::new(Pipe::new(|| File::open(path)))
    } else {
        Box::new(Watched::new(File::open(path)?, path.metadata()?.len()))
    };
    Ok(Opened { source: recognise(reader, path, options)?, is_iq, centre_hz, is_live })
}

fn recognise(mut reader: Reader, path: &Path, options: &InputOptions) -> Result<Box<dyn Source>> {
    let mut start = Vec::new();
    reader.by_ref().take(MAGIC_LEN).read_to_end(&mut start)?;
    interrupt::check()?;
    ensure!(!start.is_empty(), "it is empty");
    if wav::is_wav(&start) {
        let header = wav::read_header(&mut reader, &mut start)?;
        if options.format.is_some() {
            remark(format_args!(
                "{}: it has a WAV header, so --format and --rate are ignored",
                Input::name_of(path)
            ));
        }
        if let Some(encoding) = header.encoding {
            return Ok(Box::new(Pcm::new(reader, encoding, header.layout, header.data_len)));
        }
    } else if let (Some(format), Some(sample_rate)) = (options.format, options.rate) {
        let layout =
            Layout { sample_rate, channels: 1 + usize::from(format.is_iq() || options.iq) };
        let reader = Cursor::new(start).chain(reader);
        return Ok(Box::new(Pcm::new(reader, format.encoding(), layout, None)));
    } else if !is_compressed(&start) {
        bail!(
            "it is not WAV, FLAC, Ogg Vorbis, MP3 or AIFF; for headerless samples give --format and --rate"
        );
    }
    Ok(Box::new(Compressed::open(Cursor::new(start).chain(reader))?))
}
