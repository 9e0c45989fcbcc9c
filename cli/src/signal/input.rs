//! Opens an input, whatever it is, and gives one channel of it.

use std::fs::File;
use std::io::{self, Cursor, Read};
use std::path::Path;

use anyhow::{Context, Result, bail, ensure};

use markspace::dsp::Complex32;

use super::compressed::{Compressed, is_compressed};
use super::pcm::{Encoding, Pcm};
use super::{Layout, Source, is_standard, wav};
use crate::failure::remark;

const MOST_CHANNELS: usize = 64;
/// Enough to tell every format by.
const MAGIC_LEN: u64 = 12;

/// The forms of headerless samples, all little-endian.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
enum RawFormat {
    /// 16-bit signed audio, as from rtl_fm
    S16,
    /// 32-bit floating-point audio
    F32,
    /// 8-bit unsigned IQ, as from rtl_sdr
    Cu8,
    /// 8-bit signed IQ
    Cs8,
    /// 16-bit signed IQ
    Cs16,
    /// 32-bit floating-point IQ
    Cf32,
}

#[derive(Clone, Debug, clap::Args)]
#[command(next_help_heading = "Input")]
pub(crate) struct InputOptions {
    /// The form of headerless samples. Audio files are recognised by their content
    #[arg(long, requires = "rate")]
    format: Option<RawFormat>,
    /// The sample rate of headerless samples
    #[arg(long, value_name = "HZ", requires = "format")]
    rate: Option<u32>,
    /// The channel to read, where 1 is the left [default: the loudest]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u8).range(1..))]
    channel: Option<u8>,
}

impl InputOptions {
    pub(crate) fn is_iq(&self) -> bool {
        self.format.is_some_and(|format| !matches!(format, RawFormat::S16 | RawFormat::F32))
    }
}

/// Audio or IQ.
pub(crate) trait Sample: Sized {
    /// The samples that have arrived, or `None` at the end.
    fn read(input: &mut Input) -> Result<Option<&[Self]>>;
}

impl Sample for f32 {
    fn read(input: &mut Input) -> Result<Option<&[Self]>> {
        input.read()
    }
}

impl Sample for Complex32 {
    fn read(input: &mut Input) -> Result<Option<&[Self]>> {
        Ok(input.advance()?.then(|| {
            input.iq.clear();
            input
                .iq
                .extend(input.interleaved.as_chunks().0.iter().map(|&[re, im]| Self::new(re, im)));
            &input.iq[..]
        }))
    }
}

pub(crate) struct Input {
    name: String,
    source: Box<dyn Source>,
    channel: Option<usize>,
    last_channel: Option<usize>,
    energies: Vec<f64>,
    interleaved: Vec<f32>,
    mono: Vec<f32>,
    iq: Vec<Complex32>,
}

fn open_source(path: &Path, options: &InputOptions) -> Result<Box<dyn Source>> {
    let mut reader: Box<dyn Read + Send + Sync> =
        if is_standard(path) { Box::new(io::stdin()) } else { Box::new(File::open(path)?) };
    let mut start = Vec::new();
    reader.by_ref().take(MAGIC_LEN).read_to_end(&mut start)?;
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
        let encoding = match format {
            RawFormat::Cu8 => Encoding::U8,
            RawFormat::Cs8 => Encoding::S8,
            RawFormat::S16 | RawFormat::Cs16 => Encoding::S16,
            RawFormat::F32 | RawFormat::Cf32 => Encoding::F32,
        };
        let layout = Layout { sample_rate, channels: if options.is_iq() { 2 } else { 1 } };
        return Ok(Box::new(Pcm::new(Cursor::new(start).chain(reader), encoding, layout, None)));
    } else if !is_compressed(&start) {
        bail!(
            "it is not WAV, FLAC, Ogg Vorbis, MP3 or AIFF; for headerless samples give --format and --rate"
        );
    }
    Ok(Box::new(Compressed::open(Cursor::new(start).chain(reader))?))
}

impl Input {
    pub(crate) fn name_of(path: &Path) -> String {
        if is_standard(path) { "standard input".into() } else { path.display().to_string() }
    }

    pub(crate) fn open(path: &Path, options: &InputOptions) -> Result<Self> {
        let name = Self::name_of(path);
        let source = open_source(path, options).with_context(|| name.clone())?;
        let channels = source.layout().channels;
        ensure!(
            (1..=MOST_CHANNELS).contains(&channels),
            "{name}: it has {channels} channels, but must have from 1 to {MOST_CHANNELS}"
        );
        ensure!(
            channels == 2 || !options.is_iq(),
            "{name}: IQ needs two channels, but it has {channels}"
        );
        let channel = options.channel.map(|number| usize::from(number) - 1);
        if let Some(channel) = channel.filter(|&channel| channel >= channels) {
            bail!("{name}: there is no channel {}; it has {channels}", channel + 1);
        }
        let energies = vec![0.0; channels];
        Ok(Self {
            name,
            source,
            channel,
            last_channel: None,
            energies,
            interleaved: Vec::new(),
            mono: Vec::new(),
            iq: Vec::new(),
        })
    }

    pub(crate) fn name(&self) -> &str {
        &self.name
    }

    pub(crate) fn sample_rate(&self) -> u32 {
        self.source.layout().sample_rate
    }

    /// At the end, says what was wrong with the input, if it could be read all the same.
    pub(crate) fn warn(&self) {
        if let Some(warning) = self.source.warning() {
            remark(format_args!("{}: {warning}", self.name));
        }
    }

    /// Which of several audio channels was read last, counted from 1.
    pub(crate) fn channel_read(&self) -> Option<usize> {
        self.last_channel.map(|channel| channel + 1)
    }

    /// Reads what has arrived, and returns whether there was any.
    fn advance(&mut self) -> Result<bool> {
        self.source.read(&mut self.interleaved).with_context(|| self.name.clone())?;
        Ok(!self.interleaved.is_empty())
    }

    /// The audio that has arrived, or `None` at the end.
    pub(crate) fn read(&mut self) -> Result<Option<&[f32]>> {
        if !self.advance()? {
            return Ok(None);
        }
        let channels = self.energies.len();
        if channels == 1 {
            return Ok(Some(&self.interleaved));
        }
        let channel = self.channel.unwrap_or_else(|| self.loudest());
        self.last_channel = Some(channel);
        self.mono.clear();
        self.mono.extend(self.interleaved.iter().skip(channel).step_by(channels));
        Ok(Some(&self.mono))
    }

    /// The channel with the most energy so far. An earlier one keeps it against one up to 3 dB
    /// louder, so that two copies of a signal are not swapped back and forth.
    fn loudest(&mut self) -> usize {
        let channels = self.energies.len();
        for (channel, energy) in self.energies.iter_mut().enumerate() {
            let samples = self.interleaved.iter().skip(channel).step_by(channels);
            let samples =
                samples.filter(|sample| sample.is_finite()).map(|&sample| f64::from(sample));
            // DC is no signal.
            let mean = samples.clone().sum::<f64>() / samples.clone().count().max(1) as f64;
            *energy += samples.map(|sample| (sample - mean).powi(2)).sum::<f64>();
        }
        let most = self.energies.iter().copied().fold(0.0, f64::max);
        self.energies.iter().position(|&energy| 2.0 * energy >= most).unwrap_or(0)
    }
}
