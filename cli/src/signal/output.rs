//! Writes samples to a file, a pipe, UDP or a sound card.

use std::fs::File;
use std::io::{self, BufWriter, IsTerminal, Write};
use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::{Context, Result, ensure};
use hound::{SampleFormat, WavSpec, WavWriter};

use super::card::Playback;
use super::{NewFile, Pace, RawFormat, card_name, is_named_pipe, is_standard, standard_file, udp};
use crate::console::failure::{remark, usage};
use crate::console::interrupt;

/// A WAV file's lengths are 32 bits. This is 12 hours at 48 kHz.
const MOST_WAV_SAMPLES: u32 = (u32::MAX - 64) / 2;
/// How far a paced output runs ahead: so long, or so many bytes, which a socket's buffer holds.
const LEAD: Duration = Duration::from_millis(200);
const LEAD_BYTES: f64 = 160e3;
/// A stream's buffer is filled in such pieces, so that a WAV header never leaves alone. sox tells
/// the format by its first read, and fails if that is short.
const PIECE_LEN: usize = udp::DATAGRAM_LEN / 7;

#[derive(Clone, Debug, clap::Args)]
#[command(next_help_heading = "Output")]
pub(crate) struct OutputOptions {
    /// The 16-bit WAV file to write, - for standard output, card:NAME or udp:PORT
    #[arg(short, long, value_name = "FILE")]
    pub(crate) output: PathBuf,
    /// Write headerless samples of this form instead
    #[arg(long, value_name = "FORMAT", value_parser = crate::signal::raw_formats())]
    pub(crate) raw: Option<RawFormat>,
}

impl OutputOptions {
    pub(crate) fn is_iq(&self) -> bool {
        self.raw.is_some_and(RawFormat::is_iq)
    }
}

enum Writer {
    Wav(WavWriter<BufWriter<File>>),
    Stream(BufWriter<Box<dyn Write + Send>>, RawFormat),
    Card(Playback),
}

impl Writer {
    fn write(&mut self, samples: &[f32], bytes: &mut Vec<u8>) -> Result<()> {
        bytes.clear();
        match self {
            Self::Wav(writer) => {
                let total = u64::from(writer.len()) + samples.len() as u64;
                ensure!(
                    total <= MOST_WAV_SAMPLES.into(),
                    "a WAV file holds at most 4 GiB; use --raw"
                );
                RawFormat::S16.write(samples, bytes);
                let mut writer = writer.get_i16_writer(samples.len() as u32);
                for &pair in bytes.as_chunks().0 {
                    writer.write_sample(i16::from_le_bytes(pair));
                }
                writer.flush()?;
            }
            Self::Stream(writer, format) => {
                format.write(samples, bytes);
                bytes.chunks(PIECE_LEN).try_for_each(|piece| writer.write_all(piece))?;
            }
            Self::Card(playback) => playback.write(samples)?,
        }
        Ok(())
    }
}

/// IQ is written as I and Q in turn.
pub(crate) struct Output {
    writer: Writer,
    name: String,
    file: Option<NewFile>,
    sample_rate: u32,
    format: RawFormat,
    pace: Option<Pace>,
    bytes: Vec<u8>,
    clipped: u64,
    may_recover: bool,
}

fn open(
    path: &Path,
    raw: Option<RawFormat>,
    sample_rate: u32,
) -> Result<(Writer, Option<NewFile>)> {
    let spec =
        WavSpec { channels: 1, sample_rate, bits_per_sample: 16, sample_format: SampleFormat::Int };
    let stream = |writer: Box<dyn Write + Send>, raw: Option<RawFormat>| -> Result<Writer> {
        let mut writer = BufWriter::with_capacity(udp::DATAGRAM_LEN, writer);
        if raw.is_none() {
            writer.write_all(&spec.into_header_for_infinite_file())?;
        }
        Ok(Writer::Stream(writer, raw.unwrap_or(RawFormat::S16)))
    };
    if is_standard(path) {
        ensure!(!io::stdout().is_terminal(), usage("it is a terminal; pipe it, or name a file"));
        return Ok((stream(Box::new(standard_file(io::stdout())?), raw)?, None));
    }
    if let Some(card) = card_name(path) {
        ensure!(!raw.is_some_and(RawFormat::is_iq), usage("a sound card takes audio, not IQ"));
        return Ok((Writer::Card(Playback::open(card, sample_rate)?), None));
    }
    if let Some(address) = udp::address(path)? {
        return Ok((
            stream(Box::new(udp::Talker::new(address)?), raw.or(Some(RawFormat::S16)))?,
            None,
        ));
    }
    let extension = path.extension().unwrap_or_default().to_ascii_lowercase();
    let is_compressed = ["aiff", "flac", "mp3", "ogg"].iter().any(|other| extension == *other);
    ensure!(!is_compressed, usage("only WAV and headerless samples can be written"));
    let (new, file) = NewFile::create(path)?;
    let writer = match raw {
        None if new.is_regular() => Writer::Wav(WavWriter::new(BufWriter::new(file), spec)?),
        _ => stream(Box::new(file), raw)?,
    };
    Ok((writer, Some(new)))
}

impl Output {
    /// UDP is paced, because nothing else would hold it back.
    pub(crate) fn create(options: &OutputOptions, sample_rate: u32) -> Result<Self> {
        let output = Self::unpaced(&options.output, options.raw, sample_rate)?;
        Ok(if udp::address(&options.output)?.is_some() { output.paced() } else { output })
    }

    pub(crate) fn unpaced(path: &Path, raw: Option<RawFormat>, sample_rate: u32) -> Result<Self> {
        let name =
            if is_standard(path) { "standard output".into() } else { path.display().to_string() };
        let (writer, file) = open(path, raw, sample_rate).with_context(|| name.clone())?;
        let format = raw.unwrap_or(RawFormat::S16);
        let may_recover = match &file {
            Some(_) => is_named_pipe(path) && raw.is_some(),
            None => !is_standard(path),
        };
        Ok(Self {
            may_recover,
            writer,
            name,
            file,
            sample_rate,
            format,
            pace: None,
            bytes: Vec::new(),
            clipped: 0,
        })
    }

    /// Makes it take samples no faster than they play, as a sound card does by itself.
    pub(crate) fn paced(self) -> Self {
        Self { pace: (!self.is_card()).then(|| Pace::new(self.sample_rate)), ..self }
    }

    pub(crate) fn is_card(&self) -> bool {
        matches!(self.writer, Writer::Card(_))
    }

    /// Whether a failure may pass: a card can be plugged in again, a network can come up, and a
    /// named pipe can get another reader, unless that would lack the WAV header.
    pub(crate) fn may_recover(&self) -> bool {
        self.may_recover
    }

    /// How long so many values play.
    pub(crate) fn time_of(&self, values: usize) -> Duration {
        Duration::from_secs_f64((values / self.parts()) as f64 / f64::from(self.sample_rate))
    }

    fn parts(&self) -> usize {
        1 + usize::from(self.format.is_iq())
    }

    pub(crate) fn write(&mut self, samples: &[f32]) -> Result<()> {
        interrupt::check()?;
        if !matches!(self.writer, Writer::Stream(_, RawFormat::F32 | RawFormat::Cf32)) {
            self.clipped += samples.iter().filter(|sample| sample.abs() > 1.0).count() as u64;
        }
        self.writer.write(samples, &mut self.bytes).with_context(|| self.name.clone())?;
        let (count, byte_rate) = (
            samples.len() / self.parts(),
            self.format.sample_len() as f64 * f64::from(self.sample_rate),
        );
        let Some(pace) = &mut self.pace else { return Ok(()) };
        pace.count(count);
        let (ahead, lead) =
            (pace.ahead(), LEAD.min(Duration::from_secs_f64(LEAD_BYTES / byte_rate)));
        if ahead > lead {
            self.flush()?;
            std::thread::sleep(ahead - lead + lead / 8);
        }
        Ok(())
    }

    pub(crate) fn write_silence(&mut self, time: Duration) -> Result<()> {
        let mut left = (time.as_secs_f64() * f64::from(self.sample_rate)) as usize * self.parts();
        while left > 0 {
            let silence = &[0.0; 512][..left.min(512)];
            self.write(silence)?;
            left -= silence.len();
        }
        Ok(())
    }

    /// Writes all that a transmitter's `fill` has.
    pub(crate) fn drain(&mut self, mut fill: impl FnMut(&mut [f32]) -> usize) -> Result<()> {
        let mut buffer = [0.0; 1024];
        while let count @ 1.. = fill(&mut buffer) {
            self.write(&buffer[..count])?;
        }
        Ok(())
    }

    /// Passes on what is buffered.
    pub(crate) fn flush(&mut self) -> Result<()> {
        let Writer::Stream(writer, _) = &mut self.writer else { return Ok(()) };
        writer.flush().with_context(|| self.name.clone())
    }

    /// Waits until a sound card or a paced output has played all that it was given.
    pub(crate) fn wait(&mut self) -> Result<()> {
        self.flush()?;
        self.pace.iter_mut().for_each(Pace::finish);
        let Writer::Card(playback) = &mut self.writer else { return Ok(()) };
        playback.drain().with_context(|| self.name.clone())
    }

    pub(crate) fn finish(mut self) -> Result<()> {
        self.wait()?;
        let name = || self.name.clone();
        if let Writer::Wav(writer) = self.writer {
            writer.finalize().with_context(name)?;
        }
        self.file.map_or(Ok(()), NewFile::finish).with_context(name)?;
        if self.clipped > 0 {
            remark(format_args!("{}: {} samples were clipped", self.name, self.clipped));
        }
        Ok(())
    }
}
